# ruff: noqa: E402
import math
from dataclasses import replace

import pytest
from support.fleet import ring, robots, scenario_of
from support.ros import needs, require_ros

require_ros()

from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import (
    PoseStamped,
    PoseWithCovarianceStamped,
    TransformStamped,
    Twist,
    TwistStamped,
)
from nav_msgs.msg import Odometry
from sensor_msgs.msg import BatteryState, LaserScan
from std_srvs.srv import Trigger
from support.ros_fleet import Fleet, Heard, relay

from sweep_coverage.model.errors import InputError
from sweep_coverage.model.geometry import Pose
from sweep_coverage.ros import qos
from sweep_coverage.ros.conversions import planar_pose, pose_message
from sweep_coverage.ros.nodes.agent_node import AgentNode
from sweep_coverage.ros.nodes.spinning import hosting

START = Pose(0.5, -0.5, math.pi / 2)
SCENARIO = scenario_of(points=ring(3, radius=1.5), robots=robots(1, start=START))


@pytest.fixture
def fleet(probe, tmp_path):
    return Fleet(probe, tmp_path, SCENARIO)


def truly_visits_every_point(probe, fleet):
    """Judge by the simulator's poses, and not by what the agent believes."""
    left = set(SCENARIO.points)

    def all_reached():
        here = fleet.world.pose("r1").position
        left.difference_update([point for point in left if math.dist(point.position, here) < 0.1])
        return not left

    probe.until(all_reached)
    probe.until(lambda: {visit["point"] for visit in fleet.visits} == set(fleet.names))


def seen_from_start(odometry):
    pose = planar_pose(odometry.pose.pose.position, odometry.pose.pose.orientation)
    return pose_message(Pose(pose.y - START.y, START.x - pose.x, pose.yaw - START.yaw))


def test_an_agent_that_starts_late_gets_its_mission(probe, fleet):
    fleet.wait(20.0)
    fleet.agent()
    truly_visits_every_point(probe, fleet)


def test_odometry_counts_from_the_scenarios_start(probe, fleet):
    def from_zero(odometry):
        odometry.header.frame_id, odometry.pose.pose = "odom", seen_from_start(odometry)
        return odometry

    relay(probe, Odometry, "r1/odom", Odometry, "r1/wheels", from_zero)
    fleet.agent(odom_topic="wheels")
    truly_visits_every_point(probe, fleet)


@pytest.mark.parametrize("kind", [PoseStamped, PoseWithCovarianceStamped])
def test_a_pose_topic_steers_whatever_its_clock_says_and_a_stale_one_stops(probe, fleet, kind):
    last = None

    def localised(odometry):
        nonlocal last
        if not frozen:
            odometry.header.stamp.sec += 100_000
            pose = odometry.pose.pose if kind is PoseStamped else odometry.pose
            last = kind(header=odometry.header, pose=pose)
        return last

    frozen = False
    relay(probe, Odometry, "r1/odom", kind, "/localiser", localised)
    fleet.agent(pose_source="topic", pose_topic="/localiser", pose_type=kind.__name__)
    truly_visits_every_point(probe, fleet)
    frozen = True
    status = fleet.until_said("r1", "no pose")
    assert status.level == DiagnosticStatus.ERROR
    assert "nothing new on /localiser" in status.message
    assert fleet.stands_still()


def test_a_pose_in_another_frame_is_not_used(fleet):
    fleet.agent(pose_source="topic", pose_topic="odom", pose_type="Odometry", map_frame="site")
    fleet.until_said("r1", "is in frame 'map', but map_frame is 'site'")
    assert fleet.world.pose("r1") == START


@needs("tf2_ros")
def test_tf_gives_the_pose_and_the_lasers_mount(probe, fleet):
    from tf2_msgs.msg import TFMessage

    def link(parent, child, pose, stamp=None):
        found = TransformStamped(child_frame_id=child)
        found.header.frame_id, found.header.stamp = parent, stamp or found.header.stamp
        found.transform.translation.x = pose.position.x
        found.transform.translation.y = pose.position.y
        found.transform.rotation = pose.orientation
        return found

    def transforms(odometry):
        stamp = odometry.header.stamp
        localised = link("map", "odom", pose_message(START), stamp)
        driven = link("odom", "r1/base", seen_from_start(odometry), stamp)
        return TFMessage(transforms=[localised, driven])

    fleet.agent(pose_source="tf", base_frame="{robot}/base")
    assert "/r1/tf" in fleet.until_said("r1", "no pose").message
    relay(probe, Odometry, "r1/odom", TFMessage, "r1/tf", transforms)
    truly_visits_every_point(probe, fleet)

    scan = LaserScan(angle_min=-math.pi / 2, range_max=5.0, ranges=[0.22])
    scan.header.frame_id = "laser"
    relay(probe, Odometry, "r1/odom", LaserScan, "r1/scan", lambda _: scan)
    fleet.until_said("r1", "no transform to the laser's frame 'laser'")
    mount = link("r1/base", "laser", pose_message(Pose(0, 0, math.pi / 2)))
    probe.publisher(TFMessage, "r1/tf_static", qos.LATCHED).publish(TFMessage(transforms=[mount]))
    fleet.until_said("r1", "blocked by an obstacle")


