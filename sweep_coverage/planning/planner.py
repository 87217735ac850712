"""The one way from a scenario to a checked plan."""

from __future__ import annotations

import difflib
import math
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib import import_module
from numbers import Integral, Real
from typing import cast

from sweep_coverage.model.battery import has_batteries
from sweep_coverage.model.errors import CoverageError, InputError, InvalidPlanError
from sweep_coverage.model.plan import Plan
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.model.task import TASKS, Task
from sweep_coverage.planning.checker import check_plan
from sweep_coverage.planning.checker.verdict import agrees
from sweep_coverage.planning.patrol.lateness import with_lateness
from sweep_coverage.planning.problem import Problem, Progress, Solution
from sweep_coverage.planning.registry import ALGORITHMS, DEFAULT_TIME_LIMIT
from sweep_coverage.site.floor import share_seen
from sweep_coverage.site.place_checks import check_places
from sweep_coverage.site.site import site_of

SHORTEST_LEGS = "routes by shortest legs"
"""The scope of a route's bound, where ``preferred_margin`` moves the legs that are driven."""
_BOUNDED_BY_SHORTEST_LEGS = ("sweep", "patrol")


def plan(
    scenario: Scenario,
    algorithm: str | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    *,
    iterations: int | None = None,
    warm_start: Plan | None = None,
    progress: Progress | None = None,
    stop: threading.Event | None = None,
) -> Plan:
    """Plan a scenario with the task's default algorithm or a named one.

    ``time_limit`` is in seconds of wall time, and is 5 unless ``iterations`` is given. With
    ``iterations`` alone, a seed gives the same plan every time. ``warm_start`` is an earlier plan
    to stay close to. ``progress`` is told each better value and its bound. Setting ``stop`` from
    another thread returns the best plan so far.

    Raises InputError for bad input, and NoPlanError where no plan exists.
    """
    began = time.monotonic()
    name = algorithm_name(scenario.task, algorithm)
    check_limits(time_limit, seed, iterations)
    _check_complete(scenario)
    if warm_start is not None and warm_start.task != scenario.task:
        raise InputError(f"the warm start is a {warm_start.task} plan, not a {scenario.task} plan")
    if time_limit is None:
        time_limit = DEFAULT_TIME_LIMIT if iterations is None else math.inf
    package = f"{__package__}.{scenario.task}"
    solver = import_module(f"{package}.{name.replace('-', '_')}")
    problem = Problem(
        scenario,
        site_of(scenario),
        began + time_limit,
        int(seed),
        iterations,
        warm_start,
        progress or (lambda value, bound: None),
        stop or threading.Event(),
        time_limit,
    )
    check_places(scenario, problem.site)
    if TASKS[scenario.task].revisits and has_batteries(scenario):
        again = partial(
            plan, algorithm=name, seed=seed, iterations=iterations, progress=progress, stop=stop
        )
        return cast("Plan", import_module(f"{package}.sustained").with_batteries(problem, again))
    if scenario.has_views:
        solution, scope = _with_views(problem, name, solver.solve), ""
        bound = cast("float", solution.bound)
    else:
        solution = solver.solve(problem)
        bound, scope = _bound_and_scope(problem, solution)
    solution = with_lateness(scenario, solution, bound)
    result = Plan(
        scenario.task,
        name,
        float(solution.value),
        float(bound),
        scenario.points,
        solution.missions,
        solution.figures,
        solution.warnings,
        scenario.datum,
        scope,
        scenario.tolerance,
    )
    try:
        check_plan(scenario, result)
    except InvalidPlanError as error:
        raise CoverageError(f"{name} made a faulty plan, which is a bug: {error}") from error
    # The checker has passed the bound, so only rounding can leave it on the wrong side.
    outer = max if TASKS[scenario.task].objective.maximise else min
    return replace(result, bound=outer(result.bound, result.value))


