"""One robot's part of a plan."""

from __future__ import annotations

from dataclasses import dataclass

from sweep_coverage.model.geometry import Position


@dataclass(frozen=True, slots=True)
class Waypoint:
    """A corner of a route or, where ``point`` is set, a visit that lasts ``dwell`` seconds."""

    x: float
    y: float
    point: str | None = None
    dwell: float = 0.0
    yaw: float | None = None
    """The heading to turn to before the dwell and the action."""
    action: str | None = None
    passing: bool = False
    """Whether it is a visit with no stop, on the straight run between the stops on each side."""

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
