"""Run a published patrol algorithm, which sees only a matrix, on a whole scenario."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import TypeAlias

import numpy as np

from sweep_coverage.model.errors import UnsupportedError
from sweep_coverage.model.geometry import Floats, Integers
from sweep_coverage.model.motion import Motion
from sweep_coverage.planning.patrol.bound import bound, fleet_bound
from sweep_coverage.planning.problem import Problem, Solution
from sweep_coverage.planning.published.clock import Clock, require_within_reach
from sweep_coverage.planning.published.region_fleets import teams_by_region
from sweep_coverage.planning.routing.lap import Lap
from sweep_coverage.planning.routing.missions import Loop, patrol_solution
from sweep_coverage.planning.routing.travel import Travel, travel_of

PRECISION = 1e-4
LARGEST_FLEET = 10_000


@dataclass(frozen=True)
class PatrolCase:
    """A symmetric matrix of seconds, and each point's dwell."""

    times: Floats
    dwell: Floats
    metric: bool = False
    """Whether the triangle inequality is known to hold. Knowing it only saves time."""
    clock: Clock = field(default_factory=Clock)


@dataclass(frozen=True)
class Team:
    """A lap's points in order, and how many robots share it."""

    order: Sequence[int]
    robots: int = 1


Sizer: TypeAlias = Callable[[float], list[Team]]
"""The teams that an algorithm needs to keep within a period."""


def shortest_period(case: PatrolCase, robots: int, teams_for: Sizer) -> list[Team]:
    """Bisect for the shortest period at which a sizing algorithm needs no more than the fleet."""
    low, high = 0.0, 2 * float(case.times.max(axis=1).sum() + case.dwell.sum()) + 1.0
    best, floor = teams_for(high), high * 1e-9
    with case.clock.improving():
        while high - low > PRECISION * high and high > floor:
            case.clock.check()
            teams = teams_for((low + high) / 2)
            if _robots_in(teams) <= robots:
                best, high = teams, (low + high) / 2
            else:
                low = (low + high) / 2
    return best


@dataclass(frozen=True)
class PatrolAlgorithm:
    """``teams`` plans for a number of like robots. One with a ``sizer`` can also size a fleet."""

    name: str
    teams: Callable[[PatrolCase, int], list[Team]]
    seconds: Callable[[int], float]
    """Roughly how long it takes for a number of points."""
    sizer: Callable[[PatrolCase], Sizer] | None = None

    def solve(self, problem: Problem) -> Solution:
        """Return the algorithm's patrol for the fleet, or its smallest fleet if none is given."""
        scenario, motion = problem.scenario, self._shared_motion(problem)
        if not scenario.robots and self.sizer is None:
            raise UnsupportedError(
                f"{self.name} cannot size a fleet for max_period; give robots, or use search"
            )
        require_within_reach(problem, self.name, self.seconds(len(scenario.points)), 1)
        travel = travel_of(problem)
        times = travel.times(motion, Clock.of(problem, self.name).check)
        clock = Clock.of(problem, self.name)
        clock.check()

        def case_of(points: Integers) -> PatrolCase:
            return PatrolCase(
                times[np.ix_(points, points)], travel.dwell[points], travel.is_open, clock
            )

        if not scenario.robots:
            return self._smallest_fleet(problem, travel, case_of)
        loops = []
        for points, team in teams_by_region(travel):
            teams = [_placed(team, points) for team in self.teams(case_of(points), len(team))]
            loops += _loops(teams, team)
        solution = patrol_solution(travel, loops)
        if solution.value > (scenario.max_period or np.inf) and not scenario.has_own_limits:
            clock.warnings.append(
                f"the revisit period of {solution.value:.6g} s is over "
                f"max_period {scenario.max_period:g} s"
            )
        return replace(solution, warnings=(*solution.warnings, *clock.warnings))

    def _shared_motion(self, problem: Problem) -> Motion:
        first, *others = problem.scenario.robots or (problem.scenario.default_robot,)
        for other in others:
            for limit in ("speed", "turn_rate", "acceleration"):
                if getattr(first, limit) != getattr(other, limit):
                    raise UnsupportedError(
                        f"{self.name} needs like robots, but {limit} is "
                        f"{getattr(first, limit) or 'unlimited'} for {first.name!r} and "
                        f"{getattr(other, limit) or 'unlimited'} for {other.name!r}; use search"
                    )
        return first.motion

    def _smallest_fleet(
        self, problem: Problem, travel: Travel, case_of: Callable[[Integers], PatrolCase]
    ) -> Solution:
        """The papers know one period only, so each region keeps to its shortest limit."""
        teams = [
            team
            for points in travel.points_by_region().values()
            for team in self._teams_within(
                travel, points, case_of(points), float(travel.limits[points].min())
            )
        ]
        fleet = _robots_in(teams)
        solution = patrol_solution(travel.with_fleet(fleet), _loops(teams, range(fleet)))
        figures = {"fleet_size": fleet, "fleet_bound": fleet_bound(problem, travel.limits.min())}
        return replace(solution, bound=bound(problem, solution.value, fleet), figures=figures)

    def _teams_within(
        self,
        travel: Travel,
        points: Integers,
        case: PatrolCase,
        max_period: float,
        share: float = 1.0,
    ) -> list[Team]:
        """The matrix lacks the turns at visits and the preferred margin, so aim under the period.

        ``share`` is how much of that margin the fleet is sized for.
        """
        assert self.sizer is not None
        teams_for, motion = self.sizer(case), travel.scenario.default_robot.motion

        def period(team: Team) -> float:
            lap = Lap(travel.waypoints(team.order, loop=True, share=share), motion)
            return lap.period(team.robots)

        best, low, high, aim = None, 0.0, max_period, max_period
        while high - low > PRECISION * max_period:
            case.clock.check()
            teams = [_placed(team, points) for team in teams_for(aim)]
            if _robots_in(teams) > LARGEST_FLEET:
                break
            if all(period(team) <= max_period * (1 + 1e-9) for team in teams):
                best, low = min(teams, best or teams, key=_robots_in), aim
            else:
                high = aim
            aim = (low + high) / 2
        if best is None and share and travel.site.has_preferred_margin:
            return self._teams_within(travel, points, case, max_period, 0.0)
        if best is None:
            raise UnsupportedError(
                f"{self.name} finds no fleet of up to {LARGEST_FLEET:,} robots for max_period "
                f"{max_period:g} s, with dwell of up to {case.dwell.max():g} s"
            )
        return best


def _robots_in(teams: Sequence[Team]) -> int:
    return sum(team.robots for team in teams)


def _placed(team: Team, points: Integers) -> Team:
    return Team(points[list(team.order)].tolist(), team.robots)


def _loops(teams: Sequence[Team], team: Sequence[int]) -> list[Loop]:
    unused = iter(team)
    return [Loop(team.order, list(islice(unused, team.robots))) for team in teams]
