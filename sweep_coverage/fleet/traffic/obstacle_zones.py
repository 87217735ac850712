"""Which remembered obstacles a robot's way must allow for.

Most things that stand in a building's way are people, who soon walk on. Something is expected to
stay about as long again as it has stood, so a robot that is further off in time ignores it.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

from sweep_coverage.fleet.traffic.obstacle_memory import RememberedObstacle
from sweep_coverage.model.geometry import Polygon, Position

ALWAYS_HEEDED = 6.0
"""Seconds of driving within which even a new obstacle counts."""
LASTING = 40.0
"""Seconds after which an obstacle is more than someone who has stopped to talk."""


class ObstacleZones(NamedTuple):
    """The zones of the obstacles that one robot heeds, by what they mean to it."""

    every: tuple[Polygon, ...] = ()
    trusted: tuple[Polygon, ...] = ()
    """Worth a long way round."""
    on_points: tuple[Polygon, ...] = ()
    """A point under one of these is skipped."""
    impassable: tuple[Polygon, ...] = ()
    """So is a point behind one of these."""
    lasting: tuple[Polygon, ...] = ()
    """Every robot will have to go round these."""
    outlasting_people: tuple[Polygon, ...] = ()
    """Those that are trusted, and worth a way round of any length."""


def zones_heeded(
    obstacles: Iterable[RememberedObstacle], position: Position, speed: float, before: ObstacleZones
) -> ObstacleZones:
    """Return the zones for a robot at a position. One heeded before still is, while it stays."""
    heeded = [
        at
        for at in obstacles
        if at.age >= LASTING
        or at.zone in before.every
        or math.dist(position, at.centre) - at.radius < speed * (ALWAYS_HEEDED + at.age)
    ]
    trusted = [at for at in heeded if at.is_trusted or at.covers_points]
    return ObstacleZones(
        tuple(at.zone for at in heeded),
        tuple(at.zone for at in trusted),
        tuple(at.zone for at in heeded if at.covers_points),
        tuple(at.zone for at in heeded if at.is_impassable),
        tuple(at.zone for at in heeded if at.age >= LASTING),
        tuple(at.zone for at in trusted if not at.may_be_people),
    )
