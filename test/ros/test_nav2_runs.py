"""Real Nav2 and AMCL, in real time, from the real launch files. Verdicts come from true poses."""

import os
from dataclasses import replace
from pathlib import Path

import pytest
from support.gazebo import link_checkout
from support.traffic import floor, rover

pytest.importorskip("launch_ros", reason="needs ros2 launch, from a full ROS 2 install")
from ament_index_python.packages import get_package_share_directory, get_packages_with_prefixes

if "nav2_bringup" not in get_packages_with_prefixes():
    pytest.skip("needs Nav2: install nav2_bringup", allow_module_level=True)

from benchmarks import nav2 as patrols
from benchmarks.nav2_trial import nav2_trial
from sweep_coverage.formats.maps.map_file import save_map
from sweep_coverage.model.geometry import wrap_angle
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Fault, Obstacle, Scenario, Simulation
from sweep_coverage.planning.planner import plan

TWO_ROOMS = floor((0, 0, 4, 5), (4.1, 0, 8, 5), (4, 0.5, 4.1, 1.6), (4, 3.4, 4.1, 4.5)).map
POINTS = (
    Point("gauge", 1.0, 1.0, yaw=2.5, dwell=2.0),
    Point("door", 3.0, 1.05),
    Point("east", 6.8, 1.0),
    Point("shelf", 6.8, 4.0),
    Point("west", 1.0, 4.0),
)
ROBOTS = (rover("r1", 2.0, 2.2, -2.0, pose_error=0.1), rover("r2", 6.0, 2.5, 1.0, pose_error=0.1))
PATROL = Scenario("patrol", POINTS, ROBOTS, map=TWO_ROOMS)
each_controller = pytest.mark.parametrize("controller", patrols.CONTROLLERS)


@pytest.fixture
def trial_of(domain, monkeypatch, tmp_path):
    for name, value in link_checkout(tmp_path / "install").items():
        monkeypatch.setenv(name, value)
    save_map(TWO_ROOMS, tmp_path / "rooms.yaml")

    def start(scenario, agent=None, **nav2):
        first = plan(scenario, iterations=200)
        return nav2_trial(scenario, first, tmp_path / "rooms.yaml", tmp_path, nav2, agent)

    return start


def assert_heading_is_kept(trial, within):
    visits = [visit for visit in trial.events("visit") if visit.point == "gauge"]
    errors = [wrap_angle(trial.pose_at(one.robot, one.time + 1).yaw - 2.5) for one in visits]
    assert max(map(abs, errors)) <= within


def assert_safe_and_prompt(figures):
    assert figures.contacts == 0
    assert figures.share_inside_claim >= 0.99
    assert figures.seconds_to_skip <= 20


@each_controller
def test_two_robots_keep_to_the_plan_and_their_claims_and_skip_a_blocked_point(
    trial_of, controller
):
    crate = Obstacle(6.8, 4.0, 0.3, at=80.0)
    scenario = replace(PATROL, simulation=Simulation(obstacles=(crate,)))
    with trial_of(scenario, controller=controller, navigator="false") as trial:
        trial.run(crate.at)
        assert trial.longest_wait() <= 1.15 * trial.plan.longest_wait
        assert_heading_is_kept(trial, within=0.2)
        passes = [visit for visit in trial.events("visit") if visit.point == "door"]
        assert min(trial.speed_about(visit.robot, visit.time) for visit in passes[1:]) > 0.25
        trial.run(45.0)
    assert "shelf" in {event.point for event in trial.events("skipped")}
    assert not trial.events("stalled")
    assert_safe_and_prompt(figures := trial.figures("shelf", crate.at))
    assert figures.seconds_a_goal > 1.5


@pytest.mark.parametrize("driver", ["nav2_path", "nav2"])
def test_a_robot_that_nav2_cannot_move_says_why_within_15_s_and_comes_back(trial_of, driver):
    stall = Fault(35.0, "stalled", "r1", duration=17.0)
    scenario = replace(PATROL, robots=ROBOTS[:1], simulation=Simulation((stall,)))
    with trial_of(scenario, {"driver": driver}, controller="rpp") as trial:
        trial.run(stall.at + stall.duration + 20.0)
    assert_heading_is_kept(trial, within=0.3)
    (stalled,) = trial.events("stalled")
    assert "Nav2 has made no headway" in stalled.detail
    assert stall.at < stalled.time <= stall.at + 15
    assert trial.events("recovered")
    assert not trial.contacts


def test_the_agent_tells_when_nav2_is_blind_and_leaves_a_paused_robot_alone(
    trial_of, probe, tmp_path
):
    from geometry_msgs.msg import Twist
    from support.ros_fleet import Heard

    stock = Path(get_package_share_directory("nav2_bringup"), "params/nav2_params.yaml")
    (blind := tmp_path / "blind.yaml").write_text(stock.read_text().replace("/scan", "/other"))
    scenario = replace(PATROL, robots=ROBOTS[:1])
    with trial_of(scenario, params_file=blind, navigator="false") as trial:
        trial.run(8.0)
        Heard(probe).until_said("r1", "/r1/scan but amcl, collision_monitor, so Nav2 is blind")
        assert trial.coordinator.pause(trial.planner.now()).success
        trial.run(6.0)
        goals, commands = len(trial.goals), []
        trial.robots.create_subscription(Twist, "r1/cmd_vel", commands.append, 10)
        trial.run(4.0)
        assert (len(trial.goals), commands) == (goals, [])
        assert goals


@pytest.mark.skipif(
    os.environ.get("SWEEP_COVERAGE_LONG_TESTS") != "1",
    reason="takes ten minutes; set SWEEP_COVERAGE_LONG_TESTS=1",
)
@each_controller
@pytest.mark.parametrize("site", patrols.SITES)
@pytest.mark.usefixtures("trial_of")
def test_ten_minutes_of_patrol(site, controller, tmp_path):
    data = os.environ.get("SWEEP_COVERAGE_DATA")
    if site != "office" and not data:
        pytest.skip("needs the public maps, in SWEEP_COVERAGE_DATA")
    figures = patrols.measure(site, controller, Path(data) if data else None, tmp_path)
    print(site, controller, *patrols.cells(figures), sep=" | ")
    assert figures.longest_wait <= 1.15 * figures.planned_wait
    assert_safe_and_prompt(figures)
