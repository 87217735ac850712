"""Divide an area into cells, samples for a planner, and the area points that every plan visits."""

from __future__ import annotations

import logging
import math
from dataclasses import replace
from functools import lru_cache

import numpy as np
import shapely
from scipy.ndimage import distance_transform_edt
from scipy.spatial import cKDTree

from sweep_coverage.model.area import Area, area_point_name
from sweep_coverage.model.errors import InputError
from sweep_coverage.model.geometry import Floats, Integers
from sweep_coverage.model.occupancy import OccupancyMap
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import DEFAULT_TOLERANCE, Scenario
from sweep_coverage.model.task import TASKS
from sweep_coverage.site.fleet_reach import FleetReach, region_weights
from sweep_coverage.site.floor import Floor, are_in_sight, cell_centres
from sweep_coverage.site.floor_grid import FloorGrid, floor_grid
from sweep_coverage.site.site import Site, site_of
from sweep_coverage.site.viewpoints import viewpoint_finder

_log = logging.getLogger(__name__)

FEWEST_SAMPLES, MOST_SAMPLES = 4000, 30_000
FEWEST_SAMPLES_ON_A_MAP = 15_000
"""Walls cast thin shadows. With fewer samples, a search learns to see them and not the floor."""
LEAST_PART = 1.0
"""Square metres of floor, out of sight of the other area points, that are worth one more."""
MOST_AREA_POINTS = 10_000
NOTABLY_LEFT_OUT = 0.1


def with_floor(scenario: Scenario) -> Scenario:
    """Return a scenario with its area divided afresh, and its area points after the others.

    An area point's name comes from its place, so most are kept when a zone changes.
    Raises InputError, saying what is wrong with the area.
    """
    given, area = replace(scenario, points=scenario.given_points, floor=None), scenario.area
    if area is None:
        return given
    if not TASKS[scenario.task].revisits:
        area = replace(area, max_period=None)
    site = site_of(given)
    probe = replace(given, points=(Point("", 0.0, 0.0, within=area.within),))
    floor = _divided(site, _regions(given, site, area), area, probe.tolerance)
    return replace(given, points=(*given.points, *floor.points), floor=floor)


def _regions(scenario: Scenario, site: Site, area: Area) -> frozenset[int]:
    """A fleet that may begin anywhere begins in the region that has the most of the area."""
    if site.is_open:
        return frozenset({0})
    if regions := FleetReach(scenario, site).regions:
        return regions
    shapes = site.region_shapes
    if not len(shapes):
        raise InputError(f"no place on the site has {site.clearance:g} m of clearance")
    weights = region_weights(site)
    sizes = weights * shapely.area(shapes)
    if area.polygon is None:
        return frozenset({int(sizes.argmax())})
    shared = weights * shapely.area(shapely.intersection(shapes, shapely.Polygon(area.polygon)))
    return frozenset({int(np.lexsort((sizes, shared))[-1])})


@lru_cache(maxsize=4)
def _divided(site: Site, regions: frozenset[int], area: Area, tolerance: float) -> Floor:
    finder = viewpoint_finder(site, regions)
    outline = None if area.polygon is None else shapely.Polygon(area.polygon)
    shapely.prepare(outline)
    found = floor_grid(site, outline if site.is_open else finder.space, outline, area.within)
    _check_floor(found, site, area)
    squares, _ = _squares(found.grid, area.within, FEWEST_SAMPLES)
    points = [
        Point(area_point_name(number), x, y, max_period=area.max_period, within=area.within)
        for number, x, y in _spread(found.grid, site.map, squares, area.within / 2)
    ]
    if not site.is_open:
        hidden = np.isnan(finder.of(points, tolerance)[:, 0])
        points = [point for point, is_hidden in zip(points, hidden, strict=True) if not is_hidden]
    if not points:
        raise InputError(
            f"its floor cannot be seen from {area.within:g} m with a tolerance of {tolerance:g} m. "
            "Raise `within`, or lower `sensing.tolerance`."
        )
    fewest = FEWEST_SAMPLES if site.map is None else FEWEST_SAMPLES_ON_A_MAP
    samples = _samples(*_squares(found.grid, area.within, fewest))
    return Floor(tuple(points), area.within, found.grid, site.map, samples)


