"""Places spread over the floor, with the way between any two, so that the search can reroute."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import cKDTree

from sweep_coverage.model.geometry import Floats
from sweep_coverage.planning.viewing.ground_kernel import Ground
from sweep_coverage.planning.viewing.targets import Targets
from sweep_coverage.site.roadmap_kernel import Barriers
from sweep_coverage.site.site import Site

BORDER = 3.0
"""Metres round the targets' reach over which places are spread."""
PLACES_TRIED_A_SIDE = 4
MOST_HUBS = 2500
NEIGHBOURS_LINKED = 14
HUBS_A_SQUARE = 4
OVERSHOOT = 0.02
"""The search aims this many metres wide of walls, since it settles a little short."""


@dataclass(frozen=True)
class Hubs:
    positions: Floats
    metres: NDArray[np.float32]
    """Between all of them, with what is charged for passing near walls."""
    before: NDArray[np.intc]
    """The last hub but one on the way from each to each, or a negative number."""
    nearest: NDArray[np.intc]
    """The nearest few to each square of a lattice."""
    corner: tuple[float, float]
    pitch: float


def ground_of(site: Site) -> Ground:
    """Return a site for the kernels, with no hubs as yet."""
    if site.is_open:
        return Ground(None, None, 0.0, 0.0)
    near_walls = _near_walls(site) if site.has_preferred_margin else None
    return Ground(site.barriers, near_walls, site.clearance, site.preferred_clearance + OVERSHOOT)


@lru_cache(maxsize=2)
def _near_walls(site: Site) -> Barriers:
    return Barriers(site.edges, 2 * site.preferred_clearance - site.clearance + 0.2)


def spread_places(targets: Targets, count: int) -> tuple[Floats, float]:
    """Return about so many roomy places in the regions that are in use, and how far apart."""
    site, reach = targets.site, targets.reaches[:, None] + BORDER
    low, high = (targets.positions - reach).min(axis=0), (targets.positions + reach).max(axis=0)
    regions = np.unique(site.regions(targets.sure_places))
    area = float((high - low).prod())
    if not site.is_open:
        shapes = site.region_shapes[regions[regions >= 0]]
        bounds = np.array([shape.bounds for shape in shapes]).reshape(-1, 4)
        low = np.maximum(low, bounds[:, :2].min(axis=0, initial=np.inf))
        high = np.minimum(high, bounds[:, 2:].max(axis=0, initial=-np.inf))
        if not (high > low).all():
            return np.empty((0, 2)), 1.0
        box = float((high - low).prod())
        area = max(min(sum(shape.area for shape in shapes), box), box / 8)
    pitch = max(math.sqrt(area / count), (high - low).max() / count, 2 * site.clearance)
    fine = 1 if site.is_open else PLACES_TRIED_A_SIDE
    steps = np.indices(np.ceil((high - low) / pitch).astype(int) * fine).reshape(2, -1).T
    places = low + (steps + 0.5) * pitch / fine
    if site.is_open:
        return places, pitch
    free = site.is_free(places)
    steps, places = steps[free], places[free]
    off_centre = np.hypot(*(steps % fine - (fine - 1) / 2).T) * pitch / fine
    room = site.barriers.distances(places, 3).clip(max=site.preferred_clearance + 0.1)
    order = np.argsort(0.1 * off_centre - room, kind="stable")
    squares = (steps[order] // fine) @ (1, steps[:, 0].max(initial=0) + 1)
    places = places[order[np.unique(squares, return_index=True)[1]]]
    return places[np.isin(site.regions(places), regions)], pitch


def hubs_of(ground: Ground, spread: Floats, pitch: float, rings: Sequence[Floats]) -> Hubs | None:
    """Return the spread places and the corners of some routes, which show where the doors are."""
    chains = [_divided(_thinned(ground, ring, 2 * pitch), 2 * pitch) for ring in rings if len(ring)]
    positions = np.vstack([spread, *chains])
    if not 1 < len(positions) <= MOST_HUBS:
        return None
    count, tree = len(positions), cKDTree(positions)
    near = tree.query(positions, np.arange(2, min(NEIGHBOURS_LINKED, count - 1) + 2))[1]
    pairs = np.column_stack([np.repeat(np.arange(count), near.shape[1]), near.ravel()])
    along = np.arange(len(spread), count - 1)
    pairs = np.unique(np.sort(np.vstack([pairs, np.column_stack([along, along + 1])])), axis=0)
    runs = positions[pairs].reshape(-1, 4)
    costs = np.hypot(*(runs[:, 2:] - runs[:, :2]).T) + ground.nearnesses(runs) + 1e-6
    clear = np.isfinite(costs)
    graph = coo_matrix((costs[clear], tuple(pairs[clear].T)), shape=(count, count)).tocsr()
    parts = connected_components(graph, directed=False)[1]
    kept = np.isin(parts, parts[len(spread) :])
    positions, graph = positions[kept], graph[kept][:, kept]
    metres, before = dijkstra(graph + graph.T, return_predecessors=True)
    low, sides = positions.min(axis=0), np.ptp(positions, axis=0)
    pitch = max(pitch / 2, math.sqrt(sides.prod()) / 200, sides.max() / 10_000)
    squares = np.indices((sides // pitch).astype(int)[::-1] + 1).transpose(1, 2, 0)[..., ::-1]
    ranks = np.minimum(np.arange(HUBS_A_SQUARE) + 1, len(positions))
    nearest = cKDTree(positions).query(low + (squares + 0.5) * pitch, ranks)[1]
    return Hubs(
        np.ascontiguousarray(positions),
        np.ascontiguousarray(metres, dtype=np.float32),
        np.ascontiguousarray(before, dtype=np.intc),
        np.ascontiguousarray(nearest, dtype=np.intc),
        (low[0], low[1]),
        pitch,
    )


def _thinned(ground: Ground, corners: Floats, longest: float) -> Floats:
    """Leave out each corner that a short and roomy run can cut."""
    kept = [0]
    for rank in range(1, len(corners) - 1):
        run = corners[[kept[-1], rank + 1]]
        if math.dist(*run) > longest or ground.nearnesses(run.reshape(1, 4))[0] > longest / 4:
            kept.append(rank)
    return corners[[*kept, -1]]


def _divided(corners: Floats, longest: float) -> Floats:
    """Return the distinct corners of a route, with more between those that are far apart."""
    pieces = np.ceil(np.hypot(*np.diff(corners, axis=0).T) / longest).astype(int)
    runs = zip(corners, corners[1:], pieces, strict=False)
    parts = [np.linspace(start, end, count, endpoint=False) for start, end, count in runs]
    return np.vstack([*parts, corners[-1:]])
