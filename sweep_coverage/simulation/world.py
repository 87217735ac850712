"""The simulated world: bodies, batteries and faults, with no agents in it."""

from __future__ import annotations

import math
from collections.abc import KeysView

from sweep_coverage.fleet.messages import Assignment
from sweep_coverage.fleet.robot.agent_io import Senses
from sweep_coverage.model.event import Event
from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.scenario import Robot, Scenario
from sweep_coverage.model.task import TASKS
from sweep_coverage.simulation.battery import Battery
from sweep_coverage.simulation.bodies import Body
from sweep_coverage.simulation.contacts import ContactJudge
from sweep_coverage.simulation.faults import Faults

OBSTACLE_RADIUS = 0.3
"""Of what a ``blocked`` fault puts on a point."""
LOOK_AHEAD = 5.0
_STANDSTILL = (0.0, 0.0)


class World:
    """Robots obey their last command until they get another."""

    body_kind: type[Body] = Body

    def __init__(self, scenario: Scenario, seed: int = 0) -> None:
        self.time = 0.0
        self.bodies: dict[str, Body] = {}
        self.faults = Faults(scenario.simulation.faults)
        self.judge = ContactJudge(scenario.map)
        self._scenario, self._seed = scenario, seed
        self._commands: dict[str, tuple[float, float]] = {}
        self._batteries: dict[str, Battery] = {}
        self.flat: set[str] = set()
        blocked = {fault.point for fault in scenario.simulation.faults}
        self._blockable = {at.name: at.position for at in scenario.points if at.name in blocked}
        self._obstacles: set[str] = set()
        self._on_obstacle: set[str] = set()
        for robot in scenario.robots:
            self.add(robot)
        self.faults.advance(0.0)

    @property
    def robots(self) -> KeysView[str]:
        """The names of the robots that are present."""
        return self.bodies.keys()

    def add(self, robot: Robot) -> None:
        """Put a robot at its start, unless it has none or is present already."""
        if robot.start is not None and robot.name not in self.bodies:
            noise = self._scenario.simulation.pose_noise
            body = self.bodies[robot.name] = self.body_kind(robot, robot.start, noise, self._seed)
            if robot.endurance is not None:
                self._batteries[robot.name] = Battery(body, self._scenario)

    def place(self, assignment: Assignment) -> None:
        """Have a robot with a free start appear, and tell an ideal point where its post is."""
        self.add(assignment.body)
        body, mission = self.bodies.get(assignment.robot), assignment.mission
        if body is not None and not body.robot.radius and not TASKS[assignment.task].visits:
            body.post = mission.waypoints[-1].position if mission and mission.waypoints else None

    def command(self, name: str, linear: float, angular: float) -> None:
        self._commands[name] = (linear, angular)

    def step(self, dt: float) -> list[Event]:
        """Advance by at most 0.1 s, and return the contacts and flat batteries that came of it."""
        self.time = round(self.time + dt, 9)
        anyone_dead = self.flat or self.faults.active
        for name, body in self.bodies.items():
            dead = anyone_dead and self.is_dead(name)
            body.step(*(_STANDSTILL if dead else self._commands.get(name, _STANDSTILL)), dt)
        events = [
            Event(
                "contact",
                self.time,
                at.robot,
                x=at.x,
                y=at.y,
                detail=f"touched {at.other or 'a wall'}",
            )
            for at in self.judge.check(self.bodies.values())
        ]
        for name, battery in self._batteries.items():
            if name not in self.flat:
                battery.step(dt)
                if battery.level <= 0:
                    self.flat.add(name)
                    x, y = self.pose(name).position
                    events.append(
                        Event("flat", self.time, name, x=x, y=y, detail="its battery is empty")
                    )
        self.faults.advance(self.time)
        if self._blockable:
            events += self._move_obstacles()
        return events

    def pose(self, name: str) -> Pose:
        """Return where a robot truly is."""
        return self.bodies[name].pose

    def velocity(self, name: str) -> tuple[float, float]:
        return self.bodies[name].linear, self.bodies[name].angular

    def senses(self, name: str) -> Senses:
        """Return what a robot's sensors read. Its range finder sees only what is not on the map."""
        body, battery = self.bodies[name], self._batteries.get(name)
        ahead = self._free_ahead(body) if self._obstacles else None
        return Senses(body.sensed_pose(), 0.0, battery.level if battery else None, ahead)

    def is_dead(self, name: str) -> bool:
        """Say whether a robot is lost or flat: it stands where it is, silent."""
        return name in self.flat or ("lost", name) in self.faults.active

    def is_cut_off(self, name: str) -> bool:
        return ("link", name) in self.faults.active

    def is_restarting(self, name: str) -> bool:
        return ("restart", name) in self.faults.active

    def _move_obstacles(self) -> list[Event]:
        """An obstacle appears once no robot is too near to stop for it."""
        for point, place in self._blockable.items():
            if ("blocked", point) not in self.faults.active:
                self._obstacles.discard(point)
            elif all(
                _gap(body, place) > body.linear**2 / (body.robot.acceleration or math.inf) + 0.3
                for body in self.bodies.values()
            ):
                self._obstacles.add(point)
        before, self._on_obstacle = (
            self._on_obstacle,
            {
                name
                for name, body in self.bodies.items()
                if any(_gap(body, self._blockable[point]) < 0 for point in self._obstacles)
            },
        )
        return [
            Event("contact", self.time, name, x=at.x, y=at.y, detail="touched an obstacle")
            for name in sorted(self._on_obstacle - before)
            if (at := self.pose(name))
        ]

    def _free_ahead(self, body: Body) -> float | None:
        pose, reach = body.pose, body.robot.radius + OBSTACLE_RADIUS
        cos, sin, nearest = math.cos(pose.yaw), math.sin(pose.yaw), math.inf
        for point in self._obstacles:
            x, y = self._blockable[point]
            along = (x - pose.x) * cos + (y - pose.y) * sin
            across = (y - pose.y) * cos - (x - pose.x) * sin
            if along > 0 and abs(across) < reach:
                nearest = min(nearest, max(0.0, along - math.sqrt(reach**2 - across**2)))
        return nearest if nearest < LOOK_AHEAD else None


def _gap(body: Body, obstacle: tuple[float, float]) -> float:
    return math.dist(body.pose.position, obstacle) - body.robot.radius - OBSTACLE_RADIUS
