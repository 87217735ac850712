"""Show what a run measured, beside what was planned."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from sweep_coverage.cli.output import counted
from sweep_coverage.cli.progress import activity
from sweep_coverage.model.task import TASKS
from sweep_coverage.report.headline import headline, settled_wait

if TYPE_CHECKING:
    from sweep_coverage.formats.run.summary import Summary
    from sweep_coverage.model.event import Event

PICTURE = "run.png"
MOST_TRAIL_POSES = 200_000
WORST_POINTS_SHOWN = 3

_UNITS = {"longest_gap": " s", "travel": " m"}


def show_run(summary: Summary, folder: Path) -> None:
    """Print a finished run's summary, and leave a picture of it in its folder."""
    print_summary(summary)
    if summary.plans:
        with activity("Drawing the run"):
            _save_picture(summary, folder)
        print(f"Wrote {folder}, with a picture in {folder / PICTURE}")


def print_summary(summary: Summary) -> None:
    objective = TASKS[summary.task].objective
    visits = f", {counted(summary.visits, 'visit')}" if TASKS[summary.task].visits else ""
    print(
        f"{summary.task} for {summary.duration:,.0f} s: {counted(len(summary.robots), 'robot')}"
        f"{visits}, {counted(summary.plans, 'plan')}"
    )
    if summary.first_planned is None:
        return
    rows = {result.label: result.text for result in headline(summary)}
    rows[f"planned {objective.name}"] = objective.amount(summary.first_planned)
    if TASKS[summary.task].revisits:
        waits = [
            (at.longest_revisit_wait, at.name) for at in summary.points if at.longest_revisit_wait
        ]
        if worst := sorted(waits, reverse=True)[:WORST_POINTS_SHOWN]:
            rows["worst points"] = ", ".join(f"{name} {wait:,.1f} s" for wait, name in worst)
        settled = settled_wait(summary)
        rows[settled.label] = settled.text
    for name, figure in summary.figures.items():
        if name not in ("still_covered", "longest_wait"):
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


def _save_picture(summary: Summary, folder: Path) -> None:
    from collections import defaultdict

    import numpy as np

    from sweep_coverage.formats.run.folder import read_run
    from sweep_coverage.report.picture import save_picture

    run, trails = read_run(folder), defaultdict(list)
    for count, sample in enumerate(run.poses(every=0.4)):
        if count >= MOST_TRAIL_POSES:
            break
        trails[sample.robot].append((sample.x, sample.y))
    note = "; ".join(f"{result.label}: {result.text}" for result in headline(summary))
    arrays = {robot: np.array(trail) for robot, trail in trails.items()}
    save_picture(run.scenario, run.plan, folder / PICTURE, trails=arrays, note=note)
