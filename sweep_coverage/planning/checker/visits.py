"""The value of a sweep or a patrol."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from sweep_coverage.model.errors import InvalidPlanError
from sweep_coverage.model.geometry import Flags, Floats, Integers
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.planning.checker.mission_rules import Route


class _Crew(NamedTuple):
    """Robots that drive one loop alike: its visits, and where in the lap each robot begins."""

    lap: float
    points: Integers
    arrivals: Floats
    phases: Floats

    @staticmethod
    def of(routes: list[Route]) -> _Crew:
        clock = np.concatenate([[0.0], np.cumsum(routes[0].seconds_per_step())])
        visits = routes[0].points >= 0
        phases = np.array([route.mission.phase for route in routes], dtype=float)
        return _Crew(float(clock[-1]), routes[0].points[visits], clock[:-1][visits], phases)


def delay(scenario: Scenario, routes: list[Route]) -> float:
    """Return when the last robot is done."""
    visited = np.zeros(len(scenario.points), dtype=bool)
    finishes = [0.0]
    for route in routes:
        route.require_open(from_start=not scenario.free_starts)
        if scenario.return_to_start:
            route.require_at(route.places[-1], tuple(route.places[0]), "ends")
        start = None if scenario.free_starts else route.robot.start
        seconds = route.seconds_per_step(start.yaw if start else None)
        finishes.append(route.mission.depart + float(seconds.sum()))
        visited[route.points[route.points >= 0]] = True
    require_all(scenario, visited, "is never visited")
    return max(finishes)


def revisit_period(scenario: Scenario, routes: list[Route]) -> float:
    """Return the longest wait or, where points have their own limits, its largest share of one."""
    waits = longest_waits(scenario, routes)
    limits = np.array([scenario.limit_of(point) or math.inf for point in scenario.points])
    shares = waits / limits
    if not scenario.robots and shares.max() > 1 + 1e-6:
        late = int(shares.argmax())
        whose = f" of point {scenario.points[late].name!r}" * scenario.has_own_limits
        raise InvalidPlanError(
            f"the revisit period{whose} is {waits[late]:.9g} s, past max_period {limits[late]:g} s"
        )
    return float((shares if scenario.has_own_limits else waits).max(initial=0.0))


def longest_waits(scenario: Scenario, routes: list[Route]) -> Floats:
    """Return each point's longest time from one arrival to the next.

    Robots with the same lap time keep their spacing. Others drift past one another, so a point
    that they share is credited to the best of them alone.
    """
    teams: dict[object, list[Route]] = {}
    for route in routes:
        if route.mission.loop:
            teams.setdefault((id(route.places), route.limits), []).append(route)
    convoys: list[list[_Crew]] = []
    for team in sorted(map(_Crew.of, teams.values()), key=lambda team: team.lap):
        if not convoys or not math.isclose(team.lap, convoys[-1][0].lap, rel_tol=1e-9):
            convoys.append([])
        convoys[-1].append(team)
    waits = np.full(len(scenario.points), np.inf)
    for convoy in convoys:
        points, longest = _convoy_waits(convoy)
        waits[points] = np.minimum(waits[points], longest)
    require_all(scenario, np.isfinite(waits), "is on no loop")
    return waits


def require_all(scenario: Scenario, done: Flags, failure: str) -> None:
    """Raise InvalidPlanError, naming the first point that is not done."""
    missed = np.flatnonzero(~done)
    if len(missed):
        others = f", like {len(missed) - 1} more" if len(missed) > 1 else ""
        raise InvalidPlanError(f"point {scenario.points[missed[0]].name!r} {failure}{others}")


def _convoy_waits(convoy: list[_Crew]) -> tuple[Integers, Floats]:
    """Return the points that teams with one lap time visit, and each one's longest wait."""
    lap, first = convoy[0].lap, convoy[0]
    points = np.concatenate([team.points for team in convoy])
    if lap == 0 or not len(points):
        return points, np.zeros(len(points))
    if len(convoy) == 1 and len(np.unique(points)) == len(points):
        phases = np.sort(first.phases % lap)
        return points, np.full(len(points), np.diff(phases, append=phases[0] + lap).max())
    points = np.concatenate([np.repeat(team.points, len(team.phases)) for team in convoy])
    times = np.concatenate([(team.arrivals[:, None] - team.phases).ravel() for team in convoy])
    order = np.lexsort((times % lap, points))
    points, times = points[order], times[order] % lap
    visited, firsts, counts = np.unique(points, return_index=True, return_counts=True)
    following = np.roll(times, -1)
    following[firsts + counts - 1] = times[firsts] + lap
    return visited, np.maximum.reduceat(following - times, firsts)
