"""Plans and missions as JSON. A key that holds its default is left out."""

from __future__ import annotations

import json
import math
from dataclasses import replace
from pathlib import Path
from typing import Any

from sweep_coverage.formats import limits
from sweep_coverage.formats.document import Document, Keys, parse_json
from sweep_coverage.formats.files import read_bytes, write_atomically
from sweep_coverage.formats.names import shown
from sweep_coverage.formats.schema import check_version, validate
from sweep_coverage.formats.text import decode
from sweep_coverage.model.errors import InputError
from sweep_coverage.model.geometry import Datum
from sweep_coverage.model.plan import Mission, Plan, Waypoint
from sweep_coverage.model.point import Point

PLAN_VERSION = 1
_SUSTAINED_KEYS = ("value", "bound", "bound_scope", "figures", "missions")

_encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False, default=lambda x: x.item()).encode


def load_plan(path: str | Path) -> Plan:
    """Read a plan file. Whether the plan suits a scenario is for ``check_plan`` to say."""
    path = Path(path)
    document = parse_json(decode(read_bytes(path, limits.MAX_PLAN_BYTES), path), path)
    return plan_from_json(document.data, path)


def save_plan(plan: Plan, path: str | Path) -> None:
    """Write a plan file, with a line for each point and waypoint, unless it could not be read."""
    missions = (*plan.missions, *(plan.sustained.missions if plan.sustained else ()))
    waypoints = sum(len(mission.waypoints) for mission in missions)
    if waypoints <= limits.MAX_PLAN_WAYPOINTS:
        data = (_lay_out(_with_routes_laid_out(plan)) + "\n").encode()
        if len(data) <= limits.MAX_PLAN_BYTES:
            write_atomically(path, data)
            return
    raise InputError(
        f"{path}: a plan file holds at most {limits.MAX_PLAN_WAYPOINTS:,} waypoints and "
        f"{limits.MAX_PLAN_BYTES // limits.MEGABYTE} MB, and this plan has {waypoints:,} waypoints."
        " Every robot on a loop lists all of it, so split the site into smaller fleets."
    )


def plan_to_json(plan: Plan) -> dict[str, Any]:
    """Return a plan as plain dicts and lists."""
    optional = {
        "bound_scope": plan.bound_scope,
        "tolerance": plan.tolerance,
        "figures": {name: value for name, value in plan.figures.items() if math.isfinite(value)},
        "warnings": list(plan.warnings),
        "datum": plan.datum and {"lat": plan.datum.lat, "lon": plan.datum.lon},
    }
    return {
        "version": PLAN_VERSION,
        "task": plan.task,
        "algorithm": plan.algorithm,
        "value": plan.value,
        "bound": plan.bound,
        **{key: value for key, value in optional.items() if value},
        "points": [point_to_json(point) for point in plan.points],
        "missions": [mission_to_json(mission) for mission in plan.missions],
        **({"sustained": _own_keys(plan_to_json(plan.sustained))} if plan.sustained else {}),
    }


def _own_keys(sustained: dict[str, Any]) -> dict[str, Any]:
    """Leave out what a sustained plan shares with the plan that holds it."""
    return {key: item for key, item in sustained.items() if key in _SUSTAINED_KEYS}


def plan_from_json(data: Any, source: str | Path = "plan") -> Plan:
    """Return the plan in parsed JSON, or raise ``InputError`` naming ``source`` and the key."""
    document = Document(source, data)
    check_version(document, "plan", PLAN_VERSION)
    validate(document, "plan")
    plan = Plan(
        task=data["task"],
        algorithm=data["algorithm"],
        value=float(data["value"]),
        bound=float(data["bound"]),
        points=tuple(
            Point(
                point["name"],
                float(point["x"]),
                float(point["y"]),
                float(point.get("dwell", 0.0)),
                float(point.get("weight", 1.0)),
                float(point["yaw"]) if "yaw" in point else None,
                float(point["max_period"]) if "max_period" in point else None,
                point.get("action"),
                float(point["within"]) if "within" in point else None,
            )
            for point in data["points"]
        ),
        missions=_missions(document, ["missions"], data["missions"]),
        figures=dict(data.get("figures", {})),
        warnings=tuple(data.get("warnings", ())),
        datum=Datum(**data["datum"]) if "datum" in data else None,
        bound_scope=data.get("bound_scope", ""),
        tolerance=float(data.get("tolerance", 0.0)),
    )
    if (inner := data.get("sustained")) is None:
        return plan
    sustained = replace(
        plan,
        value=float(inner["value"]),
        bound=float(inner["bound"]),
        missions=_missions(document, ["sustained", "missions"], inner["missions"]),
        figures=dict(inner.get("figures", {})),
        warnings=(),
        bound_scope=inner.get("bound_scope", ""),
    )
    return replace(plan, sustained=sustained)


def point_to_json(point: Point) -> dict[str, Any]:
    """Return a point as it stands in plans and scenarios."""
    entry = {"name": point.name, "x": float(point.x), "y": float(point.y)}
    if point.dwell:
        entry["dwell"] = float(point.dwell)
    if point.weight != 1:
        entry["weight"] = float(point.weight)
    if point.yaw is not None:
        entry["yaw"] = float(point.yaw)
    if point.max_period is not None:
        entry["max_period"] = float(point.max_period)
    if point.action is not None:
        entry["action"] = point.action
    if point.within is not None:
        entry["within"] = float(point.within)
    return entry


