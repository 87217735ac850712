# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# mypy: disable-error-code="valid-type, name-defined, index, attr-defined"
"""A first tour: take the shortest edges that fit, then chain the fragments end to nearest end."""

from typing import Any

import cython
import numpy as np
from cython.cimports.sweep_coverage.planning.routing.driving import Costs, leg_metres, read_costs


def greedy_tour(vehicle: Any, points: cython.int[::1], edges: cython.int[:, ::1]) -> Any:
    """Return a cycle through the points, given edges between them from shortest to longest."""
    costs = cython.declare(Costs)
    read_costs(cython.address(costs), vehicle)
    links: cython.int[:, ::1] = np.full((costs.places, 2), -1, dtype=np.int32)
    far_end: cython.int[::1] = np.arange(costs.places, dtype=np.int32)
    loose: cython.int[::1] = np.empty(len(points), dtype=np.int32)
    tour: cython.int[::1] = np.empty(len(points), dtype=np.int32)
    index: cython.int
    fragments: cython.int = 0
    filled: cython.int = 0
    with cython.nogil:
        for index in range(edges.shape[0]):
            one: cython.int = edges[index, 0]
            other: cython.int = edges[index, 1]
            if links[one, 1] < 0 and links[other, 1] < 0 and far_end[one] != other:
                links[one, cython.cast(cython.int, links[one, 0] >= 0)] = other
                links[other, cython.cast(cython.int, links[other, 0] >= 0)] = one
                one, other = far_end[one], far_end[other]
                far_end[one], far_end[other] = other, one
        for index in range(points.shape[0]):
            if links[points[index], 1] < 0 and points[index] <= far_end[points[index]]:
                loose[fragments] = points[index]
                fragments += 1
        last: cython.int = -1
        while fragments > 0:
            nearest: cython.int = 0
            least: cython.double = 1e300
            entry: cython.int = loose[0]
            for index in range(2 * fragments):
                one = far_end[loose[index >> 1]] if index & 1 else loose[index >> 1]
                metres: cython.double = leg_metres(cython.address(costs), last, one)
                if metres < least:
                    nearest, least, entry = index >> 1, metres, one
            fragments -= 1
            loose[nearest], last = loose[fragments], -1
            while entry >= 0:
                tour[filled], filled = entry, filled + 1
                entry, last = links[entry, 1] if links[entry, 0] == last else links[entry, 0], entry
    return np.asarray(tour)
