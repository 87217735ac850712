"""People who walk about the floor, pause, and stand in doorways."""

from __future__ import annotations

import logging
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
from sweep_coverage.site.site import site_of
from sweep_coverage.site.viewpoints import viewpoints

log = logging.getLogger(__name__)

WALKING_SPEED = (0.8, 1.5)
PAUSE = (1.0, 10.0)
DOORWAY_PAUSE = (3.0, 30.0)
DOORWAY_SHARE = 0.25
"""Of walks that end in a doorway."""
PERSONAL_SPACE = 0.1
"""Metres that people keep from robots, obstacles and each other."""
LOOK_AHEAD = 0.6
GIVE_UP_AFTER = 3.0
"""Seconds without headway after which a person steps aside, and then goes somewhere else."""
STEP_ASIDE = 3.0
"""The most metres that they go to stand aside."""
LONGEST_STEP = 0.2
"""Seconds. A longer stride could pass through a door."""
TURNS = (0.0, 0.5, -0.5, 1.0, 1.5, -1.0, 2.0, -1.5)
"""Radians off their heading, in the order in which they look for room."""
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
    aside: Position | None = None
    """Where they are going to stand, off the walkways, having found their way barred."""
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
        goals = viewpoints(scenario, site_of(scenario)).tolist()
        anchors = (*starts, *((x, y) for x, y in goals if math.isfinite(x)))
        self._ways = walkways(scenario.map, anchors)
        self._places = self._ways.places.tolist()
        for row in add_shapes(scene, scenario.simulation.people) if self._ways.spots else ():
            self._enter(row, starts)
        if (count := len(self.present)) < (wanted := scenario.simulation.people):
            log.warning("the floor has room for only %d of the %d people", count, wanted)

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
                if not (person.way or person.aside):
                    self._set_off(person, time)
                elif time > person.gives_up_at:
                    self._step_aside(person, time)
                self._walk(person, time, person.speed * min(dt, LONGEST_STEP))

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

    def _step_aside(self, person: Person, time: float) -> None:
        """Back off where there is most room, so that a robot in a doorway can get by."""
        choices = []
        for _ in range(6):
            angle, metres = self._random.uniform(0, math.tau), 0.0
            place = (person.x, person.y)
            while (metres := metres + PERSON_RADIUS) <= STEP_ASIDE:
                x, y = person.x + metres * math.cos(angle), person.y + metres * math.sin(angle)
                if self._scene.distance(x, y, PERSON_RADIUS, person.row) < PERSON_RADIUS:
                    break
                place = (x, y)
            choices.append((metres, place))
        person.way, person.aside = [], max(choices)[1]
        person.pause = self._random.uniform(*PAUSE)
        person.gives_up_at = time + GIVE_UP_AFTER + STEP_ASIDE / person.speed

    def _walk(self, person: Person, time: float, stride: float) -> None:
        way, here, places = person.way, (person.x, person.y), self._places
        while len(way) > 1 and math.dist(here, places[way[-1]]) < LOOK_AHEAD:
            person.node, person.gives_up_at = way.pop(), time + GIVE_UP_AFTER
        target = person.aside or places[way[-1]]
        if len(way) > 1 or math.dist(here, target) > stride:
            self._stride(person, math.atan2(target[1] - here[1], target[0] - here[0]), stride)
            return
        person.node = way.pop() if way else self._ways.nearest(here)
        person.aside, person.stands_until = None, time + person.pause

    def _stride(self, person: Person, heading: float, stride: float) -> None:
        for turn in TURNS:
            angle = heading + turn * person.side
            x, y = person.x + stride * math.cos(angle), person.y + stride * math.sin(angle)
            if self._has_room(person, x, y):
                person.x, person.y = x, y
                self._scene.put(person.row, x, y, PERSON_RADIUS)
                return

    def _has_room(self, person: Person, x: float, y: float) -> bool:
        """People brush past walls, and go no nearer than their personal space to anything else."""
        scene, lanes, wanted = self._scene, self._stopping_lanes, PERSON_RADIUS + PERSONAL_SPACE
        room = lanes.distance(x, y, wanted, -1)
        if room < wanted and room < lanes.distance(person.x, person.y, wanted, -1):
            return False
        room = scene.distance(x, y, wanted, person.row)
        return bool(
            room >= wanted
            or room >= scene.distance(person.x, person.y, wanted, person.row)
            or PERSON_RADIUS <= room == scene.wall_distance(x, y, wanted)
        )
