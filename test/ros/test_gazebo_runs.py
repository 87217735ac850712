"""The real launch file, server and bridge. Every verdict comes from Gazebo's true poses."""

import math
import os
import re
import signal
from dataclasses import replace
from pathlib import Path

import pytest
from support.floors import drawn_map
from support.gazebo import GazeboRun, link_checkout, require_gazebo
from support.ros import PATIENCE, ROOT

from sweep_coverage.formats.maps.map_file import load_map
from sweep_coverage.formats.run.folder import read_run
from sweep_coverage.formats.scenario.loader import load_scenario
from sweep_coverage.formats.scenario.writer import save_scenario
from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Obstacle, Robot, Scenario, Sensing, Simulation
from sweep_coverage.simulation.gazebo.mirror import COMMAND_TIMEOUT, TOUCH

require_gazebo()

OFFICE = ROOT / "config/office_patrol.yaml"
DEPOT_POINTS = [
    *[(1.6, 8.2), (2.0, 2.0), (6.1, 1.7), (6.4, 4.3), (8.5, 0.8), (13.9, 1.5), (16.6, 1.0)],
    *[(16.9, 4.3), (22.2, 5.5), (28.5, 2.0), (26.2, 7.4), (28.8, 13.5), (22.6, 8.6)],
    *[(20.5, 11.9), (17.2, 9.2), (15.4, 11.4), (10.1, 11.9), (12.0, 7.0), (4.8, 12.4), (1.5, 14.0)],
]


def rover(name, x, y, yaw=0.0, **more):
    return Robot(name, 0.5, 0.2, turn_rate=1.5, acceleration=0.8, start=Pose(x, y, yaw), **more)


def named(positions):
    return tuple(Point(f"p{number}", x, y) for number, (x, y) in enumerate(positions))


def depot_map():
    """Nav2's depot, from the public data or from an installed nav2_bringup."""
    folders = [Path(os.environ.get("SWEEP_COVERAGE_DATA", "/none"), "maps/nav2_depot")]
    for prefix in os.environ["AMENT_PREFIX_PATH"].split(os.pathsep):
        folders.append(Path(prefix, "share/nav2_bringup/maps"))
    return next((at / "depot.yaml" for at in folders if (at / "depot.yaml").exists()), None)


def patrol_of_four(site):
    """The robots start side by side, so they must get past each other to spread out."""
    if site == "office":
        fleet = tuple(rover(f"r{n}", 15.0 + n, 7.9) for n in range(1, 5))
        return replace(load_scenario(OFFICE), robots=fleet)
    fleet = tuple(rover(f"r{n}", 2.0 + n, 7.0) for n in range(1, 5))
    return Scenario("patrol", named(DEPOT_POINTS), fleet, map=load_map(depot_map()))


@pytest.fixture
def launch(probe, start, domain, monkeypatch, tmp_path):
    private = {"GZ_PARTITION": f"test_{os.getpid()}_{domain}", "GZ_HOMEDIR": str(tmp_path)}
    for name, value in {**link_checkout(tmp_path / "install"), **private}.items():
        monkeypatch.setenv(name, value)

    def launch_scenario(scenario, *arguments, **options):
        path = tmp_path / "scenario.yaml"
        save_scenario(scenario, path)
        return GazeboRun(probe, start, path, "time_limit:=2", *arguments, **options)

    return launch_scenario


def assert_clean_end(run):
    assert run.launch.process.wait(PATIENCE) == 0
    # launch reports 255 for a process that ends just as it is signalled.
    assert not re.search(r"Traceback|\[Err\]|\[ERROR\](?!.*exit code 255)", run.launch.output)
    with pytest.raises(ProcessLookupError):
        os.killpg(run.launch.process.pid, 0)


@pytest.mark.parametrize("site", ["nav2_depot" if depot_map() else "office"])
def test_four_robots_patrol_for_ten_minutes_without_contact_and_near_the_plan(launch, site):
    run = launch(patrol_of_four(site), "speed_up:=2")
    run.until(lambda: "first plan" in run.launch.output, within=300)
    began = run.time
    run.go_on(600)
    run.launch.stop()
    assert_clean_end(run)

    record = read_run(run.folder)
    planned, settled = record.plan.value, record.summary.settled[0].start
    wait, (between, to_wall) = run.longest_wait(since=began + settled), run.least_gaps()
    longest = run.longest_revisit_wait()
    print(f"planned {planned:.1f} s; longest wait {longest:.1f} s")
    print(f"settled after {settled:.0f} s; longest settled wait {wait:.1f} s")
    print(f"least gaps: {between:.3f} m between robots, {to_wall:.3f} m to a wall")
    assert min(between, to_wall) > TOUCH
    assert record.summary.longest_revisit_wait == pytest.approx(longest, abs=2.0)
    assert settled < 300
    assert wait == pytest.approx(planned, rel=0.2)
    assert record.summary.measured == pytest.approx(wait, abs=2.0)
    assert (record.summary.plans, record.summary.incidents) == (1, {})


