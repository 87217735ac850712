"""The driver that leaves both the way and the steering to Nav2, through NavigateToPose goals."""

from __future__ import annotations

from geometry_msgs.msg import PoseStamped
from std_msgs.msg import Header

from sweep_coverage.fleet.robot.agent_io import Senses
from sweep_coverage.model.scenario import Robot
from sweep_coverage.ros.conversions import pose_message
from sweep_coverage.ros.drivers.driver import Driver, DriveRequest
from sweep_coverage.ros.drivers.nav2_goals import GoalKeeper
from sweep_coverage.ros.drivers.nav2_link import BlindnessCheck, GoalClient, SpeedLimiter, nav2_type
from sweep_coverage.ros.nodes.node import FleetNode
from sweep_coverage.ros.nodes.pose_sources import PoseSource
from sweep_coverage.ros.settings import AgentSettings


class Nav2Driver(Driver):
    """Connects a ``GoalKeeper`` to Nav2's navigator."""

    steered_by_agent = False
    default_tolerance = 0.3

    def __init__(self, node: FleetNode, settings: AgentSettings, poses: PoseSource) -> None:
        action = nav2_type("action", "NavigateToPose")
        # With no stamp, Nav2 uses its newest transform, whatever its clock says.
        header = Header(frame_id=settings.map_frame)
        client = GoalClient(
            node,
            action,
            settings.nav2_action,
            lambda goal: action.Goal(pose=PoseStamped(header=header, pose=pose_message(goal))),
        )
        client.keeper = self.goals = GoalKeeper(client, settings.tolerance, settings.stall_timeout)
        self._limiter = SpeedLimiter(node, settings.speed_limit_topic)
        self._blindness = BlindnessCheck(node, settings.scan_topic)

    def sense(self, now: float, senses: Senses, body: Robot | None) -> None:
        senses.fault, senses.driver_problem = self.goals.fault, self.goals.problem

    def drive(self, request: DriveRequest) -> None:
        route = request.cleared_route()
        if route.is_turning and route.yaw is not None and request.pose is not None:
            self.goals.turn(request.now, request.pose, route.yaw)
        else:
            self.goals.follow(request.now, request.pose, route.corners, route.speed)
        self._limiter.update(route, request.output.state, self.goals.ticket)

    def halt(self) -> None:
        """Stop the robot, and hand Nav2 back without a speed limit."""
        self.goals.halt()
        self._limiter.lift()

    def setup_warnings(self, body: Robot | None) -> list[str]:
        return self._blindness.warnings(is_nav2_up=not self.goals.fault)