def test_stamped_commands_carry_the_time_and_drive_the_robot(probe, fleet):
    commands = probe.hear(TwistStamped, "r1/stamped")
    relay(probe, TwistStamped, "r1/stamped", Twist, "r1/cmd_vel", lambda command: command.twist)
    agent = fleet.agent(cmd_vel_topic="stamped", cmd_vel_type="TwistStamped")
    truly_visits_every_point(probe, fleet)
    assert commands[-1].header.stamp.sec == pytest.approx(agent.now(), abs=2)


def test_it_warns_when_the_robot_subscribes_to_the_other_type(probe):
    heard = Heard(probe)
    probe.start(AgentNode, robot="r1")
    heard.until_said("r1", "nothing subscribes to /r1/cmd_vel")
    with hosting() as robot:
        base = type(probe)(robot)
        base.hear(TwistStamped, "r1/cmd_vel")
        heard.until_said("r1", "set cmd_vel_type to TwistStamped")


def test_the_laser_stops_it_short_of_an_obstacle_and_so_does_a_silent_laser(probe, tmp_path):
    points = (replace(SCENARIO.points[0], x=0.5, y=4.0),)
    fleet = Fleet(probe, tmp_path, replace(SCENARIO, task="sweep", points=points), speed_up=3.0)
    wall, scanning = 1.0, True

    def scan(odometry):
        ahead = wall - odometry.pose.pose.position.y
        return LaserScan(range_max=10.0, ranges=[ahead]) if scanning else None

    relay(probe, Odometry, "r1/odom", LaserScan, "r1/scan", scan)
    fleet.agent()
    probe.until(lambda: fleet.coordinator.snapshot().robots[0].state == "blocked")
    assert START.y + 0.5 < fleet.world.pose("r1").y < wall - 0.2
    wall, scanning = math.inf, False
    fleet.until_said("r1", "blocked: nothing new on /r1/scan")
    scanning, fleet.simulator.speed_up = True, 50.0
    fleet.until_visited(["p0"])


def test_the_reply_of_the_point_service_goes_into_the_event(probe, fleet):
    def photograph(_, response):
        response.success, response.message = True, f"photo at {fleet.world.pose('r1').x:.1f}"
        return response

    fleet.agent(point_service="camera")
    probe.until(lambda: fleet.events("action_failed"))
    refusal = {"success": False, "message": "nothing serves /r1/camera"}
    assert (fleet.events("action_failed")[0]["action"], fleet.visits) == (refusal, [])
    probe.node.create_service(Trigger, "r1/camera", photograph)
    reply = {"success": True, "message": "photo at 1.5"}
    probe.until(lambda: any(visit["action"] == reply for visit in fleet.visits))
    assert {visit["point"] for visit in fleet.visits if visit["action"] == reply} == {"p0"}


def test_a_paused_robot_is_stopped_and_then_left_to_teleop(probe, fleet):
    commands = probe.hear(Twist, "r1/cmd_vel")
    fleet.agent()
    probe.until(lambda: commands and commands[-1].linear.x)
    probe.call("planner/pause")
    assert fleet.stands_still()
    assert commands[-5:] == [Twist()] * 5
    commands.clear()
    fleet.wait(3.0)
    assert commands == []
    probe.call("planner/resume")
    fleet.until_visited(fleet.names)


def test_a_battery_that_counts_to_100_is_understood(probe, fleet):
    relay(
        probe,
        Odometry,
        "r1/odom",
        BatteryState,
        "r1/cells",
        lambda _: BatteryState(percentage=75.0),
    )
    fleet.agent(battery_topic="cells")
    probe.until(lambda: fleet.coordinator.snapshot().robots[0].battery == pytest.approx(0.75))


def test_it_refuses_a_mission_outside_its_allowed_area(fleet):
    fleet.agent(allowed_area=[0.0, -1.0, 1.0, -1.0, 1.0, 0.0, 0.0, 0.0])
    fleet.until_said("r1", "allowed area")
    assert fleet.world.pose("r1") == START


def test_with_no_planner_it_says_that_it_has_no_mission(probe):
    heard = Heard(probe)
    probe.start(AgentNode, namespace="/east/r1")
    heard.until_said("r1", "no pose; nothing new on /east/r1/odom")
    odometry = Odometry()
    odometry.header.frame_id = "map"
    publisher = probe.publisher(Odometry, "/east/r1/odom")
    probe.node.every_real(0.1, lambda: publisher.publish(odometry))
    assert heard.until_said("r1", "no mission").name == "/east/r1/agent: r1"


def test_every_parameter_has_a_description_and_every_number_a_range(probe):
    agent = probe.start(AgentNode, robot="r1", speed=1)
    for name, value in vars(agent.settings).items():
        descriptor = agent.describe_parameter(name)
        assert descriptor.description
        assert bool(descriptor.floating_point_range) == isinstance(value, float)
    assert agent.get_parameter("speed").value == 1.0


def test_an_agent_needs_a_name(probe):
    with pytest.raises(InputError, match="robot's name"):
        probe.start(AgentNode)
