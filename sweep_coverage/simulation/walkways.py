"""Where people can walk, where they like to stop, and the ways between."""

from __future__ import annotations

import math
import random
from functools import lru_cache

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse import csgraph
from scipy.spatial import cKDTree

from sweep_coverage.model.geometry import Floats, Integers, Pose, Position
from sweep_coverage.model.occupancy import OccupancyMap

PERSON_RADIUS = 0.2
GRID_STEP = 0.15
MOST_NODES = 250_000
ELBOW_ROOM = 0.6
"""Metres from a wall within which people would rather not walk."""
WIDEST_DOORWAY = 2.4
OPEN_GROUND_BORDER = 3.0
DESTINATIONS = 40


class Walkways:
    """A grid over the floor that can be walked to from ``anchors``."""

    def __init__(self, occupancy: OccupancyMap | None, anchors: tuple[Position, ...]) -> None:
        occupancy = occupancy or _open_ground(anchors)
        cell = occupancy.resolution
        free = np.pad(~occupancy.blocked, 1)
        stride = max(1, round(GRID_STEP / cell), math.ceil(math.sqrt(free.sum() / MOST_NODES)))
        room = (ndimage.distance_transform_edt(free)[1:-1:stride, 1:-1:stride] - 0.5) * cell
        walkable = room >= PERSON_RADIUS + 0.02
        rows, columns = np.nonzero(walkable)
        self.places: Floats = occupancy.to_world(np.column_stack([columns, rows]) * stride + 0.5)
        self.spots: list[int] = []
        """Nodes spread over the floor."""
        self.doorways: list[int] = []
        self._next: dict[int, Integers] = {}
        if not len(rows):
            return
        self._graph = _grid_graph(walkable, room[walkable])
        _, parts = csgraph.connected_components(self._graph, directed=False)
        self._parts = parts
        self._tree = cKDTree(self.places)
        nearest = self._tree.query(anchors)[1]
        self.floor: Integers = np.flatnonzero(np.isin(parts, parts[nearest]))
        chance = random.Random(0)
        self.spots = [int(chance.choice(self.floor)) for _ in range(DESTINATIONS)]
        narrows = _doorways(room, stride * cell) & walkable
        labels = ndimage.label(narrows, np.ones((3, 3)))[0][walkable][self.floor]
        groups = [self.floor[labels == label] for label in np.unique(labels[labels > 0])]
        chance.shuffle(groups)
        self.doorways = [int(group[len(group) // 2]) for group in groups[:DESTINATIONS]]

    def nearest(self, place: Position) -> int:
        return int(self._tree.query(place)[1])

    def way(self, start: int, goal: int) -> list[int]:
        """Return the nodes from one to another, or just the first where there is no way."""
        if self._parts[start] != self._parts[goal]:
            return [start]
        if goal not in self._next:
            self._next[goal] = csgraph.dijkstra(
                self._graph, indices=goal, return_predecessors=True
            )[1]
        following, nodes = self._next[goal].item, [start]
        while start != goal:
            nodes.append(start := following(start))
        return nodes


walkways = lru_cache(maxsize=4)(Walkways)


def _open_ground(anchors: tuple[Position, ...]) -> OccupancyMap:
    low = np.min(anchors, axis=0) - OPEN_GROUND_BORDER
    size = np.max(anchors, axis=0) + OPEN_GROUND_BORDER - low
    cell = max(GRID_STEP, float(size.max()) / 300)
    columns, rows = np.ceil(size / cell).astype(int)
    return OccupancyMap(np.zeros((rows, columns), np.int8), cell, Pose(*low))


def _grid_graph(walkable: np.ndarray, room: Floats) -> sparse.csr_matrix:
    nodes = np.full(walkable.shape, -1)
    nodes[walkable] = np.arange(len(room))
    padded, (rows, columns) = np.pad(nodes, 1, constant_values=-1), np.nonzero(walkable)
    effort = 1 + 2 * np.maximum(0.0, 1 - room / ELBOW_ROOM)
    links = []
    for up, right in ((0, 1), (1, 0), (1, 1), (1, -1)):
        others = padded[rows + 1 + up, columns + 1 + right]
        ones = np.flatnonzero(others >= 0)
        cost = (effort[ones] + effort[others[ones]]) * math.hypot(up, right)
        links.append((cost, ones, others[ones]))
    costs, starts, ends = map(np.concatenate, zip(*links, strict=True))
    one_way = sparse.csr_matrix((costs, (starts, ends)), shape=(len(room), len(room)))
    return one_way + one_way.T


def _doorways(room: Floats, step: float) -> np.ndarray:
    """Mark the saddles of the distance to walls: tighter to each side, wider ahead and behind."""
    far = max(1, round(1.0 / step))
    padded = np.pad(room, far)

    def shifted(up: int, right: int) -> Floats:
        return padded[far + up :, far + right :][: room.shape[0], : room.shape[1]]

    found = np.zeros(room.shape, bool)
    for up, right in ((0, 1), (1, 0), (1, 1), (1, -1)):
        ahead, behind = shifted(far * up, far * right), shifted(-far * up, -far * right)
        widens = (np.minimum(ahead, behind) >= room) & (np.maximum(ahead, behind) > room + 0.15)
        is_narrowest = np.minimum(shifted(up, right), shifted(-up, -right)) >= room
        is_middle = np.maximum(shifted(right, -up), shifted(-right, up)) <= room
        found |= widens & is_narrowest & is_middle
    return found & (room <= WIDEST_DOORWAY / 2)
