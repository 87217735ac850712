"""Share robots among given loops, so that the longest period is short."""

from __future__ import annotations

import heapq
import math
from collections.abc import Sequence
from functools import cache
from itertools import permutations

from sweep_coverage.model.motion import Motion
from sweep_coverage.planning.routing.regions import Region
from sweep_coverage.planning.routing.route_vehicle import (
    NO_POINTS,
    Locations,
    Order,
    RouteVehicle,
    loop_vehicle,
)
from sweep_coverage.planning.routing.routes import RouteSet
from sweep_coverage.planning.routing.split_kernel import measure
from sweep_coverage.planning.routing.travel import Travel, slowest_motion

ATTEMPTS = 24
LOOPS_COMPARED = 6
MOST_LOOPS_PERMUTED = 4
MOST_SPARE_LOOPS = 8


def with_teams(
    locations: Locations, travel: Travel, regions: Sequence[Region], loops: Sequence[Order]
) -> RouteSet | None:
    """Return the loops with teams, or None if a region has more loops than robots.

    A robot that would only slow a team gets an empty loop, which the search may give points to.
    """
    vehicles, orders = [], []
    for region in regions:
        local = [
            loop for loop in loops if len(loop) and locations.regions[loop[0]] == region.number
        ]
        if len(local) > len(region.robots):
            return None
        teams = _TeamSplit(locations, travel, region, local).best()
        busy = {robot for team in teams for robot in team}
        spare = [[robot] for robot in region.robots if robot not in busy][:MOST_SPARE_LOOPS]
        vehicles += [loop_vehicle(locations, travel, team, region.number) for team in teams + spare]
        orders += local + [NO_POINTS] * len(spare)
    return RouteSet(vehicles, orders)


class _TeamSplit:
    """Teams are runs of the robots sorted by speed, since each keeps to its slowest member."""

    def __init__(
        self, locations: Locations, travel: Travel, region: Region, loops: list[Order]
    ) -> None:
        self.robots, self.count = region.robots, len(loops)
        bodies = [travel.robots[robot] for robot in region.robots]
        motions = [body.motion for body in bodies]
        self.kind_ends = [at for at in range(1, len(bodies)) if motions[at] != motions[at - 1]]
        self.kind_ends.append(len(bodies))

        @cache
        def lap_at(loop: int, motion: Motion) -> tuple[float, float]:
            return measure(
                RouteVehicle(locations, motion, region.number, returns=True, laps=True), loops[loop]
            )

        motion_of = cache(lambda first, end: slowest_motion(bodies[first:end]))
        self.lap = cache(lambda loop, first, end: lap_at(loop, motion_of(first, end))[0])
        self.moves = [lap_at(loop, motions[0])[1] > 0 for loop in range(self.count)]

    def best(self) -> list[list[int]]:
        runs = self._alike() if len(self.kind_ends) == 1 else self._mixed()
        return [self.robots[first:end] for first, end in runs]

    def _period(self, loop: int, first: int, end: int) -> float:
        return float(self.lap(loop, first, end) / (end - first if self.moves[loop] else 1))

    def _alike(self) -> list[tuple[int, int]]:
        sizes = [1] * self.count
        slowest = [(-self.lap(at, 0, 1), at) for at in range(self.count) if self.moves[at]]
        heapq.heapify(slowest)
        for _ in range(len(self.robots) - self.count if slowest else 0):
            loop = slowest[0][1]
            sizes[loop] += 1
            heapq.heapreplace(slowest, (-self.lap(loop, 0, 1) / sizes[loop], loop))
        runs, first = [], 0
        for size in sizes:
            runs.append((first, first + size))
            first += size
        return runs

    def _mixed(self) -> list[tuple[int, int]]:
        longest_first = sorted(range(self.count), key=lambda loop: -self.lap(loop, 0, 1))
        runs = {loop: (at, at + 1) for at, loop in enumerate(longest_first)}
        floor, ceiling = 0.0, max(self._period(loop, *runs[loop]) for loop in runs)
        ways = [(longest_first, 1), (longest_first, LOOPS_COMPARED), (longest_first[::-1], 1)]
        if self.count <= MOST_LOOPS_PERMUTED:
            ways = [(list(order), 1) for order in permutations(longest_first)]
        for attempt in range(ATTEMPTS):
            # There are few distinct periods, so it often pays to ask for any gain at all.
            period = ceiling * (1 - 1e-9) if attempt % 2 else (floor + ceiling) / 2
            tries = (self._within(period, order, choice) for order, choice in ways)
            found = next(filter(None, tries), None)
            if found:
                runs, ceiling = found, max(self._period(loop, *found[loop]) for loop in found)
            elif attempt % 2:
                break
            else:
                floor = period
        return [runs[loop] for loop in range(self.count)]

    def _within(self, period: float, loops: list[int], choice: int) -> dict[int, tuple[int, int]]:
        """Give the fastest robots left to whichever of the next few loops wastes least of them."""
        waiting, runs, first = list(loops), {}, 0
        while waiting:
            options = [(loop, self._end(loop, first, period)) for loop in waiting[:choice]]
            if not all(end for _, end in options):
                return {}
            loop, end = max(options, key=lambda option: self._period(option[0], first, option[1]))
            waiting.remove(loop)
            runs[loop], first = (first, end), end
        return runs

    def _end(self, loop: int, first: int, period: float) -> int:
        """Return where the shortest run that keeps to the period ends, or 0 if none does."""
        least = first + 1
        for end in self.kind_ends:
            if end >= least:
                needed = math.ceil(self.lap(loop, first, least) / period) if period else 1
                if first + needed <= end and (self.moves[loop] or needed <= 1):
                    return max(least, first + needed)
                least = end + 1
        return 0
