"""What the launch files start. Copies of those of release 0.1.0 import it from here."""

from sweep_coverage.ros.launching.processes import (
    PLANNER_ARGUMENTS,
    ROBOT_ARGUMENTS,
    SIM_ARGUMENTS,
    planner_processes,
    robot_processes,
    sim_processes,
)

__all__ = [
    "PLANNER_ARGUMENTS",
    "ROBOT_ARGUMENTS",
    "SIM_ARGUMENTS",
    "planner_processes",
    "robot_processes",
    "sim_processes",
]
