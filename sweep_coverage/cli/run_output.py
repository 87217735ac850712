"""Show what a run measured, beside what was planned."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from sweep_coverage.cli.progress import activity
from sweep_coverage.model.area import is_area_point_name
from sweep_coverage.model.task import TASKS
from sweep_coverage.model.wording import counted
from sweep_coverage.report.floor_figures import floor_results
from sweep_coverage.report.headline import headline, planned, settled_wait

if TYPE_CHECKING:
    from sweep_coverage.formats.run.folder import Run
    from sweep_coverage.formats.run.summary import PointSummary, Summary
    from sweep_coverage.model.event import Event
    from sweep_coverage.model.plan import Plan

PICTURE = "run.png"
MOST_TRAIL_POSES = 200_000
WORST_POINTS_SHOWN = 3

_UNITS = {"longest_gap": " s", "travel": " m"}


def show_run(summary: Summary, folder: Path) -> None:
    """Print a finished run's summary, and leave a picture of it in its folder."""
    from sweep_coverage.formats.run.folder import read_run

    run = read_run(folder) if summary.plans else None
    print_summary(summary, run.plan if run else None)
    if run is not None:
        with activity("Drawing the run"):
            _save_picture(summary, run)
        print(f"Wrote {folder}, with a picture in {folder / PICTURE}")


def print_summary(summary: Summary, first: Plan | None) -> None:
    visits = f", {counted(summary.visits, 'visit')}" if TASKS[summary.task].visits else ""
    print(
        f"{summary.task} for {summary.duration:,.0f} s: {counted(len(summary.robots), 'robot')}"
        f"{visits}, {counted(summary.plans, 'plan')}"
    )
    if first is None:
        return
    results = (*headline(summary, first), planned(first), *floor_results(summary))
    rows = {result.label: result.text for result in results}
    if TASKS[summary.task].revisits:
        given = (at for at in summary.points if not (summary.floor and is_area_point_name(at.name)))
        if worst := sorted(filter(_has_waited, given), key=_badness, reverse=True):
            rows["worst points"] = ", ".join(map(_wait_in_words, worst[:WORST_POINTS_SHOWN]))
        settled = settled_wait(summary)
        rows[settled.label] = settled.text
    for name, figure in summary.figures.items():
        if name not in ("still_covered", "longest_wait", "share_seen"):
            text = f"{figure:,.1f}{_UNITS[name]}" if name in _UNITS else f"{figure:.4g}"
            rows[name.replace("_", " ")] = text
    if levels := [one.lowest_battery for one in summary.robots if one.lowest_battery is not None]:
        charges = counted(sum(robot.charges for robot in summary.robots), "charge")
        rows["lowest battery"] = f"{min(levels):.0%}, with {charges}"
    rows["incidents"] = (
        ", ".join(f"{count} {kind.replace('_', ' ')}" for kind, count in summary.incidents.items())
        or "none"
    )
    for name, text in rows.items():
        print(f"  {name:<{max(map(len, rows))}}  {text}")


def print_incident(event: Event) -> None:
    subjects = " ".join(filter(None, (event.robot, event.kind.replace("_", " "), event.point)))
    print(f"  at {event.time:,.1f} s: {subjects}: {event.detail}")


def _has_waited(point: PointSummary) -> bool:
    return bool(point.longest_revisit_wait)


def _badness(point: PointSummary) -> tuple[float, str]:
    return (point.longest_revisit_wait or 0.0) / (point.limit or 1.0), point.name


def _wait_in_words(point: PointSummary) -> str:
    limit = f" of {point.limit:,.0f} s" if point.limit else ""
    return f"{point.name} {point.longest_revisit_wait:,.1f} s{limit}"


def _save_picture(summary: Summary, run: Run) -> None:
    from collections import defaultdict

    import numpy as np

    from sweep_coverage.fleet.station.ledger.ledger import Ledger
    from sweep_coverage.report.heat import heat_of_run
    from sweep_coverage.report.picture import save_picture

    trails = defaultdict(list)
    for count, sample in enumerate(run.poses(every=0.4)):
        if count >= MOST_TRAIL_POSES:
            break
        trails[sample.robot].append((sample.x, sample.y))
    results = [*headline(summary, run.plan), *floor_results(summary)[:1]]
    note = "; ".join(f"{result.label}: {result.text}" for result in results)
    arrays = {robot: np.array(trail) for robot, trail in trails.items()}
    waits = {at.name: at.longest_revisit_wait for at in summary.points if at.longest_revisit_wait}
    floor = Ledger.replay(run).floor if summary.floor else None
    heat = heat_of_run(run.scenario, run.plan, floor, summary.duration) if floor else None
    save_picture(run.scenario, run.plan, run.path / PICTURE, arrays, note, waits, heat)
