"""The agent of one real robot."""

from launch import LaunchDescription
from sweep_coverage.ros.launching.actions import describe
from sweep_coverage.ros.launching.robot import ROBOT_ARGUMENTS, robot_processes


def generate_launch_description() -> LaunchDescription:
    return describe(ROBOT_ARGUMENTS, robot_processes)
