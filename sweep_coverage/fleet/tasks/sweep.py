"""A sweep: every point is visited once, and then the run is over."""

from __future__ import annotations

from collections.abc import Set
from dataclasses import replace

from sweep_coverage.fleet.tasks.base import FleetTask, Measurement, Observations
from sweep_coverage.model.plan import Mission, Plan, Waypoint
from sweep_coverage.model.scenario import Robot, Scenario
from sweep_coverage.site.site import site_of


class SweepTask(FleetTask):
    """Measured by the time until the last robot finishes. Only unvisited points are handed on."""

    def measure(self, seen: Observations) -> Measurement:
        unvisited = sum(not point.visits for point in seen.points)
        is_returning = seen.scenario.return_to_start and seen.is_anyone_under_way
        is_whole = len(seen.covered) == len(seen.points) and not is_returning
        delay = max(seen.worked_for, seen.longest_round or 0.0) if is_whole else seen.longest_round
        return Measurement(seen.first_planned, delay, {"unvisited": unvisited})

    def is_done(self, plan: Plan, elapsed: float, *, all_covered: bool) -> bool:
        return all_covered

    def finished_points(self, covered: Set[str]) -> frozenset[str]:
        return frozenset(covered)

    def needs_another_try(
        self, plan: Plan, covered: Set[str], *, all_at_rest: bool, any_blocked: bool
    ) -> bool:
        return all_at_rest and any(point.name not in covered for point in plan.points)

    def robots_to_plan_for(self, whole: Scenario, remaining: Scenario) -> tuple[Robot, ...]:
        """The plan brings a robot back to where it is now, and it must get home from there."""
        if not whole.return_to_start:
            return remaining.robots
        site, homes = site_of(remaining), {robot.name: robot.start for robot in whole.robots}
        robots = []
        for robot in remaining.robots:
            if robot.max_travel and robot.start and (home := homes.get(robot.name)):
                metres = float(site.distances(home.position, robot.start.position)[0, 0])
                robot = replace(robot, max_travel=max(0.0, robot.max_travel - metres))
            robots.append(robot)
        return tuple(robots)

    def fit_mission(
        self, mission: Mission | None, robot: Robot, scenario: Scenario, finished: Set[str]
    ) -> Mission | None:
        """A sweep that returns goes back to the robot's own start, not to where it now stands."""
        waypoints = mission.waypoints if mission else ()
        due = [at for at, stop in enumerate(waypoints) if stop.point and stop.point not in finished]
        first, last = (due[0], due[-1]) if due else (0, -1)
        if due and scenario.area is not None:
            first, last = 0, len(waypoints) - 1  # The floor is seen from all of the route.
        elif due:
            while waypoints[first].passing:
                first -= 1
            while waypoints[last].passing:
                last += 1
        route = tuple(
            Waypoint(stop.x, stop.y) if stop.point in finished else stop
            for stop in waypoints[first : last + 1]
            if not (stop.passing and stop.point in finished)
        )
        if scenario.return_to_start and robot.start is not None:
            home = robot.start.position
            share = 1.0 if robot.max_travel is None else 0.0  # Its range allows for the shortest.
            way = site_of(scenario).roomy_path(route[-1].position, home, share) if route else None
            route = (*route, *(Waypoint(x, y) for x, y in (way[1:] if way else [home])))
        if not route:
            return None
        if mission is None:
            return Mission(robot.name, robot.speed, route)
        return replace(mission, approach=(), waypoints=route)
