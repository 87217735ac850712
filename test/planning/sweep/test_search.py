import math
import threading
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from support.brute_force import best_sweep
from support.routing_cases import TWO_HALLS, points_at, robots_at, uniform, varied

from sweep_coverage.model.errors import NoPlanError, UnsupportedError
from sweep_coverage.model.scenario import Robot, Scenario
from sweep_coverage.planning.planner import plan
from sweep_coverage.planning.registry import ALGORITHMS
from sweep_coverage.planning.routing.missions import route_length
from sweep_coverage.planning.sweep import search


@pytest.fixture(params=["enumerated", "searched"])
def either_way(request, monkeypatch):
    if request.param == "searched":
        monkeypatch.setattr(search, "best_sweep", lambda context: None)


def visits(result):
    return {m.robot: [at.point for at in m.waypoints if at.point] for m in result.missions}


def with_range(scenario, limits):
    limits = np.broadcast_to(limits, len(scenario.robots)).tolist()
    robots = (replace(r, max_travel=at) for r, at in zip(scenario.robots, limits, strict=True))
    return replace(scenario, robots=tuple(robots))


@pytest.mark.parametrize("seed", range(16))
def test_small_cases_reach_the_brute_force_optimum(seed, either_way):
    scenario = varied("sweep", seed, 5, 1 + seed % 3)
    assert plan(scenario, iterations=3000).value == pytest.approx(best_sweep(scenario))


@pytest.mark.parametrize("seed", range(12))
def test_max_travel_gives_the_brute_force_optimum_or_no_plan(seed, either_way):
    scenario = varied("sweep", 100 + seed, 5, 2, mixed=True)
    longest = max(route_length(m.waypoints) for m in plan(scenario, iterations=100).missions)
    scenario = with_range(scenario, 0.01 + longest * np.random.default_rng(seed).uniform(0.5, 1, 2))
    best = best_sweep(scenario)
    if best == math.inf:
        with pytest.raises(NoPlanError, match="max_travel"):
            plan(scenario, iterations=3000)
    else:
        assert plan(scenario, iterations=3000).value == pytest.approx(best)


@pytest.mark.parametrize("seed", range(8))
def test_it_is_no_worse_than_any_named_algorithm(seed):
    scenario = varied("sweep", seed, 30, 3)
    value = plan(scenario, iterations=3000).value
    for name in ALGORITHMS["sweep"][1:]:
        try:
            assert value <= plan(scenario, name, iterations=10).value * (1 + 1e-9), name
        except UnsupportedError:
            continue


def test_the_first_plan_keeps_many_robots_near_their_starts():
    result = plan(uniform("sweep", 1500, 100), iterations=1)
    one_tour = 0.7124 * math.sqrt(1500) * 100
    assert result.value < 1.6 * one_tour / 100


def test_a_slow_robot_does_no_harm():
    scenario = uniform("sweep", 40, 2, return_to_start=True)
    snail = Robot("snail", 0.001, start=scenario.robots[0].start)
    with_snail = replace(scenario, robots=(snail, *scenario.robots))
    assert plan(with_snail, iterations=300).value == plan(scenario, iterations=300).value


def test_a_faster_robot_takes_more():
    line = points_at([(x, 0) for x in range(31)])
    fleet = (Robot("slow", 1.0), Robot("fast", 3.0))
    result = plan(Scenario("sweep", line, fleet, free_starts=True), iterations=2000)
    assert result.value == pytest.approx(22 / 3)


def test_a_point_out_of_range_is_named_as_proof():
    scenario = Scenario("sweep", points_at([(1, 0), (30, 0)]), robots_at([(0, 0)], max_travel=20))
    with pytest.raises(NoPlanError, match=r"no sweep exists.*'p1' is at least 10 m beyond"):
        plan(scenario)


def test_too_little_range_in_all_is_proof():
    grid = points_at([(x, y) for x in range(6) for y in range(6)])
    with pytest.raises(NoPlanError, match=r"no sweep exists.*at least 34 m.*adds up to 20 m"):
        plan(Scenario("sweep", grid, robots_at([(2, 2)] * 2, max_travel=10)))


