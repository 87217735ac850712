"""A mission in the order in which it is driven."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np

from sweep_coverage.formats.plan_file import point_to_json
from sweep_coverage.model.geometry import Datum, Position
from sweep_coverage.model.motion import Motion, timetable
from sweep_coverage.model.plan import Mission, Waypoint
from sweep_coverage.model.point import Point
from sweep_coverage.site.projection import to_degrees

_ON_THE_LEG = 1e-3


def driven_order(mission: Mission) -> tuple[Waypoint, ...]:
    """Return the waypoints. A loop's begin with the first not yet left at time zero."""
    waypoints = mission.waypoints
    if not mission.loop or len(waypoints) < 2:
        return waypoints
    motion = Motion.of(mission)
    times = timetable(waypoints, motion, loop=True)
    phase = mission.phase % times.duration if times.duration else 0.0
    first = int(np.searchsorted(times.departures, phase)) % len(waypoints)
    if mission.approach:
        # A mission need not state the limits that it was timed at, so its approach has the last
        # word: joining any other leg could lead through a wall.
        ends = np.array([waypoint.position for waypoint in waypoints])
        legs = np.roll(ends, 1, axis=0) - ends
        offsets = np.array(mission.approach[-1].position) - ends
        along = (offsets * legs).sum(axis=1) / np.maximum((legs**2).sum(axis=1), 1e-18)
        misses = np.hypot(*(offsets - along.clip(0, 1)[:, None] * legs).T)
        joined = np.flatnonzero(misses <= misses.min() + _ON_THE_LEG)
        steps = np.minimum((joined - first) % len(ends), (first - joined) % len(ends))
        first = int(joined[steps.argmin()])
    return waypoints[first:] + waypoints[:first]


def driven_stops(mission: Mission, points: Mapping[str, Point]) -> list[Waypoint]:
    """Return ``driven_order`` without the visits that need no stop of their own."""

    def is_a_look(waypoint: Waypoint) -> bool:
        point = points.get(waypoint.point or "")
        is_bare = not waypoint.dwell and waypoint.yaw is None
        return point is not None and point.is_seen_in_passing and is_bare

    stops = []
    at_rest = (waypoint for waypoint in driven_order(mission) if not waypoint.passing)
    for _, group in groupby(at_rest, key=lambda waypoint: waypoint.position):
        here = list(group)
        stops += [waypoint for waypoint in here if not is_a_look(waypoint)] or here[:1]
    return stops


def visit_details(waypoint: Waypoint, points: Mapping[str, Point]) -> dict[str, Any]:
    """Return the ``point_details`` of a plain point that would be visited so, or nothing."""
    if waypoint.point is None:
        return {}
    point = points.get(waypoint.point) or Point(waypoint.point, 0, 0, waypoint.dwell)
    return point_details(replace(point, yaw=point.yaw_from(waypoint.position), within=None))


def point_details(point: Point) -> dict[str, Any]:
    """Return a point's keys in a plan, other than its position."""
    return {key: item for key, item in point_to_json(point).items() if key not in ("x", "y")}


def coordinates(places: Sequence[Point | Waypoint], datum: Datum | None) -> list[Position]:
    """Return longitude and latitude about a datum or, with none, x and y. Both keep 0.1 mm."""
    metres = np.array([place.position for place in places]).reshape(-1, 2)
    pairs = to_degrees(datum, metres).round(9) if datum and places else metres.round(4)
    return [(across, up) for across, up in pairs.tolist()]