def mission_to_json(mission: Mission) -> dict[str, Any]:
    """Return a mission as plain dicts and lists."""
    optional = {
        "turn_rate": mission.turn_rate,
        "acceleration": mission.acceleration,
        "depart": mission.depart,
        "awake": [[float(start), float(end)] for start, end in mission.awake],
        "covers": list(mission.covers),
        "approach": [_waypoint_to_json(waypoint) for waypoint in mission.approach],
    }
    return {
        "robot": mission.robot,
        "speed": float(mission.speed),
        "loop": bool(mission.loop),
        **({"phase": float(mission.phase)} if mission.loop or mission.phase else {}),
        **{key: value for key, value in optional.items() if value},
        "waypoints": [_waypoint_to_json(waypoint) for waypoint in mission.waypoints],
    }


def _missions(document: Document, keys: Keys, entries: list[Any]) -> tuple[Mission, ...]:
    """The robots of a loop get one tuple of waypoints, as they do from the planner."""
    routes: dict[tuple[Waypoint, ...], tuple[Waypoint, ...]] = {}
    missions = (_mission(document, [*keys, index], entry) for index, entry in enumerate(entries))
    return tuple(
        replace(at, waypoints=routes.setdefault(at.waypoints, at.waypoints)) if at.loop else at
        for at in missions
    )


def _mission(document: Document, keys: Keys, data: dict[str, Any]) -> Mission:
    for index, shift in enumerate(data.get("awake", ())):
        if shift[0] > shift[1]:
            raise document.error([*keys, "awake", index], f"{shown(shift)} ends before it begins")
    return Mission(
        robot=data["robot"],
        speed=float(data["speed"]),
        waypoints=_waypoints(data["waypoints"]),
        loop=data.get("loop", False),
        phase=float(data.get("phase", 0.0)),
        approach=_waypoints(data.get("approach", [])),
        depart=float(data.get("depart", 0.0)),
        awake=tuple((float(start), float(end)) for start, end in data.get("awake", ())),
        covers=tuple(data.get("covers", ())),
        turn_rate=data.get("turn_rate"),
        acceleration=data.get("acceleration"),
    )


def _waypoints(entries: list[dict[str, Any]]) -> tuple[Waypoint, ...]:
    return tuple(
        Waypoint(
            float(at["x"]),
            float(at["y"]),
            at.get("point"),
            float(at.get("dwell", 0.0)),
            float(at["yaw"]) if "yaw" in at else None,
            at.get("action"),
            at.get("passing", False),
        )
        for at in entries
    )


def _waypoint_to_json(waypoint: Waypoint) -> dict[str, Any]:
    entry: dict[str, Any] = {"x": float(waypoint.x), "y": float(waypoint.y)}
    if waypoint.point is not None:
        entry["point"] = waypoint.point
    if waypoint.dwell:
        entry["dwell"] = float(waypoint.dwell)
    if waypoint.yaw is not None:
        entry["yaw"] = float(waypoint.yaw)
    if waypoint.action is not None:
        entry["action"] = waypoint.action
    if waypoint.passing:
        entry["passing"] = True
    return entry


class _LaidOut(str):
    """Text that is JSON already."""


def _with_routes_laid_out(plan: Plan) -> dict[str, Any]:
    """The robots of a loop hold one tuple of waypoints, which need be written out only once."""
    bare = tuple(replace(mission, waypoints=()) for mission in plan.missions)
    data, routes = plan_to_json(replace(plan, missions=bare, sustained=None)), {}
    for entry, mission in zip(data["missions"], plan.missions, strict=True):
        if (key := id(mission.waypoints)) not in routes:
            route = [_waypoint_to_json(waypoint) for waypoint in mission.waypoints]
            routes[key] = _LaidOut(_lay_out(route, " " * 6))
        entry["waypoints"] = routes[key]
    if plan.sustained:
        data["sustained"] = _own_keys(_with_routes_laid_out(plan.sustained))
    return data


def _lay_out(value: Any, indent: str = "") -> str:
    """Indent a plan and its missions, but keep each point and waypoint on one line."""
    if isinstance(value, _LaidOut):
        return value
    inner = indent + "  "
    if isinstance(value, dict) and ("missions" in value or "waypoints" in value):
        rows = (f"{_encode(key)}: {_lay_out(item, inner)}" for key, item in value.items())
        return f"{{\n{inner}" + f",\n{inner}".join(rows) + f"\n{indent}}}"
    if not (value and isinstance(value, list) and isinstance(value[0], dict)):
        return _encode(value)
    if "waypoints" in value[0]:
        body = f",\n{inner}".join(_lay_out(mission, inner) for mission in value)
    else:
        # One call is several times faster than one a row. Quotes in names are escaped, so the
        # separator cannot match inside a name.
        first_key = _encode(next(iter(value[0])))
        body = _encode(value)[1:-1].replace(f"}}, {{{first_key}", f"}},\n{inner}{{{first_key}")
    return f"[\n{inner}{body}\n{indent}]"
