"""Uneven entries onto new loops leave the plan as it was, and serve the points that are due."""

import random
from dataclasses import replace

import pytest
from support.fleet import ring, robots, scenario_of

from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.point import Point
from sweep_coverage.planning.patrol.loop_entries import with_staggered_entries
from sweep_coverage.planning.planner import plan


@pytest.mark.parametrize("seed", range(12))
def test_every_robot_enters_its_own_loop_and_the_promises_stay(seed):
    chance = random.Random(seed)

    def place():
        return chance.uniform(-30, 30), chance.uniform(-30, 30)

    points = tuple(
        Point(f"p{n}", *place(), chance.choice((0.0, 3.0)), yaw=1.0 if n < seed % 2 else None)
        for n in range(chance.choice((2, 7, 200)))
    )
    fleet = tuple(
        replace(one, start=Pose(*place()), speed=chance.choice((0.4, 1.0, 1.0)))
        for one in robots(chance.randint(1, 5))
    )
    scenario = scenario_of(points=points, robots=fleet)
    first = plan(scenario, iterations=10)
    waits = {point.name: chance.uniform(0, first.value) for point in points}
    eased, entries = with_staggered_entries(scenario, first, waits)
    assert eased.promised_waits == pytest.approx(first.promised_waits)
    assert {at.robot: at.waypoints for at in entries} == {
        at.robot: at.waypoints for at in eased.missions
    }


@pytest.mark.parametrize("due", [("p1", "p2"), ("p7", "p6")])
def test_a_loop_is_driven_towards_the_points_that_are_due(due):
    scenario = scenario_of(points=ring(8, 10.0), robots=robots(1, start=Pose(10.0, 0.0)))
    _, (entry,) = with_staggered_entries(
        scenario, plan(scenario, iterations=10), dict(zip(due, (100.0, 99.0), strict=True))
    )
    route = entry.waypoints * 2
    first = [at.position for at in route].index(entry.approach[-1].position)
    assert set(due) <= {at.point for at in route[first : first + 3]}


def test_loops_with_limits_keep_their_even_entries():
    scenario = scenario_of(points=tuple(replace(at, max_period=60.0) for at in ring()))
    assert with_staggered_entries(scenario, plan(scenario, iterations=10), {}) is None
