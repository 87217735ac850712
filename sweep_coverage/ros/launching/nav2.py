"""What ``nav2.launch.py`` starts: Nav2's servers for one robot, on rewritten parameters."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import yaml

from sweep_coverage.formats.files import write_atomically
from sweep_coverage.formats.names import safe_name, shown
from sweep_coverage.model.errors import InputError
from sweep_coverage.ros import topics
from sweep_coverage.ros.launching.arguments import (
    Arguments,
    Process,
    flag,
    namespace_of,
    node_parameters,
)
from sweep_coverage.ros.launching.nav2_parameters import CONTROLLERS, Nav2Parameters, RobotFacts
from sweep_coverage.ros.settings import AgentSettings

NAV2_ARGUMENTS = {
    "robot": "The robot's name, which is also its namespace.",
    "map": "Map file for map_server and AMCL. Empty: something else localises the robot.",
    "start": "x, y, yaw of the robot on the map. Empty: AMCL waits for initialpose.",
    "params_file": "Nav2 parameter file to rewrite. Empty: that of nav2_bringup.",
    "controller": "mppi, or rpp for regulated pure pursuit. Empty: the file's.",
    "tune": "Make the controller keep close to its path (default: true).",
    "radius": "Body radius in metres. Empty: the file's.",
    "speed": "Top speed in m/s. Empty: the file's.",
    "turn_rate": "Top turn rate in rad/s. Empty: the file's.",
    "acceleration": "Limit in m/s². Empty: the file's.",
    "cmd_vel_type": "Twist or TwistStamped. Empty: the file's.",
    "navigator": "Also start the navigator, for NavigateToPose goals (default: true).",
    "docking": "Also start the docking server (default: false).",
    "namespace": "The fleet's namespace, so that two fleets can share a network.",
    "use_sim_time": "Follow /clock (default: false).",
}
PROGRAMS = {
    "map_server": ("nav2_map_server", "map_server"),
    "amcl": ("nav2_amcl", "amcl"),
    "controller_server": ("nav2_controller", "controller_server"),
    "planner_server": ("nav2_planner", "planner_server"),
    "velocity_smoother": ("nav2_velocity_smoother", "velocity_smoother"),
    "collision_monitor": ("nav2_collision_monitor", "collision_monitor"),
    "behavior_server": ("nav2_behaviors", "behavior_server"),
    "bt_navigator": ("nav2_bt_navigator", "bt_navigator"),
    "docking_server": ("opennav_docking", "opennav_docking"),
}
"""Each node's package and executable."""
OWN_TF = {"/tf": "tf", "/tf_static": "tf_static"}


def nav2_processes(
    arguments: Arguments, config: Path, share_of: Callable[[str], Path] | None = None
) -> list[Process]:
    """``share_of`` finds an installed package's folder."""
    share_of = share_of or _share_of
    given = node_parameters(AgentSettings, arguments)
    if "robot" not in given:
        raise InputError("give the robot's name, as in robot:=r1")
    namespace = topics.within(namespace_of(arguments), safe_name(given.pop("robot")))
    source = Path(
        arguments.get("params_file") or share_of("nav2_bringup") / "params" / "nav2_params.yaml"
    ).expanduser()
    parameters = _read(source, namespace)
    groups = {
        "localization": _localisers(arguments, parameters),
        "navigation": _servers(arguments, parameters),
    }
    _rewrite(arguments, parameters, RobotFacts(**given), source)
    ros_home = Path(os.environ.get("ROS_HOME") or "~/.ros").expanduser()
    file = ros_home / "sweep_coverage" / f"nav2{namespace.replace('/', '.')}.yaml"
    processes = []
    for group, nodes in groups.items():
        for node in nodes:
            share_of(PROGRAMS[node][0])
            remappings = {**OWN_TF, **_command_topics(node, nodes)}
            processes.append(
                Process(*PROGRAMS[node], namespace, {}, file, remappings, essential=True)
            )
        if nodes:
            manager = f"lifecycle_manager_{group}"
            parameters.of(manager).update(autostart=True, node_names=nodes)
            program = ("nav2_lifecycle_manager", "lifecycle_manager")
            renaming = {"__node": manager}
            processes.append(Process(*program, namespace, {}, file, renaming, essential=True))
    parameters.set_everywhere("use_sim_time", flag(arguments, "use_sim_time", default=False))
    file.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(file, yaml.dump(parameters.content(), Dumper=_PlainDumper))
    return processes


class _PlainDumper(yaml.SafeDumper):
    """ROS cannot read anchors and aliases."""

    def ignore_aliases(self, data: Any) -> bool:
        return True


def _share_of(package: str) -> Path:
    from ament_index_python.packages import PackageNotFoundError, get_package_share_directory

    try:
        return Path(get_package_share_directory(package))
    except PackageNotFoundError:
        raise InputError(f"the package {package} is not installed: install nav2_bringup") from None


def _read(source: Path, namespace: str) -> Nav2Parameters:
    try:
        return Nav2Parameters(yaml.safe_load(source.read_text(encoding="utf-8")), namespace)
    except (OSError, UnicodeError, yaml.YAMLError, InputError) as error:
        raise InputError(f"params_file: {source}: {error}") from None


def _localisers(arguments: Arguments, parameters: Nav2Parameters) -> list[str]:
    if not arguments.get("map"):
        if arguments.get("start"):
            raise InputError("start: it is for AMCL, which needs a map, as in map:=site.yaml")
        return []
    path = Path(arguments["map"]).expanduser().absolute()
    if not path.is_file():
        raise InputError(f"map: there is no file {path}")
    parameters.of("map_server")["yaml_filename"] = str(path)
    return ["map_server", "amcl"]


def _servers(arguments: Arguments, parameters: Nav2Parameters) -> list[str]:
    nodes = ["controller_server", "planner_server", "velocity_smoother"]
    if "collision_monitor" in parameters:
        nodes.append("collision_monitor")
    if flag(arguments, "navigator", default=True):
        nodes += ["behavior_server", "bt_navigator"]
    if flag(arguments, "docking", default=False):
        if "docking_server" not in parameters:
            raise InputError("docking: the parameter file has nothing for a docking_server")
        nodes.append("docking_server")
    return nodes


def _rewrite(
    arguments: Arguments, parameters: Nav2Parameters, robot: RobotFacts, source: Path
) -> None:
    controller, tunes = arguments.get("controller"), flag(arguments, "tune", default=True)
    if controller and controller not in CONTROLLERS:
        raise InputError(f"controller: must be {' or '.join(CONTROLLERS)}, not {shown(controller)}")
    try:
        if controller:
            parameters.choose_controller(controller)
        parameters.describe_robot(robot)
        if tunes:
            parameters.tune()
    except InputError as error:
        raise InputError(f"params_file: {source}: {error}") from None
    except (TypeError, ValueError, LookupError, AttributeError, ZeroDivisionError) as error:
        raise InputError(f"params_file: {source}: a value is not as Nav2 has it: {error}") from None


def _command_topics(node: str, nodes: list[str]) -> Mapping[str, str]:
    """Commands pass through the smoother, and then the collision monitor if there is one."""
    if node not in ("controller_server", "behavior_server", "velocity_smoother"):
        return {}
    is_last = node == "velocity_smoother" and "collision_monitor" not in nodes
    return {"cmd_vel": "cmd_vel_nav", **({"cmd_vel_smoothed": "cmd_vel"} if is_last else {})}
