"""What the agent node asks of whatever moves its robot."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import ClassVar, Protocol, cast

from sweep_coverage.fleet.robot.agent_io import AgentOutput, ClearedRoute, Senses
from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.scenario import Robot
from sweep_coverage.ros.drivers.driver_table import DRIVERS
from sweep_coverage.ros.nodes.node import FleetNode
from sweep_coverage.ros.nodes.pose_sources import PoseSource
from sweep_coverage.ros.settings import AgentSettings


@dataclass(frozen=True, slots=True)
class DriveRequest:
    """What the agent wants in one control step. A driver reads the part that suits it."""

    now: float
    pose: Pose | None
    output: AgentOutput
    """The agent's state, and the velocities for a driver that the agent steers."""
    cleared_route: Callable[[], ClearedRoute]
    """Returns the way ahead, for a driver that steers by itself."""


class Driver(Protocol):
    """Moves one robot. Each control step calls ``sense`` and then ``drive``; neither may block.

    ``body`` is the robot as the planner describes it, or None before the first mission.
    A driver that steers by itself and hands the agent its scans sets ``reads_laser = True``.
    """

    steered_by_agent: ClassVar[bool]
    """Whether the robot obeys the agent's velocities. If not, it is given the cleared route."""
    default_tolerance: ClassVar[float]
    """Metres that the robot may be off its track, unless the user says. 0: the agent's default."""

    def __init__(self, node: FleetNode, settings: AgentSettings, poses: PoseSource) -> None:
        """Open the driver's topics and clients, or raise ``InputError`` for a missing package."""

    def sense(self, now: float, senses: Senses, body: Robot | None) -> None:
        """Add to ``senses`` what the driver knows: an obstacle, a lack of headway or a fault."""

    def drive(self, request: DriveRequest) -> None:
        """Move the robot as asked, or keep it still."""

    def halt(self) -> None:
        """Stop the robot, because the node is closing."""

    def setup_warnings(self, body: Robot | None) -> list[str]:
        """Return what looks wrong with the robot's set-up, for the diagnostics once a second."""


def driver_named(name: str) -> type[Driver]:
    """Return the class of a driver in ``DRIVERS``."""
    return cast("type[Driver]", resolve_name(DRIVERS[name]))
