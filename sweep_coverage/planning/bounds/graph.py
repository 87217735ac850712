"""The complete graph of driving times over some points, and its least spanning trees."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from sweep_coverage.model.geometry import Floats, Integers
from sweep_coverage.model.motion import Motion
from sweep_coverage.planning.bounds.spanning_kernel import PlaneTrees, matrix_tree, merge_in_order
from sweep_coverage.planning.routing.least_travel import LeastSparseTravel
from sweep_coverage.planning.routing.sparse_legs import SparseLegs
from sweep_coverage.planning.routing.travel import Travel
from sweep_coverage.site.legs import drive_times

LARGEST_MATRIX = 1000
"""More points than this get no matrix."""
LONGEST_DETOUR = 30
"""In typical legs. Counting on more would make a tree slow to find."""
ALWAYS_EXACT = 250
NEIGHBOURS = 4


@dataclass(frozen=True)
class Tree:
    """A least spanning tree under penalties, with its edges from cheapest to dearest."""

    penalties: Floats
    edges: Integers
    levels: Floats
    """Each edge's time plus both its penalties."""
    merged: Integers
    """The two sets that each edge joins. Points are the first sets, then come the merges."""
    exact: bool
    """Whether every pair of points was considered. Only then does it prove anything."""

    def degrees(self, weights: Floats | None = None) -> Floats:
        """Return the number, or the summed weight, of the edges at each point."""
        both = None if weights is None else np.repeat(weights, 2)
        return np.bincount(self.edges.ravel(), both, len(self.penalties)).astype(float)

    def parts_below(self, level: float) -> Integers:
        """Return each point's part of the tree once edges at a level or above are cut."""
        return connected_parts(self.edges[self.levels < level], len(self.penalties))


def connected_parts(edges: Integers, count: int) -> Integers:
    """Return a number for each point's connected part, counting from zero."""
    links = coo_matrix((np.ones(len(edges)), tuple(edges.T)), shape=(count, count))
    return np.asarray(connected_components(links, directed=False)[1], dtype=np.int64)


class TimeGraph:
    """Points are renumbered so that near ones are close in memory: ``places`` maps them back."""

    def __init__(self, travel: Travel, points: Integers, motion: Motion) -> None:
        self.travel, self.motion = travel, motion
        self.size = len(points)
        self.places: Integers = points[KDTree(travel.positions[points], leafsize=8).indices]
        self.positions = travel.positions[self.places]
        self.matrix: Floats | None = None
        if self.size <= LARGEST_MATRIX:
            times = travel.times_between(self.places[:, None], self.places, motion)
            # Any time stands in for a leg that does not exist. This one is too long to be used.
            finite = times[np.isfinite(times)].max() + travel.dwell.max() + 1.0
            self.matrix = np.ascontiguousarray(np.minimum(times, 4 * self.size * finite))
        self._likely = np.empty((0, 2), dtype=np.int64)
        self._likely_times = np.empty(0)
        self._unlearnt: list[Integers] = []

    def tree(self, penalties: Floats, *, exact: bool = True) -> Tree:
        """Return the least tree: of all, or of near neighbours and earlier exact trees' edges."""
        if exact or self.size <= ALWAYS_EXACT:
            if self.matrix is None:
                edges = self._plane.tree(penalties)
            else:
                edges = matrix_tree(self.matrix, penalties)
            self._unlearnt.append(edges)
            return self._merge(edges, self._times(edges), penalties, exact=True)
        if self._unlearnt:
            pairs = np.sort(np.vstack([self._likely, *self._unlearnt]), axis=1)
            if not len(self._likely):
                pairs = np.vstack([pairs, np.sort(self._neighbours(), axis=1)])
            keys = np.sort(pairs[:, 0] * self.size + pairs[:, 1])
            keys = keys[np.diff(keys, prepend=-1) > 0]
            self._likely = np.column_stack(np.divmod(keys, self.size))
            self._likely_times = self._times(self._likely)
            self._unlearnt.clear()
        return self._merge(self._likely, self._likely_times, penalties, exact=False)

    @cached_property
    def _plane(self) -> PlaneTrees:
        trees = PlaneTrees(self.positions, self.motion.speed, self.motion.acceleration or math.inf)
        if self._round_walls is not None:
            trees.go_round_walls(*self._round_walls, self.places.astype(np.longlong))
        return trees

    @cached_property
    def _round_walls(self) -> tuple[SparseLegs, Floats] | None:
        """The legs of a map, and times that they are not under."""
        if not isinstance(self.travel, LeastSparseTravel):
            return None
        spacing = KDTree(self.positions).query(self.positions, [NEIGHBOURS + 1])[0].mean() / 2
        most = LONGEST_DETOUR * spacing / self.motion.speed
        seconds = self.travel.sparse.least_seconds(self.motion, most)
        return self.travel.sparse, np.nan_to_num(seconds, posinf=most)

    def _times(self, edges: Integers) -> Floats:
        if self.matrix is not None:
            return np.asarray(self.matrix[edges[:, 0], edges[:, 1]])
        steps = self.positions[edges[:, 0]] - self.positions[edges[:, 1]]
        straight = drive_times(np.hypot(*steps.T), self.motion)
        if self._round_walls is None:
            return straight
        sparse, seconds = self._round_walls
        return np.asarray(np.maximum(straight, sparse.between(seconds, *self.places[edges.T])))

    def _neighbours(self) -> Integers:
        if self.matrix is None:
            nearest = KDTree(self.positions).query(self.positions, NEIGHBOURS + 1)[1]
        else:
            nearest = np.argpartition(self.matrix, NEIGHBOURS + 1, axis=1)[:, : NEIGHBOURS + 1]
        return np.column_stack([np.arange(self.size).repeat(NEIGHBOURS + 1), nearest.ravel()])

    def _merge(self, edges: Integers, times: Floats, penalties: Floats, *, exact: bool) -> Tree:
        levels = times + penalties[edges[:, 0]] + penalties[edges[:, 1]]
        kept, merged = merge_in_order(edges, np.argsort(levels), self.size)
        return Tree(penalties, edges.take(kept, axis=0), levels[kept], merged, exact)
