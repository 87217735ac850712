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
from sweep_coverage.cli.run_output import print_incident, show_run

if TYPE_CHECKING:
    from sweep_coverage.model.plan import Plan
    from sweep_coverage.simulation.simulator import Simulator

SPARE_SECONDS = 120.0
MOST_INCIDENTS_PRINTED = 30


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    add_run_options(parser, default_duration="long enough to measure the plan")
    add_planning_options(parser)


def run(args: argparse.Namespace) -> int:
    from functools import partial

    from sweep_coverage.fleet.station.replan import ReplanRequest
    from sweep_coverage.formats.run.folder import RunFolder
    from sweep_coverage.formats.scenario.loader import load_scenario
    from sweep_coverage.simulation.simulator import Simulator

    scenario = load_scenario(args.scenario)
    folder = RunFolder.create(args.output, sync=False)
    try:
        plan = plan_with_progress(scenario, args)
        print_plan(plan)
        solve = partial(
            ReplanRequest.solve,
            time_limit=args.time_limit,
            seed=args.seed,
            iterations=args.iterations,
        )
        simulator = Simulator(scenario, plan, folder, seed=args.seed, solve=solve)
        last_fault = max((f.at + (f.duration or 0) for f in scenario.simulation.faults), default=0)
        try:
            _simulate(simulator, args.duration or last_fault + _long_enough(plan))
        finally:
            summary = simulator.close()
    finally:
        folder.close()
    show_run(summary, args.output)
    return 0


def _simulate(simulator: Simulator, duration: float) -> None:
    """Run to the end. Ctrl-C ends it early, between two steps, and keeps the run so far."""
    import signal
    import threading
    import time

    from rich.console import Console

    from sweep_coverage.model.event import INCIDENT_KINDS

    stop, started, incidents = threading.Event(), time.monotonic(), 0
    on_main_thread = threading.current_thread() is threading.main_thread()
    signals = (signal.SIGINT, signal.SIGTERM) if on_main_thread else ()
    handlers = {number: signal.signal(number, lambda *_: stop.set()) for number in signals}
    try:
        with Console(stderr=True, highlight=False).status("Simulating") as status:
            while simulator.time < duration - 1e-6 and not simulator.coordinator.finished:
                for event in simulator.run(min(duration, simulator.time + 5.0)):
                    incidents += event.kind in INCIDENT_KINDS
                    if event.kind in INCIDENT_KINDS and incidents <= MOST_INCIDENTS_PRINTED:
                        print_incident(event)
                status.update(f"Simulated {simulator.time:,.0f} of {duration:,.0f} s")
                if stop.is_set():
                    print("Stopped early.", file=sys.stderr)
                    break
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
    speed = simulator.time / max(time.monotonic() - started, 1e-9)
    print(f"Simulated {simulator.time:,.0f} s at {speed:,.0f} times real time")


def _long_enough(plan: Plan) -> float:
    from sweep_coverage.fleet.tasks import fleet_task
    from sweep_coverage.model.motion import Motion, timetable

    drives = (
        timetable(route, Motion(each.speed, each.turn_rate, each.acceleration), loop=False).duration
        for each in plan.missions
        for route in (each.approach, () if each.loop else each.waypoints)
    )
    measuring = fleet_task(plan.task).time_to_measure(plan)
    return round(SPARE_SECONDS + 3 * max(drives, default=0.0) + measuring)
