"""For each point, one place from which a robot can visit it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np
import shapely

from sweep_coverage.model.geometry import Flags, Floats
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.site.fleet_reach import FleetReach, region_weights
from sweep_coverage.site.site import Site
from sweep_coverage.site.wide_sight import sees_from_disc

DIRECTIONS = 16
RING_GROWTH = 1.25
PRICE_OF_ROOM = 4.0
"""Metres further from its point that a place may be, for a metre more of the preferred margin."""
MOST_REGIONS_TRIED = 4
STEPS_ALONG_A_RAY = 24
MOST_REMEMBERED = 100_000
_INSIDE = 1 - 1e-9
"""A place at the limit of range is drawn in so much, so that rounding does not put it out."""


def viewpoints(scenario: Scenario, site: Site) -> Floats:
    """Return a row for each point: a place in the fleet's reach that will do, or else NaN.

    That is the point's own place where it can be, as it always is for a point with no ``within``.
    """
    places = np.array([point.position for point in scenario.points], dtype=float).reshape(-1, 2)
    if scenario.has_views and not site.is_open:
        rows = [row for row, point in enumerate(scenario.points) if point.within]
        finder = viewpoint_finder(site, reached_regions(scenario, site))
        places[rows] = finder.of([scenario.points[row] for row in rows], scenario.tolerance)
    return places


def reached_regions(
    scenario: Scenario, site: Site, reach: FleetReach | None = None
) -> frozenset[int]:
    """Return the regions that the fleet can reach.

    Robots that may begin anywhere do so in the region that sees the most points.
    """
    reach = reach or FleetReach(scenario, site)
    if not (reach.has_free_choice and scenario.has_views and len(site.region_shapes)):
        return reach.regions
    points = [point for point in scenario.points if point.within]
    positions = np.array([point.position for point in points])
    labels, shapes = site.regions(positions), site.region_shapes
    held = np.bincount(labels[labels >= 0], minlength=len(shapes))
    ranges = np.array([[point.within] for point in points], dtype=float)
    views = shapely.box(*(positions - ranges).T, *(positions + ranges).T)
    near = np.bincount(shapely.STRtree(shapes).query(views)[1], minlength=len(shapes))
    sizes = region_weights(site) * shapely.area(shapes)
    likely = np.lexsort((-sizes, -near, -held))[:MOST_REGIONS_TRIED]
    best, fewest = reach.regions, math.inf
    for regions in [reach.regions] * bool(reach.regions) + [
        reach.regions | {int(r)} for r in likely
    ]:
        found = viewpoint_finder(site, regions).of(points, scenario.tolerance)
        if (unseen := int(np.isnan(found[:, 0]).sum())) < fewest:
            best, fewest = regions, unseen
        if not fewest:
            break
    return best


class ViewpointFinder:
    """Finds places of view in some regions of a site, and remembers them."""

    def __init__(self, site: Site, regions: frozenset[int]) -> None:
        self._site, self._regions = site, sorted(regions)
        self._known: dict[tuple[float, ...], Floats] = {}

    @cached_property
    def space(self) -> shapely.Geometry:
        """Where a robot's centre can be in these regions."""
        space = shapely.MultiPolygon(list(self._site.region_shapes[self._regions]))
        shapely.prepare(space)
        return space

    @cached_property
    def _rim(self) -> shapely.Geometry:
        return self.space.boundary

    def of(self, points: Sequence[Point], tolerance: float) -> Floats:
        """Return a place for each point, or NaN. The tolerance is capped at half its ``within``."""
        known = self._known if len(self._known) < MOST_REMEMBERED else {}
        keys = [(at.x, at.y, at.within or 0, min(tolerance, (at.within or 0) / 2)) for at in points]
        new = np.array(list({key: None for key in keys if key not in known})).reshape(-1, 4)
        for radius in np.unique(new[:, 3]).tolist():
            rows = new[new[:, 3] == radius]
            found = self._find(rows[:, :2], (rows[:, 2] - radius) * _INSIDE, radius)
            known.update(zip(map(tuple, rows.tolist()), found, strict=True))
        self._known = known
        return np.array([known[key] for key in keys]).reshape(-1, 2)

    def nearest(self, target: Floats, farthest: float, tolerance: float) -> Floats | None:
        """Return about the nearest place that sees a target from all its disc, by a full search.

        A sight line from these regions to a target outside them crosses their rim. So only the
        rays through the places on the rim that see the target need be followed.
        """
        if self.space.is_empty:
            return None
        radius = min(farthest, 4 * self._site.clearance + 1.0)
        while (found := self._along_rays(target, radius, tolerance)) is None and radius < farthest:
            radius = min(farthest, 4 * radius)
        return found

    def _find(self, targets: Floats, ranges: Floats, tolerance: float) -> Floats:
        places = np.full_like(targets, np.nan)
        own = np.isin(self._site.regions(targets), self._regions)
        own[own] = sees_from_disc(self._site, targets[own], targets[own], tolerance)
        places[own] = targets[own]
        if not own.all():
            places[~own] = self._on_rings(targets[~own], ranges[~own], tolerance)
        for row in np.flatnonzero(np.isnan(places[:, 0])):
            if (found := self.nearest(targets[row], ranges[row], tolerance)) is not None:
                places[row] = found
        return places

    def _on_rings(self, targets: Floats, ranges: Floats, tolerance: float) -> Floats:
        """Try a few places on ever wider rings round all the targets at once."""
        site = self._site
        places, costs = np.full_like(targets, np.nan), np.full(len(targets), np.inf)
        angles = np.arange(DIRECTIONS) * math.tau / DIRECTIONS
        spokes = np.column_stack([np.cos(angles), np.sin(angles)])
        ring, left = max(site.clearance, tolerance, 0.04), np.arange(len(targets))
        while len(left):
            radii = np.minimum(ring, ranges[left])
            tried = (targets[left, None] + radii[:, None, None] * spokes).reshape(-1, 2)
            rows = np.repeat(left, DIRECTIONS)
            fit = self._will_do(tried, targets[rows], tolerance)
            tried, rows = tried[fit], rows[fit]
            cost = np.full(len(rows), ring)
            if site.has_preferred_margin and len(rows):
                lacking = np.maximum(site.preferred_clearance - site.wall_distance(tried), 0.0)
                cost += PRICE_OF_ROOM * lacking
            better = np.flatnonzero(cost < costs[rows])
            better = better[np.argsort(cost[better], kind="stable")]
            better = better[np.unique(rows[better], return_index=True)[1]]
            places[rows[better]], costs[rows[better]] = tried[better], cost[better]
            left = left[(ranges[left] > ring) & (costs[left] > ring * RING_GROWTH)]
            ring *= RING_GROWTH
        return places

    def _along_rays(self, target: Floats, radius: float, tolerance: float) -> Floats | None:
        site = self._site
        rim = shapely.clip_by_rect(self._rim, *(target - 1.01 * radius), *(target + 1.01 * radius))
        if rim.is_empty:
            return None
        spacing = max(radius / 2000, site.map.resolution / 2 if site.map else radius / 100)
        closest = shapely.shortest_line(rim, shapely.Point(target)).coords[0]
        entries = np.vstack([closest, shapely.get_coordinates(shapely.segmentize(rim, spacing))])
        apart = np.hypot(*(entries - target).T)
        seen = (apart > 0) & (apart <= radius)
        seen[seen] = site.sees(entries[seen], target)
        if not seen.any():
            return None
        entries, apart = entries[seen], apart[seen]
        first = np.minimum(1e-6, radius - apart)
        shares = np.linspace(0.0, 1.0, STEPS_ALONG_A_RAY)[:, None] ** 2
        lengths = apart + first + shares * (radius - apart - first)
        tried = target + (lengths / apart)[..., None] * (entries - target)
        tried = tried.reshape(-1, 2)[np.argsort(lengths, axis=None, kind="stable")]
        for batch in np.array_split(tried, 1 + len(tried) // 2000):
            fit = self._will_do(batch, np.broadcast_to(target, batch.shape), tolerance)
            if fit.any():
                return np.asarray(batch[fit.argmax()])
        return None

    def _will_do(self, places: Floats, targets: Floats, tolerance: float) -> Flags:
        fit = np.asarray(shapely.intersects_xy(self.space, *places.T))
        fit[fit] = self._site.is_free(places[fit])
        fit[fit] = sees_from_disc(self._site, places[fit], targets[fit], tolerance)
        return fit


viewpoint_finder = lru_cache(maxsize=8)(ViewpointFinder)
