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
from sweep_coverage.formats.scenario.loader import load_scenario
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


def read_again(file: str, running: Scenario) -> Scenario:
    """Return what a reload of a file would put in force. It is slow, and any thread may call it."""
    if not file:
        raise InputError("there is no file to reload: the scenario parameter is empty")
    scenario = reloaded(running, load_scenario(file, datum=running.datum))
    check_places(scenario, site_of(scenario))
    return scenario


def with_point(scenario: Scenario, x: float, y: float) -> Scenario:
    """Return a patrol with one more point, or raise InputError where no robot can get there."""
    if not TASKS[scenario.task].revisits:
        raise InputError(f"a point can be added only to a patrol, and this is a {scenario.task}")
    if not abs(x) + abs(y) < FARTHEST:
        raise InputError(f"({x:g}, {y:g}) is no place for a point")
    point = Point(free_name(scenario.points), round(x, 3), round(y, 3))
    check_apart(point, scenario.given_points)
    longer = with_given_points(scenario, (*scenario.given_points, point))
    check_places(replace(longer, source=None), site_of(longer))
    return longer


def with_given_points(scenario: Scenario, points: Iterable[Point]) -> Scenario:
    """Return a scenario with other points of its own. Its area points stay, and come last."""
    return replace(scenario, points=(*points, *filter(scenario.is_area_point, scenario.points)))


def free_name(points: Iterable[Point]) -> str:
    taken = {point.name for point in points}
    return next(name for number in count(1) if (name := f"added_{number}") not in taken)


def check_apart(point: Point, others: Iterable[Point]) -> None:
    for other in others:
        if other.name != point.name and math.dist(other.position, point.position) < SAME_CLICK:
            place = f"({point.x:.2f}, {point.y:.2f})"
            raise InputError(f"the point {other.name!r} is already at {place}")


def save_points(points: Iterable[Point], path: Path) -> None:
    """Write points as a CSV file that a scenario's ``points`` key can name."""
    text = io.StringIO()
    rows = csv.writer(text, lineterminator="\n")
    points = tuple(points)
    columns: dict[str, list[object]] = {
        "name": [csv_cell(at.name) for at in points],
        "x (m)": [at.x for at in points],
        "y (m)": [at.y for at in points],
        "dwell": [at.dwell for at in points],
        "weight": [at.weight for at in points],
        "yaw (rad)": [at.yaw for at in points],
        "max_period": [at.max_period for at in points],
        "within (m)": [at.within for at in points],
        "action": [at.action and csv_cell(at.action) for at in points],
    }
    used = {title: cells for title, cells in columns.items() if set(cells) != {None}}
    rows.writerow(used)
    rows.writerows(zip(*used.values(), strict=True))
    write_atomically(path, text.getvalue())


def _same_grid(one: OccupancyMap | None, other: OccupancyMap | None) -> bool:
    if one is None or other is None:
        return one is other
    placed = (one.resolution, one.origin, one.blocked_from)
    same_frame = placed == (other.resolution, other.origin, other.blocked_from)
    return same_frame and np.array_equal(one.cells, other.cells)
