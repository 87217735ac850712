"""Rewriting a Nav2 parameter file for one robot of a fleet. Nothing here needs ROS."""

from __future__ import annotations

import copy
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias

from sweep_coverage.model.errors import InputError

Tree: TypeAlias = dict[str, Any]

MPPI = "nav2_mppi_controller::MPPIController"
PURE_PURSUIT = "nav2_regulated_pure_pursuit_controller::RegulatedPurePursuitController"
ROTATION_SHIM = "nav2_rotation_shim_controller::RotationShimController"
CONTROLLERS = {"mppi": MPPI, "rpp": PURE_PURSUIT}
GOAL_TOLERANCE, GOAL_YAW_TOLERANCE = 0.1, 0.1
INFLATION = 0.2
"""Metres beyond the robot's radius. More would push it off a route that is already clear."""
MPPI_HORIZON = 1.5
"""Seconds. A longer one cuts corners, and brakes early for the end of the cleared route."""


@dataclass(frozen=True)
class RobotFacts:
    """What the launch arguments say of the robot. 0 or empty leaves the file's value."""

    radius: float = 0.0
    speed: float = 0.0
    turn_rate: float = 0.0
    acceleration: float = 0.0
    start: tuple[float, ...] = ()
    cmd_vel_type: str = ""


class Nav2Parameters:
    """A copy of a parameter file's content, with each node's parameters by the node's name."""

    def __init__(self, content: Any, namespace: str) -> None:
        self._namespace = namespace
        self._nodes = dict(_nodes_in(copy.deepcopy(content)))
        if "controller_server" not in self._nodes:
            raise InputError("it has no ros__parameters for a controller_server")
        for name, parameters in self._nodes.items():
            self._move_topics(parameters, is_costmap=name.endswith("_costmap"))

    def __contains__(self, node: str) -> bool:
        return node in self._nodes

    def of(self, node: str) -> Tree:
        return self._nodes.setdefault(node, {})

    def content(self) -> Tree:
        """Return what to write. A costmap's node lies in a namespace of its own name."""
        content = {}
        for name, parameters in self._nodes.items():
            inner = f"{name}/{name}" if name.endswith("_costmap") else name
            content[f"{self._namespace}/{inner}"] = {"ros__parameters": parameters}
        return content

    def set_everywhere(self, name: str, value: Any) -> None:
        for parameters in self._nodes.values():
            parameters[name] = value

    def choose_controller(self, short_name: str) -> None:
        """Make the first controller one of ``CONTROLLERS``, keeping its values if it is already."""
        section = self._controllers()[0]
        if _kind_of(section) == CONTROLLERS[short_name]:
            return
        if short_name == "mppi":
            raise InputError("its controller is not MPPI, which needs a list of critics from it")
        section.clear()
        section["plugin"] = CONTROLLERS[short_name]

    def describe_robot(self, robot: RobotFacts) -> None:
        if robot.radius:
            for costmap in self._costmaps():
                costmap["robot_radius"] = robot.radius
        if robot.start:
            place = dict(zip(("x", "y", "yaw"), robot.start, strict=True))
            self.of("amcl").update(set_initial_pose=True, initial_pose={**place, "z": 0.0})
        if robot.cmd_vel_type:
            self.set_everywhere("enable_stamped_cmd_vel", robot.cmd_vel_type == "TwistStamped")
        smoother = self.of("velocity_smoother")
        speeds = smoother.get("max_velocity", [0.5, 0.0, 2.5])
        speed, turn_rate = robot.speed or speeds[0], robot.turn_rate or speeds[2]
        smoother["max_velocity"] = [speed, speeds[1], turn_rate]
        if robot.turn_rate:
            backwards = smoother.get("min_velocity", [-0.5, 0.0])
            smoother["min_velocity"] = [*backwards[:2], -turn_rate]
        if robot.acceleration:
            for key, sign in (("max_accel", 1.0), ("max_decel", -1.0)):
                others = smoother.get(key, [0.0, 0.0, sign * 3.2])[1:]
                smoother[key] = [sign * robot.acceleration, *others]
        for section in self._controllers():
            if _kind_of(section) == MPPI:
                _set_given(section, vx_max=robot.speed, wz_max=robot.turn_rate)
            elif _kind_of(section) == PURE_PURSUIT:
                _set_given(section, desired_linear_vel=robot.speed)
                _set_given(section, rotate_to_heading_angular_vel=robot.turn_rate)

    def tune(self) -> None:
        """Make Nav2 keep close to a path that it is given, and to its timing."""
        server = self.of("controller_server")
        for name in server.get("goal_checker_plugins", ()):
            server.setdefault(name, {}).update(
                xy_goal_tolerance=GOAL_TOLERANCE, yaw_goal_tolerance=GOAL_YAW_TOLERANCE
            )
        for name in server.get("progress_checker_plugins", ()):
            # The planner slows a robot to a crawl to space it from the others.
            server.setdefault(name, {})["required_movement_radius"] = 0.1
        for costmap in self._costmaps():
            for layer in _sections(costmap):
                if layer.get("plugin", "").endswith("InflationLayer") and not _has_outline(costmap):
                    layer["inflation_radius"] = costmap.get("robot_radius", 0.1) + INFLATION
        speed, _, turn_rate = self.of("velocity_smoother").get("max_velocity", [0.5, 0.0, 2.5])
        for section in self._controllers():
            if _kind_of(section) == MPPI:
                _tune_mppi(section, speed, turn_rate)
            elif _kind_of(section) == PURE_PURSUIT:
                _tune_pure_pursuit(section, speed, turn_rate)
        if "amcl" in self:
            # On an open floor, rarer updates let the particles spread until the robot is lost.
            amcl = self.of("amcl")
            for key in ("update_min_d", "update_min_a"):
                amcl[key] = min(amcl.get(key, 0.1), 0.1)
            amcl["max_beams"] = max(amcl.get("max_beams", 120), 120)
        if "bt_navigator" in self:
            # A busy computer misses the usual 20 ms, and rclpy is slow to read old goals' states.
            self.of("bt_navigator").update(
                default_server_timeout=200, action_server_result_timeout=60.0
            )
        self.set_everywhere("bond_heartbeat_period", 0.5)

    def _controllers(self) -> list[Tree]:
        server = self.of("controller_server")
        names = server.get("controller_plugins") or ["FollowPath"]
        return [server.setdefault(name, {}) for name in names]

    def _costmaps(self) -> list[Tree]:
        return [tree for name, tree in self._nodes.items() if name.endswith("_costmap")]

    def _move_topics(self, tree: Tree, *, is_costmap: bool) -> None:
        """Put topics in the robot's namespace. A map that is named in full is the fleet's."""
        for key, value in tree.items():
            if isinstance(value, dict):
                self._move_topics(value, is_costmap=is_costmap)
            elif isinstance(value, str) and value and str(key).endswith("topic"):
                name = value.replace("<robot_namespace>", self._namespace).replace("//", "/")
                is_sensor = is_costmap and key.rpartition(".")[2] == "topic"
                is_moved = not key.endswith("map_topic") or "costmap" in key
                if name.startswith(f"{self._namespace}/") or not is_moved:
                    tree[key] = name
                elif is_sensor or name.startswith("/"):
                    tree[key] = f"{self._namespace}/{name.lstrip('/')}"