def _check_floor(found: FloorGrid, site: Site, area: Area) -> None:
    size, count = found.grid.resolution, len(found.gaps)
    if not count and found.left_out:
        raise InputError(
            f"no robot can reach the floor in its polygon: no gap {2 * site.clearance:g} m wide "
            "leads there from where the fleet is"
        )
    if not count:
        raise InputError(f"its polygon holds no floor: {_why_empty(site, area, size)}")
    square_metres = count * size**2
    least = math.sqrt(square_metres / MOST_AREA_POINTS) * 2
    if area.within < least:
        raise InputError(
            f"{square_metres:,.0f} m² is too much floor to see from {area.within:g} m. Raise "
            f"`within` to {_rounded_up(least):g} or more, or give a smaller `polygon`."
        )
    if (in_range := float((found.gaps <= area.within).mean())) < area.share:
        raise InputError(
            f"robots keep {site.clearance:g} m from walls, so only {in_range:.0%} of the floor "
            f"comes within {area.within:g} m of one, and its `share` is {area.share:g}. Raise "
            f"`within` to {_rounded_up(found.gaps.max() + DEFAULT_TOLERANCE):g} or more."
        )
    if area.polygon is not None and found.left_out > NOTABLY_LEFT_OUT * (count + found.left_out):
        _log.warning(
            "area: no robot can reach %s m² of the %s m² of floor in the polygon. It is left out.",
            f"{found.left_out * size**2:,.0f}",
            f"{(count + found.left_out) * size**2:,.0f}",
        )


def _why_empty(site: Site, area: Area, size: float) -> str:
    outline = shapely.Polygon(area.polygon)
    if site.map is not None:
        height, width = site.map.cells.shape
        corners = site.map.to_world([(0, 0), (width, 0), (width, height), (0, height)])
        if not outline.intersects(shapely.Polygon(corners)):
            (west, south), (east, north) = corners.min(axis=0), corners.max(axis=0)
            return (
                f"it is off the map, which is from ({west:g}, {south:g}) to ({east:g}, {north:g})"
            )
    inner = outline.point_on_surface().coords[0]
    if not site.is_inside_obstacle(inner)[0]:
        return f"it is narrower than a cell of {size:.2g} m"
    if Site(site.map).is_inside_obstacle(inner)[0]:
        return "the map shows only walls and unknown space there"
    return "it lies in a keep-out zone. To look into one, put points with `within` there."


def _rounded_up(metres: float) -> float:
    return math.ceil(metres * 10) / 10


def _squares(grid: OccupancyMap, within: float, fewest: int) -> tuple[Integers, int]:
    """Return the number of the square that each cell is in, and the cells along a square's side."""
    rows, columns = np.nonzero(~grid.blocked)
    side = min(round(within / 10 / grid.resolution), math.isqrt(len(rows) // fewest))
    side = max(side, 2, math.ceil(math.sqrt(len(rows) / MOST_SAMPLES)))
    return rows // side * math.ceil(grid.cells.shape[1] / side) + columns // side, side


def _samples(squares: Integers, side: int) -> Integers:
    """Take a random cell of each whole square. Squares that a wall cuts share theirs."""
    # RandomState gives the same numbers in every release of numpy.
    order = np.lexsort((np.random.RandomState(0).permutation(len(squares)), squares))
    return np.sort(order[:: side**2])


def _spread(
    grid: OccupancyMap, walls: OccupancyMap | None, squares: Integers, spacing: float
) -> list[tuple[int, float, float]]:
    """Return the square and place of each area point, taking the roomiest places first.

    A place is passed over if one that is taken sees it from within the spacing, or if it would
    add too little floor of its own.
    """
    is_floor = ~grid.blocked
    room = distance_transform_edt(np.pad(is_floor, 1))[1:-1, 1:-1][is_floor] * grid.resolution
    room = np.minimum(room, spacing / 2)
    order = np.lexsort((-room, squares))
    numbers, firsts, counts = np.unique(squares[order], return_index=True, return_counts=True)
    cells = order[firsts]
    places: Floats = cell_centres(grid)[cells].round(4)
    unclaimed = counts * grid.resolution**2
    tree, least, taken = cKDTree(places), min(LEAST_PART, spacing**2 / 4), list[int]()
    for index in np.argsort(-room[cells], kind="stable").tolist():
        if not unclaimed[index]:
            continue
        near = np.array(tree.query_ball_point(places[index], spacing))
        near = near[unclaimed[near] > 0]
        if taken and unclaimed[near].sum() < least:
            continue
        near = near[are_in_sight(walls, np.tile(places[index], (len(near), 1)), places[near])]
        if not taken or unclaimed[near].sum() >= least:
            taken.append(index)
            unclaimed[near] = 0.0
    taken.sort()
    return list(zip(numbers[taken].tolist(), *places[taken].T.tolist(), strict=True))
