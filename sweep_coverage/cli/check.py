"""Check a scenario, and that a plan obeys it and has the value it states."""

from __future__ import annotations

import argparse
import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sweep_coverage.cli.options import add_scenario
from sweep_coverage.cli.output import covered, print_plan
from sweep_coverage.model.errors import InvalidPlanError
from sweep_coverage.model.wording import counted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    parser.add_argument("plan", type=Path, nargs="?", metavar="PLAN", help="a plan file")


def run(args: argparse.Namespace) -> int:
    from sweep_coverage.formats.plan_file import load_plan
    from sweep_coverage.formats.scenario.loader import load_scenario
    from sweep_coverage.planning.checker import check_plan
    from sweep_coverage.planning.checker.mission_rules import inspection_warning
    from sweep_coverage.planning.checker.posts import tolerance_warning
    from sweep_coverage.planning.checker.views import share_warning
    from sweep_coverage.site.floor import floor_of
    from sweep_coverage.site.place_checks import check_places
    from sweep_coverage.site.site import site_of

    with _saying_what_is_read():
        scenario = load_scenario(args.scenario)
    check_places(scenario, site_of(scenario))
    fleet = counted(len(scenario.robots), "robot") if scenario.robots else "a fleet to be sized"
    points = covered(scenario)
    if floor := floor_of(scenario):
        points += f" of {floor.square_metres:,.0f} m²"
    print(f"{args.scenario} is valid: {scenario.task}, {points}, {fleet}")
    if args.plan:
        plan = load_plan(args.plan)
        try:
            check_plan(scenario, plan)
        except InvalidPlanError as error:
            raise InvalidPlanError(f"{args.plan}: {error}") from error
        print(f"{args.plan} is valid")
        print_plan(plan)
        warners = tolerance_warning, inspection_warning, share_warning
        for warning in filter(None, (warner(scenario, plan) for warner in warners)):
            print(f"warning: {warning}", file=sys.stderr)
    return 0


@contextmanager
def _saying_what_is_read() -> Iterator[None]:
    """Print what the readers log of how they took each file."""
    logger, notes = logging.getLogger("sweep_coverage.formats"), logging.StreamHandler(sys.stdout)
    notes.addFilter(lambda record: record.levelno == logging.INFO)
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(notes)
    try:
        yield
    finally:
        logger.removeHandler(notes)
        logger.setLevel(level)
