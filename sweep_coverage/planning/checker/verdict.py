"""Hold a whole plan to its scenario."""

from __future__ import annotations

import math
from dataclasses import replace

from sweep_coverage.model.area import is_area_point_name
from sweep_coverage.model.errors import InvalidPlanError
from sweep_coverage.model.plan import Plan
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.planning.checker import posts, views, visits
from sweep_coverage.planning.checker.mission_rules import PLACE_SLACK, checked_routes

_VALUE_OF = {
    "sweep": visits.delay,
    "patrol": visits.revisit_period,
    "place": posts.covered_weight,
    "guard": posts.total_travel,
    "schedule": posts.lifetime,
}


def check_plan(scenario: Scenario, plan: Plan) -> float:
    """Return the value that a plan's missions achieve, or raise InvalidPlanError."""
    if plan.task != scenario.task:
        raise InvalidPlanError(f"task is {plan.task!r}, but the scenario's is {scenario.task!r}")
    _check_points(scenario, plan)
    scenario = posts.with_tolerance_of(plan, scenario)
    routes = checked_routes(scenario, plan)
    value = _VALUE_OF[plan.task](scenario, routes)
    views.check_views(scenario, plan, routes)
    objective = plan.objective
    if not agrees(plan.value, value):
        raise InvalidPlanError(
            f"value is {plan.value:.9g}, but the missions give a {objective.name} of {value:.9g}"
        )
    beaten = value > plan.bound if objective.maximise else value < plan.bound
    if not math.isfinite(plan.bound) or (beaten and not agrees(plan.bound, value)):
        raise InvalidPlanError(f"bound is {plan.bound:.9g}, but the plan achieves {value:.9g}")
    if plan.sustained is not None:
        _check_sustained(scenario, plan, plan.sustained)
    return value


def _check_sustained(scenario: Scenario, plan: Plan, sustained: Plan) -> None:
    """A sized fleet's sustained plan may miss the limits, where there are too few chargers."""
    if plan.task != "patrol" or sustained.sustained is not None:
        raise InvalidPlanError("only a patrol's own plan may have a sustained plan")
    if not scenario.robots:
        fleet = (replace(scenario.default_robot, name=at.robot) for at in plan.missions)
        scenario = replace(scenario, robots=tuple(fleet))
    try:
        check_plan(scenario, sustained)
    except InvalidPlanError as error:
        raise InvalidPlanError(f"sustained: {error}") from None


def agrees(stated: float, computed: float) -> bool:
    """Return whether two figures differ by no more than rounding."""
    return math.isclose(stated, computed, rel_tol=1e-6, abs_tol=1e-5)


def _check_points(scenario: Scenario, plan: Plan) -> None:
    if scenario.area and _area_names(plan.points) != _area_names(scenario.points):
        raise InvalidPlanError(
            "its area points are not the scenario's, so it is for another area, map, set of zones "
            "or size of robot. Plan again."
        )
    if len(plan.points) != len(scenario.points):
        raise InvalidPlanError(
            f"points has {len(plan.points)} entries, but the scenario has {len(scenario.points)}"
        )
    for stated, wanted in zip(plan.points, scenario.points, strict=True):
        if stated.name != wanted.name or math.dist(stated.position, wanted.position) > PLACE_SLACK:
            raise InvalidPlanError(
                f"points lists {stated.name!r} at {stated.position}, where the scenario has "
                f"{wanted.name!r} at {wanted.position}"
            )


def _area_names(points: tuple[Point, ...]) -> set[str]:
    return {point.name for point in points if is_area_point_name(point.name)}
