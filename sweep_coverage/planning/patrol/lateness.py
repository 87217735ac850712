"""What a patrol with limits says of itself: its longest wait, and the points that are late."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from sweep_coverage.model.revisits import longest_waits
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.planning.problem import Solution
from sweep_coverage.planning.routing.travel import slowest_robot

LATE = 1 + 1e-9
POINTS_NAMED = 10


def with_lateness(scenario: Scenario, solution: Solution, bound: float) -> Solution:
    """Return the solution with its figures and a warning of late points, if it has own limits."""
    if not scenario.has_own_limits:
        return solution
    waits = longest_waits(solution.missions)
    figures = {"longest_wait": max(waits.values())}
    warnings = solution.warnings
    if late := late_points(scenario, waits):
        figures["late_points"] = len(late)
        warnings = (*warnings, _warning(scenario, late, solution.figures, bound))
    return replace(solution, figures={**figures, **solution.figures}, warnings=warnings)


def patrol_value(scenario: Scenario, waits: Mapping[str, float]) -> float:
    """Return the longest wait or, where points have their own limits, its largest share of one."""
    if not scenario.has_own_limits:
        return max(waits.values())
    return max(waits.get(at.name, 0.0) / (scenario.limit_of(at) or 1.0) for at in scenario.points)


def late_points(scenario: Scenario, waits: Mapping[str, float]) -> list[tuple[str, float, float]]:
    """Return the name, wait and limit of each point that waits too long, the latest first."""
    limited = ((at.name, waits.get(at.name, 0.0), scenario.limit_of(at)) for at in scenario.points)
    late = [(name, wait, limit) for name, wait, limit in limited if limit and wait > limit * LATE]
    return sorted(late, key=lambda point: -round(point[1] / point[2], 9))


def _warning(
    scenario: Scenario,
    late: list[tuple[str, float, float]],
    figures: Mapping[str, float],
    bound: float,
) -> str:
    named = [f"{name!r} ({wait:.5g} s for {limit:g})" for name, wait, limit in late[:POINTS_NAMED]]
    text = f"{len(late):,} points are" if late[1:] else "1 point is"
    text += f" late, waiting past max_period: {', '.join(named)}"
    text += f" and {len(late) - len(named):,} more" * (len(late) > len(named))
    if bound > LATE:
        text += "; these robots cannot meet the limits"
    if "robots_needed" not in figures:
        return f"{text}; leave out robots to size the fleet"
    is_mixed = len({robot.motion for robot in scenario.robots}) > 1
    like = f", with the added ones like {slowest_robot(scenario.robots).name!r}" * is_mixed
    return f"{text}; {figures['robots_needed']:,.0f} robots would do{like}"
