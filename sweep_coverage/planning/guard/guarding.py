"""What the guard algorithms share: the result, and the account of a path that stays open."""

from __future__ import annotations

import math

import numpy as np
from scipy.spatial import cKDTree

from sweep_coverage.model.geometry import Flags, Floats
from sweep_coverage.planning.covering.cover_figures import detection_report
from sweep_coverage.planning.covering.linear_sensing import ENOUGH, SensorModel
from sweep_coverage.planning.covering.posting import missions_to, total_travel
from sweep_coverage.planning.covering.robots import Robots
from sweep_coverage.planning.problem import Problem, Solution


def solution_of(problem: Problem, model: SensorModel, posts: Floats) -> Solution:
    missions = missions_to(problem, model, posts)
    travel = total_travel(missions)
    return Solution(missions, travel, None, *detection_report(problem.scenario, model, posts))


def best_strengths(model: SensorModel, robots: Robots) -> Floats:
    """Return the strength at each point if every robot drove straight for it, through any wall."""
    tree, best = cKDTree(model.targets), np.zeros(len(model.targets))
    for start, limit in zip(robots.starts, robots.limits, strict=True):
        if limit == math.inf:
            return best + 1.0
        near = np.array(tree.query_ball_point(start, limit + 1.01 * model.sensing.range), dtype=int)
        apart = np.hypot(*(model.targets[near] - start).T)
        best[near] += model.strength_at(np.maximum(apart - limit, 0.0))
    return best


def out_of_reach(model: SensorModel, best: Floats, hidden: Flags) -> list[tuple[Flags, str]]:
    """Sort the points that no placement covers, given ``best_strengths``, by why that is."""
    sensing = model.sensing
    reach, sight = f"the range of {sensing.range + model.tolerance:g} m", "in sight"
    if model.tolerance:
        reach += f", less the sensing.tolerance of {model.tolerance:g} m"
        sight += f", with the sensing.tolerance of {model.tolerance:g} m to spare"
    return [
        (best == 0, f"max_travel keeps every robot beyond {reach}"),
        (
            (best > 0) & (best < ENOUGH),
            "max_travel keeps the robots too far off to reach the threshold of "
            f"{sensing.threshold:g}, even together",
        ),
        (
            (best >= ENOUGH) & hidden,
            f"walls or zones leave no reachable post that is near enough and {sight}",
        ),
    ]
