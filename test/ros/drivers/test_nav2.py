# ruff: noqa: E402
"""The driver against an action server of the real type, which moves a simulated robot."""

import math
from dataclasses import replace
from functools import partial

import pytest
from support.fleet import robots, scenario_of
from support.ros import needs, require_ros

require_ros()

from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future
from sensor_msgs.msg import LaserScan
from support.ros_fleet import Fleet, relay

from sweep_coverage.model.geometry import Pose, wrap_angle
from sweep_coverage.model.point import Point
from sweep_coverage.ros.conversions import planar_pose

pytestmark = needs("nav2_msgs")

ROUND_A_BLOCK = scenario_of(
    points=(Point("a", -1.5, 1.0), Point("b", 5.0, 4.5)),
    robots=robots(1, start=Pose(-2.0, -1.0), speed=0.5),
    keepout=(((0, 0), (4, 0), (4, 4), (0, 4)),),
)


class Navigation:
    """Heads straight for the goal. As in Nav2, a new goal aborts the one before."""

    def __init__(self, probe, fleet, robot="r1"):
        from nav2_msgs.action import NavigateToPose

        self._result, self._executor = NavigateToPose.Result, probe.node.executor
        self._pose = partial(fleet.world.pose, robot)
        self._running = {}
        self.behaviour, self.successes, self.cancels, self.goals = "drive", [], 0, 0
        self.server = ActionServer(
            probe.node,
            NavigateToPose,
            f"{robot}/navigate_to_pose",
            self._execute,
            callback_group=ReentrantCallbackGroup(),
            goal_callback=self._judge,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
        )
        relay(probe, Odometry, f"{robot}/odom", Twist, f"{robot}/cmd_vel", self._steer)

    def _judge(self, goal):
        assert goal.pose.header.frame_id == "map"
        self.goals += 1
        return GoalResponse.REJECT if self.behaviour == "reject" else GoalResponse.ACCEPT

    async def _execute(self, handle):
        for earlier in list(self._running):
            self._end(earlier, "abort")
        ending = Future(executor=self._executor)
        self._running[ending] = handle
        getattr(handle, await ending)()
        return self._result()

    def _end(self, ending, how):
        del self._running[ending]
        ending.set_result(how)

    def _steer(self, _):
        command, pose = Twist(), self._pose()
        for ending, handle in list(self._running.items()):
            wanted = handle.request.pose.pose
            goal = planar_pose(wanted.position, wanted.orientation)
            is_near = math.dist(pose.position, goal.position) < 0.25
            turn = wrap_angle(goal.yaw - pose.yaw)
            if handle.is_cancel_requested:
                self.cancels += 1
                self._end(ending, "canceled")
            elif self.behaviour == "abort":
                self._end(ending, "abort")
            elif is_near and abs(turn) > 0.25 and self.behaviour == "drive":
                command.angular.z = math.copysign(1.0, turn)
            elif is_near and self.behaviour == "drive":
                self.successes.append((goal.x, goal.y))
                self._end(ending, "succeed")
            elif self.behaviour == "drive":
                error = wrap_angle(math.atan2(goal.y - pose.y, goal.x - pose.x) - pose.yaw)
                command.angular.z = 4.0 * error
                command.linear.x = 0.5 * max(0.0, math.cos(error)) ** 3
        return command


@pytest.fixture
def fleet(probe, tmp_path):
    return Fleet(probe, tmp_path, ROUND_A_BLOCK, speed_up=10.0)


def test_it_waits_for_the_server_then_patrols_without_stopping_at_corners(probe, fleet):
    from nav2_msgs.msg import SpeedLimit

    limits = probe.hear(SpeedLimit, "r1/speed_limit")
    fleet.agent(driver="nav2")
    fleet.until_said("r1", "Nav2's action server is not up")
    navigation = Navigation(probe, fleet)
    fleet.until_visited(["a"])
    navigation.successes.clear()
    fleet.until_visited(["b"])
    assert not [place for place in navigation.successes if math.dist(place, (0, 4)) < 1.0]
    assert not limits[-1].percentage
    assert 0 < limits[-1].speed_limit <= 0.5

    cancels = navigation.cancels
    fleet.wait(3.0)
    assert probe.call("planner/pause").success
    assert fleet.stands_still()
    assert navigation.cancels > cancels
    goals, heard = navigation.goals, len(limits)
    fleet.wait(3.0)
    assert (navigation.goals, len(limits), limits[-1].speed_limit) == (goals, heard, 0.0)


def test_it_faces_a_points_heading_before_the_visit(probe, tmp_path):
    points = (Point("a", -1.5, 1.0, yaw=-2.0, dwell=5.0), ROUND_A_BLOCK.points[1])
    fleet = Fleet(probe, tmp_path, replace(ROUND_A_BLOCK, points=points), speed_up=10.0)
    Navigation(probe, fleet)
    fleet.agent(driver="nav2")
    fleet.until_visited(["a"])
    assert fleet.world.pose("r1").yaw == pytest.approx(-2.0, abs=0.3)


@pytest.mark.parametrize("driver", ["nav2", "nav2_path"])
def test_nav2_is_blind_until_something_that_steers_takes_the_scan(probe, fleet, driver):
    from sweep_coverage.ros.nodes.node import FleetNode

    def subscribe(name):
        node = probe.start(partial(FleetNode, name), namespace="/r1")
        node.create_subscription(LaserScan, "scan", lambda _: None, 1)

    agent = fleet.agent(driver=driver)
    fleet.until_said("r1", "nothing subscribes to /r1/scan, so Nav2 is blind")
    subscribe("amcl")
    fleet.until_said("r1", "nothing subscribes to /r1/scan but amcl, so Nav2 is blind")
    subscribe("local_costmap")
    probe.until(lambda: not agent._driver.setup_warnings(None))


@pytest.mark.parametrize(
    ("behaviour", "words"),
    [("reject", "Nav2 rejected"), ("abort", "Nav2 aborted"), ("stall", "no headway for 4 s")],
)
def test_it_says_what_is_wrong_hands_on_its_work_and_carries_on_once_nav2_does(
    probe, fleet, behaviour, words
):
    navigation = Navigation(probe, fleet)
    navigation.behaviour = behaviour
    fleet.agent(driver="nav2")
    probe.until(lambda: fleet.coordinator.snapshot().robots[0].state == "stalled")
    assert words in fleet.coordinator.snapshot().robots[0].reason
    navigation.behaviour = "drive"
    fleet.until_visited(["a", "b"])


def test_two_nav2_robots_cross_without_touching(probe, tmp_path):
    points = (Point("east", 3.0, 0.0), Point("west", -3.0, 0.0), Point("north", 0.0, 0.5))
    starts = (
        robots(1, start=Pose(2.0, 1.5), speed=0.5) + robots(2, start=Pose(-2.0, 1.5), speed=0.5)[1:]
    )
    fleet = Fleet(probe, tmp_path, scenario_of(points=points, robots=starts), speed_up=10.0)
    for name in ("r1", "r2"):
        Navigation(probe, fleet, name)
        fleet.agent(name, driver="nav2")
    fleet.until_visited(fleet.names)
    fleet.until_visited(fleet.names)
    assert fleet.world.judge.least_gap > 0
