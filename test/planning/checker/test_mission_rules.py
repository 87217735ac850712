"""The rules that each mission obeys, whatever its task."""

import math
from dataclasses import replace

import pytest

from sweep_coverage.model.errors import InvalidPlanError
from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.plan import Mission, Plan, Waypoint
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Robot, Scenario
from sweep_coverage.planning.checker.mission_rules import checked_routes

POINTS = (Point("a", 4, 0), Point("b", 4, 3))
HOME, A, B = Waypoint(0, 0), Waypoint(4, 0, "a"), Waypoint(4, 3, "b")
ROBOT = Robot("r1", start=Pose(0, 0), turn_rate=0.5, acceleration=0.25)
LOOP = Mission("r1", 1.0, (A, B), loop=True)


def routes(*missions, **settings):
    scenario = Scenario("patrol", POINTS, (ROBOT, replace(ROBOT, name="r2")), **settings)
    return checked_routes(scenario, Plan("patrol", "", 0, 0, POINTS, missions))


def pillar(x, y):
    return (((x - 0.2, y - 0.2), (x + 0.2, y - 0.2), (x + 0.2, y + 0.2), (x - 0.2, y + 0.2)),)


@pytest.mark.parametrize("blocked", [(0, 1), (2, 2)], ids=["first leg", "last leg"])
def test_an_approach_keeps_off_walls_even_on_a_loop_that_another_robot_shares(blocked):
    second = replace(LOOP, robot="r2", approach=(HOME, Waypoint(0, 2), Waypoint(4, 2)))
    assert len(routes(LOOP, second, keepout=pillar(2, 1))) == 2
    with pytest.raises(InvalidPlanError, match=r"'r2' comes within .* of a wall or zone"):
        routes(LOOP, second, keepout=pillar(*blocked))


def test_an_approach_begins_at_the_robots_start():
    with pytest.raises(InvalidPlanError, match=r"begins its approach at \(0.001, 0\)"):
        routes(replace(LOOP, approach=(Waypoint(0.001, 0), A)))


def test_the_leg_that_closes_a_loop_is_part_of_it():
    triangle = Mission("r1", 1.0, (HOME, A, B), loop=True)
    assert routes(replace(triangle, approach=(HOME, Waypoint(2, 1.5))))[0].length == 12
    open_route = replace(triangle, robot="r2", loop=False)
    assert routes(open_route, keepout=pillar(2, 1.5))[0].length == 7
    with pytest.raises(InvalidPlanError, match=r"from \(4, 3\) to \(0, 0\)"):
        routes(open_route, triangle, keepout=pillar(2, 1.5))


def test_a_robot_that_stands_still_keeps_its_margin_to_the_millimetre():
    post = Mission("r1", 1.0, (Waypoint(0, 5),))
    assert routes(post, keepout=pillar(0.5, 5), margin=0.3)[0].length == 0
    with pytest.raises(InvalidPlanError, match="wall or zone"):
        routes(post, keepout=pillar(0.499, 5), margin=0.3)


@pytest.mark.parametrize("key", ["speed", "turn_rate", "acceleration"])
@pytest.mark.parametrize("share", [1.001, 0.0, -1.0, math.nan])
def test_each_robot_of_a_loop_keeps_within_its_limits(key, share):
    at_limit = replace(LOOP, **{key: getattr(ROBOT, key)})
    assert routes(at_limit)[0].limits == (1.0, 0.5, 0.25)
    with pytest.raises(InvalidPlanError, match=f"'r2' has {key} "):
        routes(at_limit, replace(LOOP, robot="r2", **{key: share * getattr(ROBOT, key)}))


def test_a_mission_is_timed_at_its_own_lower_limits():
    (route,) = routes(replace(LOOP, turn_rate=0.25, acceleration=0.03))
    # Each leg is 10 s of speeding up and 10 s of braking, after a half turn.
    assert route.seconds_per_step().tolist() == pytest.approx([20 + 4 * math.pi] * 2)


def test_a_long_leg_is_driven_at_full_speed_between_its_ends():
    (route,) = routes(Mission("r1", 1.0, (Waypoint(0, 0, dwell=2), Waypoint(10, 0))))
    assert route.seconds_per_step().tolist() == pytest.approx([2 + 4 + 6 + 4, 0])


def test_a_visit_lasts_as_long_as_its_waypoint_says_if_that_is_longer():
    (route,) = routes(replace(LOOP, waypoints=(replace(A, dwell=3), B)))
    assert route.dwells.tolist() == [3, 0]


@pytest.mark.parametrize(
    "change",
    [
        {"phase": math.nan},
        {"depart": math.inf},
        {"awake": ((-1.0, 2.0),)},
        {"approach": (HOME, Waypoint(math.inf, 0), A)},
        {"waypoints": (Waypoint(0, 0, dwell=-1), A, B)},
    ],
    ids=lambda change: next(iter(change)),
)
def test_every_number_is_finite_and_no_time_is_negative(change):
    with pytest.raises(InvalidPlanError, match="not finite, or a negative time"):
        routes(replace(LOOP, **change))
