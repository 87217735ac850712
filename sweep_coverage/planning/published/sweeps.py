"""Run a published sweep algorithm, which sees only matrices, on a whole scenario."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from sweep_coverage.model.errors import UnsupportedError
from sweep_coverage.model.geometry import Floats, Integers
from sweep_coverage.planning.problem import Problem, Solution
from sweep_coverage.planning.published.clock import Clock, require_within_reach
from sweep_coverage.planning.published.departures import with_departure_offsets
from sweep_coverage.planning.published.region_fleets import teams_by_region
from sweep_coverage.planning.routing.missions import route_length, sweep_solution
from sweep_coverage.planning.routing.travel import Travel, travel_of


@dataclass(frozen=True)
class SweepCase:
    """Points are the first rows of each matrix. The triangle inequality need not hold."""

    times: Sequence[Floats]
    """For each robot, a symmetric matrix of seconds."""
    dwell: Floats
    """For each point."""
    starts: Sequence[int] = ()
    """Each robot's row, where starts are fixed."""
    closed: bool = False
    seed: int = 0
    clock: Clock = field(default_factory=Clock)

    def random_points(self) -> list[int]:
        """Return a different point for each robot, as far as the points go."""
        shuffled = np.random.default_rng(self.seed).permutation(len(self.dwell))
        return list(shuffled[: len(self.times)].tolist())


@dataclass(frozen=True)
class SweepAlgorithm:
    """``routes`` returns the points of each robot in order. It may leave the last robots out."""

    name: str
    routes: Callable[[SweepCase], list[list[int]]]
    seconds: Callable[[int, int], float]
    """Roughly how long it takes, for numbers of points and robots."""
    free_starts: bool
    offsets_departures: bool = False

    def solve(self, problem: Problem) -> Solution:
        """Return the algorithm's plan, or its plan without the slowest robots if that is better."""
        self._require_supported(problem)
        travel = travel_of(problem)
        for_legs = Clock.of(problem, self.name)
        for motion in {robot.motion for robot in travel.robots}:
            travel.times(motion, for_legs.check)
        clock = Clock.of(problem, self.name)
        orders: list[list[int]] = [[] for _ in travel.robots]
        for points, team in teams_by_region(travel):
            for robot, order in self._best_orders(problem, travel, points, team, clock).items():
                orders[robot] = order
        solution = self._solution(travel, orders)
        excess = _past_max_travel(travel, solution)
        if excess:
            raise UnsupportedError(f"{self.name} cannot plan for max_travel: {excess}; use search")
        return replace(solution, warnings=tuple(clock.warnings))

    def _require_supported(self, problem: Problem) -> None:
        scenario = problem.scenario
        if scenario.free_starts != self.free_starts:
            wanted, given = ("free", "fixed") if self.free_starts else ("fixed", "free")
            raise UnsupportedError(f"{self.name} needs {wanted} starts, but sweep.start is {given}")
        seconds = self.seconds(len(scenario.points), len(scenario.robots))
        motions = {robot.motion for robot in scenario.robots}
        require_within_reach(problem, self.name, seconds, len(motions))

    def _best_orders(
        self, problem: Problem, travel: Travel, points: Integers, team: list[int], clock: Clock
    ) -> dict[int, list[int]]:
        places = points if self.free_starts else np.concatenate([points, travel.starts[team]])
        start_of = {robot: len(points) + rank for rank, robot in enumerate(team)}
        motions = {travel.robots[robot].motion for robot in team}
        matrices = {motion: travel.times(motion)[np.ix_(places, places)] for motion in motions}

        def orders_for(robots: list[int]) -> dict[int, list[int]]:
            clock.check()
            case = SweepCase(
                [matrices[travel.robots[robot].motion] for robot in robots],
                travel.dwell[points],
                () if self.free_starts else [start_of[robot] for robot in robots],
                travel.scenario.return_to_start,
                problem.seed,
                clock,
            )
            routes = zip(robots, self.routes(case), strict=False)
            return {robot: points[route].tolist() for robot, route in routes if route}

        def rank(orders: dict[int, list[int]]) -> tuple[bool, float]:
            by_robot = [orders.get(robot, []) for robot in range(len(travel.robots))]
            solution = self._solution(travel, by_robot)
            return bool(_past_max_travel(travel, solution)), solution.value

        options = [orders_for(team)]
        top_speed = max(motion.speed for motion in motions)
        slow = [robot for robot in team if travel.robots[robot].speed < top_speed]
        with clock.improving():
            for slowest in sorted(slow, key=lambda robot: (travel.robots[robot].speed, -robot)):
                team = [robot for robot in team if robot != slowest]
                options.append(orders_for(team))
        return min(options, key=rank) if slow else options[0]

    def _solution(self, travel: Travel, orders: list[list[int]]) -> Solution:
        solution = sweep_solution(travel, orders)
        if self.offsets_departures:
            return with_departure_offsets(travel.scenario, solution)
        return solution


def _past_max_travel(travel: Travel, solution: Solution) -> str:
    limits = {robot.name: robot.max_travel for robot in travel.robots}
    for mission in solution.missions:
        limit = limits[mission.robot]
        if limit is not None and (length := route_length(mission.waypoints)) > limit:
            return f"robot {mission.robot!r} would drive {length:.6g} m of its {limit:g} m"
    return ""
