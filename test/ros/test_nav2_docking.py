# ruff: noqa: E402
"""Docking through Nav2's real docking server, wherever that is installed."""

import math
from dataclasses import replace
from pathlib import Path

import pytest
import yaml
from support.gazebo import link_checkout
from support.ros import ROOT, require_ros

require_ros()
pytest.importorskip("launch_ros", reason="needs ros2 launch, from a full ROS 2 install")

from ament_index_python.packages import get_package_share_directory, get_packages_with_prefixes

from sweep_coverage import load_scenario, plan
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Charger


def parameters_with_no_dock_detector(file):
    stock = Path(get_package_share_directory("nav2_bringup")) / "params" / "nav2_params.yaml"
    parameters = yaml.safe_load(stock.read_text())
    plugin = parameters["docking_server"]["ros__parameters"]["simple_charging_dock"]
    plugin["use_external_detection_pose"] = False
    file.write_text(yaml.safe_dump(parameters))
    return file


@pytest.mark.skipif(
    not {"opennav_docking", "nav2_bringup"} <= get_packages_with_prefixes().keys(),
    reason="needs Nav2 with its docking server",
)
def test_a_robot_docks_at_home_and_backs_out_to_work(domain, tmp_path, monkeypatch):
    from benchmarks.nav2_trial import nav2_trial

    for name, value in link_checkout(tmp_path / "prefix").items():
        monkeypatch.setenv(name, value)
    office = load_scenario(ROOT / "config" / "office_patrol.yaml")
    home = office.robots[0].start
    scenario = replace(
        office,
        robots=office.robots[:1],
        points=(Point("near", home.x + 1.5, home.y), Point("far", home.x + 3.0, home.y)),
        chargers=(Charger("dock", home.x, home.y, home.yaw),),
    )
    file = parameters_with_no_dock_detector(tmp_path / "nav2.yaml")
    nav2 = {"controller": "rpp", "navigator": "false", "docking": "true", "params_file": file}
    map_file, first = ROOT / "config" / "maps" / "office.yaml", plan(scenario, iterations=10)
    with nav2_trial(scenario, first, map_file, tmp_path, nav2, {"dock": "nav2"}) as trial:

        def comes_true(condition):
            end = trial.world.time + 60
            while not condition() and trial.world.time < end:
                trial.run(0.1)
            return condition()

        def reaches(state):
            return comes_true(lambda: trial.coordinator.snapshot().robots[0].state == state)

        assert comes_true(lambda: trial.world.pose("r1").x > home.x + 1.2)
        trial.coordinator.home(trial.planner.now())
        assert reaches("docked")
        assert math.dist(trial.world.pose("r1").position, home.position) < 0.15
        trial.coordinator.resume_work(trial.planner.now())
        assert reaches("driving")
        assert trial.world.pose("r1").x == pytest.approx(home.x + 0.7, abs=0.2)
        assert not any(map(trial.events, ("lost", "stalled", "dock_failed")))
