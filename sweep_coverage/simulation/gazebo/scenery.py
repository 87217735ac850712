"""What stands still in a world: the floor, the walls, and marks that nothing can touch."""

from __future__ import annotations

import logging
import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import count, pairwise, repeat
from typing import NamedTuple, TypeVar
from xml.etree.ElementTree import Element

import numpy as np

from sweep_coverage.formats.names import safe_name
from sweep_coverage.model.geometry import Position
from sweep_coverage.model.occupancy import OccupancyMap
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.simulation.gazebo import sdf
from sweep_coverage.simulation.gazebo.robot import FLOOR_LAYERS, GRIP, SOLID_LAYER
from sweep_coverage.simulation.gazebo.walls import cover

_log = logging.getLogger(__name__)
Item = TypeVar("Item")

MOST_WALLS = 5000
MOST_MARKS = 5000
"""Of each kind."""
SHAPES_PER_LINK = 100
WALL_HEIGHT = 1.0
FLOOR_THICKNESS = 0.1
MARK_RADIUS = 0.12
MARK_HEIGHT = 0.01
LINE_WIDTH = 0.05
_COLOURS = {
    "floor": "#e8e8e4",
    "wall": "#7d8894",
    "point": "#f2b600",
    "charger": "#009e73",
    "keepout": "#d64545",
    "path": "#f2b600",
}


class Extent(NamedTuple):
    """A rectangle about a centre, square to the map frame."""

    x: float
    y: float
    length: float
    width: float


def extent_of(scenario: Scenario, starts: Iterable[Position]) -> Extent:
    """Return the rectangle that holds the map and every place in the scenario."""
    places = [*starts, *(point.position for point in scenario.points)]
    places += [(charger.x, charger.y) for charger in scenario.chargers]
    if scenario.map is None:
        places += [corner for zone in scenario.keepout for corner in zone]
    if grid := scenario.map or scenario.keepout_mask:
        rows, columns = grid.cells.shape
        places += grid.to_world([(0, 0), (columns, 0), (0, rows), (columns, rows)]).tolist()
    low, high = np.min(places, axis=0), np.max(places, axis=0)
    return Extent(*((low + high) / 2).tolist(), *(high - low).tolist())


def add_scenery(world: Element, scenario: Scenario, extent: Extent, decks: Iterable[float]) -> None:
    """Add one static model. Its name has two underscores in a row, which no robot's has."""
    model = sdf.add(world, "model", "site__scenery", static=True)
    _add_floor(model, extent, decks)
    if scenario.map is not None:
        _add_walls(model, scenario.map)
    for mark, link in zip(_marks(scenario), _links(model, "marks"), strict=False):
        _add_visual(link, *mark)


def _add_floor(model: Element, extent: Extent, decks: Iterable[float]) -> None:
    """The floor is a box, because the physics engine ends a plane about 1 km from its centre."""
    floor = sdf.add(model, "link", "floor", pose=sdf.at(extent.x, extent.y, -FLOOR_THICKNESS / 2))
    spare = max(extent.length, extent.width, 100.0)
    slab = sdf.box(extent.length + spare, extent.width + spare, FLOOR_THICKNESS)
    sdf.add(floor, "visual", "floor", geometry=slab, material=sdf.painted(_COLOURS["floor"]))
    for number, height in enumerate(sorted({0.0, *decks})):
        pose, grip = sdf.at(0.0, 0.0, height), sdf.surface(FLOOR_LAYERS, GRIP)
        sdf.add(floor, "collision", f"deck_{number}", pose=pose, geometry=slab, surface=grip)


def _add_walls(model: Element, grid: OccupancyMap) -> None:
    walls = cover(grid.blocked, MOST_WALLS)
    if walls.left_out:
        _log.warning(
            "the map needs over %s boxes, so the world lacks %s of its blocked cells, in the "
            "smallest patches; routes still keep clear of them",
            f"{MOST_WALLS:,}",
            f"{walls.left_out:,}",
        )
    layer: sdf.Value = {"contact": {"collide_bitmask": SOLID_LAYER}}
    boxes = enumerate(_boxes(grid, walls.rectangles, WALL_HEIGHT))
    for (number, (pose, shape)), link in zip(boxes, _links(model, "walls"), strict=False):
        sdf.add(link, "collision", f"wall_{number}", pose=pose, geometry=shape, surface=layer)
        _add_visual(link, "wall", f"{number}_visual", pose, shape)


def _marks(scenario: Scenario) -> Iterator[tuple[str, str, sdf.Value, sdf.Value]]:
    """Yield the kind, name, pose and shape of each mark on the floor."""
    for point in _thinned(scenario.given_points, "points"):
        disc = sdf.cylinder(MARK_RADIUS, MARK_HEIGHT)
        yield "point", safe_name(point.name), sdf.at(point.x, point.y, 0.0), disc
    for charger in _thinned(scenario.chargers, "chargers"):
        disc = sdf.cylinder(2 * MARK_RADIUS, 0.75 * MARK_HEIGHT)
        yield "charger", safe_name(charger.name), sdf.at(charger.x, charger.y, 0.0), disc
    for kind, lines in (
        ("keepout", [(*zone, zone[0]) for zone in scenario.keepout]),
        ("path", [scenario.path.line] if scenario.path else []),
    ):
        edges = [ends for line in lines for ends in pairwise(line) if ends[0] != ends[1]]
        for number, ends in enumerate(_thinned(edges, f"{kind} edges")):
            yield kind, str(number), *_strip(*ends)
    if mask := scenario.keepout_mask:
        patches = _boxes(mask, cover(mask.blocked, MOST_MARKS).rectangles, MARK_HEIGHT / 8)
        for number, patch in enumerate(patches):
            yield "keepout", f"mask_{number}", *patch


def _links(model: Element, name: str) -> Iterator[Element]:
    """Yield the link for each next shape. A link's time to load grows as its size squared."""
    for number in count():
        yield from repeat(sdf.add(model, "link", f"{name}_{number}"), SHAPES_PER_LINK)


def _add_visual(link: Element, kind: str, name: str, pose: sdf.Value, shape: sdf.Value) -> None:
    material = sdf.painted(_COLOURS[kind])
    sdf.add(link, "visual", f"{kind}_{name}", pose=pose, geometry=shape, material=material)


def _boxes(
    grid: OccupancyMap, rectangles: np.ndarray, height: float
) -> Iterator[tuple[sdf.Value, sdf.Value]]:
    """Yield the pose and the shape of a box that stands on each rectangle of cells."""
    centres = grid.to_world((rectangles[:, :2] + rectangles[:, 2:]) / 2)
    sizes = (rectangles[:, 2:] - rectangles[:, :2]) * grid.resolution
    for (x, y), (length, width) in zip(centres.tolist(), sizes.tolist(), strict=True):
        yield sdf.at(x, y, height / 2, grid.origin.yaw), sdf.box(length, width, height)


def _strip(start: Position, end: Position) -> tuple[sdf.Value, sdf.Value]:
    east, north = end[0] - start[0], end[1] - start[1]
    pose = sdf.at(start[0] + east / 2, start[1] + north / 2, 0.0, math.atan2(north, east))
    return pose, sdf.box(math.hypot(east, north), LINE_WIDTH, MARK_HEIGHT / 2)


def _thinned(items: Sequence[Item], what: str) -> Sequence[Item]:
    step = math.ceil(len(items) / MOST_MARKS)
    if step <= 1:
        return items
    _log.warning("the world marks only one in %d of the %s %s", step, f"{len(items):,}", what)
    return items[::step]
