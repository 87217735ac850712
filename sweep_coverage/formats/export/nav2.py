"""A mission as the waypoint YAML that Nav2's RViz panel saves and loads."""

from __future__ import annotations

import math

from sweep_coverage.formats.export.route import coordinates, driven_order
from sweep_coverage.formats.scenario.writer import yaml_value
from sweep_coverage.model.plan import Mission


def to_nav2(mission: Mission) -> str:
    """Return a route, or one lap of a loop, with each pose facing the way it is reached."""
    waypoints = driven_order(mission)
    positions = coordinates(waypoints, None)
    lines = ["waypoints:"]
    for index, (x, y) in enumerate(positions):
        if mission.loop or index:
            start, end = positions[index - 1], (x, y)
        else:
            start, end = (x, y), next((at for at in positions if at != (x, y)), (x, y))
        if start != end or not index:
            yaw = math.atan2(end[1] - start[1], end[0] - start[0])
        w_x_y_z = [round(math.cos(yaw / 2), 9), 0.0, 0.0, round(math.sin(yaw / 2), 9)]
        visit = waypoints[index].point
        lines += [
            f"  waypoint{index}:" + (f"  # {yaml_value(visit)}" if visit else ""),
            f"    pose: {yaml_value([x, y, 0.0])}",
            f"    orientation: {yaml_value(w_x_y_z)}",
        ]
    return "\n".join(lines) + "\n"
