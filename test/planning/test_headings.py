import math
from dataclasses import replace

import numpy as np
import pytest
from support.brute_force import best_patrol, best_sweep
from support.routing_cases import uniform, varied

from sweep_coverage import InvalidPlanError, Point, Pose, Robot, Scenario, check_plan, plan
from sweep_coverage.planning.checker.mission_rules import inspection_warning
from sweep_coverage.planning.registry import ALGORITHMS

GAUGES = (Point("a", 0, 0), Point("b", 4, 0, dwell=3, yaw=math.pi / 2, action="photo"))


def with_yaws(scenario, seed, turn_rate=0.5):
    random = np.random.default_rng(seed)
    points = [
        replace(at, yaw=random.uniform(-7, 7)) if random.random() < 0.7 else at
        for at in scenario.points
    ]
    robots = [replace(at, turn_rate=at.turn_rate or turn_rate) for at in scenario.robots]
    return replace(scenario, points=tuple(points), robots=tuple(robots))


def with_visits(found, **changes):
    mission = found.missions[0]
    route = tuple(replace(at, **changes) if at.point == "b" else at for at in mission.waypoints)
    return replace(found, missions=(replace(mission, waypoints=route),))


def test_a_sweep_ends_facing_the_last_yaw():
    robot = Robot("r", turn_rate=1, start=Pose(-1, 0))
    found = plan(Scenario("sweep", GAUGES, (robot,)), iterations=1)
    assert found.value == pytest.approx(5 + math.pi / 2 + 3)


@pytest.mark.parametrize("task", ["sweep", "patrol"])
def test_every_algorithm_gives_its_visits_the_yaw_and_action(task):
    scenario = with_yaws(uniform(task, 9, 2), 0)
    scenario = replace(scenario, points=tuple(replace(at, action="a") for at in scenario.points))
    wanted = {(at.name, at.yaw, "a") for at in scenario.points}
    for name in ALGORITHMS[task]:
        free = name in ("tsp-s", "ssnor", "unnp")
        found = plan(replace(scenario, free_starts=free), name, iterations=5)
        route = [at for mission in found.missions for at in mission.waypoints if at.point]
        assert {(at.point, at.yaw, at.action) for at in route} == wanted


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("task", ["sweep", "patrol"])
def test_few_points_get_the_best_order_and_no_bound_is_over_it(task, seed):
    scenario = with_yaws(varied(task, seed, 5, 2), seed)
    best = (best_sweep if task == "sweep" else best_patrol)(scenario)
    found = plan(scenario, iterations=1)
    other = plan(scenario, iterations=1, warm_start=found)
    assert max(found.bound, other.bound) <= best * (1 + 1e-6)
    if seed % 4 != 2:  # There, points coincide and disagree on the yaw.
        assert found.value == pytest.approx(best)


def test_the_search_goes_round_the_way_that_the_points_face():
    angles = np.linspace(0, math.tau, 30, endpoint=False).tolist()
    for sign in (1, -1):
        ring = [
            Point(f"p{at}", math.cos(at), math.sin(at), yaw=at + sign * math.pi / 2)
            for at in angles
        ]
        found = plan(Scenario("patrol", ring, (Robot("r", turn_rate=1),)), iterations=50)
        assert found.value == pytest.approx(2 * math.tau, rel=0.01)
        assert found.gap < 0.01


def test_the_checker_refuses_another_yaw_or_action_and_warns_of_none():
    scenario = Scenario("patrol", GAUGES, (Robot("r"),))
    found = plan(scenario, iterations=1)
    assert inspection_warning(scenario, found) is None
    with pytest.raises(InvalidPlanError, match="faces 0 at 'b'"):
        check_plan(scenario, with_visits(found, yaw=0.0))
    with pytest.raises(InvalidPlanError, match="does 'sniff' at 'b'"):
        check_plan(scenario, with_visits(found, action="sniff"))
    assert check_plan(scenario, with_visits(found, yaw=None)) == found.value
    assert "'b' without its yaw" in inspection_warning(scenario, with_visits(found, yaw=None))
