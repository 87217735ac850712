"""The simulated world: bodies, batteries and faults, with no agents in it."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import KeysView

from sweep_coverage.fleet.messages import Assignment
from sweep_coverage.fleet.robot.agent_io import Senses
from sweep_coverage.fleet.timing import EARLY
from sweep_coverage.model.event import Event
from sweep_coverage.model.geometry import Pose, Position
from sweep_coverage.model.scenario import Door, Obstacle, Robot, Scenario
from sweep_coverage.model.task import TASKS
from sweep_coverage.simulation.battery import Battery
from sweep_coverage.simulation.bodies import Body
from sweep_coverage.simulation.contacts import GRAZE, ContactJudge
from sweep_coverage.simulation.faults import Faults
from sweep_coverage.simulation.laser import SCAN_PERIOD, Lasers
from sweep_coverage.simulation.localisation import NO_ERROR, UPDATE_EVERY, Drift, jump_error
from sweep_coverage.simulation.obstacles import Unmapped
from sweep_coverage.simulation.people import People
from sweep_coverage.simulation.scene import add_shapes, empty_scene

DENT = 0.001
"""Metres by which a robot presses into what stops it."""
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
        self.calm_at = math.inf
        """The time at which all people leave, and poses drift no more."""
        self._scene = empty_scene(scenario.map)
        self._unmapped = Unmapped(scenario, self._scene)
        self._lasers = Lasers(self._scene, seed) if scenario.simulation.laser else None
        self._rows: dict[str, int] = {}
        self._scanned_at: dict[str, float] = {}
        self._drifts: dict[str, Drift] = {}
        self._drifted_at: dict[str, float] = {}
        faults = scenario.simulation.faults
        self._jumps = [(f, jump_error(f, seed)) for f in faults if f.kind == "pose_jump"]
        self._lagging: deque[tuple[float, str, tuple[float, float]]] = deque()
        self._touching: set[tuple[str, int]] = set()
        for robot in scenario.robots:
            self.add(robot)
        self.faults.advance(0.0)
        self._unmapped.advance(0.0, self.bodies.values(), ())
        self._people = People(scenario, self._scene, seed)

    @property
    def people(self) -> list[Position]:
        """Where each person is."""
        return self._people.positions

    @property
    def obstacles(self) -> list[Obstacle | Door]:
        """The obstacles that stand now, and the doors that are shut."""
        return self._unmapped.standing

    @property
    def robots(self) -> KeysView[str]:
        """The names of the robots that are present."""
        return self.bodies.keys()

    def add(self, robot: Robot) -> None:
        """Put a robot at its start, unless it has none or is present already."""
        if robot.start is not None and robot.name not in self.bodies:
            noise = self._scenario.simulation.pose_noise
            body = self.bodies[robot.name] = self.body_kind(robot, robot.start, noise, self._seed)
            row = self._rows[robot.name] = add_shapes(self._scene, 1)[0]
            self._scene.put(row, robot.start.x, robot.start.y, robot.radius or -1.0)
            if drift := self._scenario.simulation.pose_drift:
                self._drifts[robot.name] = Drift(drift, f"{self._seed} drift {robot.name}")
            self._update_error(robot.name, body)
            if robot.endurance is not None:
                self._batteries[robot.name] = Battery(body, self._scenario)

    def place(self, assignment: Assignment) -> None:
        """Have a robot with a free start appear, and tell an ideal point where its post is."""
        self.add(assignment.body)
        body, mission = self.bodies.get(assignment.robot), assignment.mission
        if body is not None and not body.robot.radius and not TASKS[assignment.task].visits:
            body.post = mission.waypoints[-1].position if mission and mission.waypoints else None

    def command(self, name: str, linear: float, angular: float) -> None:
        if lag := self._scenario.simulation.command_lag:
            self._lagging.append((self.time + lag, name, (linear, angular)))
        else:
            self._commands[name] = (linear, angular)

    def step(self, dt: float) -> list[Event]:
        """Advance by at most 0.1 s, and return the contacts and flat batteries that came of it."""
        self.time = round(self.time + dt, 9)
        while self._lagging and self._lagging[0][0] <= self.time - dt + EARLY:
            _, name, self._commands[name] = self._lagging.popleft()
        if self.time >= self.calm_at:
            self._people.leave()
            self._drifts.clear()
        anyone_dead = self.flat or self.faults.active
        for name, body in self.bodies.items():
            dead = anyone_dead and (self.is_dead(name) or self.is_stalled(name))
            self._move(
                name, body, _STANDSTILL if dead else self._commands.get(name, _STANDSTILL), dt
            )
            self._update_error(name, body)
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
        if self._unmapped.standing or self._people.present:
            events += self._unmapped_contacts()
        self._people.step(self.time, dt)
        if self.time >= self._unmapped.next_change:
            people = [person.row for person in self._people.present]
            self._unmapped.advance(self.time, self.bodies.values(), people)
        return events

    def pose(self, name: str) -> Pose:
        """Return where a robot truly is."""
        return self.bodies[name].pose

    def velocity(self, name: str) -> tuple[float, float]:
        return self.bodies[name].linear, self.bodies[name].angular

    def senses(self, name: str) -> Senses:
        """Return what a robot's sensors read. Each scan is given once."""
        body, battery = self.bodies[name], self._batteries.get(name)
        senses = Senses(body.sensed_pose(), 0.0, battery.level if battery else None)
        if self._lasers is None:
            if self._unmapped.blocks:
                senses.obstacle_distance = self._unmapped.free_ahead(body)
        elif self.time + EARLY >= self._scanned_at.get(name, -math.inf) + SCAN_PERIOD:
            self._scanned_at[name] = self.time
            senses.scan = self._lasers.scan(body.pose, self._rows[name])
        return senses

    def is_stalled(self, name: str) -> bool:
        return ("stalled", name) in self.faults.active

    def is_dead(self, name: str) -> bool:
        """Say whether a robot is lost or flat: it stands where it is, silent."""
        return name in self.flat or ("lost", name) in self.faults.active

    def is_cut_off(self, name: str) -> bool:
        return ("link", name) in self.faults.active

    def is_restarting(self, name: str) -> bool:
        return ("restart", name) in self.faults.active

    def _move(self, name: str, body: Body, command: tuple[float, float], dt: float) -> None:
        """Move a robot until something solid stops it."""
        before, scene, row, radius = body.pose, self._scene, self._rows[name], body.robot.radius
        body.step(*command, dt)
        after = body.pose
        if radius and body.linear and self.body_kind is Body:
            least = min(radius - DENT, scene.distance(before.x, before.y, radius, row))
            if scene.distance(after.x, after.y, radius, row) < least:
                free, stuck = 0.0, 1.0
                for _ in range(12):
                    share = (free + stuck) / 2
                    x, y = (
                        a + (b - a) * share
                        for a, b in zip(before.position, after.position, strict=True)
                    )
                    free, stuck = (
                        (share, stuck)
                        if scene.distance(x, y, radius, row) >= least
                        else (free, share)
                    )
                x, y = (
                    a + (b - a) * free for a, b in zip(before.position, after.position, strict=True)
                )
                body.pose, body.linear = Pose(x, y, after.yaw), 0.0
        scene.put(row, body.pose.x, body.pose.y, radius or -1.0)

    def _unmapped_contacts(self) -> list[Event]:
        """People never step into a robot, so a robot that touches one has driven into them."""
        things = self._unmapped.names | {at.row: "a person" for at in self._people.present}
        before, self._touching = (
            self._touching,
            {
                (name, row)
                for name, body in self.bodies.items()
                for row in things
                if self._scene.shape_distance(row, body.pose.x, body.pose.y)
                < body.robot.radius - GRAZE
            },
        )
        return [
            Event("contact", self.time, name, x=at.x, y=at.y, detail=f"touched {things[row]}")
            for name, row in sorted(self._touching - before)
            if (at := self.pose(name))
        ]

    def _update_error(self, name: str, body: Body) -> None:
        errors = [NO_ERROR]
        if drift := self._drifts.get(name):
            if (driven := body.travelled - self._drifted_at.get(name, 0.0)) >= UPDATE_EVERY:
                self._drifted_at[name] = body.travelled
                drift.advance(driven)
            errors.append(drift.error)
        errors += [
            error
            for fault, error in self._jumps
            if fault.robot == name
            and 0 <= self.time + EARLY - fault.at < (fault.duration or math.inf)
        ]
        x, y, yaw = map(sum, zip(*errors, strict=True))
        body.error = (x, y, yaw)
