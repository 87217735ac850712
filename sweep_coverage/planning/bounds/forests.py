"""A bound on the driving that a fleet does in all, wherever its robots begin and end."""

from __future__ import annotations

import numpy as np

from sweep_coverage.model.geometry import Floats, Integers
from sweep_coverage.planning.bounds.ascent import ascend
from sweep_coverage.planning.bounds.fleet import Pace
from sweep_coverage.planning.bounds.graph import TimeGraph, Tree
from sweep_coverage.planning.problem import Problem
from sweep_coverage.planning.routing.travel import Travel


def least_paths(problem: Problem, travel: Travel, points: Integers, pace: Pace) -> float:
    """Return the seconds that a path for each robot, through all of some points, must take."""
    graph, paths = TimeGraph(travel, points, pace.motion), len(pace.shares)

    def relaxation(tree: Tree, _: Floats) -> tuple[float, Floats]:
        kept, ends = np.arange(graph.size - 1) < graph.size - paths, np.zeros(graph.size)
        ends[np.argsort(tree.penalties, kind="stable")[:paths]] = 2
        seconds = tree.levels[kept].sum() + (ends - 2) @ tree.penalties
        return float(seconds), tree.degrees(kept.astype(float)) + ends - 2

    return max(0.0, relaxation(*ascend(problem, graph, relaxation))[0])
