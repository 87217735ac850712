"""People who walk about the floor, pause, and stand in doorways."""

from __future__ import annotations

import math
import random
from collections.abc import Collection
from dataclasses import dataclass, field

from sweep_coverage.model.geometry import Position
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.simulation.body_kernel import Body
from sweep_coverage.simulation.laser import reaction_time
from sweep_coverage.simulation.scene import add_shapes, empty_scene
from sweep_coverage.simulation.scene_kernel import SolidScene
from sweep_coverage.simulation.walkways import PERSON_RADIUS, walkways

WALKING_SPEED = (0.8, 1.5)
PAUSE = (1.0, 10.0)
DOORWAY_PAUSE = (3.0, 30.0)
DOORWAY_SHARE = 0.25
"""Of walks that end in a doorway."""
PERSONAL_SPACE = 0.1
"""Metres that people keep from robots, obstacles and each other."""
LOOK_AHEAD = 0.6
GIVE_UP_AFTER = 3.0
"""Seconds without headway after which a person goes somewhere else."""
START_GAP = 1.0


@dataclass(slots=True)
class Person:
    row: int
    x: float
    y: float
    node: int
    """The last node of the walkways that they passed."""
    speed: float
    side: int
    """Which way they step round things: 1 for left, -1 for right."""
    way: list[int] = field(default_factory=list)
    """The nodes still to pass, last first."""
    stands_until: float = 0.0
    pause: float = 0.0
    gives_up_at: float = 0.0


class People:
    """They step round what is in their way, and cut across a robot's path as closely as it can
    stop for. They never get out of its way, so a robot that does not brake hits them.
    """

    def __init__(self, scenario: Scenario, scene: SolidScene, seed: int) -> None:
        self._scene = scene
        self._random = random.Random(f"{seed} people")
        self.present: list[Person] = []
        self._reaction = reaction_time(scenario.simulation)
        self._stopping_lanes = empty_scene(None)
        if not scenario.simulation.people:
            return
        starts = [robot.start.position for robot in scenario.robots if robot.start]
        self._ways = walkways(scenario.map, (*starts, *(at.position for at in scenario.points)))
        self._places = self._ways.places.tolist()
        for row in add_shapes(scene, scenario.simulation.people) if self._ways.spots else ():
            self._enter(row, starts)

    @property
    def positions(self) -> list[Position]:
        return [(person.x, person.y) for person in self.present]

    @property
    def rows(self) -> list[int]:
        return [person.row for person in self.present]

    def leave(self) -> None:
        for person in self.present:
            self._scene.put(person.row, 0.0, 0.0, -1.0)
        self.present = []

    def step(self, time: float, dt: float, bodies: Collection[Body]) -> None:
        self._mark_stopping_lanes(bodies)
        for person in self.present:
            if time >= person.stands_until:
                if not person.way or time > person.gives_up_at:
                    self._set_off(person, time)
                self._walk(person, time, person.speed * dt)

    def _mark_stopping_lanes(self, bodies: Collection[Body]) -> None:
        lanes = self._stopping_lanes
        if len(lanes.shapes) < len(bodies):
            lanes.resize(len(bodies))
        for row, body in enumerate(bodies):
            pose, run = (
                body.pose,
                math.copysign(body.stopping_distance(self._reaction), body.linear),
            )
            lanes.put(row, pose.x, pose.y, body.robot.radius)
            lanes.stretch(row, run * math.cos(pose.yaw), run * math.sin(pose.yaw))

    def _enter(self, row: int, starts: list[Position]) -> None:
        chance = self._random
        for _ in range(200):
            node = int(chance.choice(self._ways.floor))
            x, y = self._places[node]
            is_free = self._scene.distance(x, y, 1.0, row) >= PERSON_RADIUS
            if is_free and all(math.dist((x, y), start) > START_GAP for start in starts):
                speed, side = chance.uniform(*WALKING_SPEED), chance.choice((1, -1))
                self.present.append(Person(row, x, y, node, speed, side))
                self._scene.put(row, x, y, PERSON_RADIUS)
                return

    def _set_off(self, person: Person, time: float) -> None:
        chance, ways = self._random, self._ways
        to_doorway = ways.doorways and chance.random() < DOORWAY_SHARE
        goal = chance.choice(ways.doorways if to_doorway else ways.spots)
        person.pause = chance.uniform(*(DOORWAY_PAUSE if to_doorway else PAUSE))
        person.way = ways.way(person.node, goal)[::-1]
        if len(person.way) == 1:
            person.pause = 0.0
        person.side = -person.side
        person.gives_up_at = time + GIVE_UP_AFTER

    def _walk(self, person: Person, time: float, stride: float) -> None:
        scene, way, x, y = self._scene, person.way, person.x, person.y
        while len(way) > 1 and math.dist((x, y), self._places[way[-1]]) < LOOK_AHEAD:
            person.node, person.gives_up_at = way.pop(), time + GIVE_UP_AFTER
        to_x, to_y = self._places[way[-1]]
        if len(way) == 1 and math.hypot(to_x - x, to_y - y) <= stride:
            person.node, person.stands_until = way.pop(), time + person.pause
            return
        heading, wanted = math.atan2(to_y - y, to_x - x), PERSON_RADIUS + PERSONAL_SPACE
        room = scene.distance(x, y, wanted, person.row)
        lanes = self._stopping_lanes
        lane_room = lanes.distance(x, y, wanted, -1)
        for turn in (0.0, 0.5, -0.5, 1.0, 1.5, -1.0, 2.0, -1.5):
            angle = heading + turn * person.side
            new_x, new_y = x + stride * math.cos(angle), y + stride * math.sin(angle)
            if lanes.distance(new_x, new_y, wanted, -1) < lane_room:
                continue
            new_room = scene.distance(new_x, new_y, wanted, person.row)
            if new_room >= room or (
                new_room >= PERSON_RADIUS and new_room == scene.wall_distance(new_x, new_y, wanted)
            ):
                person.x, person.y = new_x, new_y
                scene.put(person.row, new_x, new_y, PERSON_RADIUS)
                return
