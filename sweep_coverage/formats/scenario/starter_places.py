"""Choose points and starts for a first scenario."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely
from scipy.spatial import KDTree

from sweep_coverage.model.geometry import Floats, Position
from sweep_coverage.model.point import Point
from sweep_coverage.site.site import Site

FLEET_SIZE = 3
_AREA_A_POINT = 25.0
_FEWEST_POINTS, _MOST_POINTS = 6, 24
_SAMPLES = 6000
_BUILDING_SHARE = 0.2
_ROOMY = 2.5
"""Clearances from a wall at which one robot can pass another."""
_APART = 4.0
"""Clearances between starts, and from a start to a point."""


def main_region(site: Site, points: Sequence[Point]) -> shapely.Polygon:
    """Return the region of free space that holds the points or, with none, the largest.

    A floor plan drawn on white has its outdoors free too. That is passed over for the building.
    """
    parts = shapely.get_parts(site.free_space)
    if points:
        return parts[shapely.distance(parts, shapely.Point(points[0].position)).argmin()]
    largest, *others = sorted(parts, key=lambda part: -part.area)
    if others and site.map is not None and others[0].area > _BUILDING_SHARE * largest.area:
        blocked = site.map.blocked
        rim = np.concatenate([blocked[0], blocked[-1], blocked[:, 0], blocked[:, -1]])
        if rim.mean() < 0.5 and largest.convex_hull.contains(others[0]):
            return others[0]
    return largest


def roomy_places(site: Site, region: shapely.Polygon) -> Floats:
    """Return places, to the centimetre, that evenly fill a region but keep away from its walls."""
    west, south, east, north = region.bounds
    step = max(region.area / _SAMPLES, (east - west) * (north - south) / 1e6, 1e-4) ** 0.5
    axes = np.arange(west + step / 2, east, step), np.arange(south + step / 2, north, step)
    places = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2).round(2)
    places = places[shapely.contains_xy(region, *places.T)]
    places = places[site.is_free(places)]
    distances = site.wall_distance(places)
    enough = min(_ROOMY * site.clearance, float(np.median(distances)) if len(places) else 0.0)
    return places[distances >= enough]


def spread_points(places: Floats, area: float) -> list[Position]:
    """Return some of the places, so that each stands for a like share of an area."""
    count = int(np.clip(area / _AREA_A_POINT, _FEWEST_POINTS, _MOST_POINTS))
    centres = places[:1]
    while len(centres) < min(count, len(places)):
        centres = np.vstack([centres, places[KDTree(centres).query(places)[0].argmax()]])
    for _ in range(20):  # Lloyd's method draws them in from the edges.
        nearest = KDTree(centres).query(places)[1]
        centres = np.array([places[nearest == index].mean(axis=0) for index in np.unique(nearest)])
    chosen = np.unique(places[KDTree(places).query(centres)[1]], axis=0)
    return [(x, y) for x, y in chosen.tolist()]


def places_around(centre: Position, step: float) -> Floats:
    """Return a square grid of places on the open plane."""
    offsets = np.arange(-10, 11) * step
    return np.stack(np.meshgrid(offsets, offsets), axis=-1).reshape(-1, 2) + np.round(centre)


def choose_starts(places: Floats, points: Floats, clearance: float) -> list[Position]:
    """Return starts near the middle of the points, apart from one another and, if they can be, from
    the points. There are fewer than ``FLEET_SIZE`` where there is no room or no work for more.
    """
    gap = _APART * clearance
    off_points = places[KDTree(points).query(places)[0] >= gap]
    left = off_points if len(off_points) else places
    centre = np.median(points, axis=0)
    starts: list[Position] = []
    while len(left) and len(starts) < min(FLEET_SIZE, max(1, len(points) // 3)):
        centre = left[np.hypot(*(left - centre).T).argmin()]
        starts.append((float(centre[0]), float(centre[1])))
        left = left[np.hypot(*(left - centre).T) >= gap]
    return starts
