"""The relay on real ROS, with the test publishing what the bridge would."""

import math

import pytest
from support.ros import require_ros

require_ros()

from geometry_msgs.msg import Twist  # noqa: E402
from nav_msgs.msg import Odometry  # noqa: E402
from rosgraph_msgs.msg import Clock  # noqa: E402
from sensor_msgs.msg import LaserScan  # noqa: E402

from sweep_coverage.ros.conversions import time_message  # noqa: E402
from sweep_coverage.ros.nodes.gazebo_relay import GazeboRelay  # noqa: E402

SCENARIO = "{version: 1, task: patrol, robots: [{name: r1, x: 0, y: 0}], points: [{x: 9, y: 0}]}"


def test_it_passes_on_poses_time_and_commands_and_stops_the_robot_when_they_cease(probe, tmp_path):
    (tmp_path / "scenario.yaml").write_text(SCENARIO)
    probe.start(GazeboRelay, namespace="/east", scenario=str(tmp_path / "scenario.yaml"))
    wheels = probe.hear(Twist, "/east/gazebo/r1/cmd_vel")
    clock, poses = probe.hear(Clock, "/east/clock"), probe.hear(Odometry, "/east/r1/odom")
    truth = probe.publisher(Odometry, "/east/gazebo/r1/odom")
    commands = probe.publisher(Twist, "/east/r1/cmd_vel")

    def reach(seconds):
        odometry = Odometry()
        odometry.header.stamp = time_message(seconds)
        odometry.pose.pose.position.x, odometry.twist.twist.linear.x = seconds / 2, 0.5
        truth.publish(odometry)
        probe.until(lambda: clock and clock[-1].clock == odometry.header.stamp)
        probe.until(lambda: poses and poses[-1].pose.pose.position.x == seconds / 2)

    reach(1.0)
    probe.until(lambda: wheels)
    ahead = Twist()
    ahead.linear.x = 0.5
    commands.publish(ahead)
    probe.until(lambda: ahead in wheels)
    reach(1.45)
    reach(1.6)
    probe.until(lambda: wheels[-1] != ahead)
    assert wheels == [Twist(), ahead, Twist()]
    assert poses[-1].header.frame_id == "map"


def test_it_scans_from_the_true_pose_and_holds_commands_for_the_lag(probe, tmp_path):
    troubles = "{laser: true, command_lag: 0.3, obstacles: [{x: 3, y: 0, radius: 0.5}]}"
    (tmp_path / "scenario.yaml").write_text(f"{SCENARIO[:-1]}, simulation: {troubles}}}")
    probe.start(GazeboRelay, scenario=str(tmp_path / "scenario.yaml"))
    wheels, scans = probe.hear(Twist, "gazebo/r1/cmd_vel"), probe.hear(LaserScan, "r1/scan")
    clock = probe.hear(Clock, "/clock")
    truth = probe.publisher(Odometry, "gazebo/r1/odom")
    commands, ahead, odometry = probe.publisher(Twist, "r1/cmd_vel"), Twist(), Odometry()
    ahead.linear.x, odometry.pose.pose.position.x = 0.5, 1.0
    commands.publish(ahead)
    for tick in range(1, 40):
        odometry.header.stamp = time_message(tick * 0.05)
        truth.publish(odometry)
        probe.until(lambda: clock and clock[-1].clock == odometry.header.stamp)
        assert tick >= 6 or ahead not in wheels
    probe.until(lambda: ahead in wheels and scans)
    assert scans[-1].ranges[180] == pytest.approx(1.5, abs=0.05)
    assert scans[-1].ranges[0] == math.inf
