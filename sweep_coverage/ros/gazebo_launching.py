"""Where release 0.1.0 had these. Copies of its launch files import them from here."""

from sweep_coverage.ros.launching.gazebo import GAZEBO_ARGUMENTS, gazebo_processes

__all__ = ["GAZEBO_ARGUMENTS", "gazebo_processes"]
