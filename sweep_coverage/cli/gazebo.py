"""Write a scenario's Gazebo world and the file for ros_gz_bridge."""

from __future__ import annotations

import argparse
from pathlib import Path

from sweep_coverage.cli.options import add_planning_options, add_scenario
from sweep_coverage.cli.output import plan_with_progress
from sweep_coverage.model.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="DIR",
        help="the folder for world.sdf and bridge.yaml",
    )
    add_planning_options(parser)
    parser.epilog = "It plans only where robots have no start, to put each where its route begins."


def run(args: argparse.Namespace) -> int:
    from sweep_coverage.formats.scenario.loader import load_scenario
    from sweep_coverage.planning.planner import algorithm_name
    from sweep_coverage.report.palette import robot_colour
    from sweep_coverage.simulation.gazebo.world_files import needs_plan, write_gazebo_files

    scenario = load_scenario(args.scenario)
    algorithm_name(scenario.task, args.algorithm)
    if args.output.exists() and not args.output.is_dir():
        raise InputError(f"{args.output}: this is a file; name a folder to write to")
    plan = plan_with_progress(scenario, args) if needs_plan(scenario) else None
    for path in write_gazebo_files(scenario, plan, args.output, robot_colour):
        print(f"Wrote {path}")
    return 0
