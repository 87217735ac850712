"""Where release 0.1.0 had this entry point. Users' scripts import it from here."""

from sweep_coverage.ros.nodes.planner_node import main

__all__ = ["main"]
