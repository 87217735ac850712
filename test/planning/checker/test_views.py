import math
from dataclasses import replace

import numpy as np
import pytest
from support.views import ROVER, indoors

from sweep_coverage.model.area import Area
from sweep_coverage.model.errors import InvalidPlanError
from sweep_coverage.model.motion import Motion, timetable
from sweep_coverage.model.plan import Mission, Plan, Waypoint
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Robot, Scenario, Sensing
from sweep_coverage.planning.checker import check_plan
from sweep_coverage.planning.checker.mission_rules import checked_routes
from sweep_coverage.planning.checker.views import share_warning
from sweep_coverage.site.floor import Floor, share_seen
from sweep_coverage.site.floor_division import with_floor

GAUGE = Point("gauge", 6.02, 3.0, within=2.0)
PILLAR = Point("pillar", 3.0, 1.98, within=2.0)
START, FAR = Waypoint(1.0, 3.0), Waypoint(5.0, 3.0, "gauge")
ON_THE_WAY = Waypoint(3.0, 3.0, "pillar", passing=True)


def plan_of(scenario, *waypoints, **figures):
    loop, robot = scenario.task == "patrol", scenario.robots[0]
    value = timetable(waypoints, robot.motion, loop=loop, yaw=0.0).duration
    missions = (Mission(robot.name, robot.speed, waypoints, loop),)
    return Plan(scenario.task, "drawn", value, 0.0, scenario.points, missions, figures)


def fault(scenario, *waypoints, **figures):
    with pytest.raises(InvalidPlanError) as caught:
        check_plan(scenario, plan_of(scenario, *waypoints, **figures))
    return str(caught.value)


def test_a_visit_in_passing_costs_no_stop():
    scenario = indoors(GAUGE, PILLAR)
    lap = 2 * (4 / 0.5 + 0.5 / 0.8) + 2 * math.pi / 1.5
    assert check_plan(scenario, plan_of(scenario, START, ON_THE_WAY, FAR)) == pytest.approx(lap)


@pytest.mark.parametrize("loop", [False, True])
@pytest.mark.parametrize("limits", [(0.5, 1.5, 0.8), (2.0, None, 0.3), (1.0, 1.0, None)])
def test_the_checker_and_the_timetable_agree_on_each_passing(limits, loop):
    rng, waypoints = np.random.default_rng(1), []
    corners = rng.uniform(0, 1, (12, 2)) * rng.choice([0.1, 30.0], (12, 1))
    corners[5] = corners[4]
    for start, end in zip(corners, np.roll(corners, -1, axis=0), strict=True):
        waypoints.append(Waypoint(*start, dwell=1.0, yaw=rng.choice([None, 2.0])))
        for share in np.sort(rng.choice([0.0, 0.01, 0.3, 0.6, 0.99, 1.0], 3)):
            waypoints.append(Waypoint(*start + share * (end - start), passing=True))
    waypoints = tuple(waypoints if loop else waypoints[:-3])
    robot = Robot("r1", limits[0], 0.0, *limits[1:])
    scenario = Scenario("patrol", (GAUGE,), (robot,))
    plan = Plan("patrol", "drawn", 0, 0, (GAUGE,), (Mission("r1", limits[0], waypoints, loop),))
    clock = np.cumsum([0.0, *checked_routes(scenario, plan)[0].seconds_per_step()])
    table = timetable(waypoints, Motion(*limits), loop=loop)
    assert clock == pytest.approx([*table.arrivals, table.duration], abs=1e-6)
    assert (np.diff(clock) > -1e-6).all()


@pytest.mark.parametrize(
    ("waypoints", "text"),
    [
        ((START, ON_THE_WAY, Waypoint(4.05, 3.0, "gauge")), "2 m less the tolerance of 0.1 m"),
        (
            (START, FAR, Waypoint(4.2, 1.4, "pillar"), FAR),
            "'pillar' from (4.2, 1.4), but a wall hides",
        ),
        ((START, replace(ON_THE_WAY, y=3.01), FAR), "(3, 3.01), which is not on its straight run"),
        ((START, FAR, replace(ON_THE_WAY, x=0.9)), "(0.9, 3), which is not on its straight run"),
        ((START, ON_THE_WAY, replace(ON_THE_WAY, x=2.9), FAR), "(2.9, 3), out of order"),
        ((ON_THE_WAY, FAR, START), "begins with a passing waypoint"),
        ((START, replace(ON_THE_WAY, dwell=1.0), FAR), "a dwell, yaw or action while passing"),
    ],
)
def test_a_faulty_view_is_refused(waypoints, text):
    assert text in fault(indoors(GAUGE, PILLAR), *waypoints)


