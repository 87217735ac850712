"""A bound for closed loops, from moats round the sets that a least spanning tree merges.

Each set has a moat as wide as half the rise from its own level to that of its next merge, so
no leg is shorter than the moats it crosses. Either loops cross a moat twice, or the set is
closed and has whole robots to itself. The cheapest such choices give a least number of robots.
With no set closed this is Held and Karp's bound on one shared tour.
"""

from __future__ import annotations

import math

import numpy as np

from sweep_coverage.model.geometry import Floats, Integers
from sweep_coverage.planning.bounds.ascent import ascend
from sweep_coverage.planning.bounds.fleet import Pace
from sweep_coverage.planning.bounds.graph import TimeGraph, Tree
from sweep_coverage.planning.bounds.merges_kernel import Moats
from sweep_coverage.planning.bounds.turning import passing_costs
from sweep_coverage.planning.problem import Problem
from sweep_coverage.planning.routing.travel import Travel

ROUGH, FINE = 1e-4, 1e-10


class LoopBound:
    """Laps of a ``patrol`` may pass their inner points twice, and turn at every point.

    Otherwise they are a sweep's routes that end where they began, with no turn there.
    """

    def __init__(self, travel: Travel, points: Integers, pace: Pace, *, patrol: bool) -> None:
        self.graph = TimeGraph(travel, points, pace.motion)
        self.dwell = pace.dwell(travel.dwell[self.graph.places])
        self.robots = float(pace.shares.sum())
        self.smallest = float(pace.shares.min())
        self.patrol = patrol

    def least_period(self, problem: Problem, value: float) -> float:
        """Return a time that no lap, divided among its robots, can stay under."""

        def period(moats: Moats, crossing: Floats, precision: float) -> float:
            all_crossed = max(0.0, crossing.sum() + self.dwell.sum())
            return float(moats.period(self.robots, all_crossed / self.robots, precision))

        def relaxation(tree: Tree, _: Floats) -> tuple[float, Floats]:
            moats, crossing, visits = self._moats(tree)
            found = period(moats, crossing, FINE if tree.exact else ROUGH)
            return found, _slope(tree, moats, visits)

        tree, _ = ascend(problem, self.graph, relaxation, target=value, robots=self.robots)
        return max(period(*self._moats(tree, turning)[:2], FINE) for turning in (False, True))

    def fewest_robots(self, problem: Problem, period: float) -> int:
        """Return a number of robots below which no patrol keeps within a period."""

        def relaxation(tree: Tree, _: Floats) -> tuple[float, Floats]:
            moats, _, visits = self._moats(tree)
            return moats.robots(period), _slope(tree, moats, visits)

        tree, _ = ascend(problem, self.graph, relaxation)
        needed = max(self._moats(tree, turning)[0].robots(period) for turning in (False, True))
        return max(1, math.ceil(needed - 1e-6))

    def _moats(self, tree: Tree, turning: bool = False) -> tuple[Moats, Floats, Floats]:
        """Return the moats, the seconds to cross each set's, and the visits to each point."""
        count = self.graph.size
        crossing = -np.concatenate([2 * tree.penalties, tree.levels])
        crossing[tree.merged] += tree.levels[:, None]
        crossing[-1] = 0.0
        visits = np.ones(count)
        if self.patrol and turning:
            crossing[:count] += passing_costs(self.graph, tree)
        # Only where legs obey the triangle inequality can a second visit simply be left out.
        if self.patrol and (turning or not self.graph.travel.is_open):
            gain = np.minimum(crossing[:count] + self.dwell, 0.0)
            crossing[:count] += gain
            visits += gain < 0
        return Moats(tree.merged, crossing, self.dwell, self.smallest), crossing, visits


def _slope(tree: Tree, moats: Moats, visits: Floats) -> Floats:
    count = len(visits)
    crossed = moats.crossed_sets().astype(float)
    crossed[:count] *= visits
    uses = crossed[tree.merged[:, 0]] + crossed[tree.merged[:, 1]] - crossed[count:]
    return np.asarray(tree.degrees(uses) - 2 * crossed[:count])
