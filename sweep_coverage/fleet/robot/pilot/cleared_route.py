"""A track as the route for a driver that steers by itself."""

from __future__ import annotations

from sweep_coverage.fleet.robot.agent_io import ClearedRoute
from sweep_coverage.fleet.robot.pilot.track import Track
from sweep_coverage.fleet.traffic.itinerary import Itinerary


def route_along(track: Track, itinerary: Itinerary | None, speed: float) -> ClearedRoute:
    """Return the corners up to the next visit, and those from there to the next real stop."""
    corners, yaw, to_visit = [], None, 0
    for step in track.steps:
        corners.append((step.x, step.y))
        if itinerary and step.stop is not None and itinerary.is_goal(step.stop):
            waypoint = itinerary.waypoint(step.stop)
            if not to_visit:
                yaw, to_visit = waypoint.yaw, len(corners)
            if waypoint.dwell or waypoint.action or waypoint.yaw is not None:
                break
    to_visit, start = to_visit or len(corners), track.place_at(track.progress)
    return ClearedRoute(
        tuple(corners[:to_visit]), speed, yaw, start=start, onward=tuple(corners[to_visit:])
    )
