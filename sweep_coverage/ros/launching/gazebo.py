"""What ``gazebo.launch.py`` starts, as plain values. Nothing here needs ROS or Gazebo."""

from __future__ import annotations

import logging
import os
import shutil
from dataclasses import replace
from pathlib import Path

from sweep_coverage.model.errors import InputError
from sweep_coverage.report.palette import robot_colour
from sweep_coverage.ros import topics
from sweep_coverage.ros.launching.arguments import (
    PACKAGE,
    Arguments,
    Process,
    flag,
    node_parameters,
)
from sweep_coverage.ros.launching.processes import (
    DEMO,
    SIM_ARGUMENTS,
    fleet_processes,
    kept_together,
    simulated_run,
)
from sweep_coverage.ros.settings import SimulatorSettings
from sweep_coverage.simulation.gazebo.world_files import write_gazebo_files

log = logging.getLogger(__name__)

GAZEBO_ARGUMENTS = {**SIM_ARGUMENTS, "gui": "Open Gazebo's window (default: true)."}
BRIDGE_NAMESPACE = "gazebo"
"""Where the bridge's topics are, within the fleet's namespace."""


def gazebo_processes(arguments: Arguments, config: Path) -> list[Process]:
    """Write the world into the run's folder. Return Gazebo, the bridge, the relay and the fleet."""
    arguments = {**arguments, "scenario": arguments.get("scenario") or str(config / DEMO)}
    parameters, window = node_parameters(SimulatorSettings, arguments), _has_window(arguments)
    if shutil.which("gz") is None:
        raise InputError(
            "there is no gz command: install Gazebo Harmonic, as ros-jazzy-ros-gz does"
        )
    run = simulated_run(arguments, needs_starts=True)
    speed_up = parameters.pop("speed_up", 1.0)
    files = write_gazebo_files(
        run.scenario, run.plan, run.folder / "launch", robot_colour, speed_up
    )

    bridge_namespace = topics.within(run.namespace, BRIDGE_NAMESPACE)
    bridge_parameters = {"config_file": str(files.bridge)}
    gazebo = [
        Process(None, "gz", arguments=("sim", "-s", "-r", str(files.world)), essential=True),
        Process(
            "ros_gz_bridge", "parameter_bridge", bridge_namespace, bridge_parameters, essential=True
        ),
        *([Process(None, "gz", arguments=("sim", "-g"))] if window else []),
    ]
    environment = _gazebo_environment(arguments, run.namespace)
    parameters["scenario"] = run.planner_parameters["scenario"]
    processes = [
        *(replace(process, environment=environment) for process in gazebo),
        Process(PACKAGE, "gazebo_relay", run.namespace, parameters, essential=True),
        *fleet_processes(arguments, config, run),
    ]
    return kept_together(processes, arguments)


def _has_window(arguments: Arguments) -> bool:
    if not flag(arguments, "gui", default=True):
        return False
    if not os.environ.keys() & {"DISPLAY", "WAYLAND_DISPLAY"}:
        log.warning("going on without Gazebo's window, which needs a display")
        return False
    return True


def _gazebo_environment(arguments: Arguments, namespace: str) -> dict[str, str]:
    """Gazebo has a network of its own. Keep it as local, and fleets as far apart, as in ROS."""
    environment = {}
    if not flag(arguments, "network", default=False):
        environment = {"GZ_IP": "127.0.0.1"} | dict.fromkeys(os.environ.keys() & {"GZ_RELAY"}, "")
    if namespace != "/" and "GZ_PARTITION" not in os.environ:
        environment["GZ_PARTITION"] = namespace.strip("/")
    return environment
