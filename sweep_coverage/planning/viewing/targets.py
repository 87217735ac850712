"""What the routes must see, laid out for the kernels: the points, and then the sampled cells."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np
from scipy.spatial import cKDTree

from sweep_coverage.model.geometry import Floats, Integers
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.planning.viewing.lattice import lattice_of
from sweep_coverage.site.areas import is_blocked
from sweep_coverage.site.floor import Floor, floor_of
from sweep_coverage.site.map_geometry import TOLERANCE, map_geometry_of
from sweep_coverage.site.site import RINGS_SEARCHED, Site
from sweep_coverage.site.viewpoints import viewpoints
from sweep_coverage.site.wide_sight import SEEN_DEPTH

ROUNDING = 1e-6
"""Metres of range that are left unused."""
BETWEEN_SAMPLES = 0.15
"""Range that is left for the floor between sampled cells, as a share of their spacing."""
NEIGHBOURS = 32
X, Y, PASSING, REACH, SLACK, DEPTH, SURE_X, SURE_Y, DWELL, FACE_X, FACE_Y, IS_FACED = range(12)


class Targets:
    """``rows`` has the columns of ``Target`` in sight_kernel.pxd."""

    def __init__(self, scenario: Scenario, site: Site, stops: Sequence[int] = ()) -> None:
        """Each entry of ``stops`` is a point that needs a corner of its own. They may repeat."""
        self.scenario, self.site = scenario, site
        others = np.setdiff1d(np.arange(len(scenario.points)), stops)
        points = np.concatenate([stops, others]).astype(np.int64)
        rows = _point_rows(scenario, site)[points]
        rows[: len(stops), PASSING] = -1
        cells = _cell_rows(scenario)
        self.group_size = 16 if site.map is None else 64
        order = _in_groups(rows[:, :2], self.group_size, 0)
        self.points: Integers = points[order]
        """The number in the scenario of each target that is not a cell."""
        self.point_count, self.cell_count = len(points), len(cells)
        cells = cells[_in_groups(cells[:, :2], self.group_size, len(points))]
        self.rows: Floats = np.vstack([rows[order], cells])
        self.groups = _circles(self.rows, self.group_size)
        self.groups_a_block = max(math.isqrt(len(self.groups)) // 2, 8)
        self.blocks = _circles(self.rows, self.group_size * self.groups_a_block)
        self.lattice = (
            None if site.map is None else lattice_of(site.map, self.rows[:, :SURE_X], len(points))
        )

    @property
    def positions(self) -> Floats:
        return self.rows[:, [X, Y]]

    @property
    def sure_places(self) -> Floats:
        """For each point, a place that is known to see it."""
        return self.rows[: self.point_count, [SURE_X, SURE_Y]]

    @property
    def reaches(self) -> Floats:
        return self.rows[:, REACH]

    @cached_property
    def of_point(self) -> Integers:
        """A target for each of the scenario's points."""
        return np.asarray(np.unique(self.points, return_index=True)[1])

    @cached_property
    def number_of(self) -> dict[str, int]:
        """Each point's number in the scenario, by its name."""
        return {point.name: number for number, point in enumerate(self.scenario.points)}

    @cached_property
    def neighbours(self) -> Integers:
        """For each point, the nearest others."""
        places, count = self.positions[: self.point_count], min(NEIGHBOURS, self.point_count - 1)
        nearest = (
            cKDTree(places).query(places, np.arange(2, count + 2))[1] if count else places[:, :0]
        )
        return np.ascontiguousarray(nearest, dtype=np.intc)

    def pairs_in_range(self, places: Floats, count: int) -> tuple[Integers, Integers]:
        """Return each place and target, of the first so many, that are near enough."""
        near = cKDTree(places).query_ball_point(
            self.positions[:count], self.reaches[:count] + ROUNDING
        )
        targets = np.repeat(np.arange(count), [len(found) for found in near])
        return np.concatenate([[], *near]).astype(np.int64), targets