def test_a_failed_search_does_not_claim_proof():
    scenario = uniform("sweep", 30, 1)
    scenario = with_range(scenario, plan(scenario, iterations=500).value * 0.99)
    with pytest.raises(NoPlanError, match="not proven"):
        plan(scenario, iterations=500)


def test_a_tight_range_moves_work_to_the_slow_robot():
    scenario = uniform("sweep", 60, 2, return_to_start=True)
    fast, slow = scenario.robots
    fleet = (replace(fast, speed=5.0, max_travel=150.0), slow)
    result = plan(replace(scenario, robots=fleet), iterations=5000)
    assert 130 < route_length(result.missions[0].waypoints) <= 150


def test_robots_keep_to_their_own_halls():
    west = [(x + 0.5, y + 0.5) for x in range(4) for y in range(4)]
    points = points_at(west + [(x + 5, y) for x, y in west])
    fleet = robots_at([(0.5, 0.5), (5.5, 0.5), (8.5, 3.5)])
    result = plan(Scenario("sweep", points, fleet, map=TWO_HALLS), iterations=2000)
    assert result.value == pytest.approx(15)
    assert len(visits(result)["r0"]) == 16


@pytest.mark.parametrize("count", [1, 2, 12, 60])
@pytest.mark.parametrize("closed", [False, True])
def test_points_in_one_spot_share_out_their_dwell(count, closed):
    fleet = robots_at([(3, 4)] * 4, turn_rate=1.0)
    scenario = Scenario("sweep", points_at([(3, 4)] * count, 2.0), fleet, return_to_start=closed)
    assert plan(scenario, iterations=1000).value == pytest.approx(2 * math.ceil(count / 4))


def test_more_robots_than_points_need_no_driving():
    scenario = uniform("sweep", 20, 25, free_starts=True)
    assert plan(scenario, iterations=500).value == 0


@pytest.mark.parametrize("robots", [1, 4])
def test_a_seed_with_iterations_repeats_its_plan(robots):
    scenario = uniform("sweep", 150, robots)
    first, *others = (plan(scenario, seed=5, iterations=3000) for _ in range(3))
    assert others == [first, first]


def test_it_ends_at_the_bound_with_no_limit_in_sight():
    scenario = uniform("sweep", 200, 30, return_to_start=True)
    scenario = replace(scenario, robots=robots_at([(0, 0)] * 30))
    scenario = replace(scenario, points=(*scenario.points[1:], *points_at([(400, 300)])))
    assert plan(scenario, iterations=10**12).gap < 1e-6


def test_progress_falls_and_stop_keeps_the_best_so_far():
    stop, values = threading.Event(), []

    def progress(value, bound):
        values.append(value)
        if len(values) == 4:
            stop.set()

    result = plan(uniform("sweep", 400, 5), time_limit=1e6, progress=progress, stop=stop)
    assert all(later <= earlier for earlier, later in pairwise(values))
    assert result.value <= values[-1] * (1 + 1e-9) < values[0]


def test_stopped_before_it_begins_it_still_plans():
    stop = threading.Event()
    stop.set()
    assert sum(map(len, visits(plan(uniform("sweep", 300, 4), stop=stop)).values())) == 300


def test_a_warm_start_takes_in_a_point_and_changes_little():
    scenario = uniform("sweep", 121, 4, return_to_start=True)
    before = plan(replace(scenario, points=scenario.points[1:]), iterations=30000)
    after = plan(scenario, seed=1, iterations=5000, warm_start=before)
    stayed = sum(len({*visits(before)[name]} & {*own}) for name, own in visits(after).items())
    assert stayed >= 110


def test_a_warm_start_hands_on_a_lost_robots_points():
    scenario = uniform("sweep", 80, 4)
    before = plan(scenario, iterations=5000)
    smaller = replace(scenario, robots=scenario.robots[1:], points=scenario.points[10:])
    after = plan(smaller, iterations=5000, warm_start=before)
    assert after.value <= 1.1 * plan(smaller, iterations=5000).value
