"""From the agent node's parameters to full names, and to an ``Agent``."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from sweep_coverage.fleet.messages import Limits
from sweep_coverage.fleet.robot.agent import Agent
from sweep_coverage.fleet.robot.docking import DockRules
from sweep_coverage.fleet.robot.point_actions import ActionRules
from sweep_coverage.formats.names import safe_name
from sweep_coverage.model.errors import InputError
from sweep_coverage.ros import topics
from sweep_coverage.ros.dockers.docker import docker_named
from sweep_coverage.ros.drivers.driver import driver_named
from sweep_coverage.ros.settings import AgentSettings


class AgentSetup:
    """``settings`` has the robot's name filled in, and its own topics in its namespace."""

    def __init__(self, given: AgentSettings, namespace: str) -> None:
        self._given = given
        self._robot = given.robot or namespace.rpartition("/")[2]
        if not self._robot:
            raise InputError("parameter robot: give the robot's name, or run in its namespace")
        self._fleet = topics.fleet_namespace(namespace, self._robot)
        self.settings = self._completed(given)

    def in_fleet(self, name: str) -> str:
        return topics.within(self._fleet, name)

    def on_robot(self, name: str) -> str:
        return (
            name if name.startswith("/") else self.in_fleet(topics.robot_topic(self._robot, name))
        )

    def action_services(self) -> dict[str | None, str]:
        """Return the full name of each action's service, and under None that of any other."""
        given = self._given
        names = filter(None, (*given.actions, given.point_service))
        services: dict[str | None, str] = {name: self.on_robot(name) for name in names}
        if given.simulated:
            services[None] = self.on_robot(topics.SIMULATED_ACTION)
        return services

    def new_agent(self) -> Agent:
        given, settings, area = self._given, self.settings, self.settings.allowed_area
        actions = ActionRules(
            given.actions,
            given.point_service or None,
            given.point_timeout,
            given.point_tries,
            allows_any=given.simulated,
        )
        ros_home = Path(os.environ.get("ROS_HOME") or "~/.ros")
        driver = driver_named(settings.driver)
        steered = driver.steered_by_agent
        laser = settings.scan_topic if steered or getattr(driver, "reads_laser", False) else ""
        if settings.require_laser and not laser:
            raise InputError(
                "parameter require_laser: needs the velocity driver or nav2_path, and a scan_topic"
            )
        return Agent(
            settings.robot,
            limits=Limits(
                speed=settings.speed or None,
                turn_rate=settings.turn_rate or None,
                acceleration=settings.acceleration or None,
                radius=settings.radius or None,
                empty_level=settings.empty_level or None,
                reserve=settings.reserve or None,
                staging=settings.staging_distance if docker_named(settings.dock) else None,
            ),
            allowed_area=tuple(zip(area[::2], area[1::2], strict=True)) or None,
            outbox=Path(settings.outbox or ros_home / "sweep_coverage").expanduser(),
            actions=actions,
            docking=DockRules(settings.dock_timeout, settings.dock_tries),
            pose_timeout=settings.pose_timeout,
            yaw_tolerance=settings.yaw_tolerance,
            tolerance=settings.tolerance or None,
            period=1 / settings.rate,
            steered=steered,
            simulated=settings.simulated,
            laser=laser,
            requires_laser=settings.require_laser,
            pose_error=settings.pose_error or None,
        )

    def _completed(self, settings: AgentSettings) -> AgentSettings:
        if docker := docker_named(settings.dock):
            dock, undock = docker.usual_servers
            dock, undock = settings.dock_server or dock, settings.undock_server or undock
            settings = replace(settings, dock_server=dock, undock_server=undock)
        names: dict[str, Any] = {
            key: self.on_robot(name)
            for key, name in vars(settings).items()
            if key.endswith(("_topic", "_action", "_service", "_server")) and name
        }
        for key in ("base_frame", "other_base_frame"):
            names[key] = getattr(settings, key).replace("{robot}", safe_name(self._robot))
        tolerance = settings.tolerance or driver_named(settings.driver).default_tolerance
        return replace(settings, robot=self._robot, tolerance=tolerance, **names)
