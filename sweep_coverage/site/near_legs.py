"""Among many places, the legs that a route is likely to take, and ways round by hubs for the rest.

Finding every leg takes time and memory that grow as the square of the places. These grow in
proportion to them.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import Delaunay, KDTree, QhullError

from sweep_coverage.model.geometry import Floats, Integers
from sweep_coverage.site.leg_table import UNKNOWN_LEG, LegTable, distinct_keys
from sweep_coverage.site.legs import Legs

NEAR_PAIRS = 200_000
FEWEST_NEAR, MOST_NEAR = 16, 100
DETOUR = 2.0
"""A near leg is given up at this many times the straight line to its place's farthest neighbour."""
FEWEST_FOUND = 8
"""A place with fewer legs than this is walled off from its neighbours, and looks further."""
WIDENINGS = 3
HUBS = 160
HUB_ROUNDS = 4
MOST_START_LEGS = 50_000
MOST_POINTS_FROM_STARTS = 4000
REGIONS_APART = 1e10
"""Metres, along a third axis, that keep a search for neighbours within one region."""


@dataclass(frozen=True)
class NearLegs:
    """Hubs are places. Every leg between two of them is in the table, if they share a region."""

    table: LegTable
    given_up: Integers
    """The keys of legs that are longer than their limits."""
    limits: Floats
    hubs: Integers
    hub_of: Integers
    """For each place, where its hub is in ``hubs``."""
    spokes: Floats
    """For each place, the metres of some way to its hub."""


def near_legs(
    legs: Legs, points: Integers, starts: Integers, regions: Integers, effort: float = 1.0
) -> NearLegs:
    """Find the near legs of some places, of which no two coincide. ``regions`` is of all places.

    An ``effort`` under 1 takes fewer neighbours and hubs, in proportion.
    """
    positions = np.column_stack([legs.positions, regions * REGIONS_APART])
    tree, places = KDTree(positions[points]), np.concatenate([points, starts])
    asked = _AskedLegs(legs, regions)
    asked.add(*_triangulated(legs.positions, points))
    is_few = len(points) <= MOST_POINTS_FROM_STARTS * effort
    if is_few and len(starts) * len(points) <= MOST_START_LEGS:
        asked.add(starts[:, None], points, np.inf)
    waiting = places
    width = max(int(effort * min(NEAR_PAIRS / len(places), MOST_NEAR)), FEWEST_NEAR)
    for _ in range(1 + WIDENINGS):
        metres, nearest = tree.query(positions[waiting], range(1, min(width, len(points)) + 1))
        limits = DETOUR * metres[:, -1:] if width < len(points) else np.inf
        asked.add(waiting[:, None], points[nearest], limits)
        graph = _graph(asked.find(), len(positions))
        waiting = waiting[np.diff(graph.indptr)[waiting] < FEWEST_FOUND]
        if not len(waiting) or width >= len(points):
            break
        width *= 4
    half = math.ceil(effort * HUBS / 2)
    spread = points[tree.indices[:: math.ceil(len(points) / half)]]
    hubs, hub_of, spokes = _hubs(graph, places, np.concatenate([spread, starts[:half]]), half)
    asked.add(hubs[:, None], hubs, np.inf)
    table = asked.find()
    lacking = table.rows_of(asked.keys) == UNKNOWN_LEG
    return NearLegs(table, asked.keys[lacking], asked.limits[lacking], hubs, hub_of, spokes)


class _AskedLegs:
    """Legs within regions, each with the highest limit that it was asked for with."""

    def __init__(self, legs: Legs, regions: Integers) -> None:
        self._legs, self._regions = legs, regions
        self.keys: Integers = np.empty(0, dtype=np.int64)
        self.limits: Floats = np.empty(0)
        self._new: list[tuple[Integers, Floats]] = []

    def add(self, origins: Integers, goals: Integers, limits: Floats | float) -> None:
        origins, goals, limits = np.broadcast_arrays(origins, goals, limits)
        wanted = (origins != goals) & (self._regions[origins] == self._regions[goals])
        self._new.append((self._legs.keys(origins[wanted], goals[wanted]), limits[wanted]))

    def find(self) -> LegTable:
        """Look for the legs that were added, and return all that have been found."""
        new = _with_highest_limits(self._new)
        self._legs.find(*new)
        self.keys, self.limits = _with_highest_limits([(self.keys, self.limits), new])
        self._new = []
        return self._legs.known(self.keys, self.limits)


def _with_highest_limits(parts: list[tuple[Integers, Floats]]) -> tuple[Integers, Floats]:
    keys, limits = map(np.concatenate, zip(*parts, strict=True))
    order = np.argsort(keys, kind="stable")
    firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    return keys[order[firsts]], np.maximum.reduceat(limits[order], firsts)


def _triangulated(positions: Floats, points: Integers) -> tuple[Integers, Integers, Floats]:
    """Return the ends and limits of the legs that bridge the gaps between clusters."""
    try:
        centred = positions[points] - positions[points[0]]
        corners = points[Delaunay(centred, qhull_options="QJ Qbb").simplices]
    except (QhullError, ValueError):
        corners = np.empty((0, 3), dtype=np.int64)
    origins, goals = corners.ravel(), np.roll(corners, 1, axis=1).ravel()
    return origins, goals, DETOUR * np.hypot(*(positions[origins] - positions[goals]).T)


def _graph(table: LegTable, count: int) -> csr_matrix:
    found = np.isfinite(table.measures[:, 0])
    ends = np.divmod(table.keys[found], count)
    one_way = csr_matrix((table.measures[found, 0], ends), shape=(count, count))
    return one_way + one_way.T


def _hubs(
    graph: csr_matrix, places: Integers, first: Integers, more: int
) -> tuple[Integers, Integers, Floats]:
    """Add a hub to each part of the graph that lacks one, and ``more`` where hubs are far off."""
    parts = connected_components(graph, directed=False)[1]
    unserved = places[~np.isin(parts[places], parts[first])]
    hubs = np.concatenate([first, unserved[np.unique(parts[unserved], return_index=True)[1]]])
    for rounds_left in range(HUB_ROUNDS, -1, -1):
        hubs = distinct_keys(hubs)
        spokes, _, nearest = dijkstra(graph, indices=hubs, min_only=True, return_predecessors=True)
        if rounds_left:
            outermost = places[np.argsort(-spokes[places], kind="stable")]
            one_a_hub = np.sort(np.unique(nearest[outermost], return_index=True)[1])
            hubs = np.concatenate([hubs, outermost[one_a_hub[: more // HUB_ROUNDS]]])
    return hubs, np.searchsorted(hubs, nearest), spokes
