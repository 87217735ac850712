"""The driver that gives Nav2's controller the cleared route itself, through FollowPath goals."""

from __future__ import annotations

from typing import Any

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from rclpy.action import ActionClient
from std_msgs.msg import Header

from sweep_coverage.fleet.robot.agent_io import Senses
from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.scenario import Robot
from sweep_coverage.ros.conversions import pose_message
from sweep_coverage.ros.drivers.driver import Driver, DriveRequest
from sweep_coverage.ros.drivers.nav2_link import BlindnessCheck, GoalClient, SpeedLimiter, nav2_type
from sweep_coverage.ros.drivers.nav2_paths import PathKeeper, Poses
from sweep_coverage.ros.nodes.laser import Laser
from sweep_coverage.ros.nodes.node import FleetNode
from sweep_coverage.ros.nodes.pose_sources import PoseSource
from sweep_coverage.ros.settings import AgentSettings


class Nav2PathDriver(Driver):
    """Connects a ``PathKeeper`` to Nav2's controller, its planner and the robot's laser."""

    steered_by_agent = False
    reads_laser = True
    default_tolerance = 0.2

    def __init__(self, node: FleetNode, settings: AgentSettings, poses: PoseSource) -> None:
        self._settings = settings
        self._following = nav2_type("action", "FollowPath")
        self._planning = nav2_type("action", "ComputePathToPose")
        # With no stamp, Nav2 uses its newest transform, whatever its clock says.
        self._header = Header(frame_id=settings.map_frame)
        client = GoalClient(node, self._following, settings.follow_path_action, self._path_goal)
        client.keeper = self.paths = PathKeeper(
            client, self._ask_way_round, settings.tolerance, settings.stall_timeout
        )
        self._planner = settings.compute_path_action and ActionClient(
            node, self._planning, settings.compute_path_action
        )
        self._laser = Laser(node, settings, poses)
        self._limiter = SpeedLimiter(node, settings.speed_limit_topic)
        self._blindness = BlindnessCheck(node, settings.scan_topic)

    def sense(self, now: float, senses: Senses, body: Robot | None) -> None:
        lookout = self.paths.lookout
        self._laser.sense(senses)
        lookout.radius = body.radius if body else 0.0
        if senses.scan is not None and senses.scan.taken_from is not None:
            lookout.see(now, senses.scan, senses.scan.taken_from)
        senses.obstacle_distance = lookout.obstacle_distance
        senses.fault, senses.driver_problem = self.paths.fault or senses.fault, self.paths.problem

    def drive(self, request: DriveRequest) -> None:
        route = request.cleared_route()
        self.paths.follow(request.now, request.pose, route)
        self._limiter.update(route, request.output.state, self.paths.ticket)

    def halt(self) -> None:
        """Stop the robot, and hand Nav2 back without a speed limit."""
        self.paths.halt()
        self._limiter.lift()

    def setup_warnings(self, body: Robot | None) -> list[str]:
        return self._blindness.warnings(is_nav2_up=not self.paths.fault)

    def _stamped(self, pose: Pose) -> PoseStamped:
        return PoseStamped(header=self._header, pose=pose_message(pose))

    def _path_goal(self, poses: Poses) -> Any:
        return self._following.Goal(
            path=Path(header=self._header, poses=list(map(self._stamped, poses))),
            controller_id=self._settings.nav2_controller,
            goal_checker_id=self._settings.nav2_goal_checker,
        )

    def _ask_way_round(self, goal: Pose) -> None:
        if self._planner and self._planner.server_is_ready():
            request = self._planning.Goal(goal=self._stamped(goal))
            self._planner.send_goal_async(request).add_done_callback(self._await_way_round)

    def _await_way_round(self, answer: Any) -> None:
        if answer.result().accepted:
            answer.result().get_result_async().add_done_callback(self._take_way_round)

    def _take_way_round(self, ending: Any) -> None:
        places = (each.pose.position for each in ending.result().result.path.poses)
        self.paths.take_way_round([(place.x, place.y) for place in places])
