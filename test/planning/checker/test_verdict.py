"""Plans small enough to work out by hand, and a broken one for each rule."""

import math
from dataclasses import replace

import pytest
from support.floors import drawn_map

from sweep_coverage.model.errors import InvalidPlanError
from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.plan import Mission, Plan, Waypoint
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Robot, Scenario, Sensing
from sweep_coverage.planning.checker import check_plan

POINTS = (Point("a", 4, 0), Point("b", 4, 3))
HOME, A, B = Waypoint(0, 0), Waypoint(4, 0, "a"), Waypoint(4, 3, "b")
ROBOT = Robot("r1", start=Pose(0, 0))
SWEEP = Scenario("sweep", POINTS, (ROBOT,))
ROUTE = Mission("r1", 1.0, (HOME, A, B))


def check(scenario, value, *missions, bound=None):
    bound = value if bound is None else bound
    return check_plan(scenario, Plan(scenario.task, "", value, bound, scenario.points, missions))


def test_a_sweep_counts_driving_dwell_and_departure():
    assert check(SWEEP, 7, ROUTE) == 7
    dwelling = replace(SWEEP, points=(replace(POINTS[0], dwell=5), POINTS[1]))
    assert check(dwelling, 14, replace(ROUTE, depart=2)) == 14


def test_a_sweep_counts_turning_and_braking():
    robot = replace(ROBOT, start=Pose(0, 0, math.pi), turn_rate=0.5, acceleration=0.25)
    # 4 m just reaches full speed, in 8 s. 3 m does not. The turns are a half and a quarter.
    seconds = 8 + 2 * math.sqrt(12) + 3 * math.pi
    assert check(replace(SWEEP, robots=(robot,)), seconds, ROUTE) == pytest.approx(seconds)


@pytest.mark.parametrize(
    ("scenario", "mission", "complaint"),
    [
        ({}, {"waypoints": (HOME, A)}, "'b' is never visited"),
        ({}, {"waypoints": (A, B)}, "begins at"),
        ({}, {"waypoints": (HOME, A, Waypoint(4, 2, "b"))}, "but it is at"),
        ({}, {"waypoints": (HOME, A, Waypoint(4, 3, "c"))}, "not in the scenario"),
        ({}, {"waypoints": (HOME, Waypoint(math.nan, 0), A, B)}, "not finite"),
        ({}, {"waypoints": ()}, "no waypoints"),
        ({}, {"robot": "r2"}, "not in the scenario"),
        ({}, {"speed": 2.0}, "speed 2"),
        ({}, {"depart": -1.0}, "negative"),
        ({}, {"depart": 1.0}, "value is 7, but .* 8"),
        ({}, {"loop": True}, "has a loop"),
        ({"return_to_start": True}, {}, "ends at"),
        ({"robots": (replace(ROBOT, max_travel=6.9),)}, {}, "max_travel"),
        ({"keepout": (((2, -1), (3, -1), (3, 1)),)}, {}, "wall or zone"),
        ({"keepout": (((2, 0.1), (3, 1), (2, 1)),), "margin": 0.2}, {}, "within 0.2 m"),
        ({"keepout": (((-9, -9), (30, -9), (-9, 30)),)}, {}, "wall or zone"),
    ],
)
def test_a_broken_sweep_is_refused(scenario, mission, complaint):
    with pytest.raises(InvalidPlanError, match=complaint):
        check(replace(SWEEP, **scenario), 7, replace(ROUTE, **mission))


def test_a_plan_must_be_whole_and_for_this_scenario():
    plan = Plan("sweep", "", 7, 7, POINTS, (ROUTE,))
    for change, complaint in [
        ({"bound": 7.1}, "bound is 7.1"),
        ({"missions": (ROUTE, ROUTE)}, "two missions"),
        ({"task": "patrol"}, "task is"),
        ({"points": POINTS[::-1]}, "points lists 'b'"),
        ({"points": POINTS[:1]}, "1 entries"),
    ]:
        with pytest.raises(InvalidPlanError, match=complaint):
            check_plan(SWEEP, replace(plan, **change))


def test_a_patrol_is_as_good_as_its_widest_spacing():
    patrol = Scenario("patrol", POINTS, (Robot("r1"), Robot("r2")))
    first = Mission("r1", 1.0, (HOME, A, B), loop=True)
    assert check(patrol, 12, first) == 12
    assert check(patrol, 6, first, replace(first, robot="r2", phase=6)) == 6
    assert check(patrol, 10, first, replace(first, robot="r2", phase=2)) == 10
    assert check(patrol, 12, first, replace(first, robot="r2", phase=6, speed=0.9)) == 12
    # The other way round, r2 reaches `a` 4 s after r1 and `b` 2 s before it.
    assert check(patrol, 10, first, replace(first, robot="r2", waypoints=(HOME, B, A))) == 10
    with pytest.raises(InvalidPlanError, match="'a' is on no loop"):
        check(patrol, 12, replace(first, loop=False))
    with pytest.raises(InvalidPlanError, match="not on its route"):
        check(patrol, 12, replace(first, approach=(Waypoint(9, 9),)))
    with pytest.raises(InvalidPlanError, match="past max_period"):
        check(replace(patrol, robots=(), max_period=11), 12, first)


def test_a_sweep_lasts_until_its_slowest_robot_is_done():
    scenario = replace(SWEEP, robots=(ROBOT, replace(ROBOT, name="r2")))
    far, near = Mission("r1", 1.0, (HOME, B)), Mission("r2", 1.0, (HOME, A))
    assert check(scenario, 5, far, near) == check(scenario, 5, near, far) == 5


