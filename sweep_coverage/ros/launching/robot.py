"""What ``robot.launch.py`` starts, as plain values."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import yaml

from sweep_coverage.formats.names import safe_name, shown
from sweep_coverage.model.errors import InputError
from sweep_coverage.ros import topics
from sweep_coverage.ros.launching.arguments import (
    FLEET_ARGUMENT,
    PACKAGE,
    SIM_TIME_ARGUMENT,
    Arguments,
    Process,
    described,
    flag,
    namespace_of,
    node_parameters,
)
from sweep_coverage.ros.settings import AgentSettings, WatchdogSettings

ROBOT_ARGUMENTS = {
    **described(AgentSettings),
    "robot": "The robot's name.",
    "config": "Parameter file, or the name of one in config/robots, such as turtlebot4.",
    **FLEET_ARGUMENT,
    **SIM_TIME_ARGUMENT,
}


def robot_processes(arguments: Arguments, config: Path) -> list[Process]:
    """Return the agent and, for a base with no timeout of its own, the command watchdog."""
    parameters = node_parameters(AgentSettings, arguments)
    if "robot" not in parameters:
        raise InputError("give the robot's name, as in robot:=r1")
    if arguments.get("use_sim_time"):
        parameters["use_sim_time"] = flag(arguments, "use_sim_time", default=False)
    file = _robot_file(arguments, config)
    agent = agent_process(namespace_of(arguments), parameters)
    agent = replace(agent, parameter_file=file, essential=True)
    given = {**(_parameters_in(file, agent) if file else {}), **parameters}
    if not given.get("command_timeout"):
        return [agent]
    shared = {
        each.name: given[each.name] for each in fields(WatchdogSettings) if each.name in given
    }
    return [agent, Process(PACKAGE, topics.WATCHDOG_NODE, agent.namespace, shared, essential=True)]


def agent_process(fleet: str, parameters: Mapping[str, Any]) -> Process:
    namespace = topics.within(fleet, safe_name(parameters["robot"]))
    return Process(PACKAGE, "agent", namespace, parameters)


def _robot_file(arguments: Arguments, config: Path) -> Path | None:
    if not (name := arguments.get("config")):
        return None
    ready = {path.stem: path for path in sorted((config / "robots").glob("*.yaml"))}
    path = ready.get(name, Path(name).expanduser())
    if not path.is_file():
        raise InputError(f"config: {shown(name)} is neither a file nor one of {', '.join(ready)}")
    return path.absolute()


def _parameters_in(file: Path, agent: Process) -> dict[str, Any]:
    """Return what a ROS parameter file gives the agent."""
    try:
        content = yaml.safe_load(file.read_bytes())
    except yaml.YAMLError as error:
        raise InputError(f"config: {file} is not YAML: {error}") from None
    name, found = topics.within(agent.namespace, agent.executable), {}
    for pattern, parameters in _sections(content, ""):
        wildcards = re.escape(pattern).replace(r"/\*\*", "(/[^/]+)*").replace(r"\*", "[^/]+")
        if re.fullmatch(wildcards, name):
            found.update(parameters)
    return found


def _sections(content: Any, path: str) -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield each pattern of node names, with its parameters."""
    for key, value in content.items() if isinstance(content, dict) else ():
        if key != "ros__parameters":
            yield from _sections(value, f"{path}/{str(key).strip('/')}")
        elif isinstance(value, dict):
            yield path, value
