"""Where an agent learns its pose: odometry and the known start, a pose topic, or TF.

A pose's age counts from its arrival, so the sender's clock need not agree with the agent's.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import Odometry
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.time import Time

from sweep_coverage.model.errors import InputError
from sweep_coverage.model.geometry import Pose
from sweep_coverage.ros import qos
from sweep_coverage.ros.conversions import composed, planar_pose
from sweep_coverage.ros.nodes.node import FleetNode
from sweep_coverage.ros.settings import AgentSettings

POSE_TYPES = {kind.__name__: kind for kind in (PoseStamped, PoseWithCovarianceStamped, Odometry)}
NEAR_ZERO = 0.1
"""Metres that a first odometry reading may show without a warning."""


class PoseSource:
    """The latest pose on the map."""

    def __init__(self, node: FleetNode, settings: AgentSettings, origin: str) -> None:
        self._node = node
        self._settings = settings
        self._pose: Pose | None = None
        self._stamp: tuple[int, int] | None = None
        self._arrival = -math.inf
        self._silence = f"nothing new on {origin}"
        self.problem = self._silence
        """What to look into, should the pose be missing or stale."""

    def read(self, now: float) -> tuple[Pose | None, float]:
        """Return the pose and its age in seconds."""
        return self._pose, abs(now - self._arrival) if self._pose else 0.0

    def mount(self, frame: str) -> tuple[Pose, bool] | None:
        """Return where a sensor sits on the robot and whether it is upside down, once known."""
        return Pose(0.0, 0.0), False

    def _take(self, pose: Pose, stamp: Any) -> None:
        """Keep a pose. One that repeats the last one's stamp is no newer than that was."""
        moment = (stamp.sec, stamp.nanosec)
        if moment != self._stamp or moment == (0, 0):
            self._pose, self._stamp, self._arrival = pose, moment, self._node.now()
        self.problem = self._silence


class TopicPose(PoseSource):
    """A localiser that publishes the pose on the map at a steady rate."""

    def __init__(self, node: FleetNode, settings: AgentSettings) -> None:
        super().__init__(node, settings, settings.pose_topic)
        node.listen(POSE_TYPES[settings.pose_type], settings.pose_topic, self._hear, qos.SENSOR)
        if settings.pose_topic.endswith("amcl_pose"):
            node.get_logger().warning(
                "AMCL publishes amcl_pose only after motion, so it goes stale whenever the robot "
                "stands; set pose_source to tf"
            )

    def _hear(self, message: Any) -> None:
        frame = message.header.frame_id.lstrip("/")
        if frame not in ("", self._settings.map_frame):
            self.problem = (
                f"{self._settings.pose_topic} is in frame {frame[:80]!r}, "
                f"but map_frame is {self._settings.map_frame!r}"
            )
            return
        pose = getattr(message.pose, "pose", message.pose)
        self._take(planar_pose(pose.position, pose.orientation), message.header.stamp)


class OdometryPose(PoseSource):
    """Odometry that read zero at the robot's start, or that is already in the map's frame."""

    def __init__(
        self, node: FleetNode, settings: AgentSettings, known_start: Callable[[], Pose | None]
    ) -> None:
        super().__init__(node, settings, settings.odom_topic)
        self._known_start = known_start
        self._start = Pose(*settings.start) if settings.start else None
        node.listen(Odometry, settings.odom_topic, self._hear, qos.SENSOR)

    def _hear(self, message: Odometry) -> None:
        pose = planar_pose(message.pose.pose.position, message.pose.pose.orientation)
        if message.header.frame_id.lstrip("/") != self._settings.map_frame:
            self._start = self._start or self._known_start()
            if self._start is None:
                self.problem = "odometry needs a start, from the scenario or the start parameter"
                return
            if self._pose is None and (driven := math.hypot(pose.x, pose.y)) > NEAR_ZERO:
                self._node.get_logger().warning(
                    f"odometry already reads {driven:.2f} m; taking that as driven from the start"
                )
            pose = composed(self._start, pose)
        self._take(pose, message.header.stamp)


class TfPose(PoseSource):
    """The newest transform from the map's frame to the robot's."""

    def __init__(self, node: FleetNode, settings: AgentSettings) -> None:
        super().__init__(node, settings, settings.tf_topic)
        try:
            from tf2_msgs.msg import TFMessage
            from tf2_ros import Buffer, TransformException
        except ImportError as error:
            raise InputError(f"pose_source tf needs the package tf2_ros_py: {error}") from None
        self._buffer = Buffer()
        self._failure = TransformException
        moving = QoSProfile(depth=100, reliability=qos.SENSOR.reliability)
        static = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        node.listen(TFMessage, settings.tf_topic, self._hear, moving)
        node.listen(TFMessage, f"{settings.tf_topic}_static", self._hear_static, static)

    def read(self, now: float) -> tuple[Pose | None, float]:
        try:
            found = self._look_up(self._settings.map_frame, self._settings.base_frame)
            pose = planar_pose(found.transform.translation, found.transform.rotation)
        except (self._failure, InputError) as error:
            self.problem = f"on {self._settings.tf_topic}, {error}".strip()
        else:
            self._take(pose, found.header.stamp)
        return super().read(now)

    def mount(self, frame: str) -> tuple[Pose, bool] | None:
        try:
            found = self._look_up(self._settings.base_frame, frame.lstrip("/")).transform
        except self._failure:
            return None
        upside_down = found.rotation.x**2 + found.rotation.y**2 > 0.5
        return planar_pose(found.translation, found.rotation), upside_down

    def _look_up(self, parent: str, child: str) -> Any:
        return self._buffer.lookup_transform_core(parent, child, Time())

    def _hear(self, message: Any) -> None:
        for transform in message.transforms:
            self._buffer.set_transform(transform, "tf")

    def _hear_static(self, message: Any) -> None:
        for transform in message.transforms:
            self._buffer.set_transform_static(transform, "tf")


class EitherPose(PoseSource):
    """Whichever of two sources has the newer pose."""

    def __init__(self, first: PoseSource, second: PoseSource) -> None:
        self._sources, self._used = (first, second), first
        self.problem = first.problem

    def read(self, now: float) -> tuple[Pose | None, float]:
        readings = {source: source.read(now) for source in self._sources}
        self.problem = "; ".join(source.problem for source in self._sources)
        self._used = min(
            readings, key=lambda one: readings[one][1] if readings[one][0] else math.inf
        )
        return readings[self._used]

    def mount(self, frame: str) -> tuple[Pose, bool] | None:
        return self._used.mount(frame)


def pose_source(
    node: FleetNode, settings: AgentSettings, known_start: Callable[[], Pose | None]
) -> PoseSource:
    if settings.pose_source == "odometry":
        return OdometryPose(node, settings, known_start)
    if settings.pose_source == "topic":
        return TopicPose(node, settings)
    if not settings.other_tf_topic:
        return TfPose(node, settings)
    other = replace(
        settings, tf_topic=settings.other_tf_topic, base_frame=settings.other_base_frame
    )
    return EitherPose(TfPose(node, settings), TfPose(node, other))
