"""Show planning as it goes, and its result."""

from __future__ import annotations

import argparse
import sys
import threading
from typing import TYPE_CHECKING

from sweep_coverage.cli.progress import activity
from sweep_coverage.model.task import TASKS
from sweep_coverage.model.wording import counted
from sweep_coverage.report.headline import bound_remark, share_text

if TYPE_CHECKING:
    from sweep_coverage.model.plan import Plan
    from sweep_coverage.model.scenario import Scenario

_IN_SECONDS = ("longest_wait", "sustained_period")


def plan_with_progress(
    scenario: Scenario,
    args: argparse.Namespace,
    warm_start: Plan | None = None,
    stop: threading.Event | None = None,
) -> Plan:
    """Plan as the flags say. One Ctrl-C keeps the best plan so far, and a second gives up."""
    from concurrent.futures import Future, wait

    from sweep_coverage.planning.planner import plan

    objective = scenario.objective
    stop = stop or threading.Event()
    result: Future[Plan] = Future()

    def progress(value: float, bound: float | None) -> None:
        best = f"{objective.name} {objective.amount(value)}"
        planning.detail = best if bound is None else f"{best}, bound {objective.amount(bound)}"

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

    with activity("Planning") as planning:
        threading.Thread(target=solve, daemon=True).start()
        while not result.done():
            try:
                wait([result], timeout=0.2)
            except KeyboardInterrupt:
                if stop.is_set():
                    raise
                stop.set()
                print("Stopping with the best plan so far.", file=sys.stderr)
    return result.result()


def print_plan(plan: Plan) -> None:
    """Print a plan's value, bound and other figures, and its warnings."""
    objective = plan.objective
    print(
        f"{plan.task} by {plan.algorithm}: {covered(plan)}, "
        f"{counted(len(plan.missions), 'mission')}"
    )
    figures = {name.replace("_", " "): _figure(name, at) for name, at in plan.figures.items()}
    rows = {
        objective.name: objective.amount(plan.value),
        "bound": objective.amount(plan.bound) + bound_remark(plan),
        "gap": f"{plan.gap:.2%}{bound_remark(plan)}",
        **figures,
    }
    for name, text in rows.items():
        print(f"  {name:<{max(map(len, rows))}}  {text}")
    for warning in plan.warnings:
        print(f"warning: {warning}", file=sys.stderr)


def _figure(name: str, figure: float) -> str:
    if name == "share_seen":
        return f"{share_text(figure)} of the floor"
    return TASKS["patrol"].objective.amount(figure) if name in _IN_SECONDS else f"{figure:.6g}"


def covered(case: Plan | Scenario) -> str:
    """Return what is to be covered, as in "2 points and an area"."""
    points = counted(len(case.given_points), "point")
    if len(case.given_points) == len(case.points):
        return points
    return f"{points} and an area" if case.given_points else "an area"