def _nodes_in(tree: Any, name: str = "") -> Iterator[tuple[str, Tree]]:
    """Yield each node's name and parameters, whatever namespace the file has put it in."""
    if not isinstance(tree, dict):
        return
    for key, value in tree.items():
        if key == "ros__parameters" and isinstance(value, dict):
            yield name, value
        else:
            yield from _nodes_in(value, str(key).rpartition("/")[2])


def _sections(tree: Tree) -> list[Tree]:
    return [value for value in tree.values() if isinstance(value, dict)]


def _has_outline(costmap: Tree) -> bool:
    """A footprint takes the radius's place, and the inflation must then cover its corners."""
    return costmap.get("footprint", "") not in ("", "[]")


def _kind_of(controller: Tree) -> str:
    return str(controller.get("primary_controller") or controller.get("plugin"))


def _set_given(section: Tree, **values: float) -> None:
    section.update({key: value for key, value in values.items() if value})


def _tune_mppi(section: Tree, speed: float, turn_rate: float) -> None:
    """MPPI is slow to turn on the spot, so the rotation shim does that for it."""
    near_goal = 0.8 * MPPI_HORIZON * speed
    section.update(
        plugin=ROTATION_SHIM,
        primary_controller=MPPI,
        angular_dist_threshold=0.7,
        angular_disengage_threshold=0.5,
        forward_sampling_distance=0.4,
        rotate_to_heading_angular_vel=turn_rate,
        rotate_to_goal_heading=True,
        time_steps=round(MPPI_HORIZON / section.get("model_dt", 0.05)),
        batch_size=min(section.get("batch_size", 1000), 1000),
        vx_min=max(section.get("vx_min", -0.35), -0.1),
        visualize=False,
        wz_std=0.6,
    )
    for critic, values in {
        "GoalCritic": {"threshold_to_consider": near_goal, "cost_weight": 15.0},
        "GoalAngleCritic": {"threshold_to_consider": GOAL_TOLERANCE},
        "PathFollowCritic": {"threshold_to_consider": near_goal, "cost_weight": 15.0},
        "PathAlignCritic": {
            "threshold_to_consider": 0.2,
            "offset_from_furthest": 3,
            "cost_weight": 60.0,
            "trajectory_point_step": 3,
        },
    }.items():
        section.setdefault(critic, {}).update(values)


def _tune_pure_pursuit(section: Tree, speed: float, turn_rate: float) -> None:
    """The route already keeps its distance from walls, so they are no cause to slow down."""
    section.update(
        lookahead_dist=max(0.8 * speed, 0.3),
        use_velocity_scaled_lookahead_dist=False,
        use_cost_regulated_linear_velocity_scaling=False,
        regulated_linear_scaling_min_radius=speed / turn_rate * 1.5,
        approach_velocity_scaling_dist=max(0.6 * speed, 0.2),
        use_rotate_to_heading=True,
        allow_reversing=False,
        rotate_to_heading_angular_vel=turn_rate,
    )
