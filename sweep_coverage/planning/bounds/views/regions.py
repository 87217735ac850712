"""The regions from which points are visited, and metres and seconds that part any two."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.distance import cdist

from sweep_coverage.model.geometry import Floats, Integers
from sweep_coverage.model.motion import Motion
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.planning.bounds.views.allowance import WorkAllowance
from sweep_coverage.planning.bounds.views.demands import discs_of, fixed_starts
from sweep_coverage.planning.bounds.views.grid import SiteGrid
from sweep_coverage.planning.routing.least_travel import LeastTravel
from sweep_coverage.site.legs import drive_times


def leg_times(metres: ArrayLike, stops: ArrayLike, motion: Motion) -> Floats:
    """Return the least seconds for legs with a stop at none, one or both of their ends."""
    metres, stops = np.asarray(metres), np.asarray(stops)
    if motion.acceleration is None:
        return np.asarray(metres / motion.speed)
    halves = np.where(stops == 1, 2.0, 1.0)
    return np.where(stops, drive_times(metres * halves, motion) / halves, metres / motion.speed)


class Regions(LeastTravel):
    """Some of a scenario's points, and then its fixed starts, as the places of a ``Travel``.

    The lengths between them are the gaps between their discs. They do not obey the triangle
    inequality, since crossing a region is free.
    """

    has_walls = False

    def __init__(self, scenario: Scenario, kept: Integers, dwell: Floats) -> None:
        self.scenario, self.robots, self.point_count = scenario, scenario.robots, len(kept)
        self.has_all = len(kept) == len(scenario.points)
        homes, home_of = np.unique(fixed_starts(scenario), axis=0, return_inverse=True)
        self.starts = len(kept) + home_of.ravel()
        self.points = [scenario.points[index] for index in kept]
        self.points += [Point("", x, y) for x, y in homes.tolist()]
        self.positions, self.radii = discs_of(scenario, self.points)
        self.dwell = np.append(dwell[kept], np.zeros(len(homes)))
        self.stops = np.array([not point.is_seen_in_passing for point in self.points], dtype=int)
        """1 where a visit needs a stop."""
        apart = cdist(self.positions, self.positions) - self.radii - self.radii[:, None]
        self.gaps: Floats = np.maximum(apart, 0.0)

    @property
    def is_open(self) -> bool:
        return False

    def outermost(self) -> int:
        """Return a region that lies far from the starts, or else from the middle."""
        count = self.point_count
        if len(self.starts):
            return int(self.gaps[count:, :count].min(axis=0).argmax())
        out = np.hypot(*(self.positions - self.positions.mean(axis=0)).T)
        return int((out - self.radii).argmax())

    def times_from(self, place: int, motion: Motion, allowance: WorkAllowance) -> Floats:
        """Return the seconds from a region to each of the points'."""
        return self.times_between(place, np.arange(self.point_count), motion)

    def lengths_between(self, origins: ArrayLike, ends: ArrayLike) -> Floats:
        return np.asarray(self.gaps[np.asarray(origins), np.asarray(ends)])

    def times_between(self, origins: ArrayLike, ends: ArrayLike, motion: Motion) -> Floats:
        stops = self.stops[np.asarray(origins)] + self.stops[np.asarray(ends)]
        return leg_times(self.lengths_between(origins, ends), stops, motion)


class WalledRegions(Regions):
    """Regions on a grid. The ways from one are found round the walls when it is first chosen."""

    has_walls = True

    def __init__(
        self,
        scenario: Scenario,
        kept: Integers,
        dwell: Floats,
        grid: SiteGrid,
        allowance: WorkAllowance,
    ) -> None:
        super().__init__(scenario, kept, dwell)
        nodes = [grid.region(point, allowance) for point in self.points]
        self._grid, self._nodes = grid, np.concatenate(nodes)
        self._firsts = np.cumsum([0, *map(len, nodes[:-1])])
        self._measured = np.zeros(len(nodes), dtype=bool)

    def times_from(self, place: int, motion: Motion, allowance: WorkAllowance) -> Floats:
        if not self._measured[place] and allowance.seconds:
            self._measured[place] = True
            reached = self._grid.metres_from(self.points[place], allowance)
            metres = np.minimum.reduceat(reached[self._nodes], self._firsts)
            # Where there is no way, any length is low enough. This one keeps sums finite.
            metres = np.minimum(metres, 100 * self._grid.size * self._grid.side)
            self.gaps[place] = self.gaps[:, place] = np.maximum(self.gaps[place], metres)
        return super().times_from(place, motion, allowance)


def thinned(centres: Floats, radii: Floats, most: int) -> Integers:
    """Return the smallest disc in each square of as fine a grid as leaves no more than ``most``."""
    if len(radii) <= most:
        return np.arange(len(radii))
    offsets = centres - centres.min(axis=0)
    # Of equal discs, those far from the middle say most about a route.
    order = np.lexsort((-np.hypot(*(centres - centres.mean(axis=0)).T), radii))
    kept, coarse, fine = order[:1], 1.0, 4.0 * most
    for _ in range(6):
        across = (coarse * fine) ** 0.5
        squares = (offsets[order] * (across / (offsets.max() or 1.0))).astype(np.int64)
        firsts = np.unique(squares @ (1, 8 * most), return_index=True)[1]
        if len(firsts) > most:
            fine = across
        else:
            kept, coarse = order[firsts], across
    return np.sort(kept)
