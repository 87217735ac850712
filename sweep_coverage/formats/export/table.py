"""A plan as CSV, for spreadsheets."""

from __future__ import annotations

import csv
import io
from collections.abc import Sequence
from dataclasses import replace

from sweep_coverage.formats.export.route import coordinates, driven_order
from sweep_coverage.formats.names import csv_cell
from sweep_coverage.model.plan import Plan, Waypoint
from sweep_coverage.model.task import TASKS


def to_csv(plan: Plan) -> str:
    """Return a row for each waypoint in the order driven, then for each point seen from afar."""
    text = io.StringIO()
    table = csv.writer(text)
    points = {point.name: point for point in plan.points}
    from_afar = [at for at in plan.points if at.within or not TASKS[plan.task].visits]
    has_yaws = any(at.yaw is not None or (at.within and at.action) for at in plan.points)
    extras = ["yaw"] * has_yaws
    extras += ["weight"] * any(point.weight != 1 for point in plan.points)
    extras += ["max_period"] * any(point.max_period for point in plan.points)
    extras += ["within"] * any(point.within for point in plan.points)
    passings = ["passing"] * any(at.passing for one in plan.missions for at in one.waypoints)
    actions = ["action"] * any(point.action for point in plan.points)
    degrees = ["lat", "lon"] if plan.datum else []
    header = ["robot", "stage", "order", "point", "x", "y", *degrees, "dwell", "awake", *extras]
    table.writerow(header + actions + passings)

    def write(robot: str, stages: list[str], waypoints: Sequence[Waypoint], shifts: str) -> None:
        metres, lon_lat = coordinates(waypoints, None), coordinates(waypoints, plan.datum)
        for index, waypoint in enumerate(waypoints):
            point = points.get(waypoint.point or "")
            if point and point.within:
                point = replace(point, yaw=point.yaw_from(waypoint.position))
            table.writerow(
                [
                    csv_cell(robot),
                    stages[index],
                    index + 1,
                    csv_cell(waypoint.point or ""),
                    *metres[index],
                    *(lon_lat[index][::-1] if plan.datum else ()),
                    waypoint.dwell,
                    shifts if index == len(waypoints) - 1 else "",
                    *(getattr(point, key, None) for key in extras),
                    *(csv_cell(point.action or "") if point else "" for _ in actions),
                    *("yes" * waypoint.passing for _ in passings),
                ]
            )

    for mission in plan.missions:
        route = driven_order(mission)
        stages = ["approach"] * len(mission.approach)
        stages += ["loop" if mission.loop else "route"] * len(route)
        shifts = "; ".join(f"{start:.10g} to {end:.10g}" for start, end in mission.awake)
        write(mission.robot, stages, (*mission.approach, *route), shifts)
    watched = [Waypoint(at.x, at.y, at.name, at.dwell) for at in from_afar]
    write("", ["point"] * len(watched), watched, "")
    content = text.getvalue()
    # Excel takes a file with no byte-order mark to be in the local code page.
    return content if content.isascii() else f"\ufeff{content}"
