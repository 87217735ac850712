"""What stands in the simulated world and not on the map: obstacles, and shut doors."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass, replace

from sweep_coverage.fleet.timing import EARLY
from sweep_coverage.model.geometry import Position
from sweep_coverage.model.plan import Mission
from sweep_coverage.model.scenario import Door, Obstacle, Scenario
from sweep_coverage.simulation.body_kernel import Body
from sweep_coverage.simulation.laser import reaction_time
from sweep_coverage.simulation.scene import add_shapes
from sweep_coverage.simulation.scene_kernel import SolidScene

BLOCKED_RADIUS = 0.3
"""Of what a ``blocked`` fault puts on a point."""
DOOR_THICKNESS = 0.05
FAIR_WARNING = 0.3
"""Metres past a robot's stopping distance within which nothing appears."""
RANGE_FINDER_REACH = 5.0


@dataclass(slots=True)
class _Entry:
    thing: Obstacle | Door
    row: int
    is_fault: bool
    stands: bool = False
    viewed: str | None = None
    """The point with ``within`` whose place of view a fault is to block."""

    @property
    def ends(self) -> float:
        return self.thing.at + (self.thing.duration or math.inf)


class Unmapped:
    """Puts each obstacle and door into the scene when it is due, and takes it out again."""

    def __init__(self, scenario: Scenario, scene: SolidScene) -> None:
        settings, self._scene = scenario.simulation, scene
        places = {point.name: point.position for point in scenario.points}
        faults = [at for at in settings.faults if at.kind == "blocked" and at.point in places]
        blocks = [
            Obstacle(*places[fault.point or ""], BLOCKED_RADIUS, fault.at, fault.duration)
            for fault in faults
        ]
        things: list[Obstacle | Door] = [*blocks, *settings.obstacles, *settings.doors]
        self._entries = [
            _Entry(thing, row, number < len(blocks))
            for number, (thing, row) in enumerate(
                zip(things, add_shapes(scene, len(things)), strict=True)
            )
        ]
        viewed = {point.name for point in scenario.points if point.within and scenario.has_views}
        for entry, fault in zip(self._entries, faults, strict=False):
            entry.viewed = fault.point if fault.point in viewed else None
        self._views: dict[str | None, Position] = {}
        self._reaction = reaction_time(settings)
        self.names = {
            entry.row: "a door" if isinstance(entry.thing, Door) else "an obstacle"
            for entry in self._entries
        }
        self.standing: list[Obstacle | Door] = []
        self.blocks: list[Obstacle] = []
        """Those standing that a ``blocked`` fault put there."""
        self.next_change = 0.0

    def follow(self, mission: Mission) -> None:
        """Learn the places from which points are to be seen, which is where they are blocked."""
        if wanted := {entry.viewed for entry in self._entries} - {None}:
            self._views |= {at.point: at.position for at in mission.waypoints if at.point in wanted}

    def advance(self, time: float, bodies: Collection[Body], people: Collection[int]) -> None:
        """``people`` are rows of the scene. Nothing appears on one, or too near a robot."""
        changes = [math.inf]
        for entry in self._entries:
            if time + EARLY >= entry.ends:
                entry.stands = False
            elif entry.viewed is not None and entry.viewed not in self._views:
                pass
            elif not entry.stands and time + EARLY >= entry.thing.at:
                if entry.viewed is not None and isinstance(entry.thing, Obstacle):
                    x, y = self._views[entry.viewed]
                    entry.thing = replace(entry.thing, x=x, y=y)
                self._scene.shapes[entry.row] = _shape(entry.thing)
                entry.stands = self._is_clear(entry.row, bodies, people)
            if not entry.stands:
                self._scene.put(entry.row, 0.0, 0.0, -1.0)
            if time + EARLY < entry.ends:
                changes.append(entry.ends if entry.stands else entry.thing.at)
        self.next_change = min(changes) - EARLY
        standing = [entry for entry in self._entries if entry.stands]
        self.standing = [entry.thing for entry in standing]
        self.blocks = [e.thing for e in standing if e.is_fault and isinstance(e.thing, Obstacle)]

    def free_ahead(self, body: Body) -> float | None:
        """Return the metres that a robot can drive before it touches one of ``blocks``."""
        pose, reach = body.pose, body.robot.radius + BLOCKED_RADIUS
        cos, sin, nearest = math.cos(pose.yaw), math.sin(pose.yaw), math.inf
        for block in self.blocks:
            along = (block.x - pose.x) * cos + (block.y - pose.y) * sin
            across = (block.y - pose.y) * cos - (block.x - pose.x) * sin
            if along > 0 and abs(across) < reach:
                nearest = min(nearest, max(0.0, along - math.sqrt(reach**2 - across**2)))
        return nearest if nearest < RANGE_FINDER_REACH else None

    def _is_clear(self, row: int, bodies: Collection[Body], people: Collection[int]) -> bool:
        scene = self._scene
        for body in bodies:
            gap = scene.shape_distance(row, body.pose.x, body.pose.y) - body.robot.radius
            if gap <= body.stopping_distance(self._reaction) + FAIR_WARNING:
                return False
        discs = scene.shapes[list(people)].tolist()
        return all(r < 0 or scene.shape_distance(row, x, y) > r for x, y, _, _, r in discs)


def _shape(thing: Obstacle | Door) -> tuple[float, ...]:
    if isinstance(thing, Door):
        return (*thing.line[0], *thing.line[1], DOOR_THICKNESS / 2)
    return (thing.x, thing.y, thing.x, thing.y, thing.radius)
