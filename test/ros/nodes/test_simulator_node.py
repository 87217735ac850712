"""The simulator node's laser, markers and commands, as another node hears it."""

import math

import pytest
from support.fleet import robots, scenario_of
from support.ros import require_ros

require_ros()

from geometry_msgs.msg import Twist, Vector3  # noqa: E402
from sensor_msgs.msg import LaserScan  # noqa: E402
from support.ros_fleet import Fleet  # noqa: E402
from visualization_msgs.msg import MarkerArray  # noqa: E402

from sweep_coverage.formats.scenario.writer import save_scenario  # noqa: E402
from sweep_coverage.model.scenario import Door, Obstacle  # noqa: E402
from sweep_coverage.ros.nodes.simulator_node import SimulatorNode  # noqa: E402


def test_scans_come_before_any_mission_and_show_robots_and_obstacles(probe, tmp_path):
    troubles = {"laser": True, "obstacles": (Obstacle(-1.2, 2.0, 0.5),)}
    save_scenario(scenario_of(robots=robots(2), world=troubles), tmp_path / "site.yaml")
    scans = probe.hear(LaserScan, "r1/scan")
    probe.start(SimulatorNode, scenario=str(tmp_path / "site.yaml"))
    probe.until(lambda: len(scans) >= 3)
    scan = scans[-1]
    assert scan.header.frame_id == "r1/base_link"
    assert (scan.angle_min, scan.angle_max) == pytest.approx((-math.pi, math.radians(179)))
    assert scan.ranges[::90].tolist() == pytest.approx([math.inf, math.inf, 1.0, 1.5], abs=0.05)


def test_people_and_shut_doors_are_drawn(probe, tmp_path):
    doors = (Door(((0, 2), (1, 2))), Door(((0, 3), (1, 3)), at=500.0))
    save_scenario(scenario_of(world={"people": 3, "doors": doors}), tmp_path / "site.yaml")
    drawings = probe.hear(MarkerArray, "markers")
    world = probe.start(SimulatorNode, scenario=str(tmp_path / "site.yaml")).world
    probe.until(lambda: drawings)
    drawn = {each.ns: [(at.x, at.y) for at in each.points] for each in drawings[-1].markers}
    assert drawn == {"simulated people": world.people, "simulated obstacles": [(0, 2), (1, 2)]}


def test_teleop_drives_a_paused_robot(probe, tmp_path):
    fleet = Fleet(probe, tmp_path, scenario_of(robots=robots(1)), simulated=True)
    fleet.agent(simulated=True)
    probe.until(lambda: fleet.visits)
    probe.call("planner/pause")
    assert fleet.stands_still()
    before, teleop = fleet.world.pose("r1").position, probe.publisher(Twist, "r1/cmd_vel")
    probe.node.every(0.01, lambda: teleop.publish(Twist(linear=Vector3(x=0.2))))
    probe.until(lambda: math.dist(fleet.world.pose("r1").position, before) > 0.3)
    assert fleet.coordinator.snapshot().robots[0].state == "paused"
