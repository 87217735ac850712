import math
import threading
from collections import Counter
from dataclasses import replace

import pytest
from support.limit_cases import with_limits
from support.routing_cases import ROOMS, TWO_HALLS, points_at, robots_at, uniform, varied

from sweep_coverage import (
    InvalidPlanError,
    NoPlanError,
    Point,
    Robot,
    Scenario,
    check_plan,
    plan,
)
from sweep_coverage.planning.patrol.loop_phases import with_best_phases
from sweep_coverage.planning.patrol.stopgap import stopgap_patrol
from sweep_coverage.planning.registry import ALGORITHMS

TENTHS = [1, 2, 2, 8, 8, 8, 8, 8, 8, 8]


def rounds(points, robots, unit=400, seed=0):
    return with_limits(uniform("patrol", points, robots, seed), [unit * at for at in TENTHS])


def visits(found):
    routes = {mission.waypoints for mission in found.missions}
    return Counter(at.point for route in routes for at in route if at.point)


def one_loop(scenario):
    plain = tuple(replace(at, max_period=None) for at in scenario.points)
    period = plan(replace(scenario, points=plain), iterations=100).value
    return period / min(at.max_period for at in scenario.points)


def test_a_hub_is_visited_between_its_spokes():
    points = points_at([(0, 0), (10, 0), (0, 10), (-10, 0), (0, -10)])
    scenario = with_limits(Scenario("patrol", points, (Robot("r"),)), [20, 80, 80, 80, 80])
    found = plan(scenario, iterations=500)
    assert (found.value, found.gap) == pytest.approx((1, 0), abs=1e-6)
    assert found.promised_waits == pytest.approx({"p0": 20, "p1": 80, "p2": 80, "p3": 80, "p4": 80})
    assert found.longest_wait == found.figures["longest_wait"] == pytest.approx(80)
    assert not found.warnings


def test_a_robot_parks_at_a_very_urgent_point():
    scenario = with_limits(uniform("patrol", 12, 3), [1] + [500] * 11)
    found = plan(scenario, iterations=1000)
    assert [[at.point for at in mission.waypoints] for mission in found.missions].count(["p0"]) == 1
    assert found.value < 1


@pytest.mark.parametrize("robots", [1, 2, 3])
def test_it_is_well_under_one_loop(robots):
    scenario = rounds(40, robots)
    found = plan(scenario, iterations=3000)
    assert found.value < 0.7 * one_loop(scenario)
    assert found.promised_waits["p0"] < found.longest_wait / 2


@pytest.mark.parametrize("seed", range(8))
def test_every_feature_together_is_no_worse_than_one_loop(seed):
    scenario = with_limits(varied("patrol", seed, 14, 1 + seed % 3), [50, 55, 170, 60, 400])
    assert plan(scenario, iterations=300).value <= one_loop(scenario) * 1.001


def test_a_seed_repeats_its_plan_and_progress_only_falls():
    told = []
    found = plan(rounds(20, 2), iterations=800, progress=lambda value, bound: told.append(value))
    assert found == plan(rounds(20, 2), iterations=800)
    assert told == sorted(told, reverse=True)
    assert told[-1] == pytest.approx(found.value)


def test_a_search_that_is_stopped_at_once_still_has_a_plan():
    stop = threading.Event()
    stop.set()
    assert len(visits(plan(rounds(30, 2), stop=stop))) == 30
    assert plan(replace(rounds(30, 2), robots=()), stop=stop).value <= 1


def test_points_with_no_limit_take_the_scenarios_or_else_the_longest():
    scenario = uniform("patrol", 3, 1)
    points = (*with_limits(scenario, [60, 90]).points[:2], scenario.points[2])
    scenario = replace(scenario, points=points)
    assert [scenario.limit_of(at) for at in points] == [60, 90, 90]
    assert replace(scenario, max_period=30).limit_of(points[2]) == 30
    assert replace(scenario, task="sweep").limit_of(points[0]) is None


