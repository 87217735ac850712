"""A run's headline figures, its course over time, and its tables."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from sweep_coverage.fleet.robot.point_actions import NO_ACTION
from sweep_coverage.fleet.station.ledger.logbook import Logbook
from sweep_coverage.formats.run.summary import Summary
from sweep_coverage.model.area import is_area_point_name
from sweep_coverage.model.event import INCIDENT_KINDS
from sweep_coverage.model.geometry import Floats
from sweep_coverage.model.motion import Motion, timetable
from sweep_coverage.model.plan import Plan
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.model.task import TASKS
from sweep_coverage.report.floor_figures import floor_results
from sweep_coverage.report.headline import bound_remark, headline, planned, settled_wait
from sweep_coverage.report.html.history import History

CHART_STEPS = 600
MOST_LOG_ROWS = 2000
LONGEST_DETAIL = 300


def tiles(summary: Summary, plan: Plan) -> list[tuple[str, str, str]]:
    """Return a label, a figure and a remark for each tile at the top. ``plan`` is the first."""
    task = TASKS[summary.task]
    incidents = ", ".join(f"{n} {kind.replace('_', ' ')}" for kind, n in summary.incidents.items())
    points = sum(not (summary.floor and is_area_point_name(at.name)) for at in summary.points)
    work = (f"{points:,} points" * bool(points), "an area" * (points < len(summary.points)))
    shown = [
        *headline(summary, plan),
        (
            *planned(plan)[:2],
            f"the first plan, within {plan.gap:.1%} of the best{bound_remark(plan)}",
        ),
        *floor_results(summary),
        *([settled_wait(summary)] if task.revisits else []),
        ("robots", f"{len(summary.robots):,}", " and ".join(filter(None, work))),
        ("incidents", f"{sum(summary.incidents.values()):,}", incidents),
    ]
    return [(label.capitalize(), amount, remark) for label, amount, remark in shown]


def course(history: History, summary: Summary) -> dict[str, Any]:
    """Return the chart of the whole run: the longest wait, or how many points are done."""
    moments = np.linspace(0.0, summary.duration, CHART_STEPS + 1)
    marks = {name: np.sort(history.marks[name]) for name in history.points}
    if TASKS[summary.task].revisits:
        return _course_of_waits(history, marks, moments)
    if TASKS[summary.task].visits:
        starts = np.array([0.0, *history.fresh])
        since = starts[np.searchsorted(starts, moments, "right") - 1]
        done = np.zeros(len(moments))
        for visits in marks.values():
            done += np.searchsorted(visits, moments, "right") > np.searchsorted(visits, since)
        due = np.sort(list(_planned_visits(history).values()))
        subject = "Points and parts of the floor" if history.area_points else "Points"
        elapsed = np.where(since > 0, moments - since + (history.began or 0.0), moments)
        return _chart(f"{subject} visited", done, np.searchsorted(due, elapsed, "right"))
    measured = np.zeros(len(moments))
    for changes in marks.values():
        measured += np.searchsorted(changes, moments, "right") % 2
    plan = history.plans[0][1]
    expected = np.full(len(moments), plan.figures.get("covered_points", len(plan.points)))
    if TASKS[summary.task].works_shifts:
        expected[moments > plan.value + (history.began or 0.0)] = 0
    return _chart("Points covered", measured, expected)


def _course_of_waits(history: History, marks: dict[str, Floats], moments: Floats) -> dict[str, Any]:
    """Where points have limits of their own, each wait is a percentage of the last that it had."""
    limits = {
        point.name: scenario.limit_of(point) or math.inf
        for _, scenario in history.scenarios
        for point in (scenario.points if scenario.has_own_limits else ())
    }
    measured = np.zeros(len(moments))
    for name, visits in marks.items():
        waits = _longest_waits(visits, history, moments)
        waits[moments > history.removed.get(name, math.inf)] = 0.0
        measured = np.maximum(
            measured, 100 * waits / limits.get(name, math.inf) if limits else waits
        )
    if limits:
        title = "Longest wait for its limit (% of the point's own limit)"
        return _chart(title, measured, np.full(len(moments), 100.0), against="limit")
    period = np.full(len(moments), history.plans[0][1].longest_wait)
    return _chart("Longest wait between visits, against the first plan (s)", measured, period)


def point_table(history: History, summary: Summary, scenario: Scenario) -> dict[str, Any]:
    """Return a row for each point, the worst first. ``bar`` is the column drawn to scale."""
    points = [point for point in summary.points if point.name not in history.area_points]
    if any(point.limit for point in points):
        shares = {
            one.name: one.longest_revisit_wait and 100 * one.longest_revisit_wait / (one.limit or 1)
            for one in points
        }
        points.sort(key=lambda each: (bool(each.visits), -(shares[each.name] or 0)))
        return _table(
            [
                "Point",
                "Visits",
                "Mean wait (s)",
                "Longest wait (s)",
                "Limit (s)",
                "Of its limit (%)",
            ],
            [
                (
                    at.name,
                    at.visits,
                    at.mean_wait,
                    at.longest_revisit_wait,
                    at.limit,
                    shares[at.name],
                )
                for at in points
            ],
            bar=5,
            mark=100,
            note="Waits count from a point's first visit. The line marks each point's own limit.",
        )
    if TASKS[summary.task].revisits:
        points.sort(key=lambda each: (bool(each.visits), -(each.longest_revisit_wait or 0)))
        return _table(
            [
                "Point",
                "Visits",
                "First visit (s)",
                "Mean wait (s)",
                "Longest once settled (s)",
                "Longest wait (s)",
            ],
            [
                (
                    one.name,
                    one.visits,
                    one.first_visit,
                    one.mean_wait,
                    one.longest_settled_wait,
                    one.longest_revisit_wait,
                )
                for one in points
            ],
            bar=5,
            mark=history.plans[0][1].longest_wait,
            note="Waits count from a point's first visit. The line marks the first plan's period.",
        )
    if TASKS[summary.task].visits:
        due = _planned_visits(history)
        done = {one.name: min(history.marks[one.name], default=None) for one in points}
        points.sort(key=lambda each: -(done[each.name] or np.inf))
        return _table(
            ["Point", "Visits", "Planned at (s)", "Visited at (s)"],
            [(one.name, one.visits, due.get(one.name), done[one.name]) for one in points],
            bar=3,
            mark=(summary.planned or 0.0) + (history.began or 0.0),
            note="The line marks the planned end of the sweep.",
        )
    assert scenario.sensing is not None
    covered = {one.name: _covered_time(history, one.name, summary.duration) for one in points}
    points.sort(key=lambda each: covered[each.name])
    return _table(
        ["Point", "Weight", "Detection at the end (%)", "Time covered (s)"],
        [
            (
                one.name,
                history.points[one.name].weight,
                100 * (one.detection or 0),
                covered[one.name],
            )
            for one in points
        ],
        bar=3,
        mark=summary.planned if TASKS[summary.task].works_shifts else None,
        note=f"A point counts as covered from {scenario.sensing.threshold:.0%} detection.",
    )


def action_table(history: History, logbook: Logbook) -> dict[str, Any]:
    """Return the results at each point that has an action, or at which one was tried."""
    rows = []
    for name, point in history.points.items():
        if tally := logbook.actions.get(name):
            outcome = "succeeded" if tally.latest.success else "failed"
            latest = ": ".join(filter(None, (outcome, tally.latest.message[:LONGEST_DETAIL])))
            rows.append((name, point.action or "default", tally.succeeded, tally.failed, latest))
        elif point.action not in (None, NO_ACTION):
            rows.append((name, point.action or "", 0, 0, "never tried"))
    rows.sort(key=lambda row: (-row[3], bool(row[2])))
    note = "Each try counts. A visit is an inspection only if its action succeeded."
    return _table(["Point", "Action", "Succeeded", "Failed", "Latest result"], [*rows], note=note)


def robot_table(summary: Summary) -> dict[str, Any]:
    """Return each robot's work, in the columns that the run has figures for."""
    robots = summary.robots
    columns: dict[str, list[Any]] = {"Robot": [robot.name for robot in robots]}
    if TASKS[summary.task].visits:
        columns["Visits"] = [robot.visits for robot in robots]
    if any(robot.lowest_battery is not None for robot in robots):
        levels = (robot.lowest_battery for robot in robots)
        columns["Charges"] = [robot.charges for robot in robots]
        columns["Lowest battery (%)"] = [level and 100 * level for level in levels]
    if TASKS[summary.task].works_shifts:
        columns["Awake (s)"] = [robot.awake_time for robot in robots]
    else:
        columns["Driven (m)"] = [robot.travel for robot in robots]
    return _table(list(columns), list(zip(*columns.values(), strict=True)), bar=len(columns) - 1)


