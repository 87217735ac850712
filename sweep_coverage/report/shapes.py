"""What both the pictures and the HTML report draw, as plain arrays and images."""

from __future__ import annotations

import numpy as np
from PIL import Image, ImageColor

from sweep_coverage.model.geometry import Floats
from sweep_coverage.model.motion import stop_indices
from sweep_coverage.model.occupancy import OccupancyMap
from sweep_coverage.model.plan import Mission, Plan
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.model.task import TASKS
from sweep_coverage.report import palette
from sweep_coverage.site.floor import floor_of
from sweep_coverage.site.site import site_of

RAYS = 120


def extent(scenario: Scenario, plan: Plan) -> tuple[Floats, Floats]:
    """Return the lower-left and upper-right corners of what is worth showing."""
    places = [point.position for point in plan.points]
    places += [way.position for m in plan.missions for way in (*m.approach, *m.waypoints)]
    corners = np.array(places)
    if scenario.map is not None:
        rows, columns = np.nonzero(~scenario.map.blocked)
        box = [(x, y) for x in (columns.min(), columns.max()) for y in (rows.min(), rows.max())]
        corners = np.vstack([corners, scenario.map.to_world(box)])
    elif (floor := floor_of(scenario)) is not None:
        corners = np.vstack([corners, floor.cells.min(axis=0), floor.cells.max(axis=0)])
    elif scenario.sensing and not TASKS[scenario.task].visits:
        corners = np.vstack([corners - scenario.sensing.range, corners + scenario.sensing.range])
    low, high = corners.min(axis=0), corners.max(axis=0)
    border = max(0.025 * (high - low).max(), 0.5)
    return low - border, high + border


def route_line(mission: Mission) -> Floats:
    """Return a mission's corners, with the first one again at the end of a loop."""
    indices = stop_indices(mission.waypoints, loop=mission.loop)
    closing = indices[:1] if mission.loop else ()
    return np.array([mission.waypoints[index].position for index in (*indices, *closing)])


def field_of_view(scenario: Scenario, post: Floats, count: int = RAYS) -> Floats:
    """Return the outline of what a post senses: its disk, cut short by walls."""
    sensing = scenario.sensing
    assert sensing is not None
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    rays = np.column_stack([np.cos(angles), np.sin(angles)])
    if scenario.map is None or sensing.through_walls:
        return np.asarray(post + sensing.range * rays)
    site, reach = site_of(scenario), np.zeros((count, 1))
    for step in sensing.range / 2 ** np.arange(1, 10):
        reach[site.sees(post, post + (reach + step) * rays)] += step
    return np.asarray(post + reach * rays)


def map_image(grid: OccupancyMap) -> Image.Image:
    """Return a pixel for each cell. The first row is the map's lowest."""
    shades = grid.blocked.astype(np.uint8) + (grid.cells < 0)
    return indexed_image(shades, [palette.FLOOR, palette.WALL, palette.UNKNOWN])


def mask_image(grid: OccupancyMap) -> Image.Image:
    """Return a tint over a keep-out mask's blocked cells, clear elsewhere."""
    image = indexed_image(grid.blocked.astype(np.uint8), [palette.FLOOR, palette.ZONE])
    image.info["transparency"] = bytes([0, round(255 * palette.ZONE_OPACITY)])
    return image


def indexed_image(shades: np.ndarray, colours: list[str]) -> Image.Image:
    image = Image.fromarray(shades)
    image.putpalette([part for colour in colours for part in ImageColor.getrgb(colour)])
    return image
