"""A patrol for a fleet that has grown, on the loops that are being driven."""

from __future__ import annotations

from dataclasses import replace

from sweep_coverage.model.errors import InvalidPlanError
from sweep_coverage.model.motion import Motion, timetable
from sweep_coverage.model.plan import Mission, Plan, Waypoint
from sweep_coverage.model.revisits import longest_waits
from sweep_coverage.model.scenario import Robot, Scenario
from sweep_coverage.planning.checker import check_plan


def on_same_loops(scenario: Scenario, earlier: Plan) -> Plan | None:
    """Return the earlier loops with the new robots shared among them, if they still serve.

    A robot that the earlier plan names stays on its loop, and any other may stand in for one.
    """
    if earlier.points != scenario.points or len(scenario.robots) < len(earlier.missions):
        return None
    robots = {robot.name: robot for robot in scenario.robots}
    named = {mission.robot for mission in earlier.missions}
    newcomers = [robot for robot in scenario.robots if robot.name not in named]
    crews: dict[tuple[Waypoint, ...], list[Mission]] = {}
    for mission in earlier.missions:
        name = mission.robot if mission.robot in robots else newcomers.pop().name
        crews.setdefault(mission.waypoints, []).append(replace(mission, robot=name, approach=()))
    for robot in newcomers:
        _add_to_neediest(scenario, list(crews.values()), robot)
    missions = [mission for crew in crews.values() for mission in _evenly_spaced(crew)]
    waits = longest_waits(missions)
    figures = {"longest_wait": max(waits.values())} if scenario.has_own_limits else {}
    plan = replace(
        earlier,
        value=_worst(scenario, missions),
        bound=0.0,
        missions=tuple(missions),
        figures=figures,
        warnings=(),
    )
    try:
        check_plan(scenario, plan)
    except InvalidPlanError:
        return None
    return plan


def _add_to_neediest(scenario: Scenario, crews: list[list[Mission]], robot: Robot) -> None:
    """Where points come up several times a lap, one more robot can be worse than none."""
    for crew in sorted(crews, key=lambda crew: -_worst(scenario, _evenly_spaced(crew))):
        grown = [*crew, replace(crew[0], robot=robot.name)]
        before, after = (longest_waits(_evenly_spaced(each)) for each in (crew, grown))
        helps = after != before and all(after[name] <= wait for name, wait in before.items())
        if helps and robot.speed >= crew[0].speed:
            crew.append(grown[-1])
            return


def _evenly_spaced(crew: list[Mission]) -> list[Mission]:
    first = crew[0]
    motion = Motion(first.speed, first.turn_rate, first.acceleration)
    headway = timetable(first.waypoints, motion, loop=True).duration / len(crew)
    return [replace(first, robot=at.robot, phase=rank * headway) for rank, at in enumerate(crew)]


def _worst(scenario: Scenario, missions: list[Mission]) -> float:
    waits = longest_waits(missions)
    if not scenario.has_own_limits:
        return max(waits.values())
    return max(waits.get(at.name, 0.0) / (scenario.limit_of(at) or 1.0) for at in scenario.points)
