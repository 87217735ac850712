"""The part of the map that there is to see, and an RViz file that shows it."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import yaml

from sweep_coverage.model.geometry import Floats, Position
from sweep_coverage.model.occupancy import UNKNOWN, OccupancyMap
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.model.task import TASKS

VIEW_PIXELS = (950, 800)
"""What RViz's window leaves beside its panels, as config/fleet.rviz opens it."""
BORDER_PIXELS = 25
HEADLINE_ROOM_PIXELS = 40
SMALLEST_SITE = 5.0


class Rectangle(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float

    @classmethod
    def around(cls, centre: Position, width: float, height: float) -> Rectangle:
        x, y = centre
        return cls(x - width / 2, y - height / 2, x + width / 2, y + height / 2)

    @property
    def centre(self) -> Position:
        return ((self.left + self.right) / 2, (self.bottom + self.top) / 2)

    def holds(self, x: float, y: float) -> bool:
        return self.left <= x <= self.right and self.bottom <= y <= self.top


@dataclass(frozen=True)
class View:
    """What RViz shows when it opens. Markers are sized for it."""

    window: Rectangle
    pixel: float
    """Metres to a pixel."""
    headline_at: Position


def view_of(scenario: Scenario) -> View:
    """Return the closest view of the whole site, with a border and room for the headline."""
    site = extent(scenario)
    width = max(site.right - site.left, SMALLEST_SITE)
    height = max(site.top - site.bottom, SMALLEST_SITE)
    across, down = (pixels - 2 * BORDER_PIXELS for pixels in VIEW_PIXELS)
    pixel = max(width / across, height / (down - HEADLINE_ROOM_PIXELS))
    x, y = site.centre
    centre = (x, y + pixel * HEADLINE_ROOM_PIXELS / 2)
    window = Rectangle.around(centre, pixel * VIEW_PIXELS[0], pixel * VIEW_PIXELS[1])
    return View(
        window, pixel, (x, y + height / 2 + pixel * (HEADLINE_ROOM_PIXELS + BORDER_PIXELS) / 2)
    )


def extent(scenario: Scenario) -> Rectangle:
    """Return the bounds of the known floor, the points, the starts and the chargers."""
    places = [point.position for point in scenario.points]
    places += [robot.start.position for robot in scenario.robots if robot.start]
    places += [(charger.x, charger.y) for charger in scenario.chargers]
    corners = np.array(places, dtype=float)
    if scenario.map:
        corners = np.vstack([corners, _known_corners(scenario.map)])
    else:
        if scenario.sensing and not TASKS[scenario.task].visits:
            reach = scenario.sensing.range
            corners = np.vstack([corners - reach, corners + reach])
        if scenario.area and scenario.area.polygon:
            corners = np.vstack([corners, scenario.area.polygon])
        corners = np.vstack([corners, *scenario.keepout])
    return Rectangle(*corners.min(axis=0).tolist(), *corners.max(axis=0).tolist())


def _known_corners(grid: OccupancyMap) -> Floats:
    """Return the ends of what is known in each row. A SLAM map is mostly unknown padding."""
    known = grid.cells != UNKNOWN
    rows = np.flatnonzero(known.any(axis=1))
    first, past = known.argmax(axis=1), known.shape[1] - known[:, ::-1].argmax(axis=1)
    ends = [np.column_stack([end[rows], rows + up]) for end in (first, past) for up in (0, 1)]
    return grid.to_world(np.vstack(ends))


def rviz_config(template: Path, scenario: Scenario, frame: str = "map") -> str:
    """Return the RViz file with its view fitted to the scenario."""
    config = yaml.safe_load(template.read_text(encoding="utf-8"))
    view, manager = view_of(scenario), config["Visualization Manager"]
    x, y = view.window.centre
    manager["Global Options"]["Fixed Frame"] = frame
    manager["Views"]["Current"].update(X=x, Y=y, Scale=1 / view.pixel)
    return str(yaml.safe_dump(config, sort_keys=False))
