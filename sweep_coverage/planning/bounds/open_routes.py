"""A bound for routes that have two ends, from forests with a tree for each robot in use.

Each tree is joined to a start, and as many points again end a route. Penalties on points and on
starts push the forest towards true routes, and its total time is shared among the robots.
"""

from __future__ import annotations

import numpy as np
from scipy.spatial import KDTree

from sweep_coverage.model.geometry import Floats, Integers
from sweep_coverage.planning.bounds.ascent import ascend
from sweep_coverage.planning.bounds.fleet import Pace
from sweep_coverage.planning.bounds.graph import TimeGraph, Tree, connected_parts
from sweep_coverage.planning.bounds.merges_kernel import cheapest_members
from sweep_coverage.planning.bounds.turning import passing_costs
from sweep_coverage.planning.problem import Problem
from sweep_coverage.planning.routing.travel import Travel
from sweep_coverage.site.legs import drive_times

MOST_START_LEGS = 200_000
"""Beyond this many, every robot may use the start that is nearest each point."""
GAPS_TRIED = (1.1, 1.4, 2.0, 4.0, 16.0)


class OpenRouteBound:
    """Sweeps from fixed starts, with or without return, and open ones from free starts."""

    def __init__(self, travel: Travel, points: Integers, robots: Integers, pace: Pace) -> None:
        self.graph = TimeGraph(travel, points, pace.motion)
        self.dwell = pace.dwell(travel.dwell[self.graph.places])
        self.most = min(len(robots), len(points))
        self.capacity = np.cumsum(np.sort(pace.shares)[::-1])[: self.most]
        self.free = travel.scenario.free_starts
        self.from_start = np.zeros((len(points), 1))
        self.start_of = np.zeros(len(robots), dtype=np.int64)
        if not self.free:
            self._measure_starts(travel, travel.starts[robots])
        self.to_end = self.from_start * travel.scenario.return_to_start

    def least_delay(self, problem: Problem, value: float) -> float:
        """Return a time before which the last robot cannot be done."""
        tree, tolls = ascend(
            problem,
            self.graph,
            self._relax,
            multipliers=2 * self.from_start.shape[1],
            target=value,
            robots=float(self.capacity[-1]),
        )
        passing = passing_costs(self.graph, tree)
        but_for_ends = np.sort(passing)[: max(0, len(passing) - 2 * self.most)].sum()
        delay = self._relax(tree, tolls, but_for_ends)[0]
        if self.free and self.capacity[-1] == self.most:
            delay = max(delay, *(self._across_gaps(tree, delay * gap) for gap in GAPS_TRIED))
        return delay

    def _measure_starts(self, travel: Travel, starts: Integers) -> None:
        distinct, first, start_of = np.unique(
            travel.positions[starts], axis=0, return_index=True, return_inverse=True
        )
        places, motion = self.graph.places, self.graph.motion
        if len(distinct) * len(places) > MOST_START_LEGS:
            nearest = KDTree(distinct).query(self.graph.positions)[0]
            self.from_start = drive_times(nearest, motion)[:, None]
        else:
            self.from_start = travel.times_between(places[:, None], starts[first], motion)
            self.start_of = start_of.ravel()

    def _relax(self, tree: Tree, tolls: Floats, extra: float = 0.0) -> tuple[float, Floats]:
        penalties, most = tree.penalties, self.most
        leaving_tolls, ending_tolls = tolls.reshape(2, -1)
        leaving, left_from = _cheapest(self.from_start, leaving_tolls, penalties)
        ending, ended_at = _cheapest(self.to_end, ending_tolls, penalties)
        # One more tree drops an edge, and joins the side that it cuts off to a start.
        firsts = cheapest_members(tree.merged, leaving)
        splits = leaving[firsts[:-1]] - tree.levels
        dropped, lasts = _least(splits, most - 1), _least(ending, most)
        refunds = (leaving_tolls + ending_tolls)[self.start_of]
        used = _least(-refunds, most)
        totals = ending[lasts] - refunds[used]
        totals[0] += leaving[firsts[-1]] + tree.levels.sum() - 2 * penalties.sum()
        totals[0] += self.dwell.sum() + extra
        totals[1:] += splits[dropped]
        delays = np.cumsum(totals) / self.capacity
        routes = int(delays.argmin()) + 1

        dropped, lasts = dropped[: routes - 1], lasts[:routes]
        firsts = np.append(firsts[dropped], firsts[-1])
        slope = tree.degrees() - 2
        slope -= np.bincount(tree.edges[dropped].ravel(), minlength=len(slope))
        slope[firsts] += 1
        slope[lasts] += 1
        starts = len(leaving_tolls)
        robots = np.bincount(self.start_of[used[:routes]], minlength=starts)
        leaving_slope = np.bincount(left_from[firsts], minlength=starts) - robots
        ending_slope = np.bincount(ended_at[lasts], minlength=starts) - robots
        return float(delays[routes - 1]), np.concatenate([slope, leaving_slope, ending_slope])

    def _across_gaps(self, tree: Tree, gap: float) -> float:
        """Bound the delay if no leg takes as long as ``gap``: clusters then get whole robots."""
        usable = tree.levels < gap + 2 * tree.penalties.max()
        if usable.all():
            return 0.0
        edges, levels = tree.edges[usable], tree.levels[usable]
        cluster_of = connected_parts(edges, self.graph.size)
        clusters = int(cluster_of.max()) + 1
        if clusters > self.most:
            return gap
        delays = []
        for cluster in range(clusters):
            inside = cluster_of == cluster
            penalties, own = tree.penalties[inside], levels[inside[edges[:, 0]]]
            totals = 2 * np.sort(penalties)
            totals[0] += own.sum() - 2 * penalties.sum() + self.dwell[inside].sum()
            totals[1:] -= own[::-1]
            shared = (np.cumsum(totals) / np.arange(1, len(totals) + 1))[: self.most]
            delays.append(np.minimum.accumulate(shared))
        # Each robot beyond one a cluster removes the longest delay that is left.
        floor = max(each[-1] for each in delays)
        longest = np.sort(np.concatenate(delays))[::-1]
        return min(gap, float(max(floor, longest[self.most - clusters])))


def _cheapest(legs: Floats, tolls: Floats, penalties: Floats) -> tuple[Floats, Integers]:
    """Return each point's cheapest leg to a start, and which start that is."""
    if len(tolls) == 1:
        return legs[:, 0] + tolls[0] + penalties, np.zeros(len(legs), dtype=np.int64)
    tolled = legs + tolls
    chosen = tolled.argmin(axis=1)
    return tolled[np.arange(len(legs)), chosen] + penalties, chosen


def _least(values: Floats, count: int) -> Integers:
    """Return where the smallest values are, smallest first."""
    if len(values) <= 4 * count + 200:
        return np.argsort(values)[:count]
    some = np.argpartition(values, count)[:count]
    return np.asarray(some[np.argsort(values[some])])
