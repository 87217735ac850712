import math
import threading
from dataclasses import replace

import numpy as np
import pytest
from support.brute_force import best_patrol
from support.routing_cases import TWO_HALLS, points_at, robots_at, uniform, varied

from sweep_coverage.model.errors import NoPlanError, UnsupportedError
from sweep_coverage.model.scenario import Robot, Scenario
from sweep_coverage.planning.patrol import search, sizing
from sweep_coverage.planning.planner import plan
from sweep_coverage.planning.registry import ALGORITHMS


@pytest.fixture(params=["enumerated", "searched"])
def either_way(request, monkeypatch):
    if request.param == "searched":
        monkeypatch.setattr(search, "best_patrol", lambda locations, travel: None)


def circle(count, radius, east=0.0):
    angles = np.arange(count) * math.tau / count
    return np.column_stack([east + radius * np.cos(angles), radius * np.sin(angles)])


def around(count, radius):
    return 2 * count * radius * math.sin(math.pi / count)


def fleet_of(*speeds):
    return tuple(Robot(f"r{number}", speed) for number, speed in enumerate(speeds))


def legs_of(result):
    loops = {m.robot: [at.point for at in m.waypoints if at.point] for m in result.missions}
    return {
        (robot, *leg)
        for robot, loop in loops.items()
        for leg in zip(loop, np.roll(loop, -1), strict=True)
    }


THREE_CIRCLES = points_at(np.vstack([circle(20, 10), circle(20, 20, 1e3), circle(20, 30, 2e3)]))


@pytest.mark.parametrize("seed", range(16))
def test_small_cases_reach_the_brute_force_optimum(seed, either_way):
    scenario = varied("patrol", seed, 6, 1 + seed % 3)
    assert plan(scenario, iterations=8000).value == pytest.approx(best_patrol(scenario))


@pytest.mark.parametrize("seed", range(4))
def test_it_is_no_worse_than_any_named_algorithm(seed):
    scenario = varied("patrol", seed, 25, 3)
    value = plan(scenario, iterations=5000).value
    for name in ALGORITHMS["patrol"][1:]:
        try:
            assert value <= plan(scenario, name, iterations=10).value * (1 + 1e-9), name
        except UnsupportedError:
            continue


def test_robots_share_one_loop_round_a_circle():
    result = plan(Scenario("patrol", points_at(circle(60, 10)), fleet_of(1, 1, 1)), iterations=2000)
    assert result.value == pytest.approx(around(60, 10) / 3)


def test_distant_clusters_get_teams_by_their_size():
    result = plan(Scenario("patrol", THREE_CIRCLES, fleet_of(*[1] * 6)), iterations=2000)
    assert result.value == pytest.approx(around(20, 10))


def test_the_fastest_robot_takes_the_longest_loop():
    result = plan(Scenario("patrol", THREE_CIRCLES, fleet_of(2, 3, 1)), iterations=2000)
    assert result.value == pytest.approx(around(20, 10))


def test_a_slow_robot_does_not_hold_up_a_team():
    scenario = Scenario("patrol", points_at(circle(60, 10)), fleet_of(0.01, 1, 1))
    assert plan(scenario, iterations=2000).value <= around(60, 10) / 2 + 1e-9


def test_a_slow_robot_stands_on_an_outlying_point():
    points = points_at([*circle(30, 10), (500, 0)])
    result = plan(Scenario("patrol", points, fleet_of(0.01, 1, 1)), iterations=2000)
    assert result.value == pytest.approx(around(30, 10) / 2)


def test_a_robot_for_each_point_leaves_no_wait():
    assert plan(uniform("patrol", 30, 31), iterations=100).value == 0


@pytest.mark.parametrize(("apart", "warnings"), [(0.05, 1), (0.5, 0)])
def test_robots_that_would_stand_too_close_are_warned_of(apart, warnings):
    fleet = (Robot("a", radius=0.2), Robot("b", radius=0.2))
    result = plan(Scenario("patrol", points_at([(0, 0), (apart, 0)]), fleet), iterations=10)
    assert sum("leaves no room" in warning for warning in result.warnings) == warnings


