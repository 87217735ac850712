"""An operator's changes to the scenario of a running fleet."""

from __future__ import annotations

import csv
import io
import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import count
from pathlib import Path

import numpy as np

from sweep_coverage.fleet.messages import FARTHEST
from sweep_coverage.formats.files import write_atomically
from sweep_coverage.formats.names import csv_cell
from sweep_coverage.model.errors import InputError
from sweep_coverage.model.occupancy import OccupancyMap
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.model.task import TASKS
from sweep_coverage.site.place_checks import check_places
from sweep_coverage.site.site import site_of

SAME_CLICK = 0.05
"""Metres within which a new point is taken for one that is already there."""


def reloaded(running: Scenario, changed: Scenario) -> Scenario:
    """Return what a reload puts in force. A fleet that was sized by the plan keeps its size."""
    if changed.task != running.task:
        raise InputError(
            f"{changed.source or 'the scenario'}: task: a run cannot change from {running.task}"
            f" to {changed.task}; start a new run"
        )
    changed = changed.with_fleet(len(running.robots)) if not changed.robots else replace(changed)
    if _same_grid(changed.map, running.map):
        # The work done on a map is cached by its identity.
        changed = replace(changed, map=running.map)
        if _same_grid(changed.keepout_mask, running.keepout_mask):
            changed = replace(changed, keepout_mask=running.keepout_mask)
            check_places(changed, site_of(changed))
    return changed


def with_point(scenario: Scenario, x: float, y: float) -> Scenario:
    """Return a patrol with one more point, or raise InputError where no robot can get there."""
    if not TASKS[scenario.task].revisits:
        raise InputError(f"a point can be added only to a patrol, and this is a {scenario.task}")
    if not abs(x) + abs(y) < FARTHEST:
        raise InputError(f"({x:g}, {y:g}) is no place for a point")
    for point in scenario.points:
        if math.dist(point.position, (x, y)) < SAME_CLICK:
            raise InputError(f"the point {point.name!r} is already at ({x:.2f}, {y:.2f})")
    taken = {point.name for point in scenario.points}
    name = next(name for number in count(1) if (name := f"added_{number}") not in taken)
    longer = replace(scenario, points=(*scenario.points, Point(name, round(x, 3), round(y, 3))))
    check_places(replace(longer, source=None), site_of(longer))
    return longer


def save_points(points: Iterable[Point], path: Path) -> None:
    """Write points as a CSV file that a scenario's ``points`` key can name."""
    text = io.StringIO()
    rows = csv.writer(text, lineterminator="\n")
    points = tuple(points)
    width = 6 if any(point.yaw is not None for point in points) else 5
    rows.writerow(["name", "x (m)", "y (m)", "dwell", "weight", "yaw (rad)"][:width])
    rows.writerows(
        [csv_cell(at.name), at.x, at.y, at.dwell, at.weight, at.yaw][:width] for at in points
    )
    write_atomically(path, text.getvalue())


def _same_grid(one: OccupancyMap | None, other: OccupancyMap | None) -> bool:
    if one is None or other is None:
        return one is other
    placed = (one.resolution, one.origin, one.blocked_from)
    same_frame = placed == (other.resolution, other.origin, other.blocked_from)
    return same_frame and np.array_equal(one.cells, other.cells)
