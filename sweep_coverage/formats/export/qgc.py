"""A mission as a QGroundControl plan, for a ground vehicle."""

from __future__ import annotations

import json
import logging
import math
from collections.abc import Mapping
from typing import Any

from sweep_coverage.formats import mavlink
from sweep_coverage.formats.export.route import coordinates, driven_stops, visit_details
from sweep_coverage.formats.names import shown
from sweep_coverage.model.geometry import Datum
from sweep_coverage.model.plan import Mission
from sweep_coverage.model.point import Point

_log = logging.getLogger(__name__)

# From MAVLink's common message set.
_AUTOPILOT_GENERIC = 0
_TYPE_GROUND_ROVER = 10
_GROUND_SPEED = 1
_KEEP_THROTTLE = -1

_USUAL_CAPACITY = 500
"""Mission items. Autopilots with little memory hold about this many."""
_LAPS = 32767
"""The most repeats that fit 16 signed bits. Only some autopilots take -1 to mean for ever."""


def to_qgc(mission: Mission, points: Mapping[str, Point], datum: Datum) -> str:
    """Return a plan that sets the speed, drives the approach and route, and repeats a loop."""
    route = driven_stops(mission, points)
    waypoints = (*mission.approach, *route)
    lon_lat = coordinates(waypoints, datum)
    items: list[dict[str, Any]] = []

    def add(command: int, frame: int, *params: float | None) -> None:
        items.append(
            {
                "type": "SimpleItem",
                "doJumpId": len(items) + 1,
                "command": command,
                "frame": frame,
                "params": [*params, *[0] * (7 - len(params))],
                "autoContinue": True,
            }
        )

    add(
        mavlink.DO_CHANGE_SPEED, mavlink.FRAME_MISSION, _GROUND_SPEED, mission.speed, _KEEP_THROTTLE
    )
    for index, (waypoint, (lon, lat)) in enumerate(zip(waypoints, lon_lat, strict=True)):
        waits_here = index == 0 and (mission.approach or not mission.loop)
        hold = waypoint.dwell + (mission.depart if waits_here else 0.0)
        visit = visit_details(waypoint, points)
        bearing = round(90 - math.degrees(visit["yaw"]), 7) % 360 if "yaw" in visit else None
        frame = mavlink.FRAME_GLOBAL_RELATIVE_ALT
        add(mavlink.NAV_WAYPOINT, frame, hold, 0, 0, bearing, lat, lon, 0)
        if visit:
            items[-1][mavlink.POINT_KEY] = {key: visit[key] for key in visit if key != "yaw"}
    if mission.loop and len(route) > 1:
        add(mavlink.DO_JUMP, mavlink.FRAME_MISSION, items[-len(route)]["doJumpId"], _LAPS)
    if len(items) > _USUAL_CAPACITY:
        _log.warning(
            "the mission of %s has %s items, and many autopilots hold only about %d. Check the "
            "limit of yours, or split the points among several plans.",
            shown(mission.robot),
            f"{len(items):,}",
            _USUAL_CAPACITY,
        )
    plan = {
        "fileType": "Plan",
        "version": 1,
        "groundStation": mavlink.GROUND_STATION,
        "mission": {
            "version": 2,
            "firmwareType": _AUTOPILOT_GENERIC,
            "vehicleType": _TYPE_GROUND_ROVER,
            "cruiseSpeed": mission.speed,
            "hoverSpeed": mission.speed,
            "globalPlanAltitudeMode": 1,
            "plannedHomePosition": [lon_lat[0][1], lon_lat[0][0], 0],
            "items": items,
        },
        "geoFence": {"version": 2, "circles": [], "polygons": []},
        "rallyPoints": {"version": 2, "points": []},
    }
    return json.dumps(plan, indent=2) + "\n"
