"""Put a run's data, the styles and the scripts into one page."""

from __future__ import annotations

import json
from importlib.resources import files
from string import Template

from sweep_coverage.fleet.station.ledger.ledger import Ledger
from sweep_coverage.formats.run.folder import Run
from sweep_coverage.formats.run.summary import Summary
from sweep_coverage.model.task import TASKS
from sweep_coverage.report.html import figures
from sweep_coverage.report.html.floor import floor_section
from sweep_coverage.report.html.history import History
from sweep_coverage.report.html.scene import scene
from sweep_coverage.report.html.tracks import Tracks

SCRIPTS = ("drawing.js", "floor.js", "replay.js", "chart.js", "tables.js", "main.js")


def report_page(run: Run) -> str:
    """Return the report. Text from users' files reaches it only as JSON, and is shown as text."""
    history, ledger = History.of(run)
    history.plans = history.plans or [(0.0, run.plan)]
    summary, notes = run.summary, []
    duration = max(ledger.time, summary.duration if summary else 0.0)
    tracks = Tracks.of(run, duration, max(len(ledger.robots), len(run.plan.missions)))
    if summary is None or summary.duration < max(ledger.time, tracks.end - 1.0):
        batteries = {one.name: one.lowest_battery for one in summary.robots} if summary else {}
        summary = ledger.summary(max(duration, tracks.end), tracks.travel(), batteries)
        notes.append(
            "This run was still going or had not ended cleanly, so its figures come from its log."
        )
    elif summary.first_planned is None:
        summary = _measured_again(summary, ledger)
    planned = (mission.robot for _, plan in history.plans for mission in plan.missions)
    robots = list(dict.fromkeys([*planned, *(one.name for one in summary.robots), *tracks.rows]))
    replay, left_out = scene(run.scenario, history, tracks, robots)
    data = {
        "title": f"{summary.task.capitalize()} report: {run.path.resolve().name}",
        "duty": TASKS[summary.task].duty,
        "duration": summary.duration,
        "notes": [*notes, *left_out, *run.plan.warnings],
        "headline": figures.tiles(summary, run.plan),
        "names": list(history.points),
        "scene": replay,
        "floor": floor_section(history, ledger, summary.duration),
        "course": figures.course(history, summary),
        "tables": {
            "points": figures.point_table(history, summary, ledger.scenario),
            "actions": figures.action_table(history, ledger.logbook),
            "robots": figures.robot_table(summary),
            "incidents": figures.log_table(history, incidents=True),
            "changes": figures.log_table(history, incidents=False),
        },
    }
    return Template(_text("page.html")).substitute(
        style=_text("style.css"),
        data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
        script="\n".join(map(_text, SCRIPTS)),
    )


def _measured_again(stored: Summary, ledger: Ledger) -> Summary:
    """Work out from the events what the first release's summaries lack, or credited to a post."""
    travel = {robot.name: robot.travel for robot in stored.robots}
    batteries = {robot.name: robot.lowest_battery for robot in stored.robots}
    return ledger.summary(stored.duration, travel, batteries)


def _text(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")
