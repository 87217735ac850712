"""Plan a scenario, and say how far from the best the plan may be."""

from __future__ import annotations

import argparse
from pathlib import Path

from sweep_coverage.cli.options import add_planning_options, add_scenario
from sweep_coverage.cli.output import plan_with_progress, print_plan
from sweep_coverage.model.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="write the plan as JSON")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw it, as PNG, SVG or PDF")
    parser.add_argument(
        "--warm-start", type=Path, metavar="PLAN", help="stay close to an earlier plan"
    )
    add_planning_options(parser)


def run(args: argparse.Namespace) -> int:
    from sweep_coverage.formats.plan_file import load_plan, save_plan
    from sweep_coverage.formats.scenario.loader import load_scenario

    scenario = load_scenario(args.scenario)
    _check_outputs(args)
    plan = plan_with_progress(scenario, args, args.warm_start and load_plan(args.warm_start))
    print_plan(plan)
    if args.output:
        save_plan(plan, args.output)
        print(f"Wrote {args.output}")
    if args.plot:
        from sweep_coverage.report.picture import save_picture

        save_picture(scenario, plan, args.plot)
        print(f"Wrote {args.plot}")
    return 0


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
