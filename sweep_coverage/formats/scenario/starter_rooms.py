"""Divide a floor into rooms: wide places that narrower ones join."""

from __future__ import annotations

import numpy as np
from scipy.cluster.hierarchy import DisjointSet
from scipy.spatial import KDTree

from sweep_coverage.model.geometry import Floats, Integers

_DOOR_SHARE = 0.75
"""A door is at most this share of the width of the narrower room that it joins."""


def room_labels(places: Floats, distances: Floats, step: float, least_area: float) -> Integers:
    """Return the room of each place of a square grid, given its distance to the nearest wall.

    This is a watershed: neighbours are joined from the widest gap down, but not through a door.
    A room smaller than ``least_area`` then joins one beside it.
    """
    pairs = KDTree(places).query_pairs(1.2 * step, output_type="ndarray")
    pairs = pairs[distances[pairs].sum(axis=1) > step]  # Between others there may be a wall.
    gaps = distances[pairs].min(axis=1)
    order = np.argsort(-gaps, kind="stable")
    rooms = DisjointSet(range(len(places)))
    widths, areas = distances.tolist(), [step**2] * len(places)

    def join(one: int, other: int) -> None:
        rooms.merge(one, other)
        widths[rooms[one]] = max(widths[one], widths[other])
        areas[rooms[one]] = areas[one] + areas[other]

    doors = []
    for (first, second), gap in zip(pairs[order].tolist(), gaps[order].tolist(), strict=True):
        if (one := rooms[first]) != (other := rooms[second]):
            width = min(widths[one], widths[other])
            if gap < min(_DOOR_SHARE * width, width - step / 2):
                doors.append((first, second))
            else:
                join(one, other)
    # Small ones join each other first, or a room that furniture cuts up would go to the corridor.
    for of_both in (max, min):
        for first, second in doors:
            one, other = rooms[first], rooms[second]
            if one != other and of_both(areas[one], areas[other]) < least_area:
                join(one, other)
    roots = [rooms[index] for index in range(len(places))]
    return np.asarray(np.unique(roots, return_inverse=True)[1], dtype=np.int64)
