"""First guesses at how to divide a region's points into loops."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import groupby

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree

from sweep_coverage.planning.routing.regions import Region
from sweep_coverage.planning.routing.route_vehicle import Order, RouteVehicle, loop_vehicle
from sweep_coverage.planning.routing.search_context import SearchContext
from sweep_coverage.planning.routing.split_kernel import measure, split_tour
from sweep_coverage.planning.routing.travel import Travel

MOST_CLUSTERS = 400
MOST_POINTS_MEASURED = 3_000_000
HALVINGS = 14
PLAIN_CUTS = 6

Division = tuple[float, tuple[int, ...]]
"""A number of robots, and the clusters that they loop round."""


class Clusters:
    """Single-linkage clusters, nested, each with its points in the order of the region's tour."""

    def __init__(self, context: SearchContext, ring: RouteVehicle, tour: Order, most: int) -> None:
        most = max(1, min(most, MOST_CLUSTERS, MOST_POINTS_MEASURED // len(tour), len(tour)))
        origins, goals = _spanning_edges(context, tour)
        kept = len(origins) - (most - 1)
        graph = coo_matrix((np.ones(kept), (origins[:kept], goals[:kept])), (len(tour),) * 2)
        count, labels = connected_components(graph, directed=False)
        self.loops: list[Order] = [tour[labels == label] for label in range(count)]
        self.halves: list[tuple[int, ...]] = [()] * count
        for origin, goal in zip(origins[kept:], goals[kept:], strict=True):
            self.halves.append((int(labels[origin]), int(labels[goal])))
            members = (labels == labels[origin]) | (labels == labels[goal])
            labels[members] = len(self.loops)
            self.loops.append(tour[members])
        self.laps = [measure(ring, loop) for loop in self.loops]

    def within(self, period: float) -> Division:
        """Return the division that keeps to a period with the fewest robots."""
        best: list[Division] = []
        for cluster, (seconds, metres) in enumerate(self.laps):
            robots = max(1, math.ceil(seconds / period * (1 - 1e-12)))
            options: list[Division] = [(robots if metres or robots == 1 else math.inf, (cluster,))]
            if self.halves[cluster]:
                one, other = (best[half] for half in self.halves[cluster])
                options.append((one[0] + other[0], one[1] + other[1]))
            best.append(min(options, key=lambda option: option[0]))
        return best[-1]

    def choices(self, robots: int) -> list[list[Order]]:
        """Return the divisions that suit about that many robots, and those at the widest gaps."""
        whole = len(self.loops) - 1
        floor, ceiling, found = 0.0, self.laps[whole][0], []
        for _ in range(HALVINGS if ceiling else 0):
            period = (floor + ceiling) / 2
            needed, clusters = self.within(period)
            floor, ceiling = (floor, period) if needed <= robots else (period, ceiling)
            found.append(frozenset(clusters))
        cuts = [frozenset([whole])]
        for cluster in range(whole, max(whole - PLAIN_CUTS, whole // 2), -1):
            cuts.append(cuts[-1] - {cluster} | set(self.halves[cluster]))
        return [[self.loops[at] for at in sorted(cut)] for cut in dict.fromkeys(found[::-1] + cuts)]


def groupings(context: SearchContext, travel: Travel, region: Region) -> Iterator[list[Order]]:
    """Yield the whole tour, then its clusters, then stretches of it for robots of one kind."""
    locations, tour, robots = context.locations, region.tour, region.robots
    yield [tour]
    if len(robots) == 1:
        return
    if len(robots) >= len(tour):
        yield list(tour[:, None])
    ring = loop_vehicle(locations, travel, robots[:1], region.number)
    yield from Clusters(context, ring, tour, len(robots)).choices(len(robots))
    kinds = [list(kind) for _, kind in groupby(robots, lambda at: travel.robots[at].motion)]
    opened = np.roll(tour, -travel.lengths_between(np.roll(tour, 1), tour).argmax())
    for teams in ([[robot] for robot in robots], kinds):
        vehicles = [loop_vehicle(locations, travel, team, region.number) for team in teams]
        yield np.split(opened, split_tour(vehicles, opened, math.inf)[1][:-1])


def _spanning_edges(context: SearchContext, tour: Order) -> tuple[np.ndarray, np.ndarray]:
    """Return a short spanning tree, shortest edge first, with points numbered along the tour."""
    along = np.full(context.locations.point_count + 1, -1)
    along[tour] = np.arange(len(tour))
    following, near = np.roll(along[tour], -1), along[context.neighbours[tour]]
    near[near == following[:, None]] = -1
    near = np.column_stack([following, near])
    origins, columns = np.nonzero(near >= 0)
    goals = near[origins, columns]
    # A sparse matrix has no edges of length zero.
    metres = context.locations.travel.lengths_between(tour[origins], tour[goals]) + 1.0
    tree = minimum_spanning_tree(coo_matrix((metres, (origins, goals)), (len(tour),) * 2)).tocoo()
    shortest_first = np.argsort(tree.data, kind="stable")
    return tree.row[shortest_first], tree.col[shortest_first]
