"""Plan a scenario with every algorithm of its task, and print a table of the results."""

from __future__ import annotations

import argparse
import sys
import threading
import time
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import TYPE_CHECKING

from sweep_coverage.cli.options import add_planning_options, add_scenario
from sweep_coverage.cli.output import covered, plan_with_progress
from sweep_coverage.model.errors import CoverageError, NoPlanError, UnsupportedError
from sweep_coverage.model.task import TASKS
from sweep_coverage.model.wording import counted
from sweep_coverage.planning.registry import ALGORITHMS
from sweep_coverage.report.headline import share_text

if TYPE_CHECKING:
    from sweep_coverage.model.plan import Plan
    from sweep_coverage.model.scenario import Scenario


@dataclass(frozen=True)
class Trial:
    algorithm: str
    result: Plan | CoverageError
    seconds: float


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    add_planning_options(parser, algorithm=False)
    parser.epilog = "Each algorithm gets the whole time limit."


def run(args: argparse.Namespace) -> int:
    from sweep_coverage.formats.scenario.loader import load_scenario

    scenario = load_scenario(args.scenario)
    _find_legs(scenario)
    trials: list[Trial] = []
    stop = threading.Event()
    for algorithm in ALGORITHMS[scenario.task]:
        began = time.monotonic()
        flags = argparse.Namespace(**vars(args), algorithm=algorithm)
        try:
            result: Plan | CoverageError = plan_with_progress(scenario, flags, stop=stop)
        except (UnsupportedError, NoPlanError) as error:
            result = error
        trials.append(Trial(algorithm, result, time.monotonic() - began))
        if stop.is_set():
            break
    if all(isinstance(trial.result, CoverageError) for trial in trials):
        assert isinstance(trials[0].result, CoverageError)
        raise trials[0].result
    _print_table(scenario, trials)
    return 0


def _find_legs(scenario: Scenario) -> None:
    """Do the work on the map that all routing algorithms share, so that none is charged for it."""
    from sweep_coverage.planning.routing.travel import Travel
    from sweep_coverage.site.legs import MOST_PLACES_KEPT_WHOLE
    from sweep_coverage.site.place_checks import check_places
    from sweep_coverage.site.site import site_of

    site = site_of(scenario)
    is_few = len(scenario.points) + len(scenario.robots) <= MOST_PLACES_KEPT_WHOLE
    if TASKS[scenario.task].visits and is_few and not (site.is_open or scenario.has_views):
        check_places(scenario, site)
        Travel(scenario, site).times(scenario.default_robot.motion)


def _print_table(scenario: Scenario, trials: list[Trial]) -> None:
    """Gaps are to the tightest bound that any algorithm proved for the same size of fleet."""
    objective, sizing = scenario.objective, not scenario.robots
    tightest = min if objective.maximise else max
    plans = [at.result for at in trials if not isinstance(at.result, CoverageError)]
    scopes: set[str] = set()

    def cells(plan: Plan, seconds: float) -> list[str]:
        rivals = (at for at in plans if not sizing or len(at.missions) == len(plan.missions))
        # A bound over one algorithm's candidate posts says nothing of another's.
        proof = tightest(
            (at for at in rivals if at is plan or not at.bound_scope), key=attrgetter("bound")
        )
        bound = proof.bound
        if proof.bound_scope:
            scopes.add(proof.bound_scope)
        return [
            *([str(len(plan.missions))] if sizing else []),
            objective.amount(plan.value),
            objective.amount(bound),
            f"{'*' * bool(proof.bound_scope)}{replace(plan, bound=bound).gap:.2%}",
            *([share_text(plan.figures["share_seen"])] if scenario.area else []),
            f"{seconds:.2f} s",
        ]

    header = [*(["robots"] if sizing else []), objective.name, "bound", "gap"]
    header += [*(["floor seen"] if scenario.area else []), "time"]
    rows: dict[str, list[str] | str] = {"algorithm": header}
    for trial in trials:
        if isinstance(trial.result, CoverageError):
            verdict = "declined" if isinstance(trial.result, UnsupportedError) else "no plan"
            rows[trial.algorithm] = f"{verdict}: {trial.result}"
        else:
            rows[trial.algorithm] = cells(trial.result, trial.seconds)
    filled = (row for row in rows.values() if isinstance(row, list))
    widths = [max(map(len, column)) for column in zip(*filled, strict=True)]

    fleet = "smallest fleet" if sizing else counted(len(scenario.robots), "robot")
    print(f"{scenario.task}: {covered(scenario)}, {fleet}")
    for name, row in rows.items():
        text = row if isinstance(row, str) else "  ".join(map(str.rjust, row, widths))
        print(f"  {name:<{max(map(len, rows))}}  {text}")
    for scope in sorted(scopes):
        print(f"* This bound and gap hold among {scope} only.")
    if fewest := max(plan.figures.get("fleet_bound", 0) for plan in plans):
        print(f"No fleet of fewer than {counted(int(fewest), 'robot')} meets max_period.")
    for plan in plans:
        for warning in plan.warnings:
            print(f"warning: {plan.algorithm}: {warning}", file=sys.stderr)
