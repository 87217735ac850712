from dataclasses import replace

import pytest
from support.views import ROVER, indoors

from sweep_coverage import Mission, Plan, Point, Robot, Scenario, Waypoint, plan
from sweep_coverage.model.geometry import Pose

GAUGES = (
    Point("west", 0.0, 5.0, within=2.0),
    Point("pillar", 3.0, 2.0, within=1.5),
    Point("north", 4.0, 5.9, within=2.5),
    Point("room", 9.5, 0.5, within=2.5),
)
PAIR = (ROVER, replace(ROVER, name="r2", start=Pose(5.0, 4.0)))


@pytest.fixture(scope="module")
def earlier():
    return plan(indoors(*GAUGES, robots=PAIR), iterations=500)


def test_a_valid_loop_is_kept_waypoint_for_waypoint():
    first = plan(indoors(*GAUGES), iterations=500)
    again = plan(indoors(*GAUGES, robots=PAIR), time_limit=1, warm_start=first)
    assert [at.waypoints for at in again.missions] == [first.missions[0].waypoints] * 2


def test_a_point_whose_place_is_taken_is_seen_from_another(earlier):
    visits = (at for mission in earlier.missions for at in mission.waypoints)
    x, y = next(at.position for at in visits if at.point == "north")
    zone = ((x - 0.2, y - 0.2), (x + 0.2, y - 0.2), (x + 0.2, y + 0.2), (x - 0.2, y + 0.2))
    scenario = indoors(*GAUGES, robots=PAIR[:1], keepout=(zone,))
    again = plan(scenario, iterations=300, warm_start=earlier)
    assert again.value <= 1.06 * plan(scenario, iterations=300).value


def test_a_new_point_is_taken_in(earlier):
    scenario = indoors(*GAUGES, Point("new", 0.5, 0.0, within=1.0), robots=PAIR)
    again = plan(scenario, iterations=300, warm_start=earlier)
    assert again.value <= 1.06 * plan(scenario, iterations=300).value


@pytest.mark.parametrize("way", [1, -1])
def test_a_new_loop_runs_the_way_that_the_old_one_did(way):
    ring = [(0, 0), (20, 0), (30, 10), (20, 20), (0, 20), (-10, 10)]
    points = tuple(Point(f"p{n}", *at, within=2.0) for n, at in enumerate(ring))
    scenario = Scenario("patrol", points, (Robot("r1"),))
    route = tuple(Waypoint(at.x, at.y, at.name) for at in points[::way])
    crude = Plan("patrol", "search", 97.0, 0.0, points, (Mission("r1", 1.0, route, loop=True),))
    (mission,) = plan(scenario, iterations=200, warm_start=crude).missions
    order = [int(at.point[1:]) for at in mission.waypoints]
    assert mission.waypoints != route
    assert (order[1] - order[0]) % 6 == way % 6