def test_a_sweep_with_free_starts_begins_anywhere_and_facing_its_way():
    scenario = replace(SWEEP, robots=(replace(ROBOT, turn_rate=0.5),), free_starts=True)
    assert check(scenario, 3, replace(ROUTE, waypoints=(A, B))) == 3


def test_only_rounding_is_forgiven_in_a_plans_figures():
    assert check(SWEEP, 7 + 1e-6, ROUTE) == 7
    assert check(SWEEP, 7, ROUTE, bound=5) == 7
    with pytest.raises(InvalidPlanError, match=r"value is 7\.001"):
        check(SWEEP, 7.001, ROUTE, bound=5)
    with pytest.raises(InvalidPlanError, match="bound is nan"):
        check(SWEEP, 7, ROUTE, bound=math.nan)


@pytest.mark.parametrize("change", [{"name": "c"}, {"x": 4.001}])
def test_a_plan_lists_each_point_under_its_name_and_in_its_place(change):
    points = (POINTS[0], replace(POINTS[1], **change))
    with pytest.raises(InvalidPlanError, match="points lists"):
        check_plan(SWEEP, Plan("sweep", "", 7, 7, points, (ROUTE,)))


def test_a_point_that_a_lap_passes_twice_waits_for_the_longer_gap():
    patrol = Scenario("patrol", POINTS[:1], (Robot("r1"), Robot("r2")))
    first = Mission("r1", 1.0, (A, Waypoint(4, 1), A, HOME), loop=True)
    assert check(patrol, 8, first) == 8
    # Visits at 0 and 2 s are joined by those of r2, at 7 and 9 s.
    assert check(patrol, 5, first, replace(first, robot="r2", phase=13)) == 5


def test_a_phase_is_how_far_into_its_lap_a_robot_begins():
    patrol = Scenario("patrol", POINTS[:1], (Robot("r1"), Robot("r2")))
    first = Mission("r1", 1.0, (A, HOME), loop=True)
    assert check(patrol, 6, first, replace(first, robot="r2", phase=18)) == 6
    # r2 reaches `a` 2 s into its lap, which it does at the same moment as r1.
    other = Mission("r2", 1.0, (Waypoint(4, 2), A, Waypoint(4, -2)), loop=True, phase=2)
    assert check(patrol, 8, first, other) == 8


def test_a_patrol_is_judged_by_its_worst_point():
    patrol = Scenario("patrol", POINTS, (Robot("r1"), Robot("r2")))
    short, long = (A, HOME), (B, HOME)
    missions = Mission("r1", 1.0, short, loop=True), Mission("r2", 1.0, long, loop=True)
    assert check(patrol, 10, *missions) == 10


def test_a_bound_on_what_is_maximised_lies_above_the_value():
    scenario = Scenario("place", POINTS, (Robot("r1"),), sensing=Sensing(2))
    post = Mission("r1", 1.0, (Waypoint(4, -1),))
    assert check(scenario, 1, post, bound=2) == 1
    with pytest.raises(InvalidPlanError, match=r"bound is 0\.5"):
        check(scenario, 1, post, bound=0.5)


def posted(task, *posts, **settings):
    robots = tuple(Robot(f"r{n}", start=Pose(*post), energy=10) for n, post in enumerate(posts))
    missions = [Mission(robot.name, 1.0, (Waypoint(*robot.start.position),)) for robot in robots]
    return Scenario(task, POINTS, robots, **settings), missions


def test_sensors_cooperate_on_a_point():
    # Each detects `a` with probability 0.4, so that two reach 0.64.
    sensing = Sensing(2.5, sure_range=1, decay=-math.log(0.4), threshold=0.6)
    scenario, missions = posted("place", (2, 0), (6, 0), sensing=sensing)
    assert check(scenario, 1, *missions) == 1
    assert check(scenario, 0, missions[0]) == 0
    with pytest.raises(InvalidPlanError, match="'b' is not covered"):
        check(replace(scenario, task="guard"), 0, *missions)


def test_walls_block_sensing_unless_told_not_to():
    grid = drawn_map("...... ...... ..#... ..#...", origin=(0, -0.5, 0))
    scenario, missions = posted("place", (1, 0), sensing=Sensing(3), map=grid)
    assert check(scenario, 0, *missions) == 0
    assert check(replace(scenario, sensing=Sensing(3, through_walls=True)), 1, *missions) == 1


def test_a_guard_pays_for_travel_and_keeps_posts_apart():
    scenario, (one, other) = posted("guard", (0, 0), (4, 1), sensing=Sensing(2))
    one = replace(one, waypoints=(HOME, Waypoint(4, 0)))
    assert check(scenario, 4, one, other) == 4
    bulky = tuple(replace(robot, radius=0.6) for robot in scenario.robots)
    with pytest.raises(InvalidPlanError, match="touching"):
        check(replace(scenario, robots=bulky), 4, one, other)


def test_a_schedule_lasts_until_its_first_gap():
    scenario, (one, other) = posted("schedule", (4, 1), (4, 2), sensing=Sensing(2))
    one = replace(one, awake=((0, 10),))
    assert check(scenario, 20, one, replace(other, awake=((10, 20),))) == 20
    assert check(scenario, 10, one, replace(other, awake=((11, 20),))) == 10
    overlapping = replace(scenario, overlap=2)
    assert check(overlapping, 18, one, replace(other, awake=((8, 18),))) == 18
    assert check(overlapping, 10, one, replace(other, awake=((9, 19),))) == 10
    with pytest.raises(InvalidPlanError, match="past its energy"):
        check(scenario, 21, one, replace(other, awake=((10, 21),)))
