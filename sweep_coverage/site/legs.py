"""The way between any two of a list of places. This is all that a route planner sees."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Protocol, TypeAlias

import numpy as np
from scipy.spatial.distance import cdist

from sweep_coverage.model.geometry import Flags, Floats, Integers, Polygon, Position
from sweep_coverage.model.motion import SAME_PLACE, Motion
from sweep_coverage.site.leg_memory import EarlierLegs, FoundLegs
from sweep_coverage.site.leg_table import UNKNOWN_LEG, LegTable
from sweep_coverage.site.paths import Paths
from sweep_coverage.site.roadmap import Roadmap

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

LEG_EXCESS = 1.02
"""No leg on a map is more than this much longer than the shortest way."""
MOST_PLACES_KEPT_WHOLE = 1500
LEGS_AT_A_TIME = 1_000_000
SECONDS_A_LEG = 2e-6
SECONDS_A_BEND = 1.2e-7
"""For each place, in the search from it."""

Check: TypeAlias = Callable[[], None]
"""Called often during long work, which it may end by raising an error."""
Measure: TypeAlias = Callable[[LegTable], Floats]
"""Gives a figure for each leg, or a row of them for each direction."""


class PathFinder(Protocol):
    """What legs need of a site."""

    is_open: bool
    clearance: float
    preferred_clearance: float
    corner_cost: float
    keepout: tuple[Polygon, ...]

    @property
    def roadmap(self) -> Roadmap: ...

    def exits(self, positions: ArrayLike) -> Floats: ...

    def eased(self, path: list[Position], share: float) -> list[Position]: ...


class Legs:
    """Each leg is found when first needed. Where there is no way, it is infinite.

    A leg is taken from ``earlier`` if that had no zone that this site lacks, and no new zone cuts
    it. The way back is the same path, reversed.
    """

    def __init__(
        self, site: PathFinder, positions: Floats, earlier: Sequence[FoundLegs] = ()
    ) -> None:
        self.site = site
        self.positions = positions
        self.found = FoundLegs(positions, site.keepout, site.preferred_clearance)
        self._earlier = [
            EarlierLegs(legs, site.keepout, site.clearance, site.preferred_clearance)
            for legs in earlier
            if set(legs.zones) <= set(site.keepout)
        ]
        self._driven: dict[tuple[int, float], list[Position] | None] = {}

    @cached_property
    def lengths(self) -> Floats:
        """The matrix of drivable metres."""
        if self.site.is_open:
            return np.asarray(cdist(self.positions, self.positions))
        return self._matrices(_metres)[0]

    @cached_property
    def headings(self) -> Floats:
        """The matrix of headings on leaving one place for another."""
        if self.site.is_open:
            xs, ys = self.positions.T
            return np.asarray(np.arctan2(ys - ys[:, None], xs - xs[:, None]))
        return self._matrices(lambda table: table.measures[:, 2:].T)[0]

    def times(self, motion: Motion, check: Check = lambda: None) -> Floats:
        """Return the matrix of seconds from rest to rest, as ``leg_times`` counts them."""
        if self.site.is_open:
            return drive_times(self.lengths, motion)
        seconds, self.lengths = self._matrices(
            lambda table: leg_times(table, motion), _metres, check=check
        )
        return seconds

    def path(self, start: int, end: int, share: float = 0.0) -> list[Position] | None:
        """Return one of ``paths``."""
        return self.paths([start], [end], share)[0]

    def paths(
        self, starts: Sequence[int], ends: Sequence[int], share: float = 0.0
    ) -> list[list[Position] | None]:
        """Return the corners of legs, with both ends.

        The matrices describe the shortest. ``share`` is as for ``Site.roomy_path``.
        """
        keys = self.keys(starts, ends).tolist()
        if new := sorted({key for key in keys if (key, share) not in self._driven}):
            self.find(np.array(new))
            shortest = self.known(np.array(new)).paths
            corners = [(x, y) for x, y in shortest.vertices.tolist()]
            firsts = shortest.firsts.tolist()
            for key, first, end in zip(new, firsts, firsts[1:], strict=False):
                self._driven[key, share] = self._to_drive(key, corners[first:end], share)
        paths = (self._driven[key, share] for key in keys)
        return [
            path[::-1] if path and start < end else path
            for path, start, end in zip(paths, starts, ends, strict=True)
        ]

    def keys(self, starts: ArrayLike, ends: ArrayLike) -> Integers:
        """Return the number by which each leg is known, which is the same both ways.

        A leg is found from its later place, so that those of a robot's start share one search.
        """
        starts, ends = np.asarray(starts, dtype=np.int64), np.asarray(ends, dtype=np.int64)
        return np.asarray(np.maximum(starts, ends) * len(self.positions) + np.minimum(starts, ends))

    def find(self, keys: Integers, limits: ArrayLike = np.inf) -> None:
        """Find the legs with some keys, which ascend, but for those over a limit in metres."""
        lacking = self._lacking(keys)
        self._keep(self._search(keys[lacking], np.broadcast_to(limits, keys.shape)[lacking]))

    def known(self, keys: Integers, limits: ArrayLike = np.inf) -> LegTable:
        """Return those of some legs that have been found, and are within their limits."""
        table, limits = self.found.table, np.broadcast_to(limits, keys.shape)
        rows = table.rows_of(keys)
        rows, limits = rows[rows != UNKNOWN_LEG], limits[rows != UNKNOWN_LEG]
        return table.take(rows[table.measures[rows, 0] <= limits])

    def seconds_for_all(self, count: int) -> float:
        """Return roughly how long one core takes to find every leg of that many places."""
        return count * (count / 2 * SECONDS_A_LEG + len(self.site.roadmap.bends) * SECONDS_A_BEND)

    @cached_property
    def _exits(self) -> Floats:
        return self.site.exits(self.positions)

    @cached_property
    def _in_margin(self) -> Flags:
        return np.asarray((self._exits != self.positions).any(axis=1))

    def _lacking(self, keys: Integers) -> Integers:
        """Take over what earlier plans have of some legs, and return which are still lacking."""
        lacking = np.flatnonzero(self.found.table.rows_of(keys) == UNKNOWN_LEG)
        for earlier in self._earlier:
            if len(lacking):
                taken, table = earlier.shortest(self.positions, keys[lacking])
                self._keep([table])
                lacking = np.delete(lacking, taken)
        return lacking

    def _search(
        self, keys: Integers, limits: ArrayLike, check: Check = lambda: None
    ) -> list[LegTable]:
        if not len(keys):
            return []
        pairs = np.column_stack(np.divmod(keys, len(self.positions)))
        is_limited = np.broadcast_to(np.isfinite(limits), keys.shape)

        def table_of(paths: Paths, batch: slice) -> LegTable:
            check()
            ends = pairs[batch]
            if self._in_margin[ends].any():
                paths = _with_ways_out(paths, self.positions[ends], self._in_margin[ends])
            table = LegTable(keys[batch], paths, paths.measures())
            settled = (paths.sizes > 0) | ~is_limited[batch]
            return table if settled.all() else table.take(np.flatnonzero(settled))

        site = self.site
        tables = site.roadmap.paths(self._exits, pairs, site.corner_cost, table_of, limits)
        self.found.searched += sum(len(table.keys) for table in tables)
        return tables

    def _keep(self, tables: list[LegTable]) -> None:
        if any(len(table.keys) for table in tables):
            self.found.table = LegTable.join([self.found.table, *tables])

    def _to_drive(self, key: int, path: list[Position], share: float) -> list[Position] | None:
        if not (path and share):
            return path or None
        start, end = divmod(key, len(self.positions))
        first, stop = int(self._in_margin[start]), len(path) - int(self._in_margin[end])
        inner = tuple(path[first:stop])
        known = (earlier.roomy(inner, share) for earlier in self._earlier)
        eased = next(filter(None, known), None) or self.site.eased(list(inner), share)
        self.found.eased[inner, share] = eased
        return path[:first] + eased + path[stop:]

    def _matrices(self, *measures: Measure, check: Check = lambda: None) -> list[Floats]:
        count = len(self.positions)
        matrices = [np.zeros((count, count)) for _ in measures]
        for table in self._all_tables(check):
            starts, ends = np.divmod(table.keys, count)
            for matrix, measure in zip(matrices, measures, strict=True):
                both_ways = np.broadcast_to(measure(table), (2, len(starts)))
                matrix[starts, ends], matrix[ends, starts] = both_ways
        return matrices

    def _all_tables(self, check: Check) -> Iterator[LegTable]:
        """Yield every leg. The paths between very many places are not kept."""
        count = len(self.positions)
        keys = np.flatnonzero(np.tri(count, k=-1, dtype=bool))
        if count <= MOST_PLACES_KEPT_WHOLE:
            self._keep(self._search(keys[self._lacking(keys)], np.inf, check))
            yield self.found.table
            return
        for first in range(0, len(keys), LEGS_AT_A_TIME):
            yield from self._search(keys[first : first + LEGS_AT_A_TIME], np.inf, check)


def _metres(table: LegTable) -> Floats:
    return table.measures[:, 0]


def leg_times(table: LegTable, motion: Motion) -> Floats:
    """Return the seconds from rest to rest, with each corner on the way but no end's turn."""
    driving = []
    for part in table.paths.parts():
        steps, owners = part.runs()
        runs = drive_times(np.hypot(*steps.T), motion)
        driving.append(np.bincount(owners, runs, len(part.sizes)))
    seconds = np.concatenate(driving) + table.measures[:, 1] / (motion.turn_rate or math.inf)
    return np.where(table.paths.sizes > 0, seconds, np.inf)


def _with_ways_out(paths: Paths, ends: Floats, in_margin: Flags) -> Paths:
    """Lengthen paths between exits to the two places at the ends of each."""
    leaving, entering = (in_margin & (paths.sizes > 0)[:, None]).T
    # Where one path's end meets the next one's start, the end goes in first.
    slots = np.concatenate([paths.firsts[1:][entering], paths.firsts[:-1][leaving]])
    added = np.vstack([ends[entering, 1], ends[leaving, 0]])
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