def log_table(history: History, *, incidents: bool) -> dict[str, Any]:
    """Return what went wrong, or else the other changes: plans, commands and charging."""
    events = [event for event in history.log if (event.kind in INCIDENT_KINDS) == incidents]
    details = sum(event.point in history.area_points for event in events)
    events = [event for event in events if event.point not in history.area_points]
    rows = [
        (e.time, e.kind.replace("_", " "), e.robot or "", e.point or "", e.detail[:LONGEST_DETAIL])
        for e in events[:MOST_LOG_ROWS]
    ]
    note = f"The first {len(rows):,} of {len(events):,}." if len(rows) < len(events) else ""
    if details:
        note += f" Skips of single parts of the floor, {details:,} in all, are in events.jsonl."
    return _table(["Time", "What", "Robot", "Point", "Detail"], rows, note=note, timed=True)


def _longest_waits(visits: Floats, history: History, moments: Floats) -> Floats:
    """Return the longest that a point had waited since a visit, within each step of the chart.

    A wait ends with the working hours, and the next begins with the first visit after them.
    """
    if not len(visits):
        return np.zeros(len(moments))
    closings = np.array([*(start for start, _ in history.rests), math.inf])
    ends = np.minimum([*visits[1:], moments[-1]], closings[np.searchsorted(closings, visits)])
    for start, end in history.rests:
        ends = np.where((visits >= start) & (visits < (end or math.inf)), visits, ends)
    latest = (np.searchsorted(visits, moments, "right") - 1).clip(0)
    waits = np.where(moments <= ends[latest], moments - visits[latest], 0.0)
    np.maximum.at(waits, np.searchsorted(moments, ends).clip(max=len(moments) - 1), ends - visits)
    return waits.clip(0)


def _planned_visits(history: History) -> dict[str, float]:
    """Return when the first plan of a sweep reaches each point."""
    due = {}
    for mission in history.plans[0][1].missions:
        motion = Motion.of(mission)
        arrivals = timetable(mission.waypoints, motion, loop=False).arrivals
        for waypoint, arrival in zip(mission.waypoints, arrivals, strict=True):
            if waypoint.point is not None:
                due[waypoint.point] = (history.began or 0.0) + mission.depart + arrival
    return due


def _covered_time(history: History, name: str, end: float) -> float:
    changes = [*history.marks[name], end]
    return sum(lost - gained for gained, lost in zip(changes[::2], changes[1::2], strict=False))


def _chart(
    title: str, measured: np.ndarray, expected: np.ndarray, against: str = "planned"
) -> dict[str, Any]:
    curves = {"measured": measured.round(1).tolist(), "planned": expected.tolist()}
    return {"title": title, "against": against} | curves


def _table(header: list[str], rows: list[tuple[Any, ...]], **settings: Any) -> dict[str, Any]:
    short = [[round(cell, 1) if isinstance(cell, float) else cell for cell in row] for row in rows]
    return {"header": header, "rows": short, **settings}
