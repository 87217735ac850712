"""A grid over the site on which no way is longer than a robot's.

It has every square in which a robot's centre might be, with that square's corners, sides and
diagonals. Any path is a mixture of walks on them, as long as itself when measured by an octagon.
The edges are priced so that this measure is never more than the true length.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import shapely
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components, dijkstra

from sweep_coverage.model.geometry import Flags, Floats, Integers
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.planning.bounds.views.allowance import WorkAllowance
from sweep_coverage.planning.bounds.views.demands import discs_of
from sweep_coverage.site.roadmap_kernel import Barriers
from sweep_coverage.site.site import Site
from sweep_coverage.site.way_out import LONGEST_WAY_OUT

EXACT_HEADING = math.radians(15)
"""From an axis. Ways along an axis lose 3.4%, and diagonal ones 13%. Most corridors are on one."""
SQUARES_A_SECOND = 20_000
FEWEST_SQUARES, MOST_SQUARES = 2000, 40_000
TIGHT_SIDE = 0.72
"""Times the clearance. Larger squares may join across a thin wall."""
MOST_REFINED = 3.0
"""Times finer than the time allows, that squares are made in order to have that side."""
CELLS_A_SECOND, FEWEST_CELLS, MOST_CELLS = 2_000_000, 300_000, 1_500_000
"""In the box round the floor."""
SLACK = 1e-4
_TURNS = np.arange(24)
PROBES = (np.sqrt((_TURNS + 0.5) / len(_TURNS)) * np.exp(2.4j * _TURNS)).view(float).reshape(-1, 2)
"""Places spread evenly over a disc of radius 1."""
SECONDS_A_CELL, SECONDS_A_RAY, SECONDS_A_NODE = 2e-7, 4e-7, 2e-7


class SiteGrid:
    """Each square is tested at the centres of a few smaller cells."""

    def __init__(self, scenario: Scenario, site: Site, allowance: WorkAllowance) -> None:
        self.scenario, self.site = scenario, site
        self._turn = np.exp(1j * site.map.origin.yaw) if site.map else 1 + 0j
        self._low, size, area = self._extent()
        squares = np.clip(SQUARES_A_SECOND * allowance.seconds, FEWEST_SQUARES, MOST_SQUARES)
        side = max(math.sqrt(area / squares), size.max() / squares, SLACK)
        if side < MOST_REFINED * TIGHT_SIDE * site.clearance:
            side = min(side, TIGHT_SIDE * site.clearance)
        cells = np.clip(CELLS_A_SECOND * allowance.seconds, FEWEST_CELLS, MOST_CELLS)
        self.side: float = max(side, math.sqrt(4 * size.prod() / cells))
        self._cuts = 1 if site.is_open else 2
        """Cells along the side of a square."""
        if site.map and self.side / 4 < math.sqrt(2) * scenario.tolerance < self.side / 2:
            self._cuts = math.ceil(self.side / (math.sqrt(2) * scenario.tolerance))
        self._cell = self.side / self._cuts
        self._blur = self._cell / math.sqrt(2) + SLACK
        """No place is further than this from the centre of its cell."""
        self._columns, self._rows = (size // self.side).astype(int) + 1
        self._usable = self._usable_cells()
        self._join()
        self._regions: dict[Point, Integers] = {}
        allowance.spend(SECONDS_A_CELL * self._usable.size + 5 * SECONDS_A_NODE * self.size)

    def laid(self, points: Sequence[Point], allowance: WorkAllowance) -> Integers:
        """Find the regions of as many points as there is time for, and return which have one.

        The narrowest in each neighbourhood come first, since they say most about a route.
        """
        centres, radii = discs_of(self.scenario, points)
        places = (centres[:, None] + radii[:, None, None] * PROBES).reshape(-1, 2)
        is_in = ~self.site.is_inside_obstacle(places)
        is_in &= self.site.sees(places, centres.repeat(len(PROBES), axis=0))
        allowance.spend(SECONDS_A_RAY * len(places))
        sizes = (is_in.reshape(len(points), -1).sum(axis=1) + 1) * radii**2
        order = np.argsort(sizes, kind="stable")
        squares = centres[order] // max(np.median(radii), self.side)
        taken: Counter[tuple[float, float]] = Counter()
        ranks = []
        for east, north in squares.tolist():
            ranks.append(taken[east, north])
            taken[east, north] += 1
        return np.array(
            [
                index
                for index in order[np.argsort(ranks, kind="stable")]
                if (points[index] in self._regions or allowance.seconds)
                and len(self.region(points[index], allowance))
            ],
            dtype=np.int64,
        )

    def region(self, point: Point, allowance: WorkAllowance) -> Integers:
        """Return the corners of every square from which a point might be visited."""
        if point not in self._regions:
            self._regions[point] = self._region(point, allowance)
        return self._regions[point]

    def metres_from(self, point: Point, allowance: WorkAllowance, limit: float = np.inf) -> Floats:
        """Return the way from a point's region to each node, or infinity past a limit."""
        region = self.region(point, allowance)
        metres = dijkstra(self.graph, indices=region, min_only=True, limit=limit)
        allowance.spend(3e-4 + SECONDS_A_NODE * (np.isfinite(metres).sum() + self.size / 20))
        return np.asarray(metres)

    def _extent(self) -> tuple[Floats, Floats, float]:
        """Return a box that no route need leave, as its corner and size, and the area to cover."""
        site, grid = self.site, self.site.map
        if grid is not None:
            free = ~grid.blocked
            spans = np.array([np.flatnonzero(free.any(axis))[[0, -1]] for axis in (0, 1)])
            low, high = self._local(grid.to_world((spans + np.array([0, 1])).T))
            return low, high - low, free.sum() * grid.resolution**2
        places = [at.position for at in self.scenario.points] + self._starts
        corners = np.vstack([places, self._edges.reshape(-1, 2)])
        low, high = (
            corners.min(axis=0) - 2 * site.clearance,
            corners.max(axis=0) + 2 * site.clearance,
        )
        return low, high - low, float((high - low).prod())

    @cached_property
    def _starts(self) -> list[tuple[float, float]]:
        return [robot.start.position for robot in self.scenario.robots if robot.start]

    @cached_property
    def _edges(self) -> Floats:
        if self.site.is_open:
            return np.empty((0, 4))
        return np.asarray(shapely.get_coordinates(self.site.edge_tree.geometries).reshape(-1, 4))

    def _local(self, positions: Floats) -> Floats:
        turned = positions @ (1, 1j) / self._turn
        return np.stack([turned.real, turned.imag], axis=-1)

    def _centres(self, rows: Integers, columns: Integers) -> Floats:
        local = self._low @ (1, 1j) + (columns + 0.5 + 1j * (rows + 0.5)) * self._cell
        return np.asarray(local * self._turn).view(float).reshape(-1, 2)

    def _cells_near(self, place: Floats, radius: float) -> tuple[Integers, Integers]:
        """Return the rows and columns of all the cells that a disc might touch."""
        reach, middle = (
            (radius + self._blur) / self._cell,
            (self._local(place) - self._low) / self._cell,
        )
        size = np.array([self._columns, self._rows]) * self._cuts
        ends = np.clip([np.floor(middle - reach), np.ceil(middle + reach)], 0, size).astype(int)
        east, north = (np.arange(*ends[:, axis]) + 0.5 - middle[axis] for axis in (0, 1))
        rows, columns = np.nonzero(east**2 + north[:, None] ** 2 <= reach**2)
        return rows + ends[0, 1], columns + ends[0, 0]

    def _usable_cells(self) -> Flags:
        site, shape = self.site, (self._rows * self._cuts, self._columns * self._cuts)
        if site.is_open:
            return np.ones(shape, dtype=bool)
        centres = self._centres(*np.indices(shape).reshape(2, -1))
        usable, room = ~site.is_inside_obstacle(centres), site.clearance - self._blur
        # Where cells are larger than the clearance, one centred in a wall may reach out of it.
        doubtful = np.flatnonzero(usable == (room > 0))
        places = centres[doubtful]
        usable[doubtful] ^= ~Barriers(self._edges, max(abs(room), SLACK / 2)).are_clear(
            places, places
        )
        usable = usable.reshape(shape)
        starts = np.reshape(self._starts, (-1, 2))
        for start in starts[~site.is_free(starts)]:
            usable[self._cells_near(start, LONGEST_WAY_OUT * site.clearance)] = True
        return usable

    def _join(self) -> None:
        """Number the nodes that the fleet can reach, and list the edges between them."""
        squares = self._usable.reshape(self._rows, self._cuts, -1, self._cuts).any(axis=(1, 3))
        corners = np.arange((self._rows + 1) * (self._columns + 1)).reshape(self._rows + 1, -1)
        beside = np.pad(squares, 1)
        side, diagonal = math.cos(EXACT_HEADING), math.cos(EXACT_HEADING) + math.sin(EXACT_HEADING)
        kinds = [
            (corners[:, :-1], corners[:, 1:], beside[:-1, 1:-1] | beside[1:, 1:-1], side),
            (corners[:-1], corners[1:], beside[1:-1, :-1] | beside[1:-1, 1:], side),
            (corners[:-1, :-1], corners[1:, 1:], squares, diagonal),
            (corners[:-1, 1:], corners[1:, :-1], squares, diagonal),
        ]
        ends = np.hstack([[one[kept], other[kept]] for one, other, kept, _ in kinds])
        lengths = self.side * np.concatenate([np.full(kept.sum(), at) for *_, kept, at in kinds])
        if len(self._starts) == len(self.scenario.robots) > 0:
            links = csr_matrix((lengths, tuple(ends)), shape=(corners.size,) * 2)
            parts = connected_components(links, directed=False)[1]
            columns, rows = ((self._local(np.array(self._starts)) - self._low) // self.side).T
            homes = parts[corners[rows.astype(int), columns.astype(int)]]
            reached = np.isin(parts[ends[0]], homes)
            ends, lengths = ends[:, reached], lengths[reached]
        used = np.bincount(ends.ravel(), minlength=corners.size) > 0
        self._node_at = np.where(used, np.cumsum(used) - 1, -1).reshape(corners.shape)
        self.size = int(used.sum())
        ends = self._node_at.ravel()[ends]
        both_ways = tuple(np.hstack([ends, ends[::-1]]).astype(np.intc))
        self.graph = csr_matrix((np.tile(lengths, 2), both_ways), shape=(self.size,) * 2)

    def _region(self, point: Point, allowance: WorkAllowance) -> Integers:
        (centre,), (radius,) = discs_of(self.scenario, [point])
        rows, columns = self._cells_near(centre, radius)
        allowance.spend(2e-4 + SECONDS_A_RAY * len(rows))
        usable = self._usable[rows, columns]
        rows, columns = rows[usable], columns[usable]
        # A visit sees its point from all round its place, and so from the centre of its cell.
        if self.site.map and self.scenario.tolerance_of(point) >= self._blur:
            seen = self.site.sees(self._centres(rows, columns), centre)
            rows, columns = rows[seen], columns[seen]
        rows, columns = rows // self._cuts, columns // self._cuts
        is_corner = np.zeros(self.size + 1, dtype=bool)
        for up, across in np.ndindex(2, 2):
            is_corner[self._node_at[rows + up, columns + across]] = True
        return np.flatnonzero(is_corner[:-1])
