"""Names that the nodes, the launch files and the RViz file share. All are relative but one."""

from __future__ import annotations

from sweep_coverage.formats.names import safe_name

MARKERS = "markers"
MAP = "map"
CLICKED_POINT = "clicked_point"
CURRENT_POINT = "current_point"
SIMULATED_ACTION = "simulated_action"
SIMULATED_COMMANDS = "simulated_cmd_vel"
CLOCK = "clock"
DIAGNOSTICS = "/diagnostics"
WATCHDOG_NODE = "command_watchdog"


def within(namespace: str, name: str) -> str:
    return f"{namespace.rstrip('/')}/{name}"


def robot_topic(robot: str, topic: str) -> str:
    return within(safe_name(robot), topic)


def fleet_namespace(agent_namespace: str, robot: str) -> str:
    """Return the namespace of an agent's planner.

    An agent lives in ``<fleet>/<robot>``. One that was started in ``<fleet>`` works too.
    """
    parent, _, last = agent_namespace.rpartition("/")
    return (parent or "/") if last == safe_name(robot) else agent_namespace
