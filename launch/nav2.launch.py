"""Nav2 for one real robot, in that robot's namespace."""

from launch import LaunchDescription
from sweep_coverage.ros.launching.actions import describe
from sweep_coverage.ros.launching.nav2 import NAV2_ARGUMENTS, nav2_processes


def generate_launch_description() -> LaunchDescription:
    return describe(NAV2_ARGUMENTS, nav2_processes)
