# ruff: noqa: E402
"""Each docker against a server of the real type."""

import pytest
from support.ros import needs, require_ros

require_ros()

from geometry_msgs.msg import Twist
from rclpy.action import ActionServer, CancelResponse
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from std_srvs.srv import Trigger
from support.docks import DOCK, DockedFleet

from sweep_coverage.ros.conversions import planar_pose


@pytest.fixture
def fleet(probe, tmp_path):
    return DockedFleet(probe, tmp_path)


@pytest.fixture
def base(probe):
    """The robot's own node. Its executor, unlike the agent's, lets a server reply later."""
    node = Node("base", context=probe.host.context)
    executor = SingleThreadedExecutor(context=probe.host.context)
    executor.add_node(node)
    probe.node.every_real(0.01, lambda: executor.spin_once(timeout_sec=0))
    yield node
    node.destroy_node()


def test_trigger_services_dock_it_and_the_agent_then_commands_nothing(probe, fleet, base):
    def serving(is_docking):
        async def serve(_, response):
            await fleet.drive(is_docking=is_docking)
            response.success = True
            return response

        return serve

    base.create_service(Trigger, "r1/plug_in", serving(True))
    base.create_service(Trigger, "r1/undock", serving(False))
    fleet.agent(dock="trigger", dock_server="plug_in")
    fleet.undocks_works_and_docks_at_home()
    fleet.wait(1.0)
    commands = probe.hear(Twist, "r1/cmd_vel")
    fleet.wait(5.0)
    assert commands == []


def test_a_missing_server_is_named(fleet):
    fleet.agent(dock="trigger", dock_tries=1)
    fleet.until_said("r1", "stalled: it could not undock: nothing serves /r1/undock")


@needs("irobot_create_msgs")
def test_a_create_3_docks_at_the_second_try(probe, fleet, base):
    from irobot_create_msgs.action import Dock, Undock
    from irobot_create_msgs.msg import DockStatus

    misses = [True]

    async def dock(goal):
        if misses and misses.pop():
            goal.abort()
            return Dock.Result(is_docked=False)
        await fleet.drive(is_docking=True)
        goal.succeed()
        return Dock.Result(is_docked=True)

    async def undock(goal):
        await fleet.drive(is_docking=False)
        goal.succeed()
        return Undock.Result(is_docked=False)

    status = probe.node.create_publisher(DockStatus, "r1/dock_status", 1)
    probe.node.every_real(
        0.02, lambda: status.publish(DockStatus(is_docked=fleet.from_dock < 0.05))
    )
    ActionServer(base, Dock, "r1/dock", dock)
    ActionServer(base, Undock, "r1/undock", undock)
    fleet.agent(dock="create3")
    fleet.undocks_works_and_docks_at_home()
    assert not misses
    assert not fleet.events("dock_failed")


@needs("nav2_msgs")
def test_nav2_gets_the_chargers_pose_and_its_error_is_put_in_words(probe, fleet, base):
    from nav2_msgs.action import DockRobot, UndockRobot

    goals = []

    def dock(goal):
        goals.append(goal.request)
        goal.abort()
        return DockRobot.Result(success=False, error_code=DockRobot.Result.FAILED_TO_DETECT_DOCK)

    def undock(goal):
        goal.abort()  # As Nav2 does for a robot that is not on its dock.
        return UndockRobot.Result()

    ActionServer(base, DockRobot, "r1/dock_robot", dock)
    ActionServer(base, UndockRobot, "r1/undock_robot", undock)
    fleet.agent(dock="nav2", dock_type="plate")
    fleet.until_visited(fleet.names)
    probe.call("planner/home")
    probe.until(lambda: fleet.events("dock_failed"))
    detail = fleet.events("dock_failed")[0]["detail"]
    assert detail == "it could not dock at dock in 3 tries: the dock was not detected"
    pose = planar_pose(goals[0].dock_pose.pose.position, goals[0].dock_pose.pose.orientation)
    assert (pose.x, pose.y, pose.yaw) == pytest.approx((DOCK.x, DOCK.y, DOCK.yaw))
    assert (goals[0].use_dock_id, goals[0].dock_type, len(goals)) == (False, "plate", 3)


@needs("nav2_msgs")
def test_a_pause_cancels_the_goal(probe, fleet, base):
    from nav2_msgs.action import UndockRobot

    goals = []
    ActionServer(
        base,
        UndockRobot,
        "r1/undock_robot",
        lambda goal: UndockRobot.Result(),
        handle_accepted_callback=goals.append,
        cancel_callback=lambda _: CancelResponse.ACCEPT,
    )
    fleet.agent(dock="nav2")
    probe.until(lambda: goals)
    probe.call("planner/pause")
    probe.until(lambda: goals[0].is_cancel_requested)
