"""Show planning as it goes, and its result."""

from __future__ import annotations

import argparse
import sys
import threading
from typing import TYPE_CHECKING

from sweep_coverage.model.task import TASKS
from sweep_coverage.report.headline import bound_remark

if TYPE_CHECKING:
    from sweep_coverage.model.plan import Plan
    from sweep_coverage.model.scenario import Scenario

LOG_EVERY = 5.0
"""Seconds between lines of progress where there is no terminal to redraw."""


def plan_with_progress(
    scenario: Scenario,
    args: argparse.Namespace,
    warm_start: Plan | None = None,
    stop: threading.Event | None = None,
) -> Plan:
    """Plan as the flags say. One Ctrl-C keeps the best plan so far, and a second gives up."""
    import time
    from concurrent.futures import Future, wait

    from rich.console import Console

    from sweep_coverage.planning.planner import plan

    objective = TASKS[scenario.task].objective
    stop, best = stop or threading.Event(), ""
    result: Future[Plan] = Future()

    def progress(value: float, bound: float | None) -> None:
        nonlocal best
        best = f": {objective.name} {objective.amount(value)}"
        best += "" if bound is None else f", bound {objective.amount(bound)}"

    def solve() -> None:
        try:
            result.set_result(
                plan(
                    scenario,
                    args.algorithm,
                    args.time_limit,
                    args.seed,
                    iterations=args.iterations,
                    warm_start=warm_start,
                    progress=progress,
                    stop=stop,
                )
            )
        except BaseException as error:
            result.set_exception(error)

    console, started = Console(stderr=True, highlight=False), time.monotonic()
    threading.Thread(target=solve, daemon=True).start()
    with console.status("Planning") as status:
        while not result.done():
            try:
                wait([result], timeout=0.2 if console.is_terminal else LOG_EVERY + 1)
                line = f"Planning for {time.monotonic() - started:.0f} s{best}"
                status.update(line)
                if not (console.is_terminal or result.done()):
                    console.print(line)
            except KeyboardInterrupt:
                if stop.is_set():
                    raise
                stop.set()
                console.print("Stopping with the best plan so far.")
    return result.result()


def print_plan(plan: Plan) -> None:
    """Print a plan's value, bound and other figures, and its warnings."""
    objective = TASKS[plan.task].objective
    print(
        f"{plan.task} by {plan.algorithm}: {counted(len(plan.points), 'point')}, "
        f"{counted(len(plan.missions), 'mission')}"
    )
    rows = {
        objective.name: objective.amount(plan.value),
        "bound": objective.amount(plan.bound) + bound_remark(plan),
        "gap": f"{plan.gap:.2%}{bound_remark(plan)}",
        **{name.replace("_", " "): f"{figure:.6g}" for name, figure in plan.figures.items()},
    }
    for name, text in rows.items():
        print(f"  {name:<{max(map(len, rows))}}  {text}")
    for warning in plan.warnings:
        print(f"warning: {warning}", file=sys.stderr)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
