"""The optimum itself, turns and all, where there are few enough points to try every order."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import cache
from itertools import permutations

import numpy as np

from sweep_coverage.model.geometry import Floats, Integers
from sweep_coverage.model.motion import Motion
from sweep_coverage.planning.bounds.turning import leg_headings, turn_between
from sweep_coverage.planning.routing.travel import Travel

MOST_POINTS = 8
MOST_ROBOTS = 16


def are_few(points: Integers, robots: int) -> bool:
    """Return whether trying every order is quick."""
    return len(points) <= MOST_POINTS and robots <= MOST_ROBOTS


def least_delay(travel: Travel, points: Integers, robots: Integers) -> float:
    """Return the least delay of any sweep, which is infinite if ``max_travel`` rules all out."""
    free, closed = travel.scenario.free_starts, travel.scenario.return_to_start
    best = _nothing_served(len(points))
    for number in robots:
        robot = travel.robots[number]
        places = points if free else np.append(points, travel.starts[number])
        legs = _FewLegs(travel, places, robot.motion)
        times = []
        for orders in _orders(len(points)):
            stops = orders if free else np.insert(orders, 0, len(points), axis=1)
            stops = np.hstack([stops, stops[:, :1]]) if closed else stops
            seconds = legs.along(stops) + legs.dwell[orders].sum(axis=1)
            if not free and robot.start is not None:
                onward = legs.headings[stops[:, 0], stops[:, 1]]
                behind = np.full(len(onward), robot.start.yaw + math.pi)
                seconds += turn_between(behind, onward) / legs.turn_rate
            if robot.max_travel is not None:
                metres = legs.lengths[stops[:, :-1], stops[:, 1:]].sum(axis=1)
                seconds[metres > robot.max_travel * (1 + 1e-6) + 1e-6] = np.inf
            times.append(seconds)
        best = _with_route(best, _least_by_set(len(points), times))
    return float(best[-1])


def least_periods(travel: Travel, points: Integers, motion: Motion, robots: int) -> Floats:
    """Return the least period for one robot, for two, and so on, all with the same limits."""
    legs = _FewLegs(travel, points, motion)
    times = []
    for orders in _orders(len(points)):
        laps = [orders] if travel.is_open else [orders, np.hstack([orders, orders[:, -2:0:-1]])]
        times.append(np.min([legs.around(lap) for lap in laps], axis=0))
    laps_by_set = _least_by_set(len(points), times)
    alone = 1 << np.arange(len(points))
    best = [_nothing_served(len(points))]
    for fleet in range(1, robots + 1):
        options = []
        for team in range(1, fleet + 1):
            periods = laps_by_set / team
            periods[alone] = laps_by_set[alone]
            options.append(_with_route(best[fleet - team], periods))
        best.append(np.min(options, axis=0))
    return np.array([by_set[-1] for by_set in best[1:]])


class _FewLegs:
    def __init__(self, travel: Travel, places: Integers, motion: Motion) -> None:
        self.lengths = travel.lengths_between(places[:, None], places)
        self.times = travel.times_between(places[:, None], places, motion)
        self.headings = leg_headings(travel, places)
        self.dwell = travel.dwell[places]
        self.turn_rate = motion.turn_rate or math.inf
        turns = turn_between(
            self.headings.T[:, :, None], self.headings[None], travel.yaws[places, None]
        )
        self.turns = turns / self.turn_rate
        """Seconds, by the place before, the place of the turn and the place after."""

    def along(self, stops: Integers) -> Floats:
        seconds = self.times[stops[:, :-1], stops[:, 1:]].sum(axis=1)
        if self.turn_rate < math.inf:
            seconds += self.turns[stops[:, :-2], stops[:, 1:-1], stops[:, 2:]].sum(axis=1)
        return np.asarray(seconds)

    def around(self, lap: Integers) -> Floats:
        closed = np.hstack([lap, lap[:, :1]])
        first_turn = self.turns[lap[:, -1], lap[:, 0], closed[:, 1]]
        return np.asarray(self.along(closed) + first_turn + self.dwell[lap].sum(axis=1))


@cache
def _orders(count: int) -> list[Integers]:
    """Return every order of one point, every order of two, and so on."""
    return [np.array(list(permutations(range(count), size + 1))) for size in range(count)]


@cache
def _sets_and_subsets(count: int) -> tuple[Integers, Integers]:
    sets = np.arange(1 << count)
    whole, part = np.nonzero((sets[:, None] & sets) == sets)
    return whole, part


def _nothing_served(count: int) -> Floats:
    return np.append(0.0, np.full((1 << count) - 1, np.inf))


def _least_by_set(count: int, times: Iterable[Floats]) -> Floats:
    least = _nothing_served(count)
    for orders, seconds in zip(_orders(count), times, strict=True):
        np.minimum.at(least, (1 << orders).sum(axis=1), seconds)
    return least


def _with_route(others: Floats, route: Floats) -> Floats:
    """Return the best for each set of points once one more route may take any of them."""
    whole, part = _sets_and_subsets(len(others).bit_length() - 1)
    best = others.copy()
    np.minimum.at(best, whole, np.maximum(others[whole ^ part], route[part]))
    return best
