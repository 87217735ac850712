"""The public ways to plan, check and simulate. Each checks what the calling program built."""

from __future__ import annotations

import threading
from collections.abc import Callable
from contextlib import ExitStack
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from sweep_coverage.formats.python_values import conformed
from sweep_coverage.formats.scenario.built import checked_scenario
from sweep_coverage.model.errors import InputError
from sweep_coverage.model.plan import Plan
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.planning import checker, planner

if TYPE_CHECKING:
    from sweep_coverage.formats.run.summary import Summary


def plan(
    scenario: Scenario,
    algorithm: str | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    *,
    iterations: int | None = None,
    warm_start: Plan | None = None,
    progress: Callable[[float, float | None], None] | None = None,
    stop: threading.Event | None = None,
) -> Plan:
    """Return a plan for a scenario, which the checker has passed.

    Args:
        scenario: What to plan, from ``load_scenario`` or built in Python.
        algorithm: The name of one of the task's algorithms. None is the task's default.
        time_limit: Seconds of wall time for solving. None is 5, or no limit with ``iterations``.
        seed: Seeds the search, from 0 to 2**32 - 1.
        iterations: Limits the work and not the time, so a seed gives the same plan every time.
        warm_start: An earlier plan of the same task to stay close to.
        progress: Called with each better value, and its bound or None.
        stop: Set it from another thread to get the best plan so far.

    Raises:
        InputError: An argument is wrong. The text names it.
        NoPlanError: The scenario is well formed, but no plan satisfies it.
    """
    return planner.plan(
        checked_scenario(scenario),
        algorithm,
        time_limit,
        seed,
        iterations=iterations,
        warm_start=None if warm_start is None else conformed(warm_start, Plan, "warm_start"),
        progress=progress,
        stop=stop,
    )


def check_plan(scenario: Scenario, plan: Plan) -> float:
    """Return the value that a plan achieves, worked out afresh from its waypoints.

    Args:
        scenario: The scenario whose rules the plan must keep.
        plan: A plan from ``plan`` or ``load_plan``, or one built in Python.

    Raises:
        InvalidPlanError: The plan breaks a rule, or misstates its value or bound.
        InputError: An argument is malformed.
    """
    return checker.check_plan(checked_scenario(scenario), conformed(plan, Plan, "plan"))


def simulate(
    scenario: Scenario,
    plan: Plan | None = None,
    *,
    duration: float | None = None,
    output: str | Path | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    iterations: int | None = None,
    stop: threading.Event | None = None,
    start: datetime | None = None,
) -> Summary:
    """Carry a plan out with simulated robots, without ROS, and return what was measured.

    Args:
        scenario: The site and fleet. Its ``simulation`` gives the noise and faults.
        plan: The first plan, which is checked. None plans with the task's default algorithm.
        duration: Simulated seconds. None is long enough to measure the plan. A sweep or a
            schedule ends sooner when it is done.
        output: A new folder to keep the run in. None keeps nothing.
        seed: Seeds the planning, the noise and the loss of messages.
        time_limit: Seconds of wall time for solving, as in ``plan``.
        iterations: Limits solving by work and not time, so that a seed replays a run exactly.
        stop: Set it from another thread to end the run early.
        start: The date and time at which the run begins, for the scenario's ``hours``. One with
            no zone is on the scenario's clocks.

    Raises:
        InputError: An argument is wrong, the plan does not fit, or ``output`` holds a run.
        NoPlanError: No plan was given, and none exists.
    """
    # Imported here so that a program that only plans does not load the fleet.
    from sweep_coverage.formats.run.folder import RunFolder
    from sweep_coverage.simulation.whole_run import simulate_plan

    scenario = checked_scenario(scenario, check_faults=True)
    planner.check_limits(time_limit, seed, iterations)
    if duration is not None and (duration := conformed(duration, float, "duration")) <= 0:
        raise InputError(f"duration: must be above 0, not {duration:g}")
    if not (start is None or isinstance(start, datetime)):
        raise InputError(f"start: must be a datetime, not {start!r}")
    if plan is not None:
        plan = conformed(plan, Plan, "plan")
        checker.check_plan(scenario, plan)
    with ExitStack() as stack:
        folder = None
        if output is not None:
            folder = RunFolder.create(conformed(output, Path, "output"), sync=False)
            stack.callback(folder.close)
        return simulate_plan(
            scenario,
            plan
            or planner.plan(scenario, None, time_limit, seed, iterations=iterations, stop=stop),
            folder,
            duration=duration,
            seed=int(seed),
            time_limit=time_limit,
            iterations=iterations,
            stop=stop,
            start=start,
        )
