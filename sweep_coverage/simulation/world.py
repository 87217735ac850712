"""The simulated world: bodies, sensors, people, obstacles and faults, with no agents in it."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Container, KeysView

from sweep_coverage.fleet.messages import Assignment
from sweep_coverage.fleet.robot.agent_io import Senses
from sweep_coverage.fleet.timing import EARLY
from sweep_coverage.model.event import Event
from sweep_coverage.model.geometry import Pose, Position
from sweep_coverage.model.scenario import Door, Obstacle, Robot, Scenario
from sweep_coverage.model.task import TASKS
from sweep_coverage.simulation.battery import Battery
from sweep_coverage.simulation.body_kernel import Body, move_bodies
from sweep_coverage.simulation.contacts import ContactJudge
from sweep_coverage.simulation.faults import Faults
from sweep_coverage.simulation.laser import Lasers
from sweep_coverage.simulation.localisation import Drift, jump_error
from sweep_coverage.simulation.obstacles import Unmapped
from sweep_coverage.simulation.people import People
from sweep_coverage.simulation.scene import add_shapes


class World:
    """Robots obey their last command until they get another."""

    def __init__(self, scenario: Scenario, seed: int = 0) -> None:
        self.time = 0.0
        self.calm_at = math.inf
        """The time at which all people leave, and poses drift no more."""
        self.bodies: dict[str, Body] = {}
        self.flat: set[str] = set()
        self.faults = Faults(scenario.simulation.faults)
        self.judge = ContactJudge(scenario.map)
        self._scenario, self._seed, self._scene = scenario, seed, self.judge.scene
        self._lag = scenario.simulation.command_lag
        self._lagging: deque[tuple[float, Body, float, float]] = deque()
        self._batteries: dict[str, Battery] = {}
        self._lasers = Lasers(self._scene, seed) if scenario.simulation.laser else None
        self._unmapped = Unmapped(scenario, self._scene)
        self.faults.advance(0.0)
        for robot in scenario.robots:
            self.add(robot)
        self._unmapped.advance(0.0, self.bodies.values(), ())
        self._people = People(scenario, self._scene, seed)
        self.judge.obstacles, self.judge.people = self._unmapped.names, self._people.rows

    @property
    def robots(self) -> KeysView[str]:
        """The names of the robots that are present."""
        return self.bodies.keys()

    @property
    def people(self) -> list[Position]:
        """Where each person is."""
        return self._people.positions

    @property
    def obstacles(self) -> list[Obstacle | Door]:
        """The obstacles that stand now, and the doors that are shut."""
        return self._unmapped.standing

    def add(self, robot: Robot) -> None:
        """Put a robot at its start, unless it has none or is present already."""
        if robot.start is None or robot.name in self.bodies:
            return
        settings = self._scenario.simulation
        body = self.bodies[robot.name] = Body(robot, robot.start, settings.pose_noise, self._seed)
        body.enter(self._scene, add_shapes(self._scene, 1)[0])
        body.jump = jump_error(self.faults.in_force, robot.name, self._seed)
        if settings.pose_drift and self.time < self.calm_at:
            body.drift = Drift(settings.pose_drift, f"{self._seed} drift {robot.name}")
        if robot.endurance is not None:
            self._batteries[robot.name] = Battery(body, self._scenario)

    def remove(self, name: str) -> None:
        """Carry a robot away."""
        self._scene.put(self.bodies.pop(name).row, 0.0, 0.0, -1.0)
        self._batteries.pop(name, None)

    def place(self, assignment: Assignment) -> None:
        """Have a robot with a free start appear, and tell an ideal point where its post is."""
        self.add(assignment.body)
        body, mission = self.bodies.get(assignment.robot), assignment.mission
        if mission is not None:
            self._unmapped.follow(mission)
        if body is not None and not body.robot.radius and not TASKS[assignment.task].visits:
            body.post = mission.waypoints[-1].position if mission and mission.waypoints else None

    def command(self, name: str, linear: float, angular: float) -> None:
        if (body := self.bodies.get(name)) is None:
            return
        if self._lag:
            self._lagging.append((self.time + self._lag - EARLY, body, linear, angular))
        else:
            body.command(linear, angular)

    def step(self, dt: float) -> list[Event]:
        """Advance by at most 0.1 s, and return the contacts and flat batteries that came of it."""
        bodies, lagging = self.bodies, self._lagging
        while lagging and lagging[0][0] <= self.time:
            _, body, linear, angular = lagging.popleft()
            body.command(linear, angular)
        time = self.time = round(self.time + dt, 9)
        anyone_halted = self.flat or self.faults.active
        self._move({name for name in bodies if self.is_halted(name)} if anyone_halted else (), dt)
        events = []
        for at in self.judge.check(bodies.values()):
            detail = f"touched {at.other or 'a wall'}"
            events.append(Event("contact", time, at.robot, x=at.x, y=at.y, detail=detail))
        if self._batteries:
            events += self._drain_batteries(dt)
        if self.faults.advance(time):
            for name, body in bodies.items():
                body.jump = jump_error(self.faults.in_force, name, self._seed)
        if time >= self.calm_at:
            self._people.leave()
            for body in bodies.values():
                body.drift = None
        elif self._people.present:
            self._people.step(time, dt, bodies.values())
        if time >= self._unmapped.next_change:
            self._unmapped.advance(time, bodies.values(), self._people.rows)
        return events

    def pose(self, name: str) -> Pose:
        """Return where a robot truly is."""
        return self.bodies[name].pose

    def velocity(self, name: str) -> tuple[float, float]:
        return self.bodies[name].linear, self.bodies[name].angular

    def senses(self, name: str, clock: float | None = None) -> Senses:
        """Return what a robot's sensors read. Each scan is given once.

        With no laser it has a range finder, which sees only what a ``blocked`` fault puts down.
        ``clock`` times the scans, for a node whose sensors run before the world has begun.
        """
        body = self.bodies[name]
        senses = Senses(body.sensed_pose())
        if name in self._batteries:
            senses.battery = self._batteries[name].gauge
        if self._lasers is not None:
            senses.scan = self._lasers.new_scan(self.time if clock is None else clock, body)
        elif self._unmapped.blocks:
            senses.obstacle_distance = self._unmapped.free_ahead(body)
        return senses

    def is_dead(self, name: str) -> bool:
        """Say whether a robot is lost or flat: it stands where it is, silent."""
        return name in self.flat or ("lost", name) in self.faults.active

    def is_halted(self, name: str) -> bool:
        """Say whether a robot's wheels ignore its commands, since it is dead or stalled."""
        return ("stalled", name) in self.faults.active or self.is_dead(name)

    def is_cut_off(self, name: str) -> bool:
        return ("link", name) in self.faults.active

    def is_restarting(self, name: str) -> bool:
        return ("restart", name) in self.faults.active

    def _move(self, halted: Container[str], dt: float) -> None:
        move_bodies(self.bodies, halted, dt)

    def _drain_batteries(self, dt: float) -> list[Event]:
        events = []
        for name, battery in self._batteries.items():
            if name not in self.flat:
                battery.step(dt)
                if battery.level <= 0:
                    self.flat.add(name)
                    x, y = self.pose(name).position
                    events.append(
                        Event("flat", self.time, name, x=x, y=y, detail="its battery is empty")
                    )
        return events