def test_collinear_and_repeated_points():
    points = points_at([(x // 3, 0) for x in range(45)])
    assert plan(Scenario("patrol", points, fleet_of(1)), iterations=500).value == pytest.approx(28)


def test_each_hall_has_its_own_loops():
    west = [(x + 0.5, y + 0.5) for x in range(4) for y in range(4)]
    points = points_at(west + [(x + 5, y) for x, y in west])
    fleet = robots_at([(0.5, 0.5), (5.5, 0.5), (8.5, 3.5)])
    result = plan(Scenario("patrol", points, fleet, map=TWO_HALLS), iterations=2000)
    assert result.value == pytest.approx(16)


@pytest.mark.parametrize(("slack", "size"), [(1.001, 6), (2.001, 4), (3.001, 3)])
def test_fleet_sizing_finds_the_smallest_fleet(slack, size):
    scenario = Scenario("patrol", THREE_CIRCLES, (), max_period=around(20, 10) * slack)
    result = plan(scenario, iterations=2000)
    assert result.figures["fleet_size"] == len(result.missions) == size
    assert 3 <= result.figures["fleet_bound"] <= size


@pytest.mark.parametrize("seed", range(8))
def test_fleet_sizing_agrees_with_brute_force(seed):
    scenario = varied("patrol", seed, 5, 1)
    scenario = replace(scenario, robots=(), default_robot=replace(scenario.robots[0], start=None))
    period = best_patrol(scenario.with_fleet(2)) * 0.999
    size = plan(replace(scenario, max_period=period), iterations=2000).figures["fleet_size"]
    assert (
        best_patrol(scenario.with_fleet(size))
        <= period
        < best_patrol(scenario.with_fleet(size - 1))
    )


def test_fleet_sizing_goes_on_after_each_success_when_the_clock_rules(monkeypatch):
    first_fleet = sizing._first_fleet
    monkeypatch.setattr(
        sizing,
        "_first_fleet",
        lambda context, tours, period: first_fleet(context, tours, period * 0.4),
    )
    scenario = Scenario("patrol", points_at(circle(30, 10)), (), max_period=around(30, 10) / 1.99)
    assert plan(scenario, time_limit=1e4).figures["fleet_size"] == 2


def test_no_fleet_beats_the_dwell_of_a_lone_point():
    with pytest.raises(NoPlanError, match="'p0' has a dwell of 9 s"):
        plan(Scenario("patrol", points_at([(0, 0)], 9.0), (), max_period=5.0))


def test_given_robots_that_miss_max_period_are_told_so():
    scenario = Scenario("patrol", points_at(circle(30, 10)), fleet_of(1, 1), max_period=20.0)
    (warning,) = plan(scenario, iterations=500).warnings
    assert "over max_period 20 s, which these robots cannot meet" in warning
    assert plan(replace(scenario, max_period=40.0), iterations=500).warnings == ()


def test_a_seed_with_iterations_repeats_its_plan():
    scenario = uniform("patrol", 90, 6)
    first, *others = (plan(scenario, seed=3, iterations=12000) for _ in range(3))
    assert others == [first, first]


def test_stopped_before_it_begins_it_still_keeps_clusters_apart():
    stop = threading.Event()
    stop.set()
    assert plan(Scenario("patrol", THREE_CIRCLES, fleet_of(1, 1, 1)), stop=stop).value < 1000


def test_a_warm_start_keeps_the_loop_when_a_robot_is_lost():
    scenario = uniform("patrol", 150, 3)
    before = plan(scenario, iterations=5000)
    smaller = replace(scenario, robots=scenario.robots[1:])
    after = plan(smaller, seed=1, iterations=5000, warm_start=before)
    kept = {leg[1:] for leg in legs_of(after)} & {leg[1:] for leg in legs_of(before)}
    assert len(kept) >= 140


def test_a_warm_start_keeps_robots_on_their_loops():
    scenario = Scenario("patrol", THREE_CIRCLES, fleet_of(*[1] * 6))
    before = plan(scenario, iterations=1000)
    shuffled = replace(scenario, robots=scenario.robots[::-1], points=scenario.points[::-1])
    assert legs_of(plan(shuffled, iterations=1000, warm_start=before)) == legs_of(before)


def test_a_warm_start_gives_way_when_its_loops_no_longer_suit():
    before = plan(Scenario("patrol", THREE_CIRCLES, fleet_of(1)), iterations=500)
    scenario = Scenario("patrol", THREE_CIRCLES, fleet_of(1, 1, 1))
    assert plan(scenario, iterations=1000, warm_start=before).value == pytest.approx(around(20, 30))
