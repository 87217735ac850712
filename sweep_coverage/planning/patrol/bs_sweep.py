"""BS-Sweep: find the least limit that passes MSTCheck, and tour each part that it leaves.

Feng, Gao, Wu and Chen, "Shorten the Trajectory of Mobile Sensors in Sweep Coverage Problem",
Algorithms 2 and 3. Its period is at most 6 times the best. A part's count of robots rounds
down, as the proof needs, and robots that are left over go to the slowest loops.
"""

from __future__ import annotations

import numpy as np

from sweep_coverage.model.geometry import Integers
from sweep_coverage.planning.bounds.graph import connected_parts
from sweep_coverage.planning.problem import Problem, Solution
from sweep_coverage.planning.published.christofides import (
    christofides,
    lap_time,
    spanning_tree,
    tour_seconds,
)
from sweep_coverage.planning.published.patrols import PatrolAlgorithm, PatrolCase, Team

HALVINGS = 50


class Forest:
    """The least spanning tree. Without its legs over a limit, it spans each part that is left."""

    def __init__(self, case: PatrolCase) -> None:
        self.dwell = case.dwell
        self.edges = spanning_tree(case.times)
        self.legs = case.times[tuple(self.edges.T)]

    def mst_check(self, limit: float, robots: int) -> tuple[Integers, Integers] | None:
        """Return each point's part and each part's robots, or None if there are too few robots."""
        kept = self.legs <= limit
        edges = self.edges[kept]
        parts = connected_parts(edges, len(self.dwell))
        weights = np.bincount(parts, self.dwell)
        weights += np.bincount(parts[edges[:, 0]], self.legs[kept], len(weights))
        needed = np.floor(weights / (2 * limit)) + 1
        return (parts, needed.astype(np.int64)) if needed.sum() <= robots else None

    def least_limit(self, robots: int) -> float:
        """Search upward. Passing is monotone only between one leg of the tree and the next."""
        ample = float(self.legs.sum() + self.dwell.sum()) + 1.0
        low = ample * 1e-15
        for high in [*np.nextafter(np.sort(self.legs)[-robots:], 0.0).tolist(), ample]:
            if high > low and self.mst_check(high, robots):
                break
            low = max(low, high)
        for _ in range(HALVINGS):
            middle = (low + high) / 2
            low, high = (low, middle) if self.mst_check(middle, robots) else (middle, high)
        return float(high)


def teams(case: PatrolCase, robots: int) -> list[Team]:
    forest = Forest(case)
    passed = forest.mst_check(forest.least_limit(robots), robots)
    assert passed is not None
    parts, team_sizes = passed
    members = [np.flatnonzero(parts == part) for part in range(len(team_sizes))]
    orders = [at[christofides(case.times[np.ix_(at, at)], case.clock)].tolist() for at in members]
    laps = np.array([lap_time(case.times, case.dwell, order) for order in orders])
    # A robot that stands on a lone point cannot be helped by another.
    moving = np.array([len(order) > 1 for order in orders])
    team_sizes[~moving] = 1
    for _ in range(robots - team_sizes.sum() if moving.any() else 0):
        team_sizes[np.where(moving, laps / team_sizes, -1.0).argmax()] += 1
    return [Team(order, size) for order, size in zip(orders, team_sizes.tolist(), strict=True)]


def solve(problem: Problem) -> Solution:
    return PatrolAlgorithm("bs-sweep", teams, tour_seconds).solve(problem)
