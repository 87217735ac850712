"""What a planner decides: a mission for each robot, its value, and a bound on the best value."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from sweep_coverage.model.geometry import Datum, Position
from sweep_coverage.model.point import Point
from sweep_coverage.model.task import Task

CANDIDATE_POSTS = "candidate posts"
"""The scope of a bound that posts elsewhere might beat."""


@dataclass(frozen=True, slots=True)
class Waypoint:
    """A corner of a route or, where ``point`` is set, a visit that lasts ``dwell`` seconds."""

    x: float
    y: float
    point: str | None = None
    dwell: float = 0.0

    @property
    def position(self) -> Position:
        return (self.x, self.y)


@dataclass(frozen=True, slots=True)
class Mission:
    """One robot's part of a plan.

    ``speed``, ``turn_rate`` and ``acceleration`` are those at which the route is timed. Robots on
    one loop share them. Where one is None, the robot's own limit applies.
    """

    robot: str
    speed: float
    waypoints: tuple[Waypoint, ...]
    loop: bool = False
    phase: float = 0.0
    """Seconds into the lap at time zero. A lap begins on reaching the first waypoint."""
    approach: tuple[Waypoint, ...] = ()
    """From the robot's start to where it stands at time zero, both included."""
    depart: float = 0.0
    """Seconds to wait before setting off."""
    awake: tuple[tuple[float, float], ...] = ()
    """The (from, to) seconds of each shift of a schedule."""
    covers: tuple[str, ...] = ()
    """The points within sensing range and sight of the robot's post."""
    turn_rate: float | None = None
    acceleration: float | None = None


@dataclass(frozen=True)
class Plan:
    """Missions that achieve ``value``. No plan does better than ``bound``."""

    task: Task
    algorithm: str
    value: float
    bound: float
    points: tuple[Point, ...]
    missions: tuple[Mission, ...]
    figures: Mapping[str, float] = field(default_factory=dict)
    """Further results by name, such as ``fleet_bound`` or ``lowest_detection``."""
    warnings: tuple[str, ...] = ()
    datum: Datum | None = None
    bound_scope: str = ""
    """What the bound is limited to, such as ``CANDIDATE_POSTS``. Empty where it has no limit."""
    tolerance: float = 0.0
    """Metres that each robot may stand off its post with the planned cover kept."""

    @property
    def gap(self) -> float:
        """How far from the best the value may be, as a share of the larger of value and bound."""
        larger = max(self.value, self.bound)
        return abs(self.value - self.bound) / larger if larger > 0 else 0.0
