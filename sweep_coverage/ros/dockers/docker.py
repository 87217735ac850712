"""What the agent node asks of whatever docks its robot."""

from __future__ import annotations

from pkgutil import resolve_name
from typing import ClassVar, Protocol, cast

from sweep_coverage.fleet.robot.agent_io import DockCommand, Senses
from sweep_coverage.model.geometry import Pose
from sweep_coverage.ros.dockers.docker_table import DOCKERS, NO_DOCKER
from sweep_coverage.ros.nodes.node import FleetNode
from sweep_coverage.ros.settings import AgentSettings


class Docker(Protocol):
    """Drives one robot between its dock and the staging place. No method may block.

    The agent keeps the time and tries again. A new request replaces one that has not ended.
    """

    usual_servers: ClassVar[tuple[str, str]]
    """The names of what docks and what undocks, unless the user gives others."""

    def __init__(self, node: FleetNode, settings: AgentSettings) -> None:
        """Open the docker's clients, or raise ``InputError`` for a missing package."""

    def dock(self, pose: Pose) -> None:
        """Begin to dock. ``pose`` is the robot's on the map, once it is docked."""

    def undock(self) -> None: ...

    def cancel(self) -> None:
        """Stop, if that can be done. The request must still end with a reply."""

    def sense(self, senses: Senses) -> None:
        """Set ``dock_reply`` once for each request, and ``is_docked`` if the robot can tell."""


def docker_named(name: str) -> type[Docker] | None:
    return None if name == NO_DOCKER else cast("type[Docker]", resolve_name(DOCKERS[name]))


def pass_on(command: DockCommand, docker: Docker) -> None:
    if command.kind == "dock":
        docker.dock(command.dock)
    elif command.kind == "undock":
        docker.undock()
    else:
        docker.cancel()
