"""What the planner and the agents say to each other, besides events.

No message relies on the two clocks agreeing, and any may be lost, repeated or late.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Annotated, Literal, NamedTuple, TypeAlias

from sweep_coverage.fleet.traffic.protocol import (
    Amount,
    Coordinate,
    Grant,
    Surroundings,
    TrafficReport,
)
from sweep_coverage.formats.records import Within
from sweep_coverage.model.event import Event
from sweep_coverage.model.geometry import Pose, Position
from sweep_coverage.model.plan import Mission
from sweep_coverage.model.scenario import Charger, Robot
from sweep_coverage.model.task import Task

Name: TypeAlias = Annotated[str, Within(1, 256)]
Limit: TypeAlias = Annotated[float, Within(1e-6, 1e6)]
Mode: TypeAlias = Literal["running", "paused", "stopped", "home"]
Purpose: TypeAlias = Literal["work", "charge", "rest", "home", "idle"]
RobotState: TypeAlias = Literal[
    "no_pose",
    "no_mission",
    "no_link",
    "refused",
    "paused",
    "stopped",
    "driving",
    "dwelling",
    "waiting",
    "blocked",
    "arrived",
    "posted",
    "awake",
    "asleep",
    "charging",
    "held",
    "stalled",
    "bad_pose",
    "docking",
    "docked",
    "undocking",
    "dock_failed",
]
StandOrder: TypeAlias = Literal["held", "removed", "in_wall", "misplaced"]
"""Why the planner wants one robot to stand still."""

STATUS_PERIOD = 0.5
"""Seconds between one robot's status messages."""
SILENCE = 2.5
"""Seconds without word after which the planner gives a robot up, and a robot stops."""
FARTHEST = 1e8
"""Metres from the map's origin past which a position is taken for nonsense."""
MOST_TRAIL_POSES = 16
MOTION_LIMITS = ("speed", "turn_rate", "acceleration")
BATTERY_LIMITS = ("empty_level", "reserve")


@dataclass(frozen=True, slots=True)
class Limits:
    """What a robot knows of itself. What it leaves out, it takes from its mission."""

    speed: Limit | None = None
    turn_rate: Limit | None = None
    acceleration: Limit | None = None
    radius: Annotated[float, Within(0, 1e3)] | None = None
    empty_level: Annotated[float, Within(0, 0.9)] | None = None
    reserve: Annotated[float, Within(0, 0.9)] | None = None
    staging: Annotated[float, Within(0, 10)] | None = None
    """Metres short of a charger from which it docks by itself. None if it simply drives there."""


NO_LIMITS = Limits()


def within_limits(robot: Robot, limits: Limits) -> Robot:
    """Return a robot slowed to its own limits, with the more cautious of each battery level."""
    for name in MOTION_LIMITS:
        own, given = getattr(limits, name), getattr(robot, name)
        if own is not None and (given is None or own < given):
            robot = replace(robot, **{name: own})
    for name in BATTERY_LIMITS:
        own, given = getattr(limits, name), getattr(robot, name)
        if own is not None and (given is None or own > given):
            robot = replace(robot, **{name: own})
    return robot


def staging_place(dock: Pose, metres: float) -> Position:
    """Return where a robot's docking begins, and its undocking ends."""
    return (dock.x - metres * math.cos(dock.yaw), dock.y - metres * math.sin(dock.yaw))


@dataclass(frozen=True, slots=True)
class Assignment:
    """The mission message. It holds all that a robot needs to know of the scenario."""

    robot: Name
    run: Name
    revision: int
    """Rises with every assignment of a run."""
    task: Task
    purpose: Purpose
    body: Robot
    """The robot as the planner knows it. ``start`` is where it stood when the run began."""
    mission: Mission | None = None
    patience: Annotated[float, Within(0, 1e12)] = 5.0
    """Seconds to wait at an obstacle before asking for another way."""
    dock: Charger | None = None
    """What to dock at, once the mission has brought the robot to its staging place."""
    has_views: bool = False
    """Whether some visits are made from a distance, so that the robot's very track matters."""
    seen_in_passing: tuple[Name, ...] = ()
    """The points at the mission's stops that need no stop, and so get no default action."""


@dataclass(frozen=True, slots=True)
class Refusal:
    revision: int
    cause: str


class TrailPose(NamedTuple):
    """Where a robot was, some seconds before its status."""

    ago: Amount
    x: Coordinate
    y: Coordinate


@dataclass(slots=True)
class Status:
    """A robot's heartbeat."""

    robot: Name
    boot: Name
    """Differs each time that the agent starts."""
    count: int
    state: RobotState
    reason: str
    run: Name | None = None
    revision: int = 0
    """Of the assignment in force."""
    traffic: TrafficReport | None = None
    """Holds the robot's position. None before its first pose."""
    yaw: float = 0.0
    battery: Annotated[float, Within(0, 1)] | None = None
    stream: Name | None = None
    delivered: int = 0
    """The number of the last event that the robot no longer keeps."""
    undelivered: int = 0
    """How many it still keeps."""
    limits: Limits = NO_LIMITS
    refusal: Refusal | None = None
    doubted: tuple[Coordinate, Coordinate] | None = None
    """A position that its localisation gives, and that it does not believe."""
    surroundings: Surroundings | None = None
    trail: Annotated[tuple[TrailPose, ...], Within(0, MOST_TRAIL_POSES)] = ()
    """Its way since the last status, where its mission has views."""


@dataclass(slots=True)
class Answer:
    """The planner's word to one robot. It quotes the robot's last status, to prove it is fresh."""

    boot: Name
    count: int
    heard: float
    """The run's time when that status came in."""
    revision: int
    """The only assignment that the robot may follow."""
    acknowledged: int = 0
    """The robot's events up to this number are stored."""
    grant: Grant | None = None
    stand: StandOrder | None = None
    at_charger: Charger | None = None
    """Where a robot that docks was last known to be, if that is on a charger."""
    must_vacate: bool = False
    """Whether another robot is bound for that charger."""


@dataclass(slots=True)
class Control:
    """The planner's answers, many robots to a message."""

    run: Name
    time: float
    mode: Mode
    answers: dict[str, Answer]
    begins: float | None = None
    """The run's time at which the plan's clock reads zero. None until the robots are ready."""
    simulated: bool = False
    """Whether the planner's robots are. A real robot never obeys such a planner."""


Message: TypeAlias = Assignment | Control | Status | Event
