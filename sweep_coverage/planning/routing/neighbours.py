"""For each place, the few points that it is likely to be joined to."""

from __future__ import annotations

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import Delaunay, KDTree, QhullError

from sweep_coverage.model.geometry import Floats, Integers
from sweep_coverage.planning.routing.route_vehicle import Locations, Order
from sweep_coverage.planning.routing.sparse_legs import SparseLegs

WIDTH = 20
CLOSEST = 6
MOST_POINTS_TRIANGULATED = 20_000
WIDTH_BEYOND = 10


def neighbour_lists(locations: Locations) -> Order:
    """Return a row of points in the same region for each place, padded with -1.

    The closest points come first. Next come those that a triangulation joins it to, which bridge
    the gaps between clusters, and then the next closest.
    """
    count = locations.point_count
    if count > MOST_POINTS_TRIANGULATED and locations.sparse is None:
        return _nearest(locations, locations.distinct, WIDTH_BEYOND)
    nearest = _nearest(locations, np.arange(count, dtype=np.int32), WIDTH)
    places, ranks = np.nonzero(nearest >= 0)
    bridges = _bridges(locations)
    origins = np.concatenate([places, bridges[0], bridges[1]])
    goals = np.concatenate([nearest[places, ranks], bridges[1], bridges[0]])
    tiers = np.concatenate([np.where(ranks < CLOSEST, 0, 2), np.ones(bridges.size, dtype=int)])
    metres = locations.travel.lengths_between(origins, goals)
    ranked = np.lexsort((metres, tiers, origins))
    ranked = ranked[np.isfinite(metres[ranked])]
    ranked = ranked[np.sort(np.unique((origins * count + goals)[ranked], return_index=True)[1])]
    origins, goals = origins[ranked], goals[ranked]
    columns = np.arange(len(origins)) - np.searchsorted(origins, origins)
    rows = np.full((locations.place_count, WIDTH), -1, dtype=np.int32)
    fits = columns < WIDTH
    rows[origins[fits], columns[fits]] = goals[fits]
    return rows


def _nearest(locations: Locations, among: Order, width: int) -> Order:
    wanted = min(width + 1, len(among))
    if locations.sparse is not None:
        found, metres = _nearest_by_near_legs(locations, locations.sparse, wanted)
    elif locations.lengths is None:
        tree = KDTree(locations.positions[among], balanced_tree=False)
        metres, found = tree.query(locations.positions, list(range(1, wanted + 1)), workers=2)
    else:
        found = np.argpartition(locations.lengths[:, among], wanted - 1, axis=1)[:, :wanted]
        metres = np.take_along_axis(locations.lengths, among[found], axis=1)
    points = among[found]
    metres[points == np.arange(locations.place_count)[:, None]] = np.inf
    points[np.isinf(metres)] = -1
    ranks = np.argsort(metres, axis=1, kind="stable")[:, :width]
    return np.ascontiguousarray(np.take_along_axis(points, ranks, axis=1), dtype=np.int32)


def _nearest_by_near_legs(
    locations: Locations, sparse: SparseLegs, width: int
) -> tuple[Integers, Floats]:
    """Return rows of points and their metres: the next point in the same position, then others."""
    count, stand_ins = locations.point_count, sparse.rows[:, 2]
    shortest_first = np.argsort(sparse.near_metres, kind="stable")
    origins, goals = (
        ends[:, shortest_first].T.ravel() for ends in (sparse.ends, sparse.ends[::-1])
    )
    ranked = np.flatnonzero(goals < count)
    ranked = ranked[np.argsort(origins[ranked], kind="stable")]
    origins, goals = origins[ranked], goals[ranked]
    columns = 1 + np.arange(len(origins)) - np.searchsorted(origins, origins)
    fits = columns < width
    found = np.full((locations.place_count, width), -1)
    found[origins[fits], columns[fits]] = goals[fits]
    found = found[stand_ins]
    found[:, 0] = np.where(stand_ins < count, stand_ins, -1)
    together = np.argsort(stand_ins[:count], kind="stable")
    followed = np.flatnonzero(np.diff(stand_ins[together]) == 0)
    found[together[followed], 0] = together[followed + 1]
    metres = locations.travel.lengths_between(np.arange(len(found))[:, None], np.maximum(found, 0))
    return found, np.where(found < 0, np.inf, metres)


def _bridges(locations: Locations) -> Integers:
    """Return two rows: the ends of edges that together connect each region's distinct positions."""
    if (sparse := locations.sparse) is not None:
        usable = (sparse.ends < locations.point_count).all(axis=0) & np.isfinite(sparse.near_metres)
        edges = (sparse.near_metres[usable], tuple(sparse.ends[:, usable]))
        graph = coo_matrix(edges, shape=(locations.point_count,) * 2)
        return np.array(minimum_spanning_tree(graph).nonzero())
    points = locations.distinct[np.argsort(locations.position_ids[locations.distinct])]
    if locations.lengths is not None:
        lengths = np.nan_to_num(locations.lengths[np.ix_(points, points)], posinf=0.0)
        return np.asarray(points[np.array(minimum_spanning_tree(lengths).nonzero())])
    positions = locations.positions[points] - locations.positions[0]
    try:
        corners = Delaunay(positions, qhull_options="QJ Qbb").simplices
    except (QhullError, ValueError):
        return np.array([points[:-1], points[1:]])
    return np.asarray(points[np.array([corners.ravel(), np.roll(corners, 1, axis=1).ravel()])])
