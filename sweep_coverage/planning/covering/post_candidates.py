"""Where a sensor might be posted.

The circles round the points cut the plane into subareas. A subarea's nearest location to a robot is
the robot's own place, its foot on a circle, or a crossing of two circles.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import combinations_with_replacement

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import cKDTree

from sweep_coverage.model.geometry import Floats

TOUCHING = 1e-7
"""Circles that miss each other by no more than this many metres still meet."""


def crossing_count(centres: Floats, radii: Sequence[float]) -> int:
    """Return how many locations ``crossings`` could give at most."""
    tree = cKDTree(centres)
    pairs = tree.count_neighbors(tree, [one + other for one in radii for other in radii])
    return int(np.sum(pairs - len(centres)))


def crossings(centres: Floats, radii: Sequence[float]) -> Floats:
    """Return every place where two circles cross, with a circle of each radius on each centre."""
    pairs = cKDTree(centres).query_pairs(2 * max(radii) + TOUCHING, output_type="ndarray")
    found = [np.empty((0, 2))]
    for one, other in combinations_with_replacement(radii, 2):
        ordered = pairs if one == other else np.vstack([pairs, pairs[:, ::-1]])
        found.append(meetings(centres[ordered[:, 0]], one, centres[ordered[:, 1]], other))
    return np.vstack(found)


def meetings(first: Floats, radius: ArrayLike, second: Floats, other_radius: ArrayLike) -> Floats:
    """Return where each of the first circles crosses its partner among the second."""
    apart = np.hypot(*(second - first).T)
    one, other = np.broadcast_to(radius, len(apart)), np.broadcast_to(other_radius, len(apart))
    meet = (apart > abs(one - other)) & (apart <= one + other + TOUCHING)
    apart, one, other = apart[meet, None], one[meet, None], other[meet, None]
    heading = (second - first)[meet] / apart
    along = (apart**2 + one**2 - other**2) / (2 * apart)
    aside = np.sqrt(np.maximum(one**2 - along**2, 0.0)) * heading[:, ::-1] * (-1.0, 1.0)
    middles = first[meet] + along * heading
    return np.vstack([middles + aside, middles - aside])


def feet(start: Floats, limit: float, centres: Floats, radius: ArrayLike) -> Floats:
    """Return the nearest location on each circle that a robot is outside of and can reach."""
    offsets = centres - start
    apart = np.hypot(*offsets.T)
    drives = apart - radius
    reached = (drives > 0) & (drives <= limit + TOUCHING)
    shares = np.minimum(drives[reached], limit) / apart[reached]
    return np.asarray(start + offsets[reached] * shares[:, None])


def rings(centre: Floats, radii: ArrayLike, count: int = 24, turn: float = 0.0) -> Floats:
    """Return ``count`` locations on a circle of each radius."""
    angles = turn + np.arange(count) * math.tau / count
    headings = np.column_stack([np.cos(angles), np.sin(angles)])
    return np.asarray(centre + np.multiply.outer(radii, headings).reshape(-1, 2))


def lattice(centres: Floats, within: float, count: int, finest: float) -> tuple[Floats, float]:
    """Return about ``count`` locations of a square lattice, and its step.

    Every place so near to a centre is in the square round one of the locations.
    """
    corner = centres.min(axis=0)
    tiles = np.unique(np.floor((centres - corner) / within), axis=0)
    tiles = np.unique((tiles[:, None] + _square(3) - 1).reshape(-1, 2), axis=0)
    area = min(len(tiles), math.pi * len(centres)) * within**2
    cuts = max(1, int(within / max(math.sqrt(area / count), finest)))
    step = within / cuts
    locations = corner + (tiles[:, None] * within + (_square(cuts) + 0.5) * step).reshape(-1, 2)
    return locations[cKDTree(centres).query(locations)[0] <= within + step / math.sqrt(2)], step


def _square(side: int) -> Floats:
    return np.indices((side, side), dtype=float).reshape(2, -1).T
