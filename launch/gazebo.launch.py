"""A fleet in Gazebo Harmonic: the world, the bridge, the planner, each agent and RViz."""

from launch import LaunchDescription
from sweep_coverage.ros.launching.actions import describe
from sweep_coverage.ros.launching.gazebo import GAZEBO_ARGUMENTS, gazebo_processes


def generate_launch_description() -> LaunchDescription:
    return describe(GAZEBO_ARGUMENTS, gazebo_processes)
