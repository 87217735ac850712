"""Plan a scenario, and say how far from the best the plan may be."""

from __future__ import annotations

import argparse
import time
from pathlib import Path
from typing import TYPE_CHECKING

from sweep_coverage.cli.options import add_planning_options, add_scenario
from sweep_coverage.cli.output import plan_with_progress, print_plan
from sweep_coverage.cli.progress import activity
from sweep_coverage.model.errors import InputError
from sweep_coverage.planning.registry import DEFAULT_TIME_LIMIT

if TYPE_CHECKING:
    from sweep_coverage.model.scenario import Scenario

UNCOUNTED_SECONDS, UNCOUNTED_SHARE = 0.5, 0.1
"""The part of the work before and after planning that is not taken out of the time limit."""
LEAST_SHARE = 0.25
SECONDS_TO_WRITE_A_POINT = 6e-6


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="write the plan as JSON")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw it, as PNG, SVG or PDF")
    parser.add_argument(
        "--warm-start", type=Path, metavar="PLAN", help="stay close to an earlier plan"
    )
    add_planning_options(parser)


def run(args: argparse.Namespace) -> int:
    began = time.monotonic()
    from sweep_coverage.formats.plan_file import load_plan, save_plan
    from sweep_coverage.formats.scenario.loader import load_scenario

    with activity("Reading the scenario"):
        scenario = load_scenario(args.scenario)
        _check_outputs(args)
        warm_start = args.warm_start and load_plan(args.warm_start)
    args.time_limit = _limit_left(scenario, args, began)
    plan = plan_with_progress(scenario, args, warm_start)
    print_plan(plan)
    if args.output:
        with activity("Writing the plan"):
            save_plan(plan, args.output)
        print(f"Wrote {args.output}")
    if args.plot:
        with activity("Drawing the plan"):
            from sweep_coverage.report.picture import save_picture

            save_picture(scenario, plan, args.plot)
        print(f"Wrote {args.plot}")
    return 0


def _limit_left(scenario: Scenario, args: argparse.Namespace, began: float) -> float | None:
    """Return the time limit, less what starting, reading and writing take beyond a moment."""
    from sweep_coverage.planning.planner import check_limits

    check_limits(args.time_limit, args.seed, args.iterations)
    if args.iterations is not None:
        return args.time_limit and float(args.time_limit)
    limit = float(args.time_limit or DEFAULT_TIME_LIMIT)
    writing = SECONDS_TO_WRITE_A_POINT * len(scenario.points) if args.output else 0.0
    outside = time.monotonic() - began + writing
    uncounted = UNCOUNTED_SECONDS + UNCOUNTED_SHARE * limit
    return max(limit - max(0.0, outside - uncounted), LEAST_SHARE * limit)


def _check_outputs(args: argparse.Namespace) -> None:
    """Refuse now what would fail after a long solve."""
    if args.plot:
        from sweep_coverage.report.picture import picture_format

        picture_format(args.plot)
    for path in filter(None, (args.output, args.plot)):
        if path.is_dir():
            raise InputError(f"{path}: this is a folder; name a file to write")
        if path.exists() and path.samefile(args.scenario):
            raise InputError(f"{path}: this is the scenario; name another file to write")
        path.parent.mkdir(parents=True, exist_ok=True)
