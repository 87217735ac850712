"""Every plan here has also passed the checker, which tests range, sight and timing."""

import itertools
import math
import threading
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize
from support.views import ROVER, indoors

from sweep_coverage import Area, NoPlanError, Point, Robot, Scenario, plan
from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.motion import timetable
from sweep_coverage.site.site import site_of

IDEAL = Robot("r1")
GAUGES = (
    Point("west", 0.0, 5.0, within=2.0),
    Point("pillar", 3.0, 2.0, within=1.5),
    Point("north", 4.0, 5.9, within=2.5),
    Point("room", 9.5, 0.5, within=2.5),
)


def discs(rows, **fields):
    return tuple(Point(f"p{n}", x, y, within=r, **fields) for n, (x, y, r) in enumerate(rows))


def scattered(count, seed, within, side=40.0):
    places = np.random.default_rng(seed).uniform(0, side, (count, 2)).tolist()
    return discs([(x, y, within) for x, y in places])


def shortest_tour(rows):
    """The best order, each solved as a smooth programme."""
    centres, radii, best = rows[:, :2], rows[:, 2], math.inf
    inside = {"type": "ineq", "fun": lambda at: radii**2 - (at.reshape(-1, 2) ** 2).sum(axis=1)}
    for rest in itertools.permutations(range(1, len(rows))):
        if rest[0] < rest[-1]:

            def length(offsets, order=(0, *rest)):
                places = (centres + offsets.reshape(-1, 2))[list(order)]
                return np.sqrt(((places - np.roll(places, 1, 0)) ** 2).sum(axis=1) + 1e-12).sum()

            best = min(best, minimize(length, np.zeros(2 * len(rows)), constraints=inside).fun)
    return best


@pytest.mark.parametrize("seed", range(3))
def test_a_tour_of_a_few_discs_is_the_shortest(seed):
    rows = np.random.default_rng(seed).uniform((0, 0, 0.5), (20, 20, 4), (5, 3))
    found = plan(Scenario("patrol", discs(rows.tolist()), (IDEAL,)), iterations=300)
    assert found.value == pytest.approx(shortest_tour(rows), rel=1e-3)


def test_a_ring_of_discs_is_toured_along_its_inside():
    angles = np.arange(24) * math.tau / 24
    ring = discs([(10 * math.cos(angle), 10 * math.sin(angle), 3.0) for angle in angles])
    found = plan(Scenario("patrol", ring, (IDEAL,)), iterations=500)
    assert found.value <= 24 * 14 * math.sin(math.pi / 24) * 1.001


def test_points_beside_the_way_cost_no_stop():
    beside = discs([(x, 1.0, 2.0) for x in (4.0, 8.0, 12.0)])
    robot = replace(ROVER, start=Pose(0, 0, 0))
    found = plan(Scenario("sweep", (*beside, Point("end", 20, 0)), (robot,)), iterations=200)
    (mission,) = found.missions
    assert [at.passing for at in mission.waypoints] == [False, True, True, True, False]
    assert found.value == pytest.approx(robot.motion.drive_time(20))


def test_one_stop_serves_points_that_are_each_faced():
    points = discs([(10, 1, 3), (10, -1, 3), (11, 0, 3)], dwell=2.0, action="photo")
    found = plan(Scenario("sweep", points, (replace(ROVER, start=Pose(0, 0)),)), iterations=500)
    visits = [at for at in found.missions[0].waypoints if at.point]
    assert len({at.position for at in visits}) == 1
    for visit in visits:
        point = points[int(visit.point[1:])]
        assert visit.yaw == pytest.approx(math.atan2(point.y - visit.y, point.x - visit.x))


def test_a_point_behind_a_wall_is_seen_through_the_door_without_going_in():
    found = plan(indoors(Point("far", 9.0, 1.5, within=5.0), task="sweep"), iterations=500)
    assert max(at.x for at in found.missions[0].waypoints) < 5


def test_robots_share_a_sweep_evenly():
    robots = tuple(Robot(f"r{n}", start=Pose(20, 20)) for n in range(3))
    scenario = Scenario("sweep", scattered(60, 1, 2.0), robots, return_to_start=True)
    found = plan(scenario, iterations=800)
    seconds = [timetable(at.waypoints, IDEAL.motion, loop=False).duration for at in found.missions]
    plain = replace(scenario, points=tuple(replace(at, within=None) for at in scenario.points))
    assert min(seconds) > 0.9 * max(seconds)
    assert found.value < 0.85 * plan(plain, iterations=800).value


def test_far_groups_get_a_loop_each():
    near = scattered(8, 2, 1.0, side=10)
    far = tuple(replace(at, name=f"far_{at.name}", x=at.x + 500) for at in near)
    found = plan(Scenario("patrol", near + far, (IDEAL, Robot("r2"))), iterations=300)
    assert found.value < 40


