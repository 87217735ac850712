"""Choose points and starts for a first scenario."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
import shapely
from scipy.spatial import KDTree

from sweep_coverage.formats.scenario.starter_rooms import room_labels
from sweep_coverage.model.geometry import Flags, Floats, Integers, Position
from sweep_coverage.site.fleet_reach import region_weights
from sweep_coverage.site.map_geometry import FREE_SPACE_SLACK
from sweep_coverage.site.site import Site

FLEET_SIZE = 3
_AREA_A_POINT = 25.0
_FEWEST_POINTS, _MOST_POINTS = 6, 24
_LARGE_ROOM = 4.0
"""Square metres of floor that a robot's centre can reach."""
_MOST_ROOMS = 200
_NOTABLE_SHARE = 0.03
_SAMPLES, _MOST_SAMPLES = 6000, 40_000
_ROOM_STEP = 0.4
"""Metres between samples at which rooms can still be told apart."""
_ROOMY = 2.5
"""Clearances from a wall at which one robot can pass another."""
_APART = 4.0
"""Clearances between starts, and from a start to a point."""


def main_region(site: Site, places: Floats) -> shapely.Polygon:
    """Return the region of free space that holds the places or, with none, the largest.

    A floor plan drawn on white has its outdoors free too. That is passed over for the building.
    """
    parts = shapely.get_parts(site.free_space)
    if len(places):
        return parts[shapely.distance(parts, shapely.Point(places[0])).argmin()]
    return parts[(region_weights(site) * shapely.area(parts)).argmax()]


def cut_off_parts(site: Site, floor: shapely.Polygon) -> list[shapely.Polygon]:
    """Return the large regions that a robot cannot reach from the floor, other than outdoors."""
    least = max(_LARGE_ROOM, _NOTABLE_SHARE * floor.area)
    parts = [part for part in shapely.get_parts(site.free_space) if part.area >= least]
    apart = (part for part in parts if part != floor and not _meets_map_edge(site, part))
    return sorted(apart, key=lambda part: -part.area)


def _meets_map_edge(site: Site, part: shapely.Polygon) -> bool:
    if site.map is None:
        return False
    corners = site.map.to_grid(shapely.get_coordinates(part.exterior))
    cells = np.minimum(corners, site.map.cells.shape[::-1] - corners).min()
    return bool(cells < FREE_SPACE_SLACK * site.clearance / site.map.resolution + 0.5)


def roomy_places(site: Site, region: shapely.Polygon) -> Floats:
    """Return places, to the centimetre, that evenly fill a region but keep away from its walls."""
    places, distances, _ = _samples(site, region)
    return places[_are_roomy(distances, site)]


def spread_points(site: Site, region: shapely.Polygon) -> list[Position]:
    """Return a point in each large room, and more where a room has a large share of the floor."""
    places, distances, step = _samples(site, region)
    least_area = min(_LARGE_ROOM, region.area / _MOST_POINTS)
    rooms = room_labels(places, distances, step, least_area)
    sizes = np.bincount(rooms)
    usual_count = np.clip(region.area / _AREA_A_POINT, _FEWEST_POINTS, _MOST_POINTS)
    chosen = []
    for rank, room in enumerate(np.argsort(-sizes, kind="stable")[:_MOST_ROOMS]):
        if rank == 0 or sizes[room] * step**2 >= least_area:
            count = round(usual_count * sizes[room] / len(places))
            chosen.append(_points_in(places[rooms == room], distances[rooms == room], count, site))
    return [(x, y) for x, y in np.unique(np.vstack(chosen), axis=0).tolist()]


@lru_cache(maxsize=1)
def _samples(site: Site, region: shapely.Polygon) -> tuple[Floats, Floats, float]:
    """Return a square grid of free places in a region, their distances to walls, and its step."""
    west, south, east, north = region.bounds
    cell = min(region.area / _SAMPLES, max(_ROOM_STEP**2, region.area / _MOST_SAMPLES))
    step = round(max(cell, (east - west) * (north - south) / 1e6, 1e-4) ** 0.5, 2)
    axes = np.arange(west + step / 2, east, step), np.arange(south + step / 2, north, step)
    places = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2).round(2)
    places = places[shapely.contains_xy(region, *places.T)]
    places = places[site.is_free(places)]
    return places, site.wall_distance(places), step


def _are_roomy(distances: Floats, site: Site) -> Flags:
    median = float(np.median(distances)) if len(distances) else 0.0
    return distances >= min(_ROOMY * site.clearance, median)


def _points_in(places: Floats, distances: Floats, count: int, site: Site) -> Floats:
    """Return about ``count`` of a room's places, at least one of them where it is widest."""
    widest = places[distances >= 0.9 * distances.max()]
    middle = widest[[KDTree(widest).query(widest.mean(axis=0))[1]]]
    if count < 2:
        return middle
    roomy = _are_roomy(distances, site)
    chosen = _even_spread(places[roomy], count)
    spread = places[roomy][chosen]
    # A room counts the passages that lead off it as its own, and they may have drawn every point.
    is_in_room = distances[roomy][chosen].max() >= distances.max() / 2
    return spread if is_in_room else np.vstack([spread, middle])


def _even_spread(places: Floats, count: int) -> Integers:
    """Return the indices of some places, so that each stands for a like share of them."""
    centres = places[:1]
    while len(centres) < min(count, len(places)):
        centres = np.vstack([centres, places[KDTree(centres).query(places)[0].argmax()]])
    for _ in range(20):  # Lloyd's method draws them in from the edges.
        nearest = KDTree(centres).query(places)[1]
        centres = np.array([places[nearest == index].mean(axis=0) for index in np.unique(nearest)])
    return np.asarray(KDTree(places).query(centres)[1])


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
