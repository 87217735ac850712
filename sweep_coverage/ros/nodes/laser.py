"""Feeds a robot's LaserScan topic to its agent."""

from __future__ import annotations

from sensor_msgs.msg import LaserScan

from sweep_coverage.fleet.robot.agent_io import Senses
from sweep_coverage.fleet.robot.scan import Scan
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
        self._latest: Scan | None = None
        self._unplaced = ""
        if settings.scan_topic:
            node.listen(LaserScan, settings.scan_topic, self._hear, qos.SENSOR)

    def sense(self, senses: Senses) -> None:
        """Hand over the scan that has come since the last step, or say why it cannot be used."""
        senses.scan, senses.fault, self._latest = self._latest, self._unplaced, None

    def _hear(self, scan: LaserScan) -> None:
        given = self._settings.scan_mount
        mount = (Pose(*given), False) if given else self._poses.mount(scan.header.frame_id)
        if mount is None:
            self._unplaced = f"no transform to the laser's frame {scan.header.frame_id[:80]!r}"
            return
        angles, limits = (scan.angle_min, scan.angle_increment), (scan.range_min, scan.range_max)
        pose, _ = self._poses.read(self._node.now())
        self._latest = Scan(scan.ranges, *angles, *limits, *mount, pose)
        self._unplaced = ""
