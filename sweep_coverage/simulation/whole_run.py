"""Simulate a plan from start to end, for the ``simulate`` verb and function alike."""

from __future__ import annotations

import threading
from collections.abc import Callable
from datetime import datetime
from functools import partial

from sweep_coverage.fleet.station.replan import Outcome, ReplanRequest
from sweep_coverage.fleet.tasks import fleet_task
from sweep_coverage.formats.run.folder import RunFolder
from sweep_coverage.formats.run.summary import Summary
from sweep_coverage.model.event import Event
from sweep_coverage.model.motion import Motion, timetable
from sweep_coverage.model.plan import Plan
from sweep_coverage.model.scenario import Door, Fault, Obstacle, Scenario
from sweep_coverage.simulation.pacing import Onlooker, Pacer
from sweep_coverage.simulation.simulator import STEP, STEPS_PER_TURN, Simulator

SPARE_SECONDS = 120.0
PROGRESS_EVERY = 5.0
"""Simulated seconds between two reports of progress, and two looks at ``stop``."""


def simulate_plan(
    scenario: Scenario,
    plan: Plan,
    folder: RunFolder | None,
    *,
    duration: float | None,
    seed: int,
    time_limit: float | None,
    iterations: int | None,
    stop: threading.Event | None = None,
    progress: Callable[[float, float, list[Event]], None] | None = None,
    start: datetime | None = None,
    speed_up: float | None = None,
    onlooker: Onlooker | None = None,
) -> Summary:
    """Run until the duration is up, the task is done or ``stop`` is set.

    ``progress`` is told the simulated time, the duration, and the events since it was last told.
    With no ``speed_up`` it runs as fast as it can.
    """
    pace = Pacer(speed_up, onlooker, stop)
    stride = STEP * STEPS_PER_TURN if speed_up or onlooker else PROGRESS_EVERY

    def solve(request: ReplanRequest) -> Outcome:
        return pace.meanwhile(partial(request.solve, None, time_limit, seed, iterations))

    duration = duration or default_duration(scenario, plan)
    simulator = Simulator(scenario, plan, folder, seed=seed, solve=solve, start=start)
    try:
        if onlooker is not None:
            onlooker.start(simulator.coordinator)
        while simulator.time < duration - 1e-6 and not simulator.coordinator.finished:
            events = simulator.run(min(duration, simulator.time + stride))
            pace.keep(simulator.time)
            if progress:
                progress(simulator.time, duration, events)
            if stop and stop.is_set():
                break
    finally:
        summary = simulator.close()
    return summary


def default_duration(scenario: Scenario, plan: Plan) -> float:
    """Return the seconds that it takes to measure a plan, after the last fault or obstacle."""
    settings = scenario.simulation
    troubles: list[Fault | Obstacle | Door] = [*settings.faults, *settings.obstacles]
    troubles += settings.doors
    last_fault = max((each.at + (each.duration or 0) for each in troubles), default=0)
    drives = (
        timetable(route, Motion.of(each), loop=False).duration
        for each in plan.missions
        for route in (each.approach, () if each.loop else each.waypoints)
    )
    measuring = fleet_task(plan.task).time_to_measure(plan)
    return last_fault + round(SPARE_SECONDS + 3 * max(drives, default=0.0) + measuring)
