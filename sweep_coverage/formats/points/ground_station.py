"""Missions of MAVLink ground stations: QGroundControl's .plan and Mission Planner's .waypoints."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from sweep_coverage.formats import mavlink
from sweep_coverage.formats.names import shown
from sweep_coverage.formats.points.source import Features, Source
from sweep_coverage.model.geometry import compass_yaw

_HOLDS = (mavlink.NAV_WAYPOINT, mavlink.NAV_LOITER_TIME, mavlink.NAV_SPLINE_WAYPOINT)
"""Commands whose first parameter is the seconds to stay."""
_STOPS = (
    *_HOLDS,
    mavlink.NAV_LOITER_UNLIMITED,
    mavlink.NAV_LOITER_TURNS,
    mavlink.NAV_LOITER_TO_ALTITUDE,
)
_ENDS = (mavlink.NAV_TAKEOFF, mavlink.NAV_LAND, mavlink.NAV_VTOL_TAKEOFF, mavlink.NAV_VTOL_LAND)
_TURNS = "VisualTransectPoints"


@dataclass
class _MissionItem:
    place: int | str
    name: str
    command: float
    frame: float
    params: list[float]
    """All seven. One that is not set is NaN."""
    point: dict[str, Any] | None = None
    """What an exported plan says of the point visited."""

    @property
    def is_placed(self) -> bool:
        """Zeros mean "wherever the vehicle is"."""
        return any(self.params[4:6]) and not any(map(math.isnan, self.params[4:6]))


def is_qgc_plan(root: Any) -> bool:
    """Say whether parsed JSON is a QGroundControl plan, or a mission of its older releases."""
    if not isinstance(root, dict):
        return False
    mission = root.get("mission", root)
    items = mission.get("items") if isinstance(mission, dict) else None
    first = items[0] if isinstance(items, list) and items else None
    has_commands = isinstance(first, dict) and {"command", "params"} <= first.keys()
    return has_commands or root.get("fileType") == "Plan" or {"groundStation", "items"} <= {*root}


def read_qgc_plan(root: dict[str, Any], source: Source) -> Features:
    """Read a plan's waypoints, and those of its surveys and corridor scans."""
    mission = root.get("mission", root)
    listed = mission.get("items") if isinstance(mission, dict) else None
    items = list(_plan_items(listed, "mission.items", source))
    if root.get("groundStation") == mavlink.GROUND_STATION and source.wants_points:
        # An export also holds its approach and corners. The first release did not name visits.
        lap = next((at.params[0] for at in items if at.command == mavlink.DO_JUMP), 0.0)
        looped = [item for number, item in enumerate(items, 1) if not number < lap]
        visits = {str(item.point.get("name")): item for item in items if item.point}
        items = list(visits.values()) or looped
    features = _features(items, "a QGroundControl plan", source)
    fence = root.get("geoFence")
    if isinstance(fence, dict) and any(map(fence.get, ("polygons", "circles", "polygon"))):
        source.warn("geoFence", "the fence is not read, so routes may cross it. See `keepout`.")
    return features


def read_wpl(content: bytes, source: Source) -> Features:
    """Read the text format that begins ``QGC WPL 110``. Its item 0 is home, and no waypoint."""
    items = []
    for number, line in enumerate(source.text(content).split("\n"), 1):
        line = line.partition("#")[0].strip()
        if not line.strip(",;") or "QGC WPL" in line.upper():
            continue
        # Where blanks or semicolons set off the fields, a comma is a decimal mark.
        cells = re.split(r"[\s;]+", line.replace('"', "").replace(", ", " "))
        cells = cells if len(cells) > 2 else line.replace('"', "").split(",")
        try:
            values = [float(cell.replace(",", ".")) for cell in cells[:11]]
            index, _, frame, command = values[:4]
            if len(values) < 11:
                raise ValueError(line)
        except ValueError:
            problem = f"{shown(line)} is not a mission item, which is 12 numbers"
            raise source.error(number, problem) from None
        items.append(_MissionItem(number, f"wp{index:g}", command, frame, values[4:]))
    has_home = len(items) > 1 and (items[0].name, items[0].frame) == ("wp0", mavlink.FRAME_GLOBAL)
    features = _features(items[1:] if has_home else items, "a Mission Planner mission", source)
    if has_home:
        features.remarks.append("item 0, the home position, left out")
    return features


