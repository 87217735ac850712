"""What an agent takes from its robot, and what it gives back."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from sweep_coverage.fleet.messages import RobotState, Status
from sweep_coverage.fleet.robot.scan import Scan
from sweep_coverage.model.event import ActionReply, Event
from sweep_coverage.model.geometry import Pose, Position


@dataclass(slots=True)
class Senses:
    """The robot's latest readings."""

    pose: Pose | None
    """In the map frame."""
    pose_age: float = 0.0
    """Seconds since the pose was measured."""
    battery: float | None = None
    """``BatteryState.percentage`` as the driver gives it: 0 to 1, 0 to 100, or NaN."""
    obstacle_distance: float | None = None
    """Metres that the robot can drive straight on before its edge touches what it has sensed."""
    action_reply: ActionReply | None = None
    """The answer to ``AgentOutput.action``, given once."""
    driver_problem: str = ""
    """Why a driver that steers by itself is making no headway. It counts as an obstacle."""
    fault: str = ""
    """What is wrong with the robot's own set-up, such as a lost transform. It stands meanwhile."""
    scan: Scan | None = None
    """The laser's latest scan, given once."""
    dock_reply: ActionReply | None = None
    """How the docking or undocking ended, given once. One that is cancelled ends too."""
    is_docked: bool | None = None
    """None where the robot cannot tell."""


@dataclass(frozen=True, slots=True)
class DockCommand:
    """A request to whatever docks the robot."""

    kind: Literal["dock", "undock", "cancel"]
    dock: Pose
    """Where the robot stands when it is docked."""


@dataclass(frozen=True, slots=True)
class ActionCall:
    """A service to call, and the point at which the robot stands."""

    action: str
    point: str


@dataclass(slots=True)
class AgentOutput:
    """What the robot should do until the next step."""

    linear: float
    angular: float
    messages: list[Status | Event]
    state: RobotState
    reason: str
    """The state in words, such as ``waiting for r2``."""
    action: ActionCall | None = None
    """What to call now. It is set for one step only."""
    dock: DockCommand | None = None
    """Set for one step only."""
    has_let_go: bool = False
    """Whether the robot has been stopped, and a person or a docker may now drive it."""


@dataclass(frozen=True, slots=True)
class ClearedRoute:
    """The way ahead that traffic control has cleared. The robot must stop at its end."""

    corners: tuple[Position, ...] = ()
    """Empty when the robot must stand still."""
    speed: float = 0.0
    yaw: float | None = None
    """The heading wanted at the last corner, if any is."""
    is_turning: bool = False
    """Whether the robot has reached that corner, and has only to turn."""
    start: Position | None = None
    """Where the leg to the first corner begins, which is about where the robot is."""
    onward: tuple[Position, ...] = ()
    """Further cleared corners, for a driver that can pass through a visit that needs no stop."""
