"""Posts that only just cover, worked out by hand."""

import math
from dataclasses import replace

import pytest
from support.floors import drawn_map
from support.sensor_cases import case

from sweep_coverage.model.errors import InputError, InvalidPlanError
from sweep_coverage.model.plan import Mission, Plan, Waypoint
from sweep_coverage.model.scenario import Sensing
from sweep_coverage.planning.checker import check_plan
from sweep_coverage.planning.checker.posts import tolerance_warning

PILLAR = drawn_map("""
    ............
    ............
    ............
    ............
    ....?.......
    ............
    ............
    .........###
""")
"""A pillar from (4, 3) to (5, 4), and a wall from (9, 0) to (12, 1)."""


def staying(scenario, value, tolerance=0.0, shifts=None):
    missions = tuple(
        Mission(robot.name, 1.0, (Waypoint(*robot.start.position),), awake=awake)
        for robot, awake in zip(scenario.robots, shifts or [()] * len(scenario.robots), strict=True)
    )
    return Plan(scenario.task, "", value, value, scenario.points, missions, tolerance=tolerance)


def covers(posts, target, tolerance, sensing=Sensing(20.0), **settings):  # noqa: B008
    scenario = case("guard", sensing, [target], posts, **settings)
    try:
        check_plan(scenario, staying(scenario, 0, tolerance))
    except InvalidPlanError as error:
        if "is not covered" not in str(error):
            raise
        return False
    return True


@pytest.mark.parametrize(
    ("post", "target", "tolerance", "seen"),
    [
        pytest.param((8, 4.001), (1, 4.001), 0, True, id="a millimetre over the pillar"),
        pytest.param((8, 4.001), (1, 4.001), 0.1, False, id="the same, with a tolerance"),
        pytest.param((8, 2.999), (1, 2.999), 0.1, False, id="a millimetre under it"),
        pytest.param((8, 4 + 5e-8), (1, 4 + 5e-8), 0, False, id="touching it"),
        pytest.param((8, 4.102), (1, 4.001), 0.1, True, id="just off the widened shadow"),
        pytest.param((8, 4.098), (1, 4.001), 0.1, False, id="just in it"),
        pytest.param((8, 5.9), (1, 3.5), 0, True, id="past a corner"),
        pytest.param((7.5, 4.4), (0.5, 3.9), 0, True, id="past an edge"),
        pytest.param((8.5, 4.4), (0.5, 3.9), 3.3, False, id="pillar between the tangents"),
        pytest.param((5.3, 3.5), (8, 3.5), 0.29, True, id="pillar behind the post"),
        pytest.param((5.3, 3.5), (8, 3.5), 0.31, False, id="pillar within the tolerance"),
        pytest.param((8, 3.5), (5, 3.5), 0.5, True, id="on a face, in the free cell"),
        pytest.param((1, 3.5), (4, 3.5), 0.5, True, id="on a face, in the blocked cell"),
        pytest.param((8, 3.5), (3.99, 3.5), 0, False, id="beside the far face"),
        pytest.param((6, 0.5), (10.49, 0.5), 0, True, id="under a cell and a half deep"),
        pytest.param((6, 0.5), (10.51, 0.5), 0, False, id="deeper"),
        pytest.param((6, 0.5), (10.49, 0.5), 0.45, True, id="deep, and seen from all the disc"),
        pytest.param((6, 0.5), (10.495, 0.5), 0.45, False, id="deep, and seen only head on"),
        pytest.param((2, 6), (-1.4, 6), 0, True, id="just off the map"),
        pytest.param((2, 6), (-1.6, 6), 0, False, id="far off the map"),
        pytest.param((5.6, 3.5), (5.6, 3.5), 0.5, True, id="on the post"),
        pytest.param((5.6, 3.5), (5.2, 3.5), 0.5, True, id="within the tolerance"),
    ],
)
def test_sight_must_hold_from_everywhere_within_the_tolerance(post, target, tolerance, seen):
    assert covers([post], target, tolerance, map=PILLAR) == seen