def _with_views(problem: Problem, name: str, solve: Callable[[Problem], Solution]) -> Solution:
    """Return the solution of an algorithm for plain points, adapted to views, with its bound."""
    scenario, package = problem.scenario, f"{__package__}.viewing"
    method = "search" if name == ALGORITHMS[scenario.task][0] else "fixed_places"
    solution: Solution = import_module(f"{package}.{method}").solve(problem, solve)
    if solution.bound is None:
        fleet = len(solution.missions)
        bound = import_module(f"{package}.bound").bound(problem, solution.value, fleet)
        solution = replace(solution, bound=bound)
    if scenario.area is None:
        return solution
    share, warnings = share_seen(scenario, solution.missions), solution.warnings
    if share < scenario.area.share:
        short = (
            f"the plan sees {share:.2%} of the floor, and area.share is {scenario.area.share:.2%}"
        )
        warnings = (*warnings, f"{short}; the rest is hidden, or needs a longer time limit")
    return replace(solution, figures={**solution.figures, "share_seen": share}, warnings=warnings)


def _bound_and_scope(problem: Problem, solution: Solution) -> tuple[float, str]:
    """Return the solution's bound or else the task's, and the plans to which it is limited."""
    task, bound = problem.scenario.task, solution.bound
    module = f"{__package__}.{task}.bound"
    if bound is None:
        bound = import_module(module).bound(problem, solution.value)
    by_legs = task in _BOUNDED_BY_SHORTEST_LEGS and not problem.scenario.has_own_limits
    if not (problem.site.has_preferred_margin and by_legs):
        return bound, solution.bound_scope
    if bound <= solution.value or agrees(bound, solution.value):
        return bound, SHORTEST_LEGS
    # A leg that is moved from the walls can save a stop or a turn, and so beat the shortest.
    scenario = problem.scenario
    sized = {} if scenario.robots else {"fleet": len(solution.missions)}
    return import_module(module).bound(problem, solution.value, **sized, any_path=True), ""


def algorithm_name(task: Task, algorithm: str | None) -> str:
    """Return the task's default for None, and refuse a name that the task does not have."""
    names = ALGORITHMS[task]
    if algorithm is None or algorithm in names:
        return algorithm or names[0]
    close = difflib.get_close_matches(str(algorithm).lower(), names, n=1)
    hint = f"did you mean {close[0]!r}? " if close else ""
    raise InputError(f"{task} has no algorithm {algorithm!r}; {hint}it has {', '.join(names)}")


def check_limits(time_limit: float | None, seed: int, iterations: int | None) -> None:
    """Refuse a time limit, seed or number of iterations that cannot be used."""
    if time_limit is not None and not (isinstance(time_limit, Real) and 0 < time_limit < math.inf):
        raise InputError(f"time_limit must be a number of seconds above 0, not {time_limit!r}")
    if not (isinstance(seed, Integral) and 0 <= seed < 2**32):
        raise InputError(f"seed must be a whole number from 0 to {2**32 - 1}, not {seed!r}")
    if iterations is not None and not (isinstance(iterations, Integral) and iterations > 0):
        raise InputError(f"iterations must be a whole number above 0, not {iterations!r}")


def _check_complete(scenario: Scenario) -> None:
    """Refuse what a file would be refused for, in a scenario that a program has changed."""
    task = TASKS[scenario.task]
    if not scenario.points:
        raise InputError("the scenario has no points")
    if scenario.sensing and (fault := scenario.sensing.tolerance_fault()):
        raise InputError(f"sensing.tolerance {fault}")
    if not scenario.robots and not scenario.has_limits:
        raise InputError("the scenario has no robots, and is not a patrol with a max_period")
    if task.needs_starts(free_starts=scenario.free_starts):
        for robot in scenario.robots:
            if robot.start is None:
                raise InputError(
                    f"robot {robot.name!r} has no x and y, which {scenario.task} needs"
                )