def test_max_travel_may_be_met_only_from_a_distance():
    robot = Robot("r1", start=Pose(0, 0), max_travel=19.0)
    scenario = Scenario("sweep", discs([(12, 0, 3)]), (robot,), return_to_start=True)
    assert plan(scenario, iterations=100).value == pytest.approx(18, rel=1e-4)
    with pytest.raises(NoPlanError, match="max_travel"):
        plan(replace(scenario, robots=(replace(robot, max_travel=17.0),)), iterations=100)


def test_a_fleet_is_sized_for_the_tour_that_only_comes_near():
    square = discs([(0, 0, 5), (20, 0, 5), (20, 20, 5), (0, 20, 5)])
    found = plan(Scenario("patrol", square, (), max_period=26.0), iterations=200)
    assert found.figures["fleet_size"] == 2
    assert found.value == pytest.approx(40 - 10 * math.sqrt(2), rel=1e-3)


def test_urgent_points_come_up_more_often():
    points = [replace(at, max_period=400.0) for at in scattered(30, 3, 1.5)]
    points.append(Point("boiler", 20, 20, within=2.0, max_period=60.0))
    found = plan(Scenario("patrol", tuple(points), (IDEAL,)), iterations=1500)
    assert found.value <= 1
    assert [at.point for at in found.missions[0].waypoints].count("boiler") > 2


def test_robots_to_spare_are_not_lost_by_seeing_two_points_from_one_place():
    points = discs([(0, 0, 3), (1, 0, 3)], dwell=4.0)
    assert plan(Scenario("patrol", points, (IDEAL, Robot("r2"))), iterations=100).value <= 4 + 1e-6


def test_a_floor_is_seen_to_its_share_and_a_smaller_share_is_quicker():
    whole, most = (plan(indoors(area=Area(2.0, share=at)), iterations=600) for at in (0.99, 0.85))
    assert whole.figures["share_seen"] >= 0.99
    assert most.figures["share_seen"] >= 0.85
    assert most.value < 0.95 * whole.value
    assert not whole.warnings


def test_a_field_is_swept_with_little_overlap():
    field = Area(5.0, ((0, 0), (60, 0), (60, 40), (0, 40)))
    robot = Robot("r1", start=Pose(0, 0))
    found = plan(Scenario("sweep", (), (robot,), area=field), iterations=800)
    assert found.figures["share_seen"] >= 0.99
    assert found.value < 1.2 * 60 * 40 / 10


def test_a_floor_keeps_its_limit_beside_an_urgent_point():
    urgent = Point("gauge", 4.0, 5.9, within=1.0, max_period=55.0)
    found = plan(indoors(urgent, area=Area(2.0, max_period=300.0)), iterations=600)
    assert found.value <= 1
    assert found.promised_waits["gauge"] < 0.75 * found.longest_wait
    assert found.figures["share_seen"] >= 0.99


def test_routes_keep_the_preferred_margin_where_there_is_room():
    scenario = indoors(Point("a", 0.0, 1.5, within=1.0), Point("b", 5.0, 1.5, within=0.3))
    corners = np.array([at.position for at in plan(scenario, iterations=400).missions[0].waypoints])
    along = np.linspace(corners, np.roll(corners, 1, axis=0), 50).reshape(-1, 2)
    assert site_of(scenario).wall_distance(along).min() > scenario.preferred_clearance - 0.05


@pytest.mark.parametrize(("task", "algorithm"), [("sweep", "nnf"), ("patrol", "csweep")])
def test_a_published_algorithm_orders_places_that_are_chosen_for_it(task, algorithm):
    scenario = indoors(*GAUGES, task=task, area=Area(3.0))
    found = plan(scenario, algorithm, iterations=100)
    assert found.figures["share_seen"] >= 0.98
    assert plan(scenario, iterations=300).value < found.value


def test_a_seed_repeats_its_plan_and_a_stopped_search_still_gives_one():
    scenario, stop = indoors(*GAUGES, area=Area(3.0)), threading.Event()
    assert plan(scenario, iterations=100, seed=4) == plan(scenario, iterations=100, seed=4)
    stop.set()
    assert plan(scenario, time_limit=600, stop=stop).figures["share_seen"] > 0.97


def test_robots_that_see_a_floor_from_their_starts_all_have_missions():
    starts = [(1.0, 5.0), (5.0, 0.7), (1.0, 0.7), (5.0, 5.0), (8.0, 1.5)]
    robots = tuple(replace(ROVER, name=f"r{n}", start=Pose(*at)) for n, at in enumerate(starts))
    found = plan(indoors(task="sweep", robots=robots, area=Area(20.0)), iterations=100)
    assert found.figures["share_seen"] >= 0.99
    assert len(found.missions) == 5
