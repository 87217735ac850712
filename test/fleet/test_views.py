"""A running fleet's visits from a distance."""

import math
from dataclasses import replace
from itertools import pairwise

import pytest
import shapely
from support.fleet import Exercise
from support.views import ROVER, indoors
from support.written_plans import seeing_route, touched_discs, written_plan

from sweep_coverage.fleet.robot.point_actions import ActionRules
from sweep_coverage.fleet.station.alerts.texts import text_of
from sweep_coverage.fleet.traffic.itinerary import Itinerary
from sweep_coverage.model.event import SEEN_ON_THE_WAY
from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.motion import Motion, timetable
from sweep_coverage.model.plan import Mission, Waypoint
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Obstacle, Robot, Scenario, Simulation

CORNERS = [(0.0, 0.0), (12.3, 0.7), (11.1, 7.9), (0.9, 6.2)]
SOLID = Robot("r1", 1.0, 0.2, turn_rate=2.0, acceleration=1.0)


def patrol(robot, count=1, *, visits=5, spare=0.0, **world):
    points, route = touched_discs(CORNERS, visits, spare=spare)
    fleet = tuple(replace(robot, name=f"r{number + 1}") for number in range(count))
    scenario = Scenario("patrol", points, fleet, simulation=Simulation(**world))
    return Exercise(scenario, given=written_plan(scenario, route), as_json=visits < 10)


def drive(run, seconds):
    """Return the true time, place and speed of r1 at each step."""
    track = []
    while run.time < seconds:
        run.step()
        if "r1" in run.world.robots:
            track.append((run.time, run.world.pose("r1").position, run.world.velocity("r1")[0]))
    return track


@pytest.mark.parametrize("limits", [{}, {"turn_rate": 1.5, "acceleration": 0.8}])
def test_an_ideal_robot_visits_each_disc_from_a_pose_that_it_had_on_the_very_rim(limits):
    run = patrol(Robot("r1", **limits))
    track = drive(run, 2.2 * run.first_plan.value)
    driven = shapely.LineString([place for _, place, _ in track])
    points, visits = {at.name: at for at in run.first_plan.points}, run.events("visit")
    assert [at.point for at in visits[:48]] == 2 * list(points)
    for visit in visits:
        assert math.dist((visit.x, visit.y), points[visit.point].position) <= 1 + 1e-6
        assert driven.distance(shapely.Point(visit.x, visit.y)) < 1e-8
        assert not visit.detail
    summary = run.close()
    assert not summary.incidents
    assert summary.longest_revisit_wait < 1.02 * run.first_plan.value


def test_hundreds_of_passing_visits_slow_no_robot_and_come_when_the_timetable_says():
    bare, run = patrol(SOLID, visits=0, spare=0.1), patrol(SOLID, visits=100, spare=0.1)
    speeds, bare_speeds = ([speed for *_, speed in drive(each, 50)] for each in (run, bare))
    assert speeds == pytest.approx(bare_speeds)
    (mission, *_), visits = run.first_plan.missions, run.events("visit", robot="r1")
    table = timetable(mission.waypoints, Motion.of(mission), loop=True)
    assert [at.point for at in visits[:404]] == [at.point for at in mission.waypoints]
    lags = [at.time - due for at, due in zip(visits, table.arrivals, strict=False)]
    # The robot begins facing its first leg, and so saves the turn that follows the first visit.
    assert max(lags[1:]) - min(lags[1:]) < 1.0
    assert not run.close().incidents


def test_a_lossy_network_keeps_up_with_ten_visits_a_second():
    run = patrol(SOLID, visits=100, spare=0.1, message_loss=0.1, message_delay=0.1)
    run.run(100)
    assert run.time - run.events("visit")[-1].time < 10
    assert not run.close().incidents


def test_robots_that_share_a_loop_of_passing_visits_keep_their_spacing():
    run = patrol(SOLID, 3, visits=8, spare=0.1, pose_noise=0.01, message_delay=0.1)
    run.run(70)
    summary = run.close()
    assert not summary.incidents
    assert summary.longest_revisit_wait < 1.08 * run.first_plan.value


def test_robots_that_meet_head_on_at_the_same_place_each_lap_swerve_past_no_visit():
    points, route = touched_discs([(0.0, 0.0), (14.0, 0.0)], 6, spare=0.1)
    beyond_the_lanes = tuple(replace(point, y=-point.y) for point in points)
    scenario = Scenario("patrol", beyond_the_lanes, (SOLID, replace(SOLID, name="r2")))
    run = Exercise(scenario, given=written_plan(scenario, route))
    assert max(abs(y) for _, (_, y), _ in drive(run, 100)) > 0.4
    assert not run.events("skipped")


