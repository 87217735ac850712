"""Read a scenario file, and the files that it names."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from sweep_coverage.formats.document import Document
from sweep_coverage.formats.maps.map_file import load_map
from sweep_coverage.formats.names import distinct_names, plain_name, shown
from sweep_coverage.formats.scenario.hours import read_hours
from sweep_coverage.formats.scenario.places import Places, file_at, warn_of_degrees
from sweep_coverage.formats.scenario.rules import (
    check_rules,
    uses_robot_key,
    warn_of_missing_limits,
    warn_of_unused_keys,
)
from sweep_coverage.formats.scenario.views import with_views_fitted
from sweep_coverage.formats.schema import check_version, known_keys, validate
from sweep_coverage.formats.yaml_document import read_yaml
from sweep_coverage.model.geometry import Datum, Pose
from sweep_coverage.model.occupancy import OccupancyMap
from sweep_coverage.model.scenario import (
    Charger,
    Door,
    Fault,
    Obstacle,
    ObstacleHandling,
    Robot,
    Scenario,
    Sensing,
    Simulation,
)
from sweep_coverage.model.task import TASKS, Task

SCENARIO_VERSION = 1

_TEXT_KEYS = frozenset(
    {"name", "robot", "point", "map", "keepout_mask", "file", "feature", "section", "encoding"}
    | {"action", "from", "to", "timezone"}
)
_PLACE_KEYS = frozenset({"name", "x", "y", "lat", "lon", "yaw"})


def load_scenario(path: str | Path, *, datum: Datum | None = None) -> Scenario:
    """Read a scenario, or raise ``InputError`` naming the file, the key or line, and the value.

    ``datum`` serves where the file states none. Pass the old one when reloading, so that the frame
    does not move with the points.
    """
    document = read_scenario_document(Path(path))
    data, task = document.data, document.data["task"]
    description = TASKS[task]
    sections = {key: data[key] for key in description.sections if key in data}
    covers_a_path = not (description.visits or description.weighs_points)
    places = Places(document, datum)
    if "points" in data and "path" in data and covers_a_path:
        raise document.error(["path"], f"the task {task!r} takes 'path' or 'points', not both")
    if not data.keys() & {"points", "path", "area"}:
        others = "a 'path' or an 'area'" if description.visits else "or a 'path'"
        raise document.error([], f"the key 'points' is missing. Give points, {others}.")
    if "range" not in sections.get("sensing", {"range"}):
        raise document.error(["sensing"], "the key 'range' is missing")
    path_to_cover = places.path() if "path" in data and "points" not in data else None
    points = places.points() if "points" in data else ()
    points = path_to_cover.samples() if path_to_cover else points
    default_robot = Robot("robot", **_figures(data.get("robot", {}), task))
    robots = _robots(document, places, default_robot)
    is_free_by_default = "sweep" in description.sections and not any(r.start for r in robots)
    sweep = sections.get("sweep", {})
    scenario = Scenario(
        task=task,
        points=points,
        robots=robots,
        default_robot=default_robot,
        map=_map(document, "map"),
        chargers=_chargers(document, places),
        keepout=places.keepout(),
        keepout_mask=_map(document, "keepout_mask"),
        margin=data.get("margin"),
        free_starts=sweep.get("start", "free" if is_free_by_default else "") == "free",
        return_to_start=sweep.get("return", False),
        max_period=sections.get("patrol", {}).get("max_period"),
        path=None if description.visits else path_to_cover,
        sensing=Sensing(**sections["sensing"]) if "sensing" in sections else None,
        overlap=float(sections.get("schedule", {}).get("overlap", 0)),
        simulation=_simulation(data.get("simulation", {})),
        area=places.area(),
        datum=places.datum,
        source=Path(path).absolute(),
        preferred_margin=data.get("preferred_margin"),
        obstacles=ObstacleHandling(**data.get("obstacles", {})),
        hours=read_hours(data.get("hours", ())),
        timezone=data.get("timezone"),
        repeat=sweep.get("repeat", False),
    )
    scenario = with_views_fitted(document, _with_tolerance(scenario, data.get("sensing", {})))
    check_rules(document, scenario)
    places.warn_of_unused()
    warn_of_unused_keys(document, scenario)
    warn_of_missing_limits(document, scenario)
    return scenario


def read_scenario_document(path: Path) -> Document:
    """Return a scenario file that passes the schema, without reading the files that it names."""
    document = read_yaml(path, _TEXT_KEYS)
    data = document.data
    check_version(document, "scenario", SCENARIO_VERSION)
    if not isinstance(data, dict) or {"image", "resolution"} <= data.keys() or "features" in data:
        raise document.error(
            [],
            f"this is not a scenario, which has keys such as 'task', but {shown(data)}. "
            "`sweep-coverage init` makes one from a map or a file of points.",
        )
    data.update({key: None for key in _TEXT_KEYS if data.get(key) == "null"})
    _tidy(data)
    match data.get("keepout"):
        case [[int() | float(), *_], *_] | [{"lat": _} | {"x": _}, *_] as corners:
            data["keepout"] = [corners]
    validate(document, "scenario")
    return document


def _tidy(value: Any, key: str = "") -> None:
    """Drop known keys that are left blank, and turn column numbers into text like headings."""
    if isinstance(value, dict):
        for name, item in list(value.items()):
            if item is None and name in known_keys("scenario"):
                del value[name]
            elif key == "columns" and type(item) is int:
                value[name] = str(item)
            elif isinstance(item, dict | list):
                _tidy(item, name)
    elif isinstance(value, list):
        for item in value:
            _tidy(item)


def _with_tolerance(scenario: Scenario, entry: dict[str, Any]) -> Scenario:
    """Of ``sensing``, visits from a distance use only the tolerance. Their range is ``within``."""
    ranges = [point.within or 0.0 for point in scenario.points]
    longest = max([*ranges, scenario.area.within if scenario.area else 0.0])
    if not (TASKS[scenario.task].visits and longest and "tolerance" in entry):
        return scenario
    return replace(scenario, sensing=Sensing(longest, tolerance=float(entry["tolerance"])))


def _figures(entry: dict[str, Any], task: Task) -> dict[str, Any]:
    keys = entry.keys() - _PLACE_KEYS
    return {key: float(entry[key]) for key in keys if uses_robot_key(task, key)}


def _robots(document: Document, places: Places, default: Robot) -> tuple[Robot, ...]:
    entries = document.data.get("robots", [])
    if not isinstance(entries, list):
        entries = [{}] * int(entries)
    given = [plain_name(entry.get("name", "")) for entry in entries]
    starts = places.optional_positions(entries, ["robots"])
    robots = []
    for index, name in enumerate(distinct_names(given, "r")):
        entry, start = entries[index], starts[index]
        if given[index] not in ("", name):
            first = document.where(["robots", given.index(given[index])]).rpartition(": ")[2]
            problem = f"{shown(given[index])} is already the name of {first}"
            raise document.error(["robots", index, "name"], problem)
        if start is None and "yaw" in entry:
            problem = f"{entry['yaw']} needs a start too: x and y, or lat and lon"
            raise document.error(["robots", index, "yaw"], problem)
        warn_of_degrees(document, ["robots", index, "yaw"], entry.get("yaw"))
        pose = None if start is None else Pose(*start, float(entry.get("yaw", 0.0)))
        robots.append(
            replace(default, name=name, start=pose, **_figures(entry, document.data["task"]))
        )
    return tuple(robots)


def _chargers(document: Document, places: Places) -> tuple[Charger, ...]:
    entries = document.data.get("chargers", [])
    details = [entry if isinstance(entry, dict) else {} for entry in entries]
    names = distinct_names([plain_name(entry.get("name", "")) for entry in details], "charger")
    chargers = []
    for index, position in enumerate(places.positions(entries, ["chargers"])):
        yaw = details[index].get("yaw")
        warn_of_degrees(document, ["chargers", index, "yaw"], yaw)
        chargers.append(Charger(names[index], *position, None if yaw is None else float(yaw)))
    return tuple(chargers)


def _map(document: Document, key: str) -> OccupancyMap | None:
    if key not in document.data:
        return None
    return load_map(file_at(document, [key], document.data[key]), mask=key == "keepout_mask")


def _simulation(entry: dict[str, Any]) -> Simulation:
    doors = (
        Door(**door | {"line": tuple(map(tuple, door["line"]))}) for door in entry.get("doors", ())
    )
    return replace(
        Simulation(**entry),
        people=int(entry.get("people", 0)),
        faults=tuple(map(_fault, entry.get("faults", ()))),
        obstacles=tuple(Obstacle(**obstacle) for obstacle in entry.get("obstacles", ())),
        doors=tuple(doors),
    )


def _fault(entry: dict[str, Any]) -> Fault:
    names: dict[str, Any] = {
        key: plain_name(entry[key]) for key in entry.keys() & {"robot", "point"}
    }
    fault = Fault(**entry | names)
    return replace(fault, offset=fault.offset and (fault.offset[0], fault.offset[1]))
