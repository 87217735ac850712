"""What an agent makes of its robot's pose and scans."""

from __future__ import annotations

from sweep_coverage.fleet.messages import FARTHEST, StandOrder
from sweep_coverage.fleet.robot.agent_io import Senses
from sweep_coverage.fleet.robot.laser_health import LaserHealth
from sweep_coverage.fleet.robot.pilot.pilot import Pilot
from sweep_coverage.fleet.robot.pose_jumps import PoseJumps
from sweep_coverage.fleet.robot.scan import Scan
from sweep_coverage.fleet.robot.states import STAND_ORDERS, Explained
from sweep_coverage.fleet.robot.surroundings import surroundings_of
from sweep_coverage.fleet.traffic.protocol import Surroundings
from sweep_coverage.model.geometry import Pose

SURROUNDINGS_PERIOD = 0.9
"""The least seconds between two scans that are passed on to the planner."""

_REFUTALS: tuple[StandOrder, ...] = ("in_wall", "misplaced")


class Perception:
    """Decides which readings to believe, and hands scans to the pilot and the planner."""

    def __init__(self, pilot: Pilot, laser: LaserHealth, pose_timeout: float) -> None:
        self.laser, self.jumps = laser, PoseJumps()
        self._pilot, self._pose_timeout = pilot, pose_timeout
        self._scan: tuple[Scan, Pose] | None = None
        self._surroundings_due = 0.0

    def usable_pose(
        self, time: float, senses: Senses, stand: StandOrder | None, *, has_begun: bool
    ) -> Pose | None:
        pose = senses.pose
        if pose is None or not (
            senses.pose_age <= self._pose_timeout
            and abs(pose.x) + abs(pose.y) + abs(pose.yaw) < FARTHEST
        ):
            return None
        if not has_begun:
            return pose  # Its localisation may still be finding itself, and it stands anyway.
        is_believed = self.jumps.believes(time, pose, self._pilot.filter.noise, stand in _REFUTALS)
        return pose if is_believed else None

    def explain_no_pose(self, senses: Senses, stand: StandOrder | None) -> Explained:
        if senses.pose is not None and senses.pose_age > self._pose_timeout:
            return "no_pose", f"no pose: the last is {senses.pose_age:.0f} s old"
        if senses.pose is not None and self.jumps.doubted is senses.pose:
            if stand in _REFUTALS:
                return STAND_ORDERS[stand]
            return "bad_pose", f"its pose jumped by {self.jumps.distance:.1f} m"
        return "no_pose", "no pose" if senses.pose is None else "no pose: it is not finite"

    def take_scan(self, time: float, pose: Pose | None, senses: Senses) -> str:
        """Return what is wrong with the laser, or with the rest of the robot's set-up."""
        if (scan := senses.scan) is not None and self.laser.accepts(time, scan):
            self._pilot.sensor.receive(scan)
            seen_from = (scan.taken_from or pose) if pose else self._pose_before_jump()
            self._scan = (scan, seen_from) if seen_from else None
        return senses.fault or self.laser.fault(time)

    def surroundings(self, time: float) -> Surroundings | None:
        """Return the latest scan in brief, if one is due."""
        if self._scan is None or time < self._surroundings_due:
            return None
        (scan, pose), self._scan = self._scan, None
        self._surroundings_due = time + SURROUNDINGS_PERIOD
        return surroundings_of(scan, pose, self._pilot.robot.radius)

    def _pose_before_jump(self) -> Pose | None:
        estimate = self._pilot.filter
        return Pose(estimate.x, estimate.y, estimate.yaw) if self.jumps.doubted else None
