"""The patrol that a fleet can keep up on its batteries, beside the ideal one."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from sweep_coverage.formats.limits import MAX_ROBOTS
from sweep_coverage.model.errors import NoPlanError
from sweep_coverage.model.plan import Plan
from sweep_coverage.model.scenario import Robot, Scenario
from sweep_coverage.model.wording import counted
from sweep_coverage.planning.patrol.duty_cycle import (
    ChargerTrips,
    DutyCycle,
    charger_trips,
    duty_cycle,
    without_batteries,
)
from sweep_coverage.planning.problem import Problem

Solve = Callable[[Scenario, float, Plan | None], Plan]
"""Plans a scenario in a share of the time that is left, from a warm start."""
SHORTEST_SEARCH = 0.01

APART = (
    "the sustained period is not known, since not every robot can reach every point and a charger"
)


def with_batteries(problem: Problem, planner: Callable[..., Plan]) -> Plan:
    """Return the ideal patrol. Its ``sustained`` plan is for the robots that are left on duty.

    ``planner`` plans a scenario that has no batteries, given a time limit and a warm start.
    """

    def solve(scenario: Scenario, share: float, warm_start: Plan | None) -> Plan:
        seconds = max(share * (problem.deadline - time.monotonic()), SHORTEST_SEARCH)
        time_limit = seconds if math.isfinite(seconds) else None
        return planner(without_batteries(scenario), time_limit=time_limit, warm_start=warm_start)

    scenario, warm_start = problem.scenario, problem.warm_start
    trips = charger_trips(scenario)
    if trips is None:
        return _warned(solve(scenario, 1.0, warm_start), APART)
    if not scenario.chargers:
        return _without_chargers(scenario, solve(scenario, 1.0, warm_start), trips)
    if not scenario.robots:
        return _sized(scenario, solve, warm_start, trips)
    cycle = duty_cycle(scenario, trips, len(scenario.chargers))
    if not cycle.needs_rota:
        return _stated(scenario, solve(scenario, 1.0, warm_start), None, cycle)
    ideal = solve(scenario, 0.5, warm_start)
    return _stated(scenario, ideal, solve(crew_scenario(scenario, cycle), 1.0, ideal), cycle)


def crew_scenario(scenario: Scenario, cycle: DutyCycle) -> Scenario:
    """Return the scenario with as many of its robots as are on duty, taken in their order."""
    sharing = {robot.name: robot for robot in cycle.robots}
    crew = [
        replace(sharing[robot.name], start=robot.start)
        for robot in scenario.robots
        if robot.name in sharing
    ]
    return replace(
        scenario, robots=_as_wide_as(scenario, crew[: cycle.crew_size] or scenario.robots)
    )


def _as_wide_as(scenario: Scenario, crew: Sequence[Robot]) -> tuple[Robot, ...]:
    """The loops must have room for whichever robot takes a turn on them."""
    widest = max(crew, key=lambda robot: robot.radius)
    return tuple(replace(one, radius=scenario.radius) if one is widest else one for one in crew)


def _sized(scenario: Scenario, solve: Solve, warm_start: Plan | None, trips: ChargerTrips) -> Plan:
    on_duty = solve(scenario, 0.7, warm_start)
    crew, chargers = len(on_duty.missions), len(scenario.chargers)
    unqueued = _smallest_fleet(scenario, crew, trips, math.inf)
    if unqueued is None:
        raise NoPlanError(
            f"no fleet of up to {MAX_ROBOTS:,} robots keeps {crew} at work: a battery lasts "
            "hardly longer than the drives to a charger and back"
        )
    size = len((_smallest_fleet(scenario, crew, trips, chargers) or unqueued).robots)
    fleet = scenario.with_fleet(size)
    cycle, sizing = duty_cycle(fleet, trips, chargers), {"fleet": size}
    if not cycle.needs_rota:
        return _stated(fleet, on_duty, None, cycle)
    ideal = solve(fleet, 1.0 if cycle.on_duty == crew else 0.5, on_duty)
    ideal = replace(ideal, figures={**on_duty.figures, **ideal.figures, **sizing})
    if cycle.on_duty != crew:
        on_duty = solve(crew_scenario(fleet, cycle), 1.0, on_duty)
    return _stated(fleet, ideal, replace(on_duty, figures={**on_duty.figures, **sizing}), cycle)


def _smallest_fleet(
    scenario: Scenario, crew: int, trips: ChargerTrips, chargers: float
) -> DutyCycle | None:
    """Return the cycle of the fewest default robots that keep a crew at work, if any do."""
    for size in range(crew, MAX_ROBOTS + 1):
        cycle = duty_cycle(scenario.with_fleet(size), trips, chargers)
        if cycle.on_duty >= crew:
            return cycle
        if cycle.chargers_needed > chargers + 1:
            break
    return None


def _without_chargers(scenario: Scenario, ideal: Plan, trips: ChargerTrips) -> Plan:
    cycle = (
        duty_cycle(scenario, trips, math.inf)
        if scenario.robots
        else _smallest_fleet(scenario, len(ideal.missions), trips, math.inf)
    )
    if cycle is None:
        return _warned(ideal, "there are no chargers, so the patrol ends with the batteries")
    figures = {**ideal.figures, "chargers_needed": cycle.chargers_needed}
    return _warned(
        replace(ideal, figures=figures),
        "there are no chargers, so the patrol ends with the batteries; with "
        f"{counted(cycle.chargers_needed, 'charger')}, {counted(len(cycle.robots), 'robot')} "
        f"would keep {cycle.on_duty} at work",
    )


def _stated(scenario: Scenario, ideal: Plan, on_duty: Plan | None, cycle: DutyCycle) -> Plan:
    """Return the ideal plan, with the figures and warnings of the sustained one."""
    kept = on_duty or ideal
    gap = cycle.figures.get("charging_gap", 0.0)
    figures = {**ideal.figures, "sustained_period": kept.longest_wait + gap}
    shares = {
        point.name: (kept.promised_waits[point.name] + gap) / limit
        for point in scenario.points
        if (limit := scenario.limit_of(point))
    }
    if scenario.has_own_limits:
        figures["sustained_share"] = max(shares.values())
    figures["robots_away"] = len(cycle.robots) - cycle.on_duty
    figures["chargers_needed"] = cycle.chargers_needed
    if on_duty is not None:
        on_duty = replace(on_duty, figures={**on_duty.figures, **cycle.figures})
    result = replace(ideal, figures=figures, sustained=on_duty)
    if cycle.chargers_needed > len(scenario.chargers):
        result = _warned(
            result,
            f"robots will queue to charge: the fleet needs {cycle.chargers_needed} chargers, and "
            f"the scenario has {len(scenario.chargers)}",
        )
    if on_duty is not None and (late := [name for name, at in shares.items() if at > 1 + 1e-6]):
        named = ", ".join(late[:5]) + (f" and {len(late) - 5:,} more" if len(late) > 5 else "")
        result = _warned(result, f"while robots charge, these points miss their limits: {named}")
    return result


def _warned(plan: Plan, warning: str) -> Plan:
    return replace(plan, warnings=(*plan.warnings, warning))
