"""Contact between simulated robots, and with walls and whatever else is solid.

It is judged from true poses and the map's raw cells, and shares nothing with the traffic rules.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

from sweep_coverage.model.occupancy import OccupancyMap
from sweep_coverage.simulation.body_kernel import Body, close_pairs, near_things
from sweep_coverage.simulation.scene import empty_scene

LOOKOUT = 1.0
"""Metres past a robot's edge within which gaps are measured."""
GRAZE = 1e-6
"""An overlap of fewer metres than this is rounding."""


@dataclass(frozen=True, slots=True)
class Contact:
    """A robot began to touch ``other``, or a wall where that is None."""

    robot: str
    other: str | None
    x: float
    y: float


class ContactJudge:
    """Finds contacts as they begin. Robots with no radius touch no wall and no robot."""

    def __init__(self, occupancy: OccupancyMap | None) -> None:
        self.least_gap = math.inf
        """The least distance yet between two robots' edges, if under ``LOOKOUT``."""
        self.scene = empty_scene(occupancy)
        self.obstacles: dict[int, str] = {}
        """What to call each row of the scene that stands still, such as ``a door``."""
        self.people: list[int] = []
        """Rows of the scene that count only when a robot drives into them."""
        self._touching: set[tuple[str, str | int | None]] = set()

    def check(self, bodies: Iterable[Body]) -> list[Contact]:
        """Return the contacts that have begun since the last call."""
        present = list(bodies)
        touching: list[tuple[Body, str | int | None]] = []
        for gap, *pair in close_pairs(present, max(-GRAZE, min(self.least_gap, LOOKOUT))):
            self.least_gap = min(self.least_gap, gap)
            if gap < -GRAZE:
                one, other = sorted(pair, key=lambda body: body.robot.name)
                touching.append((one, other.robot.name))
        for body in near_things(present, self.scene, -GRAZE):
            touching += [(body, thing) for thing in self._things_touched(body)]
        if not (touching or self._touching):
            return []
        before, self._touching = self._touching, {(at.robot.name, it) for at, it in touching}
        return [
            Contact(body.robot.name, self._name(thing), *body.pose.position)
            for body, thing in touching
            if (body.robot.name, thing) not in before
        ]

    def _name(self, thing: str | int | None) -> str | None:
        return self.obstacles.get(thing, "a person") if isinstance(thing, int) else thing

    def _things_touched(self, body: Body) -> list[int | None]:
        scene, (x, y), reach = self.scene, body.pose.position, body.robot.radius - GRAZE
        things: list[int | None] = [None] if scene.wall_distance(x, y, reach) < reach else []
        things += [row for row in self.obstacles if scene.shape_distance(row, x, y) < reach]
        for row in self.people:
            if scene.shape_distance(row, x, y) < reach and (
                (body.robot.name, row) in self._touching or self._approaches(body, row)
            ):
                things.append(row)
        return things

    def _approaches(self, body: Body, row: int) -> bool:
        pose, (x, y) = body.pose, self.scene.shapes[row, :2]
        ahead = (x - pose.x) * math.cos(pose.yaw) + (y - pose.y) * math.sin(pose.yaw)
        return bool(ahead * (body.linear or body.impact) > 0)
