"""Many paths in a few arrays."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sweep_coverage.model.geometry import Floats, Integers

PATHS_A_PART = 20_000


@dataclass(frozen=True)
class Paths:
    """Paths laid end to end. One that does not exist has no vertices."""

    vertices: Floats
    sizes: Integers

    @staticmethod
    def join(parts: Sequence[Paths]) -> Paths:
        return Paths(
            np.concatenate([np.empty((0, 2)), *(part.vertices for part in parts)]),
            np.concatenate([np.empty(0, dtype=np.int64), *(part.sizes for part in parts)]),
        )

    @cached_property
    def firsts(self) -> Integers:
        """Where each path's vertices begin, and then where the last ends."""
        return np.concatenate([[0], np.cumsum(self.sizes)])

    def take(self, chosen: Integers) -> Paths:
        sizes = self.sizes[chosen]
        rows = np.repeat(self.firsts[chosen] - np.cumsum(sizes) + sizes, sizes)
        return Paths(self.vertices.take(rows + np.arange(len(rows)), axis=0), sizes)

    def parts(self) -> Iterator[Paths]:
        """Yield the paths a few at a time, so that work on them needs little memory."""
        for first in range(0, len(self.sizes) or 1, PATHS_A_PART):
            end = min(first + PATHS_A_PART, len(self.sizes))
            yield Paths(self.vertices[self.firsts[first] : self.firsts[end]], self.sizes[first:end])

    def runs(self) -> tuple[Floats, Integers]:
        """Return every straight run as a vector, and the path that it is part of."""
        owners = np.repeat(np.arange(len(self.sizes)), self.sizes)
        inside = owners[1:] == owners[:-1]
        return np.diff(self.vertices, axis=0).compress(inside, axis=0), owners[1:][inside]

    def lengths(self) -> Floats:
        return self._lengths(*self.runs())

    def measures(self) -> Floats:
        """Return rows of metres, radians turned, and the headings on leaving each end."""
        steps, owners = self.runs()
        count, found = len(self.sizes), self.sizes > 0
        headings = np.arctan2(steps[:, 1], steps[:, 0])
        bending = np.flatnonzero(owners[1:] == owners[:-1])
        turns = np.abs((headings[bending + 1] - headings[bending] + math.pi) % math.tau - math.pi)
        rows = np.zeros((count, 4))
        rows[:, 0] = self._lengths(steps, owners)
        rows[:, 1] = np.bincount(owners[bending], turns, count)
        runs = self.sizes[found] - 1
        ends = np.cumsum(runs)
        rows[found, 2] = headings[ends - runs]
        rows[found, 3] = headings[ends - 1] % math.tau - math.pi
        return rows

    def _lengths(self, steps: Floats, owners: Integers) -> Floats:
        totals = np.bincount(owners, np.hypot(*steps.T), len(self.sizes))
        return np.where(self.sizes > 0, totals, np.inf)
