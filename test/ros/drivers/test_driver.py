# ruff: noqa: E402
"""The agent node needs nothing of a driver beyond the protocol."""

import sys
from types import ModuleType

from support.fleet import robots, scenario_of
from support.recipes import recipe_blocks
from support.ros import require_ros

require_ros()

from nav_msgs.msg import Path
from support.ros_fleet import Fleet

from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.point import Point
from sweep_coverage.ros.drivers.driver_table import DRIVERS


def test_the_manuals_driver_is_given_the_cleared_route(probe, tmp_path, monkeypatch):
    ((_, code),) = recipe_blocks("Adding a driver", "python")
    monkeypatch.setitem(sys.modules, "path_topic", module := ModuleType("path_topic"))
    exec(code, vars(module))
    monkeypatch.setitem(DRIVERS, "nav2", "path_topic:PathTopicDriver")
    scenario = scenario_of(points=(Point("a", 3.0, 0.0),), robots=robots(1, start=Pose(0.0, 0.0)))
    fleet = Fleet(probe, tmp_path, scenario, speed_up=3.0)
    assert fleet.agent(driver="nav2").settings.tolerance == 0.2
    fleet.until_said("r1", "nothing follows /r1/path_to_follow")
    paths = probe.hear(Path, "r1/path_to_follow")
    probe.until(lambda: paths and paths[-1].poses)
    end = paths[-1].poses[-1].pose.position
    assert 0 < end.x <= 3.0
    assert abs(end.y) < 0.01
