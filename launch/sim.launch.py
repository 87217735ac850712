"""A simulated fleet: the planner, the simulator and each agent in a process of its own."""

from launch import LaunchDescription
from sweep_coverage.ros.launching.actions import describe
from sweep_coverage.ros.launching.processes import SIM_ARGUMENTS, sim_processes


def generate_launch_description() -> LaunchDescription:
    return describe(SIM_ARGUMENTS, sim_processes)
