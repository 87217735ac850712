"""What the guard algorithms share: the result, and the account of a path that stays open."""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np
from scipy.spatial import cKDTree

from sweep_coverage.model.geometry import Flags, Floats
from sweep_coverage.planning.covering.cover_figures import detection_report
from sweep_coverage.planning.covering.linear_sensing import ENOUGH, Watch
from sweep_coverage.planning.covering.posting import missions_to
from sweep_coverage.planning.covering.robots import Robots
from sweep_coverage.planning.problem import Problem, Solution


def solution_of(problem: Problem, watch: Watch, posts: Floats) -> Solution:
    missions = missions_to(problem, watch, posts)
    travel = math.fsum(
        math.dist(one.position, other.position)
        for mission in missions
        for one, other in pairwise(mission.waypoints)
    )
    return Solution(missions, travel, None, *detection_report(problem.scenario, watch, posts))


def best_strengths(watch: Watch, robots: Robots) -> Floats:
    """Return the strength at each point if every robot drove straight for it, through any wall."""
    tree, best = cKDTree(watch.targets), np.zeros(len(watch.targets))
    for start, limit in zip(robots.starts, robots.limits, strict=True):
        if limit == math.inf:
            return best + 1.0
        near = np.array(tree.query_ball_point(start, limit + 1.01 * watch.sensing.range), dtype=int)
        apart = np.hypot(*(watch.targets[near] - start).T)
        best[near] += watch.strength_at(np.maximum(apart - limit, 0.0))
    return best


def out_of_reach(watch: Watch, best: Floats, hidden: Flags) -> list[tuple[Flags, str]]:
    """Sort the points that no placement covers, given ``best_strengths``, by why that is."""
    sensing = watch.sensing
    return [
        (best == 0, f"max_travel keeps every robot beyond the range of {sensing.range:g} m"),
        (
            (best > 0) & (best < ENOUGH),
            "max_travel keeps the robots too far off to reach the threshold of "
            f"{sensing.threshold:g}, even together",
        ),
        (
            (best >= ENOUGH) & hidden,
            "walls or zones leave no reachable post that is near enough and in sight",
        ),
    ]