def test_placed_robots_drive_to_posts_from_which_they_watch_what_was_planned(launch):
    office = load_scenario(OFFICE)
    fleet = tuple(rover(f"r{n}", 15.0 + n, 7.9, max_travel=14.0) for n in range(1, 4))
    sensing = Sensing(5.0, through_walls=True)
    points = named(point.position for point in office.points)
    run = launch(Scenario("place", points, fleet, map=office.map, sensing=sensing), "speed_up:=2")
    run.until(lambda: "first plan" in run.launch.output, within=300)
    plan = read_run(run.folder).plan
    posts = {mission.robot: mission.waypoints[-1].position for mission in plan.missions}

    def misses():
        return [math.dist(run.trails[name][-1][1:], post) for name, post in posts.items()]

    run.until(lambda: max(misses()) < 0.03, within=120)
    run.go_on(5)
    run.launch.stop()
    assert_clean_end(run)

    ends = [trail[-1][1:] for trail in run.trails.values()]
    watched = sum(any(math.dist(p.position, end) <= 5.0 for end in ends) for p in points)
    between, to_wall = run.least_gaps()
    print(f"planned {plan.value:g}; watched {watched}; at most {max(misses()):.3f} m from a post")
    print(f"least gaps: {between:.3f} m between robots, {to_wall:.3f} m to a wall")
    assert max(misses()) < 0.03
    assert min(between, to_wall) > TOUCH
    assert watched >= plan.value == read_run(run.folder).summary.measured > 3


def test_the_relay_s_scans_take_a_robot_round_a_crate_that_is_on_no_map(launch):
    hall = drawn_map("############ #..........# #..........# #..........# ############")
    crate = Obstacle(6.0, 2.5, 0.3)
    world = Simulation(laser=True, obstacles=(crate,))
    fleet = (rover("r1", 2.0, 2.5),)
    scenario = Scenario("sweep", named([(10.0, 2.5)]), fleet, map=hall, simulation=world)
    run = launch(scenario, "duration:=120", "speed_up:=2")
    run.until(lambda: run.launch.has_ended, within=300)
    assert_clean_end(run)
    assert run.arrivals(scenario.points[0])
    assert min(math.dist(at[1:], (crate.x, crate.y)) for at in run.trails["r1"]) > 0.5


def test_a_robot_stops_when_its_agent_is_killed_and_robots_and_walls_are_solid(launch, probe):
    from geometry_msgs.msg import Twist

    hall = drawn_map("############ #..........# #..........# ############")
    fleet = (rover("doomed", 1.5, 2.0), rover("parked", 9.0, 2.0, math.pi / 2))
    run = launch(Scenario("sweep", named([(5.0, 2.0)]), fleet, map=hall), "speed_up:=2")
    run.until(lambda: run.speed("doomed") > 0.49, within=300)

    for pid in re.findall(r"\[agent-\d+\]: process started with pid \[(\d+)\]", run.launch.output):
        os.kill(int(pid), signal.SIGKILL)
    killed_at, killed_x, _ = run.trails["doomed"][-1]
    run.until(lambda: run.speed("doomed") < 0.001, within=10)
    stopped_at, stopped_x, _ = run.trails["doomed"][-1]
    print(f"stood after {stopped_at - killed_at:.2f} s and {stopped_x - killed_x:.2f} m")
    run.go_on(3)
    assert run.trails["doomed"][-1][1] == pytest.approx(stopped_x, abs=0.001)
    assert stopped_at - killed_at < COMMAND_TIMEOUT + 0.5 / 0.8 + 1.0
    assert min(run.least_gaps()) > 0.25

    ahead, driven = Twist(), []
    ahead.linear.x = 0.5
    probe.node.every_real(0.02, lambda: driven and driven[-1].publish(ahead))
    for name, other in (("doomed", "parked"), ("parked", "a wall")):
        driven.append(probe.publisher(Twist, f"/{name}/cmd_vel"))
        run.until(lambda words=f"{name} touched {other}": words in run.launch.output, within=30)
        run.go_on(3)
    assert run.least_gaps() == pytest.approx((0, 0), abs=0.02)


def test_ideal_robots_with_free_starts_sweep_in_a_namespace_and_the_launch_ends_itself(launch):
    points = named([(0, 0), (3, 0), (3, 2), (10, 0), (10, 3), (12, 3)])
    fleet = (Robot("007"), Robot("<%= exit %> & co"))
    scenario = Scenario("sweep", points, fleet, free_starts=True)
    run = launch(scenario, "duration:=600", namespace="/east/wing")
    run.until(lambda: run.launch.has_ended, within=300)
    assert_clean_end(run)
    assert all(run.arrivals(point) for point in points)
    assert read_run(run.folder).summary.measured == pytest.approx(5.0, abs=1.0)
