"""Feeds a robot's LaserScan topic to its obstacle sensing."""

from __future__ import annotations

from sensor_msgs.msg import LaserScan

from sweep_coverage.fleet.robot.obstacle_sensing import ObstacleSensor, Scan
from sweep_coverage.model.geometry import Pose
from sweep_coverage.ros import qos
from sweep_coverage.ros.nodes.node import FleetNode
from sweep_coverage.ros.nodes.pose_sources import PoseSource
from sweep_coverage.ros.settings import AgentSettings


class Laser:
    """Listens to the scan topic, and finds where the laser sits on the robot."""

    def __init__(self, node: FleetNode, settings: AgentSettings, poses: PoseSource) -> None:
        self._node = node
        self._settings = settings
        self._poses = poses
        self._sensor = ObstacleSensor()
        self._unplaced = ""
        if settings.scan_topic:
            node.listen(LaserScan, settings.scan_topic, self._hear, qos.SENSOR)

    def fault(self, now: float) -> str:
        """Return why the robot cannot trust its laser, or nothing."""
        if self._sensor.is_silent(now):
            return f"nothing new on {self._settings.scan_topic}"
        return self._unplaced

    def obstacle_distance(self, pose: Pose, radius: float) -> float | None:
        """Return the metres to an obstacle straight ahead, allowing for motion since the scan."""
        return self._sensor.obstacle_distance(pose, radius)

    def _hear(self, scan: LaserScan) -> None:
        given = self._settings.scan_mount
        mount = (Pose(*given), False) if given else self._poses.mount(scan.header.frame_id)
        if mount is None:
            self._unplaced = f"no transform to the laser's frame {scan.header.frame_id[:80]!r}"
            return
        now = self._node.now()
        plain = Scan(
            scan.ranges, scan.angle_min, scan.angle_increment, scan.range_min, scan.range_max
        )
        self._sensor.receive(now, plain, self._poses.read(now)[0], *mount)
        self._unplaced = ""
