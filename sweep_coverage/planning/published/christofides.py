"""Christofides' tour, at most 1.5 times the shortest where the triangle inequality holds."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from sweep_coverage.model.geometry import Floats, Integers
from sweep_coverage.planning.bounds.spanning_kernel import matrix_tree
from sweep_coverage.planning.published.clock import Clock
from sweep_coverage.planning.published.perfect_matching import least_matching


def tour_seconds(points: int) -> float:
    """Return roughly how long a tour takes to find."""
    return 1.5e-6 * points**2


def spanning_tree(times: Floats) -> Integers:
    """Return the edges of a least spanning tree."""
    return matrix_tree(np.ascontiguousarray(times, dtype=float), np.zeros(len(times)))


def christofides(times: Floats, clock: Clock) -> list[int]:
    """Return the order of a tour through every point of a symmetric matrix."""
    if len(times) <= 3:
        return list(range(len(times)))
    tree = spanning_tree(times)
    odd = np.flatnonzero(np.bincount(tree.ravel()) % 2)
    pairs = odd[np.array(least_matching(times[np.ix_(odd, odd)], clock))]
    neighbours: list[list[int]] = [[] for _ in times]
    for one, other in sorted(np.sort(np.vstack([tree, pairs]), axis=1).tolist()):
        neighbours[one].append(other)
        neighbours[other].append(one)
    trail, circuit = [0], []
    while trail:
        if neighbours[trail[-1]]:
            onward = neighbours[trail[-1]].pop()
            neighbours[onward].remove(trail[-1])
            trail.append(onward)
        else:
            circuit.append(trail.pop())
    return list(dict.fromkeys(circuit))


def lap_time(times: Floats, dwell: Floats, order: Sequence[int]) -> float:
    """Return the seconds once round the points in an order."""
    return float(times[order, [*order[1:], order[0]]].sum() + dwell[order].sum())
