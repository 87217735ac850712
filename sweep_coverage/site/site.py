"""Where a robot of a given size can stand and drive, and what it can see."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property, lru_cache

import numpy as np
import shapely
from numpy.typing import ArrayLike
from scipy.spatial.distance import cdist

from sweep_coverage.model.geometry import Flags, Floats, Integers, Polygon, Position
from sweep_coverage.model.occupancy import OccupancyMap
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.site.areas import cell_area, is_blocked, zone_area
from sweep_coverage.site.leg_memory import leg_memory
from sweep_coverage.site.legs import Legs
from sweep_coverage.site.map_geometry import FREE_SPACE_SLACK, TOLERANCE, map_geometry_of
from sweep_coverage.site.outline import Outline, polygon_outline
from sweep_coverage.site.roadmap import Roadmap
from sweep_coverage.site.roadmap_kernel import Barriers
from sweep_coverage.site.wall_margin import WallMargin
from sweep_coverage.site.way_out import way_out

LEAST_CLEARANCE = 1e-3
"""Even a point keeps this many metres off, so that it cannot slip between diagonal cells."""
LEAST_CORNER_COST = 0.01
RINGS_SEARCHED = 64
"""Of squares round a place. For a wall that is further off, a tree is quicker."""


def site_of(scenario: Scenario) -> Site:
    """Return a scenario's site. The work done on its map is shared with earlier calls."""
    stops = (
        robot.speed**2 / robot.acceleration
        for robot in scenario.robots or (scenario.default_robot,)
        if robot.acceleration
    )
    return _site(
        scenario.map,
        scenario.keepout,
        scenario.keepout_mask,
        scenario.clearance,
        max(stops, default=0.0),
        scenario.preferred_clearance,
    )


