"""Plan a scenario and carry it out with simulated robots, without ROS, as fast as it can."""

from __future__ import annotations

import argparse
import sys
from typing import TYPE_CHECKING

from sweep_coverage.cli.options import (
    add_planning_options,
    add_run_options,
    add_scenario,
)
from sweep_coverage.cli.output import plan_with_progress, print_plan
from sweep_coverage.cli.progress import activity
from sweep_coverage.cli.run_output import print_incident, show_run

if TYPE_CHECKING:
    from sweep_coverage.formats.run.folder import RunFolder
    from sweep_coverage.formats.run.summary import Summary
    from sweep_coverage.model.event import Event
    from sweep_coverage.model.plan import Plan
    from sweep_coverage.model.scenario import Scenario

MOST_INCIDENTS_PRINTED = 30


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    add_run_options(parser, default_duration="long enough to measure the plan")
    add_planning_options(parser)


def run(args: argparse.Namespace) -> int:
    from sweep_coverage.formats.run.folder import RunFolder
    from sweep_coverage.formats.scenario.loader import load_scenario

    scenario = load_scenario(args.scenario)
    folder = RunFolder.create(args.output, sync=False)
    try:
        plan = plan_with_progress(scenario, args)
        print_plan(plan)
        summary = _simulate(scenario, plan, folder, args)
    finally:
        folder.close()
    show_run(summary, args.output)
    return 0


def _simulate(
    scenario: Scenario, plan: Plan, folder: RunFolder, args: argparse.Namespace
) -> Summary:
    """Run to the end. Ctrl-C ends it early, between two steps, and keeps the run so far."""
    import signal
    import threading
    import time

    from sweep_coverage.model.event import INCIDENT_KINDS
    from sweep_coverage.simulation.whole_run import simulate_plan

    stop, started, incidents, simulated = threading.Event(), time.monotonic(), 0, 0.0

    def progress(now: float, duration: float, events: list[Event]) -> None:
        nonlocal incidents, simulated
        for event in events:
            incidents += event.kind in INCIDENT_KINDS
            if event.kind in INCIDENT_KINDS and incidents <= MOST_INCIDENTS_PRINTED:
                print_incident(event)
        simulated = now
        simulating.detail = f"at {now:,.0f} of {duration:,.0f} s"

    on_main_thread = threading.current_thread() is threading.main_thread()
    signals = (signal.SIGINT, signal.SIGTERM) if on_main_thread else ()
    handlers = {number: signal.signal(number, lambda *_: stop.set()) for number in signals}
    try:
        with activity("Simulating") as simulating:
            summary = simulate_plan(
                scenario,
                plan,
                folder,
                duration=args.duration,
                seed=args.seed,
                time_limit=args.time_limit,
                iterations=args.iterations,
                stop=stop,
                progress=progress,
            )
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
    if stop.is_set():
        print("Stopped early.", file=sys.stderr)
    speed = simulated / max(time.monotonic() - started, 1e-9)
    print(f"Simulated {simulated:,.0f} s at {speed:,.0f} times real time")
    return summary
