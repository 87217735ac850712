"""Write a scenario that needs none of the files it was read from."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from dataclasses import MISSING, fields
from pathlib import Path
from typing import Any

from sweep_coverage.formats.files import write_atomically
from sweep_coverage.formats.maps.map_file import save_map
from sweep_coverage.formats.plan_file import point_to_json
from sweep_coverage.formats.scenario.hours import hours_content
from sweep_coverage.formats.scenario.loader import SCENARIO_VERSION
from sweep_coverage.model.scenario import Robot, Scenario
from sweep_coverage.model.task import TASKS

_WORD = re.compile(r"([A-Za-z_/]|\.\./)[A-Za-z0-9_./-]*")
_NOT_TEXT = {"true", "false", "yes", "no", "on", "off", "null"}
_NOT_YAML = re.compile("[\x7f-\xa0\u2028\u2029\ud800-\udfff\ufeff\ufffe\uffff]")


def save_scenario(scenario: Scenario, path: str | Path) -> None:
    """Write a scenario in metres. Its map and mask go beside it, as ``NAME.map.yaml`` and so on."""
    path = Path(path)
    data: dict[str, Any] = {"version": SCENARIO_VERSION, "task": scenario.task}
    for key, grid in (("map", scenario.map), ("keepout_mask", scenario.keepout_mask)):
        if grid is not None:
            data[key] = f"{path.stem}.{key}.yaml"
            save_map(grid, path.with_name(data[key]))
    data |= scenario_content(scenario)
    write_atomically(path, "".join(yaml_entry(key, value) for key, value in data.items()))


def scenario_content(scenario: Scenario) -> dict[str, Any]:
    """Return the keys of a scenario's file, except its version, task and maps."""
    data = _settings(scenario) | _places(scenario)
    return {key: value for key, value in data.items() if value not in (None, [], {})}


def yaml_entry(key: str, value: Any) -> str:
    """Return a top-level key and its value as lines of YAML, with one for each item of a list."""
    if isinstance(value, list):
        return f"{key}:\n" + "".join(f"  - {yaml_value(item)}\n" for item in value)
    return f"{key}: {yaml_value(value)}\n"


def yaml_value(value: Any) -> str:
    """Return a value on one line, in a form that YAML 1.1 and 1.2 read alike."""
    if isinstance(value, str):
        if _WORD.fullmatch(value) and value.lower() not in _NOT_TEXT:
            return value
        quoted = json.dumps(value, ensure_ascii=False)
        return _NOT_YAML.sub(lambda found: f"\\u{ord(found[0]):04x}", quoted)
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {yaml_value(item)}" for key, item in value.items()) + "}"
    if isinstance(value, Sequence):
        return "[" + ", ".join(map(yaml_value, value)) + "]"
    if isinstance(value, int):
        return json.dumps(value)
    number = repr(float(value))
    return number if "." in number else number.replace("e", ".0e")


def _settings(scenario: Scenario) -> dict[str, Any]:
    simulation = _changed(scenario.simulation)
    for key in simulation.keys() & {"faults", "obstacles", "doors"}:
        simulation[key] = [_changed(entry) for entry in simulation[key]]
    sweep = {
        "start": "free" if scenario.free_starts else "fixed",
        "return": scenario.return_to_start,
    } | ({"repeat": True} if scenario.repeat else {})
    sensing = scenario.sensing and _changed(scenario.sensing)
    if sensing and scenario.has_views:
        sensing = {key: value for key, value in sensing.items() if key == "tolerance"}
    return {
        "datum": scenario.datum and _changed(scenario.datum),
        "margin": scenario.margin,
        "preferred_margin": scenario.preferred_margin,
        "obstacles": _changed(scenario.obstacles),
        "sweep": sweep if "sweep" in TASKS[scenario.task].sections else None,
        "patrol": None if scenario.max_period is None else {"max_period": scenario.max_period},
        "schedule": {"overlap": scenario.overlap} if scenario.overlap else None,
        "sensing": sensing,
        "hours": hours_content(scenario.hours),
        "timezone": scenario.timezone,
        "simulation": simulation,
    }


def _places(scenario: Scenario) -> dict[str, Any]:
    # A robot cannot unset a default, so one that some robot lacks is written on the others.
    defaults = {
        key: value
        for key, value in _changed(scenario.default_robot).items()
        if key not in ("name", "start")
        and all(getattr(robot, key) is not None for robot in scenario.robots)
    }
    path = scenario.path
    return {
        "robot": defaults,
        "robots": [_robot(robot, Robot("", **defaults)) for robot in scenario.robots],
        "chargers": [_changed(charger) for charger in scenario.chargers],
        "keepout": list(scenario.keepout),
        "path": path and {"line": path.line, "spacing": path.spacing},
        "points": None if path else [point_to_json(point) for point in scenario.given_points],
        "area": scenario.area and _changed(scenario.area),
    }


def _robot(robot: Robot, default: Robot) -> dict[str, Any]:
    own = {
        entry.name: getattr(robot, entry.name)
        for entry in fields(robot)
        if getattr(robot, entry.name) != getattr(default, entry.name)
    }
    start = own.pop("start", None)
    return {"name": robot.name} | (_changed(start) if start else {}) | own


def _changed(value: Any) -> dict[str, Any]:
    """Return the fields of a dataclass that do not hold their defaults."""
    return {
        entry.name: getattr(value, entry.name)
        for entry in fields(value)
        if entry.default is MISSING or getattr(value, entry.name) != entry.default
    }
