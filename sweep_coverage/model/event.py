"""Something that happened in a run."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

RobotEventKind: TypeAlias = Literal[
    "visit",
    "finished",
    "posted",
    "unposted",
    "awake",
    "asleep",
    "charging",
    "skipped",
    "action_failed",
    "dock_failed",
]
"""What a robot reports. Each is numbered, and sent until the planner acknowledges it."""

PlannerEventKind: TypeAlias = Literal[
    "plan",
    "plan_failed",
    "began",
    "settled",
    "command",
    "resumed",
    "lost",
    "returned",
    "joined",
    "restarted",
    "refused",
    "blocked",
    "unblocked",
    "recalled",
    "charged",
    "flat",
    "contact",
    "stalled",
    "bad_pose",
    "recovered",
    "late",
    "unwatched",
    "standing",
    "obstacle",
    "obstacle_gone",
    "no_charger",
    "hours_ended",
    "hours_began",
    "round",
    "acknowledged",
    "cleared",
]
EventKind: TypeAlias = RobotEventKind | PlannerEventKind

ROBOT_EVENT_KINDS: frozenset[str] = frozenset(get_args(RobotEventKind))
INCIDENT_KINDS: frozenset[str] = frozenset(
    {
        "skipped",
        "plan_failed",
        "resumed",
        "lost",
        "restarted",
        "refused",
        "blocked",
        "flat",
        "contact",
        "stalled",
        "bad_pose",
        "late",
        "unwatched",
        "standing",
        "action_failed",
        "dock_failed",
        "no_charger",
    }
)
"""The kinds that mean something went wrong."""
OUT_OF_VIEW = "out of view"
"""How the detail begins of a skip in which the robot's pose did not have the point in view."""
SEEN_ON_THE_WAY = "seen from another place than the planned one"
"""The detail of a visit that the planner found among a robot's reported poses."""


@dataclass(frozen=True, slots=True)
class ActionReply:
    """The answer of the service that a robot calls at each point."""

    success: bool
    message: str = ""


@dataclass(frozen=True, slots=True)
class Event:
    """``time`` is in seconds since the run began, on the planner's clock."""

    kind: EventKind
    time: float
    robot: str | None = None
    point: str | None = None
    seq: int | None = None
    """Counts a robot's events from 1, within one ``stream``."""
    stream: str | None = None
    """Names the robot's outbox. It changes only if an agent restarts without its files."""
    run: str | None = None
    x: float | None = None
    y: float | None = None
    """Where the robot, or the obstacle, was."""
    covers: tuple[str, ...] = ()
    """What the plan expects a robot to sense from its post. No measurement uses it."""
    action: ActionReply | None = None
    plan: int | None = None
    """The number of the plan that the event concerns, from 1."""
    detail: str = ""
    """The same in words, or the cause."""
    radius: float | None = None
    """Of an obstacle, about ``x`` and ``y``."""