def _point_rows(scenario: Scenario, site: Site) -> Floats:
    rows = np.zeros((len(scenario.points), IS_FACED + 1))
    rows[:, [SURE_X, SURE_Y]] = viewpoints(scenario, site)
    for row, point in zip(rows, scenario.points, strict=True):
        tolerance = scenario.tolerance_of(point)
        reach = max((point.within or 0.0) - tolerance - ROUNDING, 0.0)
        row[:DEPTH] = (
            *point.position,
            reach**2 if point.is_seen_in_passing else -1,
            reach,
            tolerance,
        )
        row[DWELL], row[IS_FACED] = point.dwell, point.action is not None and point.yaw is None
        if point.yaw is not None:
            row[FACE_X], row[FACE_Y] = math.cos(point.yaw), math.sin(point.yaw)
    if site.map is not None:
        in_wall = is_blocked(site.map, rows[:, :2], walled_in=True)
        rows[:, DEPTH] = np.where(in_wall, SEEN_DEPTH * site.map.resolution, 10 * TOLERANCE)
    return rows


def _cell_rows(scenario: Scenario) -> Floats:
    """Return the samples of the parts of the floor that are still wanted."""
    floor = floor_of(scenario)
    if floor is None:
        return np.zeros((0, IS_FACED + 1))
    names, samples = {point.name for point in scenario.points}, floor.samples
    if not (is_wanted := np.array([name in names for name in floor.names])).all():
        samples = samples[is_wanted[floor.parts[samples]]]
    rows = np.zeros((len(samples), IS_FACED + 1))
    rows[:, [X, Y]] = rows[:, [SURE_X, SURE_Y]] = floor.cells[samples]
    apart = floor.cell_size * math.sqrt(len(floor.cells) / len(floor.samples))
    unused = max(scenario.tolerance_of(floor.points[0]), BETWEEN_SAMPLES * apart)
    rows[:, REACH] = max(floor.within - unused, floor.within / 2)
    rows[:, PASSING] = rows[:, REACH] ** 2
    if floor.walls is not None:
        rows[:, DEPTH] = _room_round(floor)[samples]
    return rows


@lru_cache(maxsize=2)
def _room_round(floor: Floor) -> Floats:
    """Return for each cell some metres that have no wall. Only the samples are measured."""
    assert floor.walls is not None
    walls = map_geometry_of(floor.walls, None, 0.0).sight_barriers
    room = np.zeros(len(floor.cells))
    room[floor.samples] = walls.distances(floor.cells[floor.samples], RINGS_SEARCHED)
    return np.where(np.isfinite(room), room, 0.0)


def _in_groups(places: Floats, size: int, first: int) -> Integers:
    """Order places, to be numbered from ``first``, so that each group of a size is compact."""
    if len(places) <= size:
        return np.arange(len(places))
    order = np.argsort(places[:, np.ptp(places, axis=0).argmax()], kind="stable")
    cut = max(round((first % size + len(places) / 2) / size), 1) * size - first % size
    low, high = order[:cut], order[cut:]
    return np.concatenate(
        [low[_in_groups(places[low], size, first)], high[_in_groups(places[high], size, 0)]]
    )


def _circles(rows: Floats, size: int) -> Floats:
    """Return a ``Group`` of sight_kernel.pxd for each so many rows."""
    firsts = np.arange(0, len(rows), size)
    low, high = (end.reduceat(rows[:, :2], firsts) for end in (np.minimum, np.maximum))
    centres = (low + high) / 2
    off_centre = np.hypot(*(rows[:, :2] - centres[np.arange(len(rows)) // size]).T)
    outer = np.maximum.reduceat(rows[:, REACH] + off_centre, firsts) + ROUNDING
    inner = np.minimum.reduceat(np.sqrt(rows[:, PASSING].clip(0)) - off_centre, firsts) - ROUNDING
    inner[len(rows) // size :] = 0.0
    return np.column_stack([centres, outer, inner])
