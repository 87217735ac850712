"""Each node's parameters, with their defaults, descriptions and ranges."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import Field, dataclass, field, fields
from typing import Any, TypeVar

from sweep_coverage.formats.names import suggestion
from sweep_coverage.model.errors import InputError
from sweep_coverage.ros.dockers.docker_table import DOCKERS, NO_DOCKER
from sweep_coverage.ros.drivers.driver_table import DRIVERS

Settings = TypeVar("Settings")

_SET_BY_ROS = ("use_sim_time", "start_type_description_service", "qos_overrides")
SPEED_UPS = (0.01, 1000.0)


def _setting(
    default: Any,
    description: str,
    between: tuple[float, float] | None = None,
    choices: tuple[str, ...] = (),
) -> Any:
    about = {"description": description, "between": between, "choices": choices}
    return field(default=default, metadata=about)


@dataclass(frozen=True)
class PlannerSettings:
    scenario: str = _setting("", "Scenario file. It may be left out when resuming.")
    output: str = _setting("", "Run folder, resumed if it holds a run. Empty: a new one in runs/.")
    plan: str = _setting("", "Plan file to begin with. Empty: the planner solves the scenario.")
    algorithm: str = _setting("", "Planning algorithm. Empty: the task's default.")
    time_limit: float = _setting(0.0, "Seconds for solving. 0: the default.", (0.0, 1e9))
    seed: int = _setting(0, "Seed for the solver.", (0, 2**32 - 1))
    duration: float = _setting(0.0, "Seconds after which the run ends. 0: never.", (0.0, 1e9))
    map_frame: str = _setting("map", "Frame of the map, the routes and the markers.")
    simulated: bool = _setting(False, "Whether its robots are simulated. Real ones then ignore it.")
    console: int = _setting(-1, "Port of the web console. 0: any free one. -1: none.", (-1, 65535))
    console_host: str = _setting("127.0.0.1", "Address on which the console listens.")
    webhook: str = _setting(
        "", "URL that gets each alert as JSON. Empty: SWEEP_COVERAGE_WEBHOOK's."
    )


@dataclass(frozen=True)
class SimulatorSettings:
    scenario: str = _setting("", "Scenario file.")
    seed: int = _setting(0, "Seed for the pose noise.", (0, 2**32 - 1))
    speed_up: float = _setting(1.0, "Simulated seconds in a real second, at most.", SPEED_UPS)


@dataclass(frozen=True)
class AgentSettings:
    robot: str = _setting("", "The robot's name. Empty: the last part of the node's namespace.")
    driver: str = _setting("velocity", "What moves the robot.", choices=tuple(DRIVERS))
    rate: float = _setting(20.0, "Control steps a second.", (5.0, 100.0))
    outbox: str = _setting("", "Folder for unacknowledged events. Empty: one in ROS_HOME.")
    simulated: bool = _setting(
        False, "Whether its robot is simulated, as its planner must say too."
    )

    speed: float = _setting(0.0, "Top speed in m/s. 0: the scenario's.", (0.0, 100.0))
    turn_rate: float = _setting(0.0, "Top turn rate in rad/s. 0: the scenario's.", (0.0, 100.0))
    acceleration: float = _setting(0.0, "Limit in m/s². 0: the scenario's.", (0.0, 100.0))
    radius: float = _setting(0.0, "Body radius in metres. 0: the scenario's.", (0.0, 100.0))
    allowed_area: tuple[float, ...] = _setting(
        (), "Polygon x1, y1, x2, y2, ... A mission that leaves it is refused. Empty: no limit."
    )
    tolerance: float = _setting(
        0.0, "Metres that it may be off its track or a point. 0: the driver's default.", (0.0, 10.0)
    )
    yaw_tolerance: float = _setting(
        0.3, "Radians that it may be off a point's yaw, if it turns no closer.", (0.001, 3.2)
    )

    pose_source: str = _setting(
        "odometry", "Where the pose comes from.", choices=("odometry", "topic", "tf")
    )
    pose_timeout: float = _setting(1.0, "Seconds with no new pose before it stops.", (0.05, 60.0))
    pose_error: float = _setting(
        0.0, "Metres by which its pose may be wrong. 0: the scenario's.", (0.0, 5.0)
    )
    odom_topic: str = _setting("odom", "Odometry, for the odometry source.")
    start: tuple[float, ...] = _setting(
        (), "x, y, yaw on the map at which odometry reads zero. Empty: the scenario's start."
    )
    pose_topic: str = _setting("pose", "Pose on the map, for the topic source.")
    pose_type: str = _setting(
        "PoseStamped",
        "Type of pose_topic.",
        choices=("PoseStamped", "PoseWithCovarianceStamped", "Odometry"),
    )
    tf_topic: str = _setting("tf", "Transforms, for the tf source. Static ones add _static.")
    map_frame: str = _setting("map", "The map's frame.")
    base_frame: str = _setting("base_link", "The robot's frame. {robot} stands for its name.")
    other_tf_topic: str = _setting("", "Where else the transforms may be. Empty: nowhere.")
    other_base_frame: str = _setting("base_link", "The robot's frame on other_tf_topic.")

    cmd_vel_topic: str = _setting("cmd_vel", "Where the velocity driver publishes.")
    cmd_vel_type: str = _setting(
        "Twist", "Type of cmd_vel_topic.", choices=("Twist", "TwistStamped")
    )
    command_timeout: float = _setting(
        0.0, "Seconds for robot.launch.py's command watchdog. 0: none is started.", (0.0, 60.0)
    )
    scan_topic: str = _setting("scan", "The robot's LaserScan. Empty: none.")
    scan_mount: tuple[float, ...] = _setting(
        (), "x, y, yaw of the laser on the robot. Empty: from TF with the tf source, else zeros."
    )
    require_laser: bool = _setting(False, "Whether it stands still until its laser works.")
    battery_topic: str = _setting("battery_state", "BatteryState. Empty: none.")
    empty_level: float = _setting(
        0.0, "Gauge reading at which the motors cut out. 0: the scenario's.", (0.0, 0.9)
    )
    reserve: float = _setting(
        0.0, "Share of the usable charge to reach a charger with. 0: the scenario's.", (0.0, 0.9)
    )

    dock: str = _setting(NO_DOCKER, "What docks the robot.", choices=(NO_DOCKER, *DOCKERS))
    staging_distance: float = _setting(
        0.7, "Metres short of a charger at which docking begins.", (0.0, 10.0)
    )
    dock_server: str = _setting("", "The action or service that docks. Empty: the usual one.")
    undock_server: str = _setting("", "The one that undocks. Empty: the usual one.")
    dock_type: str = _setting("", "Dock plugin of Nav2's server. Empty: its only one.")
    dock_status_topic: str = _setting("dock_status", "The Create 3's DockStatus. Empty: none.")
    dock_timeout: float = _setting(120.0, "Seconds for one try at either.", (1.0, 3600.0))
    dock_tries: int = _setting(3, "Tries before a failure is an incident.", (1, 100))

    nav2_action: str = _setting("navigate_to_pose", "NavigateToPose action of the nav2 driver.")
    follow_path_action: str = _setting("follow_path", "FollowPath action of the nav2_path driver.")
    compute_path_action: str = _setting(
        "compute_path_to_pose", "Its ComputePathToPose action, to get round things. Empty: none."
    )
    nav2_controller: str = _setting("", "Its controller's name in Nav2. Empty: the only one.")
    nav2_goal_checker: str = _setting("", "Its goal checker's name in Nav2. Empty: the only one.")
    speed_limit_topic: str = _setting("speed_limit", "Nav2's speed limit. Empty: none is sent.")
    stall_timeout: float = _setting(
        4.0, "Seconds without headway before a Nav2 goal is given up.", (1.0, 600.0)
    )

    actions: tuple[str, ...] = _setting((), "Trigger services that a point's action may name.")
    point_service: str = _setting("", "Trigger service for points with no action. Empty: none.")
    point_timeout: float = _setting(30.0, "Seconds to wait for an action's reply.", (0.1, 3600.0))
    point_tries: int = _setting(3, "Calls of an action that fails, at one visit.", (1, 100))

    def __post_init__(self) -> None:
        for name in ("start", "scan_mount"):
            if len(numbers := getattr(self, name)) not in (0, 3):
                raise InputError(f"parameter {name}: needs x, y and yaw, not {list(numbers)}")
        if len(self.allowed_area) % 2 or 0 < len(self.allowed_area) < 6:
            raise InputError(
                "parameter allowed_area: needs x and y of three corners or more, "
                f"not {list(self.allowed_area)}"
            )


@dataclass(frozen=True)
class WatchdogSettings:
    cmd_vel_topic: str = _setting("cmd_vel", "The base's commands.")
    cmd_vel_type: str = _setting(
        "Twist", "Type of cmd_vel_topic.", choices=("Twist", "TwistStamped")
    )
    command_timeout: float = _setting(
        0.5, "Seconds without a command after which it stops the base.", (0.05, 60.0)
    )


def checked(kind: type[Settings], values: Mapping[str, Any]) -> Settings:
    """Return settings from parameter values, refusing a wrong name, type or range."""
    known = {setting.name: setting for setting in fields(kind)}  # type: ignore[arg-type]
    accepted = {}
    for name, value in values.items():
        if name in known:
            accepted[name] = _checked_value(known[name], value)
        elif not name.startswith(_SET_BY_ROS):
            raise InputError(f"There is no parameter {name}.{suggestion(name, known)}")
    return kind(**accepted)


def holds_names(setting: Field[Any]) -> bool:
    return setting.type == "tuple[str, ...]"


def _checked_value(setting: Field[Any], value: Any) -> Any:
    def refusal(wanted: str) -> InputError:
        return InputError(f"parameter {setting.name}: must be {wanted}, not {value!r}")

    if isinstance(setting.default, str):
        if not isinstance(value, str):
            raise refusal("text in quotes")
        if (choices := setting.metadata["choices"]) and value not in choices:
            raise refusal(" or ".join(choices))
        return value
    if isinstance(setting.default, bool):
        if not isinstance(value, bool):
            raise refusal("true or false")
        return value
    if holds_names(setting):
        if not isinstance(value, list | tuple) or not all(isinstance(each, str) for each in value):
            raise refusal("a list of names, such as [photo, thermal]")
        return tuple(filter(None, value))
    if isinstance(setting.default, tuple):
        if not hasattr(value, "__iter__") or value == "" or not all(map(_is_number, value)):
            raise refusal("a list of finite numbers")
        return tuple(map(float, value))
    lowest, highest = setting.metadata["between"]
    if not _is_number(value) or not lowest <= value <= highest:
        raise refusal(f"a number from {lowest:.10g} to {highest:.10g}")
    if isinstance(setting.default, int) and value != int(value):
        raise refusal("a whole number")
    return int(value) if isinstance(setting.default, int) else float(value)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)
