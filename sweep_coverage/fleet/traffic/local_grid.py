"""A fine graph of the free space round a group of robots that are in one another's way."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import cKDTree

from sweep_coverage.fleet.traffic.wayfinding import Router
from sweep_coverage.model.geometry import Flags, Floats, Integers, Position

Disc: TypeAlias = tuple[Position, float]
"""A centre, and the gap that a robot keeps from it."""

MOST_CELLS = 40_000
ROUNDING = 1e-9
BARRED = 1e9
"""The cost of an edge that may not be driven."""


class LocalGrid:
    """A lattice, with the samples of known ways added so that it reaches through narrow doors.

    The first nodes are the ``places`` given, in order.
    """

    def __init__(
        self, router: Router, places: Floats, known: Floats, box: Floats, pitch: float
    ) -> None:
        self._site = site = router.site
        pitch = max(pitch, float(np.sqrt(np.prod(box[1] - box[0]) / MOST_CELLS)))
        axes = [np.arange(low, high, pitch) for low, high in box.T]
        lattice = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
        known = known[((known >= box[0]) & (known <= box[1])).all(axis=1)]
        _, distinct = np.unique(np.round(known / (pitch / 5)), axis=0, return_index=True)
        others = np.vstack([known[distinct], lattice])

        exits: list[Position] = []
        ramps = []
        for index in np.flatnonzero(~site.is_free(places)).tolist():
            if (way_out := router.way_out(tuple(places[index]))) is not None:
                ramps.append((index, len(places) + len(exits)))
                exits.append(way_out)
        self.nodes = np.vstack([places, np.reshape(exits, (-1, 2)), others[site.is_free(others)]])
        self.work = 0
        """How many nodes its searches have covered."""
        self._tree = cKDTree(self.nodes)
        pairs = self._tree.query_pairs(1.5 * pitch, output_type="ndarray")
        pairs = pairs[site.is_clear(self.nodes[pairs[:, 0]], self.nodes[pairs[:, 1]])]
        edges = np.vstack([pairs, pairs[:, ::-1], np.array(ramps, dtype=int).reshape(-1, 2)])
        edges = edges[np.argsort(edges[:, 0], kind="stable")]
        self._starts, self._ends = self.nodes[edges[:, 0]], self.nodes[edges[:, 1]]
        self._lengths = np.hypot(*(self._ends - self._starts).T) + ROUNDING
        first_edges = np.searchsorted(edges[:, 0], np.arange(len(self.nodes) + 1))
        self._graph = csr_matrix(
            (self._lengths.copy(), edges[:, 1], first_edges), shape=(len(self.nodes),) * 2
        )
        self._longest = float(self._lengths.max(initial=0.0))
        self._tails = edges[:, 0]
        self._barred: dict[Disc, Integers] = {}

    def near(self, points: Floats, gap: float) -> Flags:
        """Return which nodes are within a gap of any of the points."""
        if not len(points):
            return np.zeros(len(self.nodes), dtype=bool)
        return np.asarray(cKDTree(points).query(self.nodes, distance_upper_bound=gap)[0] < gap)

    def nearest(self, place: Position) -> int:
        return int(self._tree.query(place)[1])

    def parts(self, walls: Iterable[Disc]) -> Integers:
        """Label the nodes by the part that some discs cut the grid into."""
        graph = self._graph.copy()
        graph.data[:] = 1.0
        for disc in walls:
            graph.data[self._edges_into(disc)] = 0.0
        graph.eliminate_zeros()
        return np.asarray(connected_components(graph, connection="strong")[1])

    def search(
        self,
        start: int,
        targets: Flags,
        walls: Iterable[Disc],
        tolls: Iterable[Disc] = (),
    ) -> list[int] | None:
        """Return the nodes to the nearest target, round discs that are walls or that cost extra."""
        self.work += len(self.nodes)
        costs = self._graph.data
        costs[:] = self._lengths
        for disc in tolls:
            costs[self._edges_into(disc)] *= 5
        for disc in walls:
            costs[self._edges_into(disc)] = BARRED
        metres, previous = dijkstra(
            self._graph, indices=start, return_predecessors=True, limit=BARRED / 2
        )
        metres[~targets] = np.inf
        path = [int(metres.argmin())]
        if np.isinf(metres[path[0]]):
            return None
        while path[-1] != start:
            path.append(int(previous[path[-1]]))
        return path[::-1]

    def straighten(self, path: Floats, walls: Sequence[Disc]) -> list[Position]:
        """Return a path's corners, leaving out all that a straight run can skip."""
        kept = [0]
        while kept[-1] < len(path) - 1:
            start, ends = path[kept[-1]], path[kept[-1] + 1 :]
            is_open = self._site.is_clear(start, ends)
            for centre, gap in walls:
                is_open &= ~intrudes(np.broadcast_to(start, ends.shape), ends, centre, gap)
            is_open[0] = True
            kept.append(kept[-1] + 1 + int(np.flatnonzero(is_open)[-1]))
        return [(x, y) for x, y in path[kept].tolist()]

    def _edges_into(self, disc: Disc) -> Integers:
        if disc not in self._barred:
            centre, gap = disc
            is_close = np.zeros(len(self.nodes), dtype=bool)
            is_close[self._tree.query_ball_point(centre, gap + self._longest)] = True
            close = np.flatnonzero(is_close[self._tails])
            self._barred[disc] = close[
                intrudes(self._starts[close], self._ends[close], centre, gap)
            ]
        return self._barred[disc]


def intrudes(starts: Floats, ends: Floats, centre: Position, gap: float) -> Flags:
    """Return which runs come within a gap of a place, other than by drawing away from it."""
    runs, towards = ends - starts, np.asarray(centre) - starts
    along = (runs * towards).sum(axis=1)
    share = np.clip(along / np.maximum((runs * runs).sum(axis=1), ROUNDING**2), 0.0, 1.0)
    nearest = np.hypot(*(towards - runs * share[:, None]).T)
    return np.asarray((nearest < gap) & (along > 0))


def sampled(corners: Sequence[Position], spacing: float) -> Floats:
    """Return points along a polyline, at most a spacing apart and with every corner."""
    runs = [
        np.linspace(start, end, int(np.hypot(*np.subtract(end, start)) / spacing) + 1, False)
        for start, end in pairwise(corners)
    ]
    return np.vstack([*runs, np.reshape(corners[-1:], (-1, 2))])
