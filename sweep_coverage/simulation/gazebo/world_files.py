"""``world.sdf`` and ``bridge.yaml`` for a scenario. The world refers to no other file."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from itertools import count
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, indent, tostring

from sweep_coverage.fleet.station.starts import starting_poses, with_planned_fleet
from sweep_coverage.formats.files import write_atomically
from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.plan import Plan
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.simulation.gazebo import sdf
from sweep_coverage.simulation.gazebo.bridge import WORLD, bridge_yaml
from sweep_coverage.simulation.gazebo.robot import Footing, add_robot, ghost_footing, wheel_spin
from sweep_coverage.simulation.gazebo.scenery import add_scenery, extent_of
from sweep_coverage.simulation.gazebo.window import add_window

PHYSICS_STEPS = (0.025, 0.01, 0.005, 0.002, 0.001)
"""Seconds. Each divides the period of the odometry, and the longest that suits is used."""
MOST_WHEEL_TURN = 2.0
"""Radians in a step. Well past it, a robot that swerves at full speed tumbles."""


class GazeboFiles(NamedTuple):
    world: Path
    bridge: Path


def needs_plan(scenario: Scenario) -> bool:
    """Say whether only a plan can tell how many robots there are, or where they start."""
    return not scenario.robots or any(robot.start is None for robot in scenario.robots)


def write_gazebo_files(
    scenario: Scenario,
    plan: Plan | None,
    folder: Path,
    colour_of: Callable[[int], str],
    speed_up: float = 1.0,
) -> GazeboFiles:
    """Write both files. ``colour_of`` takes a robot's place in the fleet."""
    if plan is None:
        assert not needs_plan(scenario)
        starts = {robot.name: robot.start for robot in scenario.robots if robot.start}
    else:
        scenario, starts = with_planned_fleet(scenario, plan), starting_poses(scenario, plan)
    files = GazeboFiles(folder / "world.sdf", folder / "bridge.yaml")
    write_atomically(files.world, _world_sdf(scenario, starts, colour_of, speed_up))
    write_atomically(files.bridge, bridge_yaml(scenario.robots))
    return files


def _world_sdf(
    scenario: Scenario, starts: Mapping[str, Pose], colour_of: Callable[[int], str], speed_up: float
) -> str:
    root = Element("sdf", version="1.9")
    world = sdf.add(root, "world", WORLD)
    longest = MOST_WHEEL_TURN / max(map(wheel_spin, scenario.robots))
    step = next((step for step in PHYSICS_STEPS if step <= longest), PHYSICS_STEPS[-1])
    physics = sdf.add(world, "physics", "steps", max_step_size=step, real_time_factor=speed_up)
    physics.set("type", "dart")
    sdf.add_system(world, "physics", "Physics")
    sdf.add_system(world, "user-commands", "UserCommands")
    sdf.add_system(world, "scene-broadcaster", "SceneBroadcaster")
    sun = sdf.add(
        world, "light", "site__sun", diffuse=(0.8, 0.8, 0.8, 1), direction=(-0.4, 0.3, -1)
    )
    sun.set("type", "directional")

    ghosts = map(ghost_footing, count())
    footings = [Footing() if robot.radius else next(ghosts) for robot in scenario.robots]
    extent = extent_of(scenario, (start.position for start in starts.values()))
    add_window(world, extent)
    for number, (robot, footing) in enumerate(zip(scenario.robots, footings, strict=True)):
        add_robot(world, robot, starts[robot.name], footing, colour_of(number))
    add_scenery(world, scenario, extent, (footing.height for footing in footings))
    indent(root)
    return f'<?xml version="1.0"?>\n{tostring(root, encoding="unicode")}\n'
