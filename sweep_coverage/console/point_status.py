"""How each point stands against what is wanted of it."""

from __future__ import annotations

from typing import NamedTuple

from sweep_coverage.console.desk import Moment
from sweep_coverage.fleet.station.snapshot import Snapshot
from sweep_coverage.model.point import Point
from sweep_coverage.model.task import TASKS
from sweep_coverage.report.limits import DUE, overdue_after

STATUSES = (
    "on_time",
    "due",
    "overdue",
    "unvisited",
    "visited",
    "covered",
    "uncovered",
    "left_out",
    "blocked",
    "action_failed",
    "resting",
)


class Standing(NamedTuple):
    """Each list is in the order of the scenario's points, less its area points."""

    statuses: list[str]
    waits: list[float | None]
    limits: list[float | None]


def standing_of(moment: Moment) -> Standing:
    snapshot = moment.snapshot
    scenario, task = snapshot.scenario, TASKS[snapshot.scenario.task]
    points, nothing = scenario.given_points, [None] * len(scenario.given_points)
    if snapshot.off_hours:
        return Standing(["resting"] * len(points), [*nothing], limits_of(snapshot))
    if not task.visits:
        return Standing(_cover_statuses(moment), [*nothing], [*nothing])
    late = {alarm.point for alarm in snapshot.alarms if alarm.kind == "late"}
    waits = [snapshot.waits.get(point.name, 0.0) for point in points]
    limits, is_stated = limits_of(snapshot), scenario.has_limits

    def status(point: Point, wait: float, limit: float | None) -> str:
        name, is_visited = point.name, point.name in snapshot.covered
        if name in late and (not is_visited or wait > snapshot.limits.get(name, 0.0)):
            return "overdue"
        is_judged = is_visited or is_stated
        if limit and is_judged and wait > overdue_after(limit, is_stated=is_stated):
            return "overdue"
        if name in snapshot.blocked:
            return "blocked"
        if name in moment.failing:
            return "action_failed"
        if not is_visited:
            return "unvisited"
        if not task.revisits:
            return "visited"
        return "due" if limit and wait > DUE * limit else "on_time"

    return Standing(list(map(status, points, waits, limits)), [*waits], limits)


def limits_of(snapshot: Snapshot) -> list[float | None]:
    """Return what each wait is held against: the scenario's limit, or else the plan's promise."""
    scenario = snapshot.scenario
    promised = snapshot.limits if TASKS[scenario.task].revisits else {}
    return [scenario.limit_of(point) or promised.get(point.name) for point in scenario.given_points]


def _cover_statuses(moment: Moment) -> list[str]:
    """A placement may leave points out on purpose, which is no cause for alarm."""
    snapshot = moment.snapshot
    names = [point.name for point in snapshot.scenario.points]
    wanted = set(names)
    if snapshot.plan is not None and TASKS[snapshot.scenario.task].weighs_points:
        wanted = {name for mission in snapshot.plan.missions for name in mission.covers}
    return [
        "covered" if name in snapshot.covered else "uncovered" if name in wanted else "left_out"
        for name in names
    ]
