"""The part of the map that there is to see, and an RViz file that shows it."""

from __future__ import annotations

from pathlib import Path

import yaml

from sweep_coverage.model.geometry import Position
from sweep_coverage.model.scenario import Scenario

VIEW_PIXELS = (950, 680)
"""What is left of RViz's window beside its panels, less room for the headline."""
SMALLEST_SITE = 5.0


def extent(scenario: Scenario) -> tuple[Position, Position]:
    """Return the lower left and upper right corners of the map, the points and the starts."""
    places = [point.position for point in scenario.points]
    places += [robot.start.position for robot in scenario.robots if robot.start]
    if scenario.map:
        rows, columns = scenario.map.cells.shape
        corners = scenario.map.to_world([(0, 0), (columns, 0), (0, rows), (columns, rows)])
        places += [(x, y) for x, y in corners.tolist()]
    xs, ys = zip(*places, strict=True)
    return (min(xs), min(ys)), (max(xs), max(ys))


def rviz_config(template: Path, scenario: Scenario, frame: str = "map") -> str:
    """Return the RViz file with its view fitted to the scenario."""
    config = yaml.safe_load(template.read_text(encoding="utf-8"))
    (left, bottom), (right, top) = extent(scenario)
    width, height = max(right - left, SMALLEST_SITE), max(top - bottom, SMALLEST_SITE)
    manager = config["Visualization Manager"]
    manager["Global Options"]["Fixed Frame"] = frame
    manager["Views"]["Current"].update(
        X=float(left + right) / 2,
        Y=float(bottom + top) / 2,
        Scale=float(min(VIEW_PIXELS[0] / width, VIEW_PIXELS[1] / height)),
    )
    return str(yaml.safe_dump(config, sort_keys=False))