def test_a_loop_is_entered_among_the_passing_visits_of_a_leg():
    _, route = touched_discs(CORNERS, 3)
    table = timetable(route, SOLID.motion, loop=True)
    mission = Mission("r1", 1.0, route, loop=True, phase=table.arrivals[14])
    itinerary = Itinerary(mission, SOLID.motion)
    assert itinerary.lap == pytest.approx(table.duration)
    assert itinerary.waypoint(0).position == pytest.approx(route[14].position)
    legs = [[at.point for at in itinerary.leg(stop).passing] for stop in (1, 2, 5)]
    assert legs == [["p14", "p15"], ["p1", "p2", "p3"], ["p13", "p14", "p15"]]


def test_a_robot_is_soon_back_on_its_leg_after_an_obstacle():
    run = patrol(SOLID, spare=0.5, visits=2, laser=True, obstacles=(Obstacle(6.15, 0.35, 0.4),))
    track = drive(run, 2.5 * run.first_plan.value)
    ring = shapely.LinearRing(CORNERS)
    astray = [at for _, at, _ in track if ring.distance(shapely.Point(at)) > 0.1]
    assert astray
    assert max(math.dist(at, (6.15, 0.35)) for at in astray) < 2.2
    assert not run.close().incidents


def test_a_visit_from_behind_a_wall_is_a_skip_that_says_so():
    hidden, near = Point("gauge", 8.0, 5.5, within=5.0), Point("pillar", 2.5, 1.5, within=2.0)
    scenario = indoors(hidden, near)
    route = (Waypoint(1.0, 3.0), Waypoint(2.0, 3.0, "pillar", passing=True))
    run = Exercise(scenario, given=written_plan(scenario, (*route, Waypoint(4.5, 3.0, "gauge"))))
    run.run(60)
    assert {at.point for at in run.events("visit")} == {"pillar"}
    assert "a wall hid it from (4.49, 3.00)" in run.events("skipped")[0].detail.replace("50", "49")
    alerts = run.coordinator.ledger.alerts.standing
    assert text_of(alerts["skipped"]).title == "Could not see gauge"
    assert [at.point for at in run.events("late")] == ["gauge"]


def test_a_point_that_is_out_of_range_at_its_place_is_visited_from_a_pose_that_did_see_it():
    point = Point("valve", 2.0, 4.0, within=1.2)
    scenario = indoors(point)
    route = (Waypoint(1.0, 3.0), Waypoint(4.0, 3.0, "valve", passing=True), Waypoint(5.0, 3.0))
    run = Exercise(scenario, given=written_plan(scenario, route))
    run.run(12)
    (visit,) = run.events("visit")
    assert visit.detail == SEEN_ON_THE_WAY
    assert math.dist((visit.x, visit.y), point.position) <= 1.2
    assert not run.events("skipped")


def test_a_sweep_keeps_the_runs_that_its_passing_visits_lie_on():
    points = [Point(f"p{x}", x, 4.0, within=1.5) for x in (2, 3, 4)]
    scenario = indoors(*points, task="sweep", robots=(replace(ROVER, start=Pose(1.0, 3.05)),))
    route = seeing_route(scenario, [(1.0, 3.0), (5.0, 3.0)], loop=False)
    run = Exercise(scenario, given=written_plan(scenario, route, loop=False))
    run.run(60)
    visits = run.events("visit")
    assert [at.point for at in visits] == ["p2", "p3", "p4"]
    assert [b.time - a.time for a, b in pairwise(visits)] == pytest.approx([2, 2], abs=0.05)
    assert run.coordinator.finished


def test_a_robots_default_action_is_not_called_at_a_point_that_is_seen_in_passing():
    points = (Point("floor", 1.0, 4.0, within=2.0), Point("boiler", 4.0, 3.0))
    scenario = indoors(*points)
    route = (Waypoint(1.0, 3.0, "floor"), Waypoint(4.0, 3.0, "boiler"))
    run = Exercise(scenario, given=written_plan(scenario, route))
    run.step()
    run.agents["r1"]._actions._rules = ActionRules(default="photo")
    run.run(12)
    visits = [(at.point, at.action is not None) for at in run.events("visit")]
    assert visits == [("floor", False), ("boiler", True)]
