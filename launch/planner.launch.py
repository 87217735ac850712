"""The base station of a real fleet: the planner, and RViz."""

from launch import LaunchDescription
from sweep_coverage.ros.launching.actions import describe
from sweep_coverage.ros.launching.processes import PLANNER_ARGUMENTS, planner_processes


def generate_launch_description() -> LaunchDescription:
    return describe(PLANNER_ARGUMENTS, planner_processes)
