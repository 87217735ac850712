"""Held and Karp's ascent: raise the penalty of points that a relaxation visits too often."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from sweep_coverage.model.geometry import Floats
from sweep_coverage.planning.bounds.graph import TimeGraph, Tree
from sweep_coverage.planning.problem import Problem

Relaxation: TypeAlias = Callable[[Tree, Floats], tuple[float, Floats]]
"""From a tree and further multipliers, to a bound and the slope of total time in all of them."""

POINT_STEPS = 2_000_000
FEWEST_STEPS, MOST_STEPS = 50, 400
STEPS_BETWEEN_EXACT = (4, 25)
FIRST_STEP = 0.3
"""As a share of a typical edge."""
MOMENTUM = 0.6
CLUSTER_GAP = 4.0
CLUSTER_STEP = 0.25
WITHIN_REACH = 0.003
MET = 1e-7
SAFETY = 1 - 1e-9
"""Keeps rounding from lifting a bound over the optimum."""


def share_of_time(problem: Problem, share: float) -> Problem:
    """Return the problem with only a share of the time that it has left."""
    return replace(problem, deadline=time.monotonic() + share * problem.seconds_left())


def ascend(
    problem: Problem,
    graph: TimeGraph,
    relaxation: Relaxation,
    *,
    multipliers: int = 0,
    target: float = np.inf,
    robots: float = 1.0,
) -> tuple[Tree, Floats]:
    """Return the exact tree and the further multipliers that gave the highest bound.

    Steps shrink on a fixed schedule, which is hurried if time is short. A bound that ends
    near ``target``, the value of a known plan, is then aimed straight at it.
    """
    began = time.monotonic()
    point = np.zeros(graph.size + multipliers)
    best_tree, best_point = graph.tree(point[: graph.size]), point
    best, slope = relaxation(best_tree, point[graph.size :])
    reserve = 1.2 * (time.monotonic() - began)
    allowed = problem.seconds_left() - reserve
    if graph.size < 2 or allowed <= reserve / 2:
        return best_tree, point[graph.size :]

    def visit(point: Floats, exact: bool) -> tuple[float, Floats]:
        nonlocal best, best_tree, best_point
        tree = graph.tree(point[: graph.size], exact=exact)
        value, slope = relaxation(tree, point[graph.size :])
        if tree.exact and value > best:
            best, best_tree, best_point = value, tree, point
        return value, slope

    steps = int(np.clip(POINT_STEPS // graph.size, FEWEST_STEPS, MOST_STEPS))
    between_exact = int(np.clip(graph.size // 100, *STEPS_BETWEEN_EXACT))
    stride = _stride(best_tree)
    direction, began = slope, time.monotonic()
    for step in range(1, steps + 1):
        if best >= target * (1 - MET):
            break
        done = max(step / steps, (time.monotonic() - began) / allowed)
        last = done >= 1 or problem.stop.is_set()
        direction = MOMENTUM * direction + (1 - MOMENTUM) * slope
        point = point + FIRST_STEP * (1 / steps) ** min(done, 1.0) * stride(direction)
        _, slope = visit(point, last or step % between_exact == 0)
        if last:
            break
    if target * (1 - WITHIN_REACH) < best < target * (1 - MET) and graph.matrix is not None:
        point = best_point
        for _ in range(min(steps, POINT_STEPS * 10 // graph.size**2)):
            value, slope = visit(point, True)
            if best >= target * (1 - MET) or not slope.any() or not problem.seconds_left():
                break
            point = point + 1.5 * (target - value) * robots / (slope @ slope) * slope
    return best_tree, best_point[graph.size :]


def _stride(tree: Tree) -> Callable[[Floats], Floats]:
    """Return how to turn a slope into seconds. Clusters also move as one, by their gaps' size."""
    count, longest = len(tree.penalties), tree.levels[-1]
    typical = float(np.minimum(tree.levels, np.quantile(tree.levels, 0.9) * CLUSTER_GAP).mean())
    typical = typical or float(tree.levels.mean())
    scales: dict[int, float] = {}
    gap = typical * CLUSTER_GAP
    while 0 < gap < longest:
        scales[int(np.searchsorted(tree.levels, gap))] = gap
        gap *= 2
    clusterings = [(tree.parts_below(gap), gap) for gap in scales.values()]

    def stride(slope: Floats) -> Floats:
        seconds = typical * slope
        for cluster_of, gap in clusterings:
            seconds[:count] += (
                CLUSTER_STEP * gap * np.bincount(cluster_of, slope[:count])[cluster_of]
            )
        return seconds

    return stride