def test_late_points_are_named_with_a_fleet_that_would_do():
    scenario = rounds(20, 1, unit=80)
    found = plan(scenario, iterations=1500)
    needed = int(found.figures["robots_needed"])
    late = [at.name for at in scenario.points if found.promised_waits[at.name] > at.max_period]
    assert found.figures["late_points"] == len(late)
    assert "'p0' (" in found.warnings[0]
    assert f"cannot meet the limits; {needed} robots would do" in found.warnings[0]
    assert plan(scenario.with_fleet(needed), iterations=1500).value <= 1


def test_the_smallest_fleet_meets_every_limit():
    scenario = replace(rounds(20, 1, unit=60), robots=())
    found = plan(scenario, iterations=1500)
    size = len(found.missions)
    assert found.value <= 1
    assert found.figures["fleet_bound"] <= found.figures["fleet_size"] == size
    assert size < math.ceil(one_loop(scenario.with_fleet(1)))
    tighter = with_limits(scenario, [at.max_period * found.value / 2 for at in scenario.points])
    with pytest.raises(
        InvalidPlanError, match=r"revisit period of point 'p\d+' is .* past max_period"
    ):
        check_plan(tighter, found)


def test_no_fleet_helps_a_lone_point_that_dwells_past_its_limit():
    with pytest.raises(NoPlanError, match="'a' has a dwell of 9 s"):
        plan(Scenario("patrol", (Point("a", 0, 0, dwell=9, max_period=5),), ()), iterations=10)


def test_robots_are_added_in_the_part_of_the_site_that_needs_them():
    points = points_at([(0.5, 0.5), (3.5, 3.5), (0.5, 3.5), (5.5, 0.5), (8.5, 3.5), (8.5, 0.5)])
    scenario = Scenario("patrol", points, robots_at([(1, 1), (6, 1)]), map=TWO_HALLS)
    found = plan(with_limits(scenario, [4, 4, 4, 99, 99, 99]), iterations=300)
    assert (found.figures["late_points"], found.figures["robots_needed"]) == (3, 4)


def test_a_warm_start_stays_as_it_is_and_survives_a_loss_and_a_new_point():
    scenario = rounds(20, 3)
    first = plan(scenario, iterations=4000)
    again = plan(scenario, iterations=300, warm_start=first)
    assert [at.waypoints for at in again.missions] == [at.waypoints for at in first.missions]
    points = (*scenario.points[1:], Point("new", 50, 50, max_period=500))
    changed = replace(scenario, robots=scenario.robots[1:], points=points)
    assert plan(changed, iterations=1500, warm_start=first).value < 0.85 * one_loop(changed)


def test_a_stopgap_and_its_phases_are_valued_by_the_limits(monkeypatch):
    monkeypatch.setattr("sweep_coverage.planning.patrol.stopgap.FEWEST_POINTS", 1)
    points = points_at([(0.5, 0.5), (2.5, 6.5), (5.5, 6.5), (9.5, 0.5), (9.5, 7.5), (0.5, 4.5)])
    robots = robots_at([(1.5, 0.5), (2.5, 0.5), (3.5, 0.5)], radius=0.1)
    scenario = with_limits(Scenario("patrol", points, robots, map=ROOMS), [20, 90, 90])
    fewer = replace(scenario, robots=robots[:2])
    quick = stopgap_patrol(fewer, plan(scenario, iterations=300))
    assert quick.longest_wait == pytest.approx(max(quick.promised_waits.values()))
    assert check_plan(fewer, with_best_phases(fewer, quick, {"p0": 19.0})) == pytest.approx(
        quick.value
    )


@pytest.mark.parametrize("name", ALGORITHMS["patrol"][1:])
def test_the_papers_algorithms_are_judged_by_the_same_value(name):
    scenario = rounds(10, 2, unit=20)
    found = plan(scenario, name)
    shares = [found.promised_waits[at.name] / at.max_period for at in scenario.points]
    assert found.value == pytest.approx(max(shares))
    assert "late, waiting past max_period" in found.warnings[-1]