def test_range_must_hold_from_everywhere_within_the_tolerance():
    assert covers([(5, 0)], (0, 0), 0, Sensing(5))
    assert covers([(4.9, 0)], (0, 0), 0.1, Sensing(5))
    assert not covers([(4.901, 0)], (0, 0), 0.1, Sensing(5))


def test_sensors_that_cooperate_are_all_at_their_worst_at_once():
    # Each detects with probability 0.4 from 2 m, so that two reach 0.64.
    sensing = Sensing(5, sure_range=1, decay=-math.log(0.4), threshold=0.64)
    assert covers([(1.9, 0), (-1.9, 0)], (0, 0), 0.1, sensing)
    assert not covers([(1.9, 0), (-1.901, 0)], (0, 0), 0.1, sensing)


def test_a_plan_is_held_to_its_own_tolerance_with_a_warning_if_that_is_less():
    scenario = case("place", Sensing(5), [(0, 0)], [(4.95, 0)], radius=0.2)
    assert check_plan(scenario, staying(scenario, 1)) == 1
    assert "of 0 m, but the scenario asks for 0.1" in tolerance_warning(
        scenario, staying(scenario, 1)
    )
    assert tolerance_warning(scenario, staying(scenario, 0, 0.1)) is None
    with pytest.raises(InvalidPlanError, match="covered weight of 0"):
        check_plan(scenario, staying(scenario, 1, 0.1))


@pytest.mark.parametrize("tolerance", [-0.1, math.nan, 5.0])
def test_a_plans_tolerance_must_make_sense(tolerance):
    scenario = case("place", Sensing(5), [(0, 0)], [(5.05, 0)])
    with pytest.raises(InvalidPlanError, match="tolerance must be"):
        check_plan(scenario, staying(scenario, 1, tolerance))


def test_a_post_that_is_driven_to_keeps_off_a_robot_that_stays():
    scenario = case("place", Sensing(5), [(0, 0)], [(0, 0), (0.5, 0)], radius=[0.4, 0.2])
    plan = staying(scenario, 1)
    assert check_plan(scenario, plan) == 1

    def moved_to(x):
        mission = replace(plan.missions[1], waypoints=(Waypoint(0.5, 0), Waypoint(x, 0)))
        return replace(plan, missions=(plan.missions[0], mission))

    assert check_plan(scenario, moved_to(0.6)) == 1
    with pytest.raises(InvalidPlanError, match="touching"):
        check_plan(scenario, moved_to(0.59))


@pytest.mark.parametrize("task", ["place", "schedule"])
def test_a_route_begins_at_its_robots_start(task):
    scenario = case(task, Sensing(5), [(0, 0)], [(9, 0)], energy=10.0)
    plan = replace(staying(scenario, 0), missions=(Mission("r0", 1.0, (Waypoint(8, 0),)),))
    with pytest.raises(InvalidPlanError, match="begins at"):
        check_plan(scenario, plan)


def test_a_schedule_has_shifts_in_order_and_no_driving_or_tolerance():
    scenario = case("schedule", Sensing(5), [(0, 0)], [(5, 0)], energy=10.0, radius=0.2)
    plan = staying(scenario, 10, shifts=[((0, 4), (4, 10))])
    assert check_plan(scenario, plan) == 10
    assert tolerance_warning(scenario, plan) is None
    with pytest.raises(InvalidPlanError, match="overlap or are out of order"):
        check_plan(scenario, staying(scenario, 9, shifts=[((0, 5), (4, 9))]))
    driving = replace(plan.missions[0], waypoints=(Waypoint(5, 0), Waypoint(4, 0)))
    with pytest.raises(InvalidPlanError, match="moves, but"):
        check_plan(scenario, replace(plan, missions=(driving,)))


def test_a_point_that_nothing_detects_is_open_however_low_the_threshold():
    assert not covers([(6, 0)], (0, 0), 0, Sensing(5, sure_range=1, threshold=1e-9))


def test_a_scenario_without_sensing_is_refused():
    scenario = case("place", None, [(0, 0)], [(1, 0)])
    with pytest.raises(InputError, match="sensing is missing"):
        check_plan(scenario, staying(scenario, 1))
