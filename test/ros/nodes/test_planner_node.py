# ruff: noqa: E402
import json
import math
import random
import threading
from dataclasses import replace

import pytest
from support.fleet import ring, robots, scenario_of
from support.ros import require_ros

require_ros()

from geometry_msgs.msg import Point, PointStamped, Twist
from nav_msgs.msg import Odometry, Path
from sensor_msgs.msg import BatteryState, LaserScan
from std_msgs.msg import String
from std_srvs.srv import SetBool
from support.ros_fleet import Fleet

from sweep_coverage.fleet.station.replan import ReplanRequest
from sweep_coverage.formats.scenario.loader import load_scenario
from sweep_coverage.formats.scenario.writer import save_scenario
from sweep_coverage.ros import qos

SCENARIO = scenario_of(
    points=ring(4, radius=2.5), robots=robots(2), keepout=(((5, 5), (7, 5), (7, 7), (5, 7)),)
)


@pytest.fixture
def fleet(probe, tmp_path):
    fleet = Fleet(probe, tmp_path, SCENARIO).with_agents()
    probe.until(lambda: fleet.visits)
    return fleet


def test_a_late_subscriber_gets_the_mission_and_its_path(probe, fleet):
    missions = probe.hear(String, "r1/mission", qos.LATCHED)
    paths = probe.hear(Path, "r1/mission_path", qos.LATCHED)
    probe.until(lambda: missions and paths)
    message = json.loads(missions[-1].data)
    corners = [(corner["x"], corner["y"]) for corner in message["mission"]["waypoints"]]
    drawn = [(each.pose.position.x, each.pose.position.y) for each in paths[-1].poses]
    assert (message["version"], paths[-1].header.frame_id) == (1, "map")
    assert drawn == corners + corners[:1]


def test_callbacks_are_served_while_it_solves(probe, tmp_path, monkeypatch):
    may_finish, solve = threading.Event(), ReplanRequest.solve
    monkeypatch.setattr(
        ReplanRequest,
        "solve",
        lambda *args, **options: may_finish.wait() and solve(*args, **options),
    )
    fleet = Fleet(probe, tmp_path, SCENARIO).with_agents()
    probe.until(lambda: fleet.planner.is_solving)
    fleet.until_said("fleet", "planning")
    assert "not made yet" in probe.call("planner/reload").message
    may_finish.set()
    fleet.until_visited(fleet.names)


@pytest.mark.parametrize("command", ["pause", "stop"])
def test_the_operator_halts_the_fleet_and_resumes(probe, fleet, command):
    assert probe.call(f"planner/{command}").success
    assert fleet.stands_still()
    fleet.until_said("r1", "by the operator")
    assert probe.call("planner/resume").success
    fleet.until_visited(fleet.names)


def test_the_operator_sends_the_fleet_home(probe, fleet):
    assert probe.call("planner/home").success
    probe.until(lambda: all(one.reason == "at home" for one in fleet.coordinator.snapshot().robots))
    for robot in SCENARIO.robots:
        assert math.dist(fleet.world.pose(robot.name).position, robot.start.position) < 0.1


def test_a_bad_reload_leaves_the_plan_and_a_good_one_replaces_it(probe, fleet):
    plan = fleet.coordinator.plan
    fleet.file.write_text(fleet.file.read_text() + "pionts: []\n")
    reply = probe.call("planner/reload")
    assert not reply.success
    assert "pionts" in reply.message

    shed = replace(SCENARIO.points[0], name="shed", x=6.0, y=6.0)
    save_scenario(replace(SCENARIO, points=(*SCENARIO.points, shed)), fleet.file)
    reply = probe.call("planner/reload")
    assert not reply.success
    assert "shed" in reply.message
    assert fleet.coordinator.plan is plan

    save_scenario(replace(SCENARIO, points=(*SCENARIO.points, replace(shed, x=2, y=2))), fleet.file)
    assert probe.call("planner/reload").success
    fleet.until_visited(["shed"])


def test_a_clicked_point_is_patrolled_and_can_be_saved(probe, fleet, tmp_path):
    clicks = probe.publisher(PointStamped, "clicked_point")
    for frame, x, y in (("odom", 1.0, 2.0), ("map", 6.0, 6.0), ("map", 2.0, 2.0)):
        click = PointStamped(point=Point(x=x, y=y))
        click.header.frame_id = frame
        clicks.publish(click)
    fleet.until_visited(["added_1"])
    assert str(fleet.output / "points.csv") in probe.call("planner/save_points").message
    edited = tmp_path / "edited.yaml"
    edited.write_text("version: 1\ntask: patrol\nrobots: 2\npoints: run/points.csv\n")
    saved = load_scenario(edited).points
    assert [point.name for point in saved] == [*fleet.names, "added_1"]
    assert saved[-1].position == (2.0, 2.0)


def mangled(text, generator):
    """Yield a real message with each of some of its values replaced by a wrong one."""
    wrong = [None, "", [], {}, True, -1, 1e308, math.nan, 10**400, "x" * 5000, [[1]]]
    for _ in range(40):
        content = parent = json.loads(text)
        while True:
            key = generator.choice(list(parent) if isinstance(parent, dict) else range(len(parent)))
            if not (parent[key] and isinstance(parent[key], dict | list)):
                break
            parent = parent[key]
        if key != "robot":
            parent[key] = generator.choice(wrong)
            yield json.dumps(content)


def test_no_bad_message_stops_a_node(probe, fleet):
    generator = random.Random(1)
    nonsense = ["", "{", "null", "[]", '{"version": 99}', "[" * 20_000, "\u202e\U0001f916"]
    for topic in ("fleet_status", "fleet_control", "coverage_events", "r1/mission"):
        profile = qos.LATCHED if topic.endswith("mission") else qos.REPEATED
        real = probe.hear(String, topic, profile)
        probe.until(lambda real=real: real)
        publisher = probe.publisher(String, topic, qos.LATCHED)
        for text in [*nonsense, *mangled(real[0].data, generator)]:
            publisher.publish(String(data=text))
            fleet.wait(0.1)
        publisher.publish(b"\x00\x01\x00\x00\xff\xff\xff\x7f")

    nowhere, spinning = Odometry(), Twist()
    nowhere.pose.pose.position.x, spinning.angular.z = math.nan, math.inf
    for topic, message in (
        ("r1/odom", nowhere),
        ("r1/cmd_vel", spinning),
        ("r1/scan", LaserScan(angle_increment=math.nan, ranges=[1.0])),
        ("r1/battery_state", BatteryState(percentage=math.inf)),
        ("clicked_point", PointStamped(point=Point(x=math.nan, y=1e300))),
    ):
        probe.publisher(type(message), topic).publish(message)
        fleet.wait(0.2)
    fleet.until_visited(fleet.names)


def test_one_robot_is_held_and_released_through_its_service(probe, fleet):
    assert probe.call("planner/hold/r2", SetBool, data=True).message == "r2 is held"
    fleet.until_said("r2", "held by the operator")
    probe.until(lambda: [at.robot for at in fleet.planner.coordinator.plan.missions] == ["r1"])
    assert probe.call("planner/hold/r2", SetBool, data=False).success
    known = len(fleet.visits)
    probe.until(lambda: "r2" in {visit["robot"] for visit in fleet.visits[known:]})


def test_a_late_point_and_a_laser_that_never_spoke_are_on_the_diagnostics(probe, fleet):
    fleet.until_said("r1", "nothing has come on /r1/scan")
    assert probe.call("planner/pause").success
    fleet.until_said("late p0", "it has waited")
