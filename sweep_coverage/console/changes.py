"""An operator's changes to points and zones, as JSON, and the scenario that they lead to."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from typing import Any

from sweep_coverage.fleet.messages import FARTHEST
from sweep_coverage.fleet.station.edits import check_apart, free_name, with_given_points
from sweep_coverage.formats.names import plain_name, shown, suggestion
from sweep_coverage.formats.scenario.built import checked_scenario
from sweep_coverage.formats.scenario.paths_and_zones import polygon_flaw
from sweep_coverage.model.area import is_area_point_name
from sweep_coverage.model.errors import InputError
from sweep_coverage.model.geometry import Polygon
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.model.task import TASKS
from sweep_coverage.site.floor_division import with_floor
from sweep_coverage.site.place_checks import check_places
from sweep_coverage.site.site import site_of

MOST_CHANGES = 100
MOST_CORNERS = 200
_POINT_KEYS = ("name", "x", "y", "dwell", "weight", "yaw", "max_period", "action", "within")
_KEYS = {
    "add_point": _POINT_KEYS,
    "change_point": _POINT_KEYS,
    "delete_point": ("name",),
    "add_zone": ("corners",),
    "change_zone": ("zone", "corners"),
    "delete_zone": ("zone",),
}


def changed(scenario: Scenario, changes: object) -> tuple[Scenario, str]:
    """Return a scenario that robots can use, and the changes in words, or raise InputError."""
    if not isinstance(changes, list) or not 1 <= len(changes) <= MOST_CHANGES:
        raise InputError(f"changes: must be a list of 1 to {MOST_CHANGES} changes")
    words, zones = [], scenario.keepout
    for change in changes:
        operation = change.get("op") if isinstance(change, dict) else None
        if not isinstance(operation, str) or operation not in _KEYS:
            raise InputError(f"each change needs an op, one of {', '.join(_KEYS)}")
        values = {key: value for key, value in change.items() if key != "op"}
        for key in values.keys() - set(_KEYS[operation]):
            hint = suggestion(key, _KEYS[operation])
            raise InputError(f"{operation} has no key {shown(key)}.{hint}")
        verb, _, thing = operation.partition("_")
        scenario, said = (_point_changed if thing == "point" else _zone_changed)(
            scenario, verb, values
        )
        words.append(said)
    if scenario.area is not None and scenario.keepout != zones:
        scenario = with_floor(scenario)
    if not scenario.points:
        raise InputError("the last point cannot be deleted")
    check_places(replace(scenario, source=None), site_of(scenario))
    return scenario, "; ".join(words)


def _point_changed(scenario: Scenario, verb: str, values: dict[str, Any]) -> tuple[Scenario, str]:
    if scenario.path is not None:
        raise InputError("these points are samples of the scenario's path, and cannot be edited")
    points = {point.name: point for point in scenario.given_points}
    name = values.pop("name", None)
    if verb == "add":
        name = free_name(scenario.points) if name in (None, "") else _text("name", name)
        if name in points:
            raise InputError(f"there is already a point named {shown(name)}")
        if scenario.area is not None and is_area_point_name(name):
            raise InputError(f"the name {shown(name)} is kept for a part of the area")
        values = {"x": None, "y": None} | values
    elif not isinstance(name, str) or name not in points:
        raise InputError(f"there is no point named {shown(name)}")
    before = points.get(name)
    if verb == "delete":
        del points[name]
        # A scenario whose faults name a missing point would not load again.
        faults = tuple(fault for fault in scenario.simulation.faults if fault.point != name)
        scenario = replace(scenario, simulation=replace(scenario.simulation, faults=faults))
        return with_given_points(scenario, points.values()), f"{name} is deleted"
    point = points[name] = _with_values(scenario, before or Point(name, 0.0, 0.0), values)
    if point == before:
        raise InputError(f"that changes nothing about {shown(name)}")
    if before is None or before.position != point.position:
        check_apart(point, scenario.given_points)
    return with_given_points(scenario, points.values()), _in_words(before, point)


def _in_words(before: Point | None, point: Point) -> str:
    plain = before or Point(point.name, point.x, point.y)
    heading = None if point.yaw is None else round(math.degrees(point.yaw))
    phrases = {
        "max_period": f"a limit of {point.max_period:g} s" if point.max_period else "no own limit",
        "yaw": "no heading" if heading is None else f"a heading of {heading} degrees",
        "action": f"the action {point.action}" if point.action else "the default action",
        "within": f"a range of {point.within:g} m" if point.within else "no range",
        "dwell": f"a dwell of {point.dwell:g} s",
        "weight": f"a weight of {point.weight:g}",
    }
    given = ", ".join(phrases[key] for key in phrases if getattr(point, key) != getattr(plain, key))
    if before is not None and before.position == point.position:
        return f"{point.name} gets {given}"
    placed = (
        f"{point.name} is {'moved to' if before else 'added at'} ({point.x:.2f}, {point.y:.2f})"
    )
    return f"{placed}, with {given}" if given else placed


def _with_values(scenario: Scenario, point: Point, values: dict[str, Any]) -> Point:
    task = TASKS[scenario.task]
    usable = {"max_period": task.revisits} | dict.fromkeys(("yaw", "action", "within"), task.visits)
    for key, value in values.items():
        if value is not None and not usable.get(key, True):
            raise InputError(f"{key}: has no effect on the task {scenario.task!r}")
        if value is not None or key not in usable:
            value = _text(key, value) if key == "action" else _number(key, value)
        point = replace(point, **{key: value})
    try:
        # What the file's schema refuses could not be read back after a restart.
        alone = replace(scenario, points=(point,), area=None, floor=None)
        checked_scenario(replace(alone, robots=scenario.robots[:1], keepout=()))
    except InputError as error:
        raise InputError(re.sub(r"^.*?points\[0\]\.", "", str(error))) from None
    return point


def _zone_changed(scenario: Scenario, verb: str, values: dict[str, Any]) -> tuple[Scenario, str]:
    zones = list(scenario.keepout)
    index = len(zones) if verb == "add" else values.get("zone")
    if type(index) is not int or not 0 <= index < len(zones) + (verb == "add"):
        raise InputError(f"zone: there is none with the index {shown(index)}")
    zone = zones[index] if verb == "delete" else _polygon(values.get("corners"))
    zones[index : index + 1] = [] if verb == "delete" else [zone]
    if tuple(zones) == scenario.keepout:
        raise InputError("that changes nothing about the zone")
    x, y = (sum(axis) / len(zone) for axis in zip(*zone, strict=True))
    done = {"add": "added", "change": "changed", "delete": "deleted"}[verb]
    return replace(scenario, keepout=tuple(zones)), f"the zone at ({x:.1f}, {y:.1f}) is {done}"


def _polygon(corners: object) -> Polygon:
    if not (
        isinstance(corners, list)
        and 3 <= len(corners) <= MOST_CORNERS
        and all(isinstance(corner, list) and len(corner) == 2 for corner in corners)
    ):
        raise InputError(f"corners: a zone needs 3 to {MOST_CORNERS} of them, each an x and a y")
    polygon = tuple((_number("corners", x), _number("corners", y)) for x, y in corners)
    if flaw := polygon_flaw(polygon):
        raise InputError(f"the zone {flaw}")
    return polygon


def _number(key: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise InputError(f"{key}: must be a number, not {shown(value)}")
    if not abs(value) < FARTHEST or math.isnan(value):
        raise InputError(f"{key}: must be less than {FARTHEST:,.0f} in size, not {shown(value)}")
    return float(value)


def _text(key: str, value: object) -> str:
    if not isinstance(value, str) or not value or plain_name(value) != value:
        raise InputError(f"{key}: must be one short line of plain text, not {shown(value)}")
    return value
