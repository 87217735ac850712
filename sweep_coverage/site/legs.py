"""The way between every two of a list of places. This is all that a route planner sees."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Protocol

import numpy as np
from scipy.spatial.distance import cdist

from sweep_coverage.model.geometry import Flags, Floats, Position
from sweep_coverage.model.motion import SAME_PLACE, Motion
from sweep_coverage.site.roadmap import Paths, Roadmap

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray


class PathFinder(Protocol):
    """What legs need of a site."""

    is_open: bool
    corner_cost: float

    @property
    def roadmap(self) -> Roadmap: ...

    def exits(self, positions: ArrayLike) -> Floats: ...

    def roomy_path(
        self, start: ArrayLike, end: ArrayLike, share: float
    ) -> list[Position] | None: ...


@dataclass(frozen=True)
class _Row:
    """What timing needs of the legs from one place to each later one."""

    lengths: Floats
    turning: Floats
    leaving: Floats
    returning: Floats
    run_lengths: Floats
    run_owners: NDArray[np.int32]

    @staticmethod
    def of(paths: Paths) -> _Row:
        steps, owners = paths.runs
        count = len(paths.sizes)
        headings = np.arctan2(steps[:, 1], steps[:, 0])
        turns = np.abs((np.diff(headings) + math.pi) % math.tau - math.pi)
        within_leg = owners[1:] == owners[:-1]
        turning = np.bincount(owners[1:], turns * within_leg, count).astype(float)
        leaving, returning = np.zeros((2, count))
        found, first, runs = np.unique(owners, return_index=True, return_counts=True)
        leaving[found] = headings[first]
        returning[found] = headings[first + runs - 1] % math.tau - math.pi
        return _Row(
            paths.lengths(), turning, leaving, returning, np.hypot(*steps.T), owners.astype("i4")
        )


class Legs:
    """Matrices over places, made on first use. Where there is no way, a leg is infinite."""

    def __init__(self, site: PathFinder, positions: Floats) -> None:
        self.site = site
        self.positions = positions
        self._paths: dict[tuple[int, int, float], list[Position] | None] = {}

    @cached_property
    def lengths(self) -> Floats:
        """Drivable metres."""
        if self.site.is_open:
            return np.asarray(cdist(self.positions, self.positions))
        return self._matrix([row.lengths for row in self._rows])

    @cached_property
    def headings(self) -> Floats:
        """The heading on leaving one place for another."""
        if self.site.is_open:
            xs, ys = self.positions.T
            return np.asarray(np.arctan2(ys - ys[:, None], xs - xs[:, None]))
        rows = self._rows
        return self._matrix([row.leaving for row in rows], [row.returning for row in rows])

    def times(self, motion: Motion) -> Floats:
        """Return the seconds from rest to rest, with each corner on the way but no end's turn."""
        if self.site.is_open:
            return drive_times(self.lengths, motion)
        rows = []
        for row in self._rows:
            runs = drive_times(row.run_lengths, motion)
            driving = np.bincount(row.run_owners, runs, len(row.lengths))
            seconds = driving + row.turning / (motion.turn_rate or math.inf)
            rows.append(np.where(np.isfinite(row.lengths), seconds, np.inf))
        return self._matrix(rows)

    def path(self, start: int, end: int, share: float = 0.0) -> list[Position] | None:
        """Return the corners of a leg, with both ends. The way back is the same, reversed.

        The matrices describe the shortest. ``share`` is as for ``Site.roomy_path``.
        """
        low, high = sorted((start, end))
        if (low, high, share) not in self._paths:
            found = self.site.roomy_path(self.positions[low], self.positions[high], share)
            self._paths[low, high, share] = found
        path = self._paths[low, high, share]
        return path[::-1] if path and start > end else path

    @cached_property
    def _rows(self) -> list[_Row]:
        exits = self.site.exits(self.positions)
        in_margin = (exits != self.positions).any(axis=1)

        def row(paths: Paths) -> _Row:
            start = len(exits) - 1 - len(paths.sizes)
            return _Row.of(_with_ways_out(paths, self.positions[start:], in_margin[start:]))

        summary = row if in_margin.any() else _Row.of
        return self.site.roadmap.paths(exits, None, self.site.corner_cost, summary)

    def _matrix(self, onward: list[Floats], back: list[Floats] | None = None) -> Floats:
        matrix = np.zeros((len(self.positions),) * 2)
        for index, (upper, lower) in enumerate(zip(onward, back or onward, strict=True)):
            matrix[index, index + 1 :], matrix[index + 1 :, index] = upper, lower
        return matrix


def _with_ways_out(paths: Paths, places: Floats, in_margin: Flags) -> Paths:
    """Lengthen the paths from the first place's exit to the others', to the places themselves."""
    found, stops = paths.sizes > 0, np.cumsum(paths.sizes)
    leaving, entering = found & in_margin[0], found & in_margin[1:]
    # Where one path's end meets the next one's start, the end goes in first.
    slots = np.concatenate([stops[entering], (stops - paths.sizes)[leaving]])
    added = np.vstack([places[1:][entering], np.tile(places[0], (leaving.sum(), 1))])
    return Paths(np.insert(paths.vertices, slots, added, axis=0), paths.sizes + leaving + entering)


def drive_times(lengths: ArrayLike, motion: Motion) -> Floats:
    """Return ``motion.drive_time`` of every length."""
    lengths = np.asarray(lengths, dtype=float)
    cruising = lengths / motion.speed
    if motion.acceleration is None:
        return cruising
    return np.where(
        lengths * motion.acceleration >= motion.speed**2,
        cruising + motion.speed / motion.acceleration,
        2.0 * np.sqrt(lengths / motion.acceleration) * (lengths > SAME_PLACE),
    )