def _plan_items(entries: Any, trail: str, source: Source) -> Iterator[_MissionItem]:
    if not isinstance(entries, list):
        raise source.error(trail, f"must be a list of mission items, not {shown(entries)}")
    for index, entry in enumerate(entries):
        place = f"{trail}[{index}]"
        if isinstance(entry, dict) and entry.get("type") == "ComplexItem":
            pattern = entry.get("TransectStyleComplexItem")
            if isinstance(pattern, dict) and pattern.get("Items"):
                yield from _plan_items(pattern["Items"], f"{place}.Items", source)
            elif (
                isinstance(pattern, dict)
                and isinstance(turns := pattern.get(_TURNS), list)
                and turns
            ):
                made = [{"command": mavlink.NAV_WAYPOINT, "params": _params_at(at)} for at in turns]
                yield from _plan_items(made, f"{place}.{_TURNS}", source)
            else:
                kind = shown(entry.get("complexItemType"))
                source.warn(place, f"the pattern {kind} lists no waypoints, and is left out.")
            continue
        try:
            first = entry.get("params") or [entry[f"param{number}"] for number in range(1, 5)]
            given = [*first[:4], *(entry.get("coordinate") or first[4:])]
            params = [math.nan if given[at] is None else float(given[at]) for at in range(7)]
            command, frame = float(entry["command"]), float(entry.get("frame", 0))
            point = dict(entry[mavlink.POINT_KEY]) if mavlink.POINT_KEY in entry else None
        except (AttributeError, LookupError, TypeError, ValueError, OverflowError):
            problem = f"{shown(entry)} is not a mission item, with a command and 7 params"
            raise source.error(place, problem) from None
        name = f"wp{entry['doJumpId']}".removesuffix(".0") if "doJumpId" in entry else ""
        yield _MissionItem(place, name, command, frame, params, point)


def _params_at(lat_lon: Any) -> list[Any]:
    return [0, 0, 0, None, *(lat_lon[:2] if isinstance(lat_lon, list) else ()), 0]


def _features(items: list[_MissionItem], kind: str, source: Source) -> Features:
    features = Features(source, geographic=True, kind=kind)
    placed = [item for item in items if item.is_placed]
    wanted = _STOPS if any(item.command in _STOPS for item in placed) else _ENDS
    # Ground stations write a yaw of 0 where none was set, so it is north only beside others.
    has_yaws = any(abs(at.params[3]) > 0 for at in placed if at.command == mavlink.NAV_WAYPOINT)
    for item in items:
        first, _, _, fourth, lat, lon, _ = item.params
        if item.command in wanted and item.is_placed:
            if item.frame not in (*mavlink.GLOBAL_FRAMES, mavlink.FRAME_MISSION):
                problem = f"frame {item.frame:g} is relative to the vehicle, so gives no place"
                raise source.error(item.place, problem)
            hold = first if item.command in _HOLDS and first > 0 else None
            features.add_point(
                (lon, lat), item.place, item.point or {"name": item.name, "dwell": hold}
            )
            if item.command == mavlink.NAV_WAYPOINT and (has_yaws or item.point):
                features.angles[-1] = _bearing(fourth)
        elif features.positions and item.command == mavlink.CONDITION_YAW and fourth == 0:
            features.angles[-1] = _bearing(first)
        elif features.positions and item.command == mavlink.NAV_DELAY and 0 < first < math.inf:
            features.dwells[-1] = (features.dwells[-1] or 0.0) + first
    if not features.positions:
        raise source.error(None, f"it is {kind} with no waypoints")
    if others := len(items) - len(features.positions):
        features.remarks.append(f"{others:,} other item{'s' * (others > 1)} not taken as points")
    if any(features.angles):
        features.remarks.append("headings from the items' compass bearings")
    if source.wants_points and not any(item.point for item in items):
        features.drop_repeats()
    return features


def _bearing(degrees: float) -> tuple[float, str] | None:
    if not math.isfinite(degrees):
        return None
    return round(compass_yaw(degrees), 8), ""