class Site:
    """Obstacles, and the clearance that a robot's centre keeps from them.

    ``corner_cost`` is the detour in metres that is worth making to save one corner.
    ``preferred_clearance`` is what ``roomy_path`` keeps where there is room.
    """

    def __init__(
        self,
        map: OccupancyMap | None = None,
        keepout: Iterable[Polygon] = (),
        keepout_mask: OccupancyMap | None = None,
        clearance: float = 0.0,
        corner_cost: float = 0.0,
        preferred_clearance: float = 0.0,
    ) -> None:
        self.map = map
        self.keepout = tuple(keepout)
        self.keepout_mask = keepout_mask
        self.clearance = max(clearance, LEAST_CLEARANCE)
        self.preferred_clearance = max(preferred_clearance, self.clearance)
        self.corner_cost = max(corner_cost, LEAST_CORNER_COST)
        self.is_open = map is None and keepout_mask is None and not self.keepout
        self.has_preferred_margin = not self.is_open and self.preferred_clearance > self.clearance
        self._geometry = map_geometry_of(map, keepout_mask, self.clearance)
        self._last_legs: Legs | None = None

    def with_keepout(self, polygons: Iterable[Polygon]) -> Site:
        """Return this site with more zones."""
        zones = (*self.keepout, *polygons)
        return Site(
            self.map,
            zones,
            self.keepout_mask,
            self.clearance,
            self.corner_cost,
            self.preferred_clearance,
        )

    def is_inside_obstacle(self, positions: ArrayLike) -> Flags:
        """Return whether each position is in a blocked cell, off the map or in a zone."""
        places = _places(positions)
        inside = self._geometry.is_blocked(places)
        if self.keepout:
            inside |= shapely.contains_xy(self.zones, *places.T)
        return inside

    def is_free(self, positions: ArrayLike) -> Flags:
        """Return whether a robot's centre may stand at each position."""
        return self.is_clear(positions, positions)

    def is_clear(self, starts: ArrayLike, ends: ArrayLike) -> Flags:
        """Return whether each straight run keeps the clearance."""
        starts, ends = _runs(starts, ends)
        clear = self._geometry.barriers.are_clear(starts, ends) & ~self.is_inside_obstacle(starts)
        return clear & self._zone_barriers.are_clear(starts, ends) if self.keepout else clear

    def wall_distance(self, positions: ArrayLike) -> Floats:
        """Return the metres from each position to the nearest blocked cell, map edge or zone."""
        places = _places(positions)
        metres = self.barriers.distances(places, RINGS_SEARCHED)
        if len(far := np.flatnonzero(np.isinf(metres))):
            (found, _), nearest = self.edge_tree.query_nearest(
                shapely.points(places[far]), return_distance=True, all_matches=False
            )
            metres[far[found]] = nearest
        return np.where(self.is_inside_obstacle(places), 0.0, metres)

    def sees(self, starts: ArrayLike, ends: ArrayLike) -> Flags:
        """Return whether no wall lies between each start and end. An end may be on a wall."""
        starts, ends = _runs(starts, ends)
        if self.map is None:
            return np.ones(len(starts), dtype=bool)
        on_wall = is_blocked(self.map, ends, walled_in=True)
        short_by = np.where(on_wall, 1.5 * self.map.resolution, 10 * TOLERANCE)
        back = starts - ends
        share = short_by / np.maximum(np.hypot(*back.T), short_by)
        return self._geometry.sight_barriers.are_clear(starts, ends + back * share[:, None])

    def regions(self, positions: ArrayLike) -> Integers:
        """Return the connected part of free space that each position is in, or -1."""
        places = _places(positions)
        if self.is_open:
            return np.zeros(len(places), dtype=np.int64)
        labels = np.full(len(places), -1, dtype=np.int64)
        free = np.flatnonzero(self.is_free(places))
        parts = self._parts.geometries
        near, part = self._parts.query(
            shapely.box(*(places[free] - self.clearance).T, *(places[free] + self.clearance).T)
        )
        inside = shapely.contains_xy(parts[part], *places[free[near]].T)
        labels[free[near[inside]]] = part[inside]
        # What is left lies in the slack between the clearance and the edge of free space.
        for index in free[labels[free] < 0]:
            found = self._parts.query_nearest(shapely.Point(places[index]), self.clearance / 8)
            labels[index] = found[0] if len(found) else -1
        return labels

    def nearest_free(self, position: ArrayLike, region: int | None = None) -> Position | None:
        """Return the nearest place to stand, in a region if one is given, or None if none is."""
        place = _places(position)
        label = self.regions(place)[0]
        if label >= 0 and region in (None, label):
            return (float(place[0, 0]), float(place[0, 1]))
        area = self.free_space if region is None else self._parts.geometries[region]
        if area.is_empty:
            return None
        x, y = shapely.shortest_line(area, shapely.Point(place[0])).coords[0]
        return (x, y)

    def path(self, start: ArrayLike, end: ArrayLike) -> list[Position] | None:
        """Return the corners of the shortest path, with both ends, or None if there is none."""
        starts, ends = _places(start), _places(end)
        if self.is_open or self.is_clear(starts, ends)[0]:
            corners = np.vstack([starts, ends])
        elif self.is_inside_obstacle([starts, ends]).any():
            return None
        else:
            # Of two ways that tie, the same one is taken in both directions.
            way = 1 if starts.tolist() > ends.tolist() else -1
            (corners,) = self.roadmap.paths(
                np.vstack([starts, ends]),
                np.array([[0, 1][::way]]),
                self.corner_cost,
                lambda paths, _: paths.vertices[::way],
            )
        return [(x, y) for x, y in corners.tolist()] or None

    def roomy_path(
        self, start: ArrayLike, end: ArrayLike, share: float = 1.0
    ) -> list[Position] | None:
        """Return the corners of the path to drive, with both ends, or None if there is none.

        It keeps the preferred clearance where there is room, or ``share`` of what that adds to
        the least. Either end may lie inside the margin: see ``exits``.
        """
        ends = np.vstack([_places(start), _places(end)])
        first, last = ((x, y) for x, y in ends.tolist())
        path = self.path(first, last)
        if path is None:
            path = self.path(*self.exits(ends))
            if path and first == last:
                return [first, last]
        if path is None:
            return None
        path = self.eased(path, share)
        return [first] * (first != path[0]) + path + [last] * (last != path[-1])

    def eased(self, path: list[Position], share: float) -> list[Position]:
        """Return a clear path moved away from the walls, as ``roomy_path`` moves the shortest."""
        return self._margin.eased(path, share) if share and self.has_preferred_margin else path

    def exits(self, positions: ArrayLike) -> Floats:
        """Return the positions, with each that is inside the margin moved to where it is left.

        That is the nearest free place to which a short straight run gets no nearer to a wall.
        A position with no such way out stays as it is, and so is not free.
        """
        places = _places(positions)
        if self.is_open:
            return places
        for index in np.flatnonzero(~self.is_free(places) & ~self.is_inside_obstacle(places)):
            if (found := way_out(self.edges, places[index], self.clearance)) is not None:
                places[index] = found
        return places

    def distances(self, starts: ArrayLike, ends: ArrayLike) -> Floats:
        """Return the length of ``path`` from each start to each end, infinite where none is.

        A start may lie inside the margin, and then its way out counts too.
        """
        starts, ends = _places(starts), _places(ends)
        if self.is_open:
            return np.asarray(cdist(starts, ends))
        exits = self.exits(starts)
        pairs = np.indices((len(starts), len(ends))).reshape(2, -1).T + np.array([0, len(starts)])
        parts = self.roadmap.paths(
            np.vstack([exits, ends]), pairs, self.corner_cost, lambda paths, _: paths.lengths()
        )
        metres = np.concatenate(parts).reshape(len(starts), len(ends))
        metres += np.hypot(*(exits - starts).T)[:, None]
        metres[self.is_inside_obstacle(starts)] = np.inf
        return metres

    def legs(self, positions: ArrayLike, *, replanning: bool = False) -> Legs:
        """Return the legs between positions, which are free or have ``exits``.

        A re-plan takes over the legs of recent plans on the same map.
        """
        places, last = _places(positions), self._last_legs
        if self.is_open:
            return Legs(self, places)
        memory = leg_memory(self._geometry, self.corner_cost)
        if last is None or not np.array_equal(last.positions, places):
            self._last_legs = last = Legs(self, places, memory.newest_first() if replanning else ())
        memory.add(last.found, replanning=replanning)
        return last

    @cached_property
    def zones(self) -> shapely.Geometry:
        """The keep-out polygons as one shape."""
        area = zone_area(self.keepout)
        shapely.prepare(area)
        return area

    @cached_property
    def walls(self) -> shapely.Geometry:
        """The map's blocked cells as one shape."""
        return shapely.MultiPolygon() if self.map is None else cell_area(self.map, blocked=True)

    @cached_property
    def free_space(self) -> shapely.Geometry:
        """Where a robot's centre can be."""
        reach = FREE_SPACE_SLACK * self.clearance
        space = self._geometry.free_space
        return space.difference(self.zones.buffer(reach, quad_segs=6)) if self.keepout else space

    @property
    def region_shapes(self) -> np.ndarray:
        """The polygon of each connected part of free space, by the label that ``regions`` gives."""
        return np.asarray(self._parts.geometries)

    @cached_property
    def edge_tree(self) -> shapely.STRtree:
        """An index of every edge of a wall or zone."""
        return shapely.STRtree(shapely.linestrings(self.edges.reshape(-1, 2, 2)))

    @cached_property
    def roadmap(self) -> Roadmap:
        """The graph for shortest paths. Zones are added to that of the bare map."""
        if not self.keepout:
            return self._geometry.roadmap
        bends, sectors = self._zone_outline.bends(self.clearance)
        free = self.is_free(bends[:, :2])
        added = self._zone_barriers
        return self._geometry.roadmap.extended(self.barriers, added, bends[free], sectors[free])

    @cached_property
    def _margin(self) -> WallMargin:
        return WallMargin(
            self._geometry,
            self._zone_outline.edges,
            self.barriers,
            self.preferred_clearance,
            self.corner_cost,
        )

    @cached_property
    def _zone_outline(self) -> Outline:
        return polygon_outline(self.zones)

    @cached_property
    def edges(self) -> Floats:
        """Every edge of a wall or zone, as rows of x, y, x, y."""
        return Outline.join([self._geometry.outline, self._zone_outline]).edges

    @cached_property
    def barriers(self) -> Barriers:
        """The compiled test of whether a run keeps the clearance from those edges."""
        if not self.keepout:
            return self._geometry.barriers
        return Barriers(self.edges, self.clearance - TOLERANCE)

    @cached_property
    def _zone_barriers(self) -> Barriers:
        return Barriers(self._zone_outline.edges, self.clearance - TOLERANCE)

    @cached_property
    def _parts(self) -> shapely.STRtree:
        parts = shapely.get_parts(self.free_space)
        shapely.prepare(parts)
        return shapely.STRtree(parts)


_site = lru_cache(maxsize=4)(Site)


def _places(positions: ArrayLike) -> Floats:
    return np.array(positions, dtype=float, order="C").reshape(-1, 2)


def _runs(starts: ArrayLike, ends: ArrayLike) -> tuple[Floats, Floats]:
    """Pair up starts and ends. One of either serves for all."""
    first, second = np.broadcast_arrays(_places(starts), _places(ends))
    return first.copy(), second.copy()
