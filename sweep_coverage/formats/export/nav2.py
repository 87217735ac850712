"""A mission as the waypoint YAML that Nav2's RViz panel saves and loads."""

from __future__ import annotations

import math
from collections.abc import Mapping

from sweep_coverage.formats.export.route import coordinates, driven_stops, visit_details
from sweep_coverage.formats.nav2_notes import CORNER_NOTE, point_note
from sweep_coverage.formats.scenario.writer import yaml_value
from sweep_coverage.model.plan import Mission
from sweep_coverage.model.point import Point


def to_nav2(mission: Mission, points: Mapping[str, Point]) -> str:
    """Return a route, or one lap. A pose faces its point's yaw, or else the way it is reached."""
    waypoints = driven_stops(mission, points)
    positions = coordinates(waypoints, None)
    corner_note = CORNER_NOTE if any(waypoint.point for waypoint in waypoints) else ""
    lines = ["waypoints:"]
    for index, (x, y) in enumerate(positions):
        if mission.loop or index:
            start, end = positions[index - 1], (x, y)
        else:
            start, end = (x, y), next((at for at in positions if at != (x, y)), (x, y))
        if start != end or not index:
            yaw = math.atan2(end[1] - start[1], end[0] - start[0])
        visit = visit_details(waypoints[index], points)
        half_turn = visit.get("yaw", yaw) / 2
        w_x_y_z = [round(math.cos(half_turn), 9), 0.0, 0.0, round(math.sin(half_turn), 9)]
        lines += [
            f"  waypoint{index}:" + (point_note(visit) if visit else corner_note),
            f"    pose: {yaml_value([x, y, 0.0])}",
            f"    orientation: {yaml_value(w_x_y_z)}",
        ]
    return "\n".join(lines) + "\n"
