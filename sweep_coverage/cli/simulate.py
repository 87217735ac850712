"""Plan a scenario and carry it out with simulated robots, without ROS."""

from __future__ import annotations

import argparse
import math
import sys
from contextlib import closing
from typing import TYPE_CHECKING

from sweep_coverage.cli.options import (
    add_planning_options,
    add_run_options,
    add_scenario,
    console_options,
    positive_number,
)
from sweep_coverage.cli.output import plan_with_progress, print_plan
from sweep_coverage.cli.progress import activity
from sweep_coverage.cli.run_output import print_incident, show_run
from sweep_coverage.console.opening import opened_console

if TYPE_CHECKING:
    from sweep_coverage.console.service import Console
    from sweep_coverage.formats.run.folder import RunFolder
    from sweep_coverage.formats.run.summary import Summary
    from sweep_coverage.model.event import Event
    from sweep_coverage.model.plan import Plan
    from sweep_coverage.model.scenario import Scenario

MOST_INCIDENTS_PRINTED = 30


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    add_run_options(
        parser, default_duration="long enough to measure the plan; with --console, until Ctrl-C"
    )
    parser.add_argument(
        "--speed-up",
        type=positive_number,
        metavar="X",
        help="run up to X times faster than real time (default: 1 with --console, else no limit)",
    )
    add_planning_options(parser)


def run(args: argparse.Namespace) -> int:
    from sweep_coverage.formats.run.folder import RunFolder
    from sweep_coverage.formats.scenario.loader import load_scenario

    scenario = load_scenario(args.scenario)
    with (
        opened_console(console_options(args)) as console,
        closing(RunFolder.create(args.output, sync=False)) as folder,
    ):
        plan = plan_with_progress(scenario, args)
        print_plan(plan)
        summary = _simulate(scenario, plan, folder, console, args)
    show_run(summary, args.output)
    return 0


def _simulate(
    scenario: Scenario,
    plan: Plan,
    folder: RunFolder,
    console: Console | None,
    args: argparse.Namespace,
) -> Summary:
    """Run to the end. Ctrl-C ends it early, between two steps, and keeps the run so far."""
    import signal
    import threading
    import time

    from sweep_coverage.model.event import INCIDENT_KINDS
    from sweep_coverage.simulation.whole_run import simulate_plan

    stop, started, incidents, simulated = threading.Event(), time.monotonic(), 0, 0.0

    # The watchdog tells of these by the stretch.
    area_points = scenario.floor.index_of if scenario.floor else {}

    def progress(now: float, duration: float, events: list[Event]) -> None:
        nonlocal incidents, simulated
        for event in events:
            is_told = event.kind in INCIDENT_KINDS and event.point not in area_points
            incidents += is_told
            if is_told and incidents <= MOST_INCIDENTS_PRINTED:
                print_incident(event)
        simulated = now
        end = f" of {duration:,.0f}" if duration < math.inf else ""
        simulating.detail = f"at {now:,.0f}{end} s"

    is_watched = args.console is not None
    on_main_thread = threading.current_thread() is threading.main_thread()
    signals = (signal.SIGINT, signal.SIGTERM) if on_main_thread else ()
    handlers = {number: signal.signal(number, lambda *_: stop.set()) for number in signals}
    try:
        with activity("Simulating") as simulating:
            summary = simulate_plan(
                scenario,
                plan,
                folder,
                duration=args.duration or (math.inf if is_watched else None),
                seed=args.seed,
                time_limit=args.time_limit,
                iterations=args.iterations,
                stop=stop,
                progress=progress,
                start=args.start,
                speed_up=args.speed_up or (1.0 if is_watched else None),
                onlooker=console,
            )
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
    if stop.is_set():
        print("Stopped early.", file=sys.stderr)
    speed = simulated / max(time.monotonic() - started, 1e-9)
    print(f"Simulated {simulated:,.0f} s at {speed:,.0f} times real time")
    return summary