def test_a_sweep_ends_at_rest():
    assert "ends with a passing" in fault(indoors(PILLAR, task="sweep"), START, ON_THE_WAY)


def test_a_view_must_hold_all_round_its_place():
    safe = Point("safe", 8.0, 4.55, within=4.0)
    visits = START, Waypoint(5.5, 4.55, "safe")
    scenario = indoors(safe)
    assert check_plan(scenario, plan_of(scenario, *visits))
    assert "a wall hides it" in fault(indoors(safe, sensing=Sensing(4, tolerance=0.25)), *visits)


@pytest.mark.parametrize("need", [{"dwell": 1.0}, {"yaw": 0.0}, {"action": "read"}, {"within": 0}])
def test_a_point_that_needs_a_stop_is_not_passed(need):
    scenario = indoors(GAUGE, replace(PILLAR, **need))
    assert "passes 'pillar', whose visit needs a stop" in fault(scenario, START, ON_THE_WAY, FAR)


def test_a_point_with_an_action_is_faced():
    gauge = replace(GAUGE, action="read")
    scenario, visit = indoors(gauge), Waypoint(5.0, 2.5, "gauge", action="read")
    faced = replace(visit, yaw=gauge.yaw_from(visit.position))
    assert check_plan(scenario, plan_of(scenario, START, faced))
    for yaw in (None, faced.yaw + 0.1):
        assert "needs a yaw of 0.4558" in fault(scenario, START, replace(visit, yaw=yaw))


@pytest.fixture(scope="module")
def hall():
    """A patrol of the hall's north half, from one line that leaves its far corners unseen."""
    scenario = with_floor(indoors(area=Area(2.0, ((0, 2.2), (6, 2.2), (6, 6), (0, 6)))))
    points = sorted(scenario.points, key=lambda point: point.x)
    visits = (Waypoint(min(max(at.x, 1), 5), 4.0, at.name, passing=True) for at in points)
    return scenario, (Waypoint(1.0, 4.0), *visits, Waypoint(5.0, 4.0))


def test_a_stated_share_must_be_true(hall):
    scenario, waypoints = hall
    share = share_seen(scenario, plan_of(scenario, *waypoints).missions)
    plan = plan_of(scenario, *waypoints, share_seen=share)
    assert check_plan(scenario, plan)
    assert "but the routes see" in fault(scenario, *waypoints, share_seen=share + 0.003)
    assert "the area's share is 1" in share_warning(replace(scenario, area=Area(2, share=1)), plan)
    assert share_warning(replace(scenario, area=Area(2, share=0.9)), plan) is None


def test_the_share_does_not_rest_on_the_sites_word(hall, monkeypatch):
    scenario, waypoints = hall
    short = replace(scenario, floor=replace(scenario.floor, within=1.0))
    monkeypatch.setattr(Floor, "seen_along", lambda floor, _: np.ones(len(floor.cells), bool))
    assert "cells that it counts are not seen" in fault(short, *waypoints, share_seen=1.0)


def test_a_plan_for_another_area_is_said_to_be(hall):
    scenario, waypoints = hall
    other = with_floor(indoors(area=Area(3.0), robots=(ROVER,)))
    with pytest.raises(InvalidPlanError, match="for another area"):
        check_plan(other, plan_of(scenario, *waypoints))


def test_a_robot_that_stands_still_may_see_a_whole_area():
    scenario = with_floor(indoors(area=Area(4.0, ((0, 2.2), (2, 2.2), (2, 4), (0, 4)))))
    visits = [replace(START, point=point.name) for point in scenario.points]
    assert check_plan(scenario, plan_of(scenario, *visits, share_seen=1.0)) == 0
