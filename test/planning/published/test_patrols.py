import threading
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from support.brute_force import best_patrol
from support.routing_cases import TWO_HALLS, points_at, robots_at, uniform, varied

from sweep_coverage.model.errors import NoPlanError, UnsupportedError
from sweep_coverage.model.scenario import Robot, Scenario
from sweep_coverage.planning.bounds import ascent
from sweep_coverage.planning.patrol import bs_sweep, csweep, gd_sweep, min_expand, osweep, pdba
from sweep_coverage.planning.planner import plan
from sweep_coverage.planning.published.christofides import christofides, lap_time
from sweep_coverage.planning.published.clock import Clock
from sweep_coverage.planning.published.patrols import PatrolCase, Team, shortest_period

SIZERS = ("csweep", "osweep", "min-expand", "pdba")
each_algorithm = pytest.mark.parametrize("name", ["gd-sweep", "bs-sweep", *SIZERS])


@pytest.fixture(autouse=True)
def _short_ascents(monkeypatch):
    monkeypatch.setattr(ascent, "MOST_STEPS", 30)


def case_at(places):
    return PatrolCase(cdist(places, places), np.zeros(len(places)), metric=True)


def any_matrix(seed, count):
    random = np.random.default_rng(seed)
    noise = random.uniform(0, 1, (count, count)) ** 3
    return PatrolCase((noise + noise.T) * (1 - np.eye(count)), random.uniform(0, 0.1, count))


@each_algorithm
@pytest.mark.parametrize("seed", range(12))
def test_plans_pass_the_checker_and_keep_each_point_to_one_loop(name, seed):
    scenario = varied("patrol", seed, (1, 3, 14)[seed % 3], 1 + seed % 5, mixed=False)
    loops = {mission.waypoints for mission in plan(scenario, name, iterations=1).missions}
    served = [point for loop in loops for point in {at.point for at in loop} if point]
    assert sorted(served) == sorted(point.name for point in scenario.points)


@pytest.mark.parametrize("module", [gd_sweep, bs_sweep, csweep, osweep, min_expand, pdba])
def test_it_takes_any_matrix(module):
    teams = module.teams(any_matrix(0, 20), 3)
    assert sorted(point for team in teams for point in set(team.order)) == list(range(20))
    assert sum(team.robots for team in teams) <= 3


@each_algorithm
def test_each_region_is_patrolled_by_its_own_robots(name):
    points = points_at([(0.5, 0.5), (5.5, 0.5), (3.5, 0.5), (6.5, 0.5)])
    result = plan(Scenario("patrol", points, robots_at([(6, 2), (1, 2)]), map=TWO_HALLS), name)
    assert result.value == pytest.approx(6)
    assert {at.point for at in result.missions[0].waypoints} == {"p1", "p3"}


@each_algorithm
def test_unlike_robots_are_refused(name):
    scenario = replace(uniform("patrol", 5, 1), robots=(Robot("a"), Robot("b", 0.5)))
    with pytest.raises(UnsupportedError, match=r"speed is 1\.0 for 'a' and 0\.5 for 'b'"):
        plan(scenario, name)


@each_algorithm
def test_it_heeds_stop(name):
    stop = threading.Event()
    stop.set()
    with pytest.raises(NoPlanError, match="stopped before it had a plan"):
        plan(uniform("patrol", 9, 2), name, stop=stop)


def test_a_bisection_that_is_stopped_keeps_its_plan_and_says_so():
    case = replace(case_at([(0, 0), (1, 0)]), clock=Clock("pdba", deadline=0.0))
    assert shortest_period(case, 2, lambda period: [Team([0, 1])]) == [Team([0, 1])]
    assert case.clock.warnings == ["pdba was cut short; this is its best plan so far"]


def test_a_hopeless_size_is_refused_at_once():
    with pytest.raises(UnsupportedError, match=r"gd-sweep needs about \d+ s for 3,000 points"):
        plan(uniform("patrol", 3000, 10), "gd-sweep")


@pytest.mark.parametrize("name", SIZERS)
@pytest.mark.parametrize("turn_rate", [None, 0.2])
def test_a_fleet_is_sized_to_meet_the_period(name, turn_rate):
    robot = Robot("robot", turn_rate=turn_rate)
    result = plan(
        uniform("patrol", 25, 0, max_period=120.0, default_robot=robot), name, iterations=1
    )
    assert result.value <= 120
    assert 3 <= result.figures["fleet_bound"] <= len(result.missions) <= 12


@pytest.mark.parametrize("name", ["gd-sweep", "bs-sweep"])
def test_the_others_do_not_size_fleets(name):
    with pytest.raises(UnsupportedError, match="cannot size a fleet"):
        plan(uniform("patrol", 5, 0, max_period=100.0), name)


def test_a_dwell_longer_than_the_period_is_named():
    scenario = Scenario("patrol", points_at([(0, 0), (1, 0)], dwell=30.0), (), max_period=10.0)
    with pytest.raises(UnsupportedError, match="max_period 10 s, with dwell of up to 30 s"):
        plan(scenario, "min-expand")


def test_a_given_fleet_that_misses_the_period_is_warned_of():
    (warning,) = plan(uniform("patrol", 5, 1, max_period=1.0), "osweep").warnings
    assert "over max_period 1 s" in warning


@pytest.mark.parametrize("seed", range(40))
def test_bs_sweep_is_within_six_times_the_best(seed):
    scenario = varied("patrol", seed, points=6, robots=1).with_fleet(1 + seed % 3)
    scenario = replace(scenario, robots=tuple(replace(at, radius=0.1) for at in scenario.robots))
    assert plan(scenario, "bs-sweep", iterations=1).value <= 6 * best_patrol(scenario) + 1e-9


def test_mst_check_rounds_down():
    forest = bs_sweep.Forest(case_at([(0, 0), (4, 0)]))
    assert forest.mst_check(4.0, 1)[1].tolist() == [1]
    assert forest.mst_check(3.9, 1) is None


@pytest.mark.parametrize("seed", range(10))
def test_bs_sweep_finds_the_least_limit_that_passes(seed):
    forest, robots = bs_sweep.Forest(any_matrix(seed, 12)), 2 + seed % 4
    limit = forest.least_limit(robots)
    assert forest.mst_check(limit, robots)
    assert not any(forest.mst_check(less, robots) for less in limit * np.linspace(0.1, 0.999, 30))


def test_bs_sweep_gives_spare_robots_to_the_slowest_loop():
    # Three robots pass at a limit of 10, and no smaller limit passes with four.
    lines = [(x, 0) for x in range(0, 31, 10)] + [(1000, 0), (1010, 0)]
    assert [team.robots for team in bs_sweep.teams(case_at(lines), 4)] == [3, 1]


@pytest.mark.parametrize("seed", range(6))
def test_gd_sweep_merges_as_if_it_toured_every_pair(seed):
    places = np.random.default_rng(seed).uniform(0, 1, (13, 2))
    case = any_matrix(seed, 13) if seed % 2 else case_at(places)

    def lap(points):
        times = case.times[np.ix_(sorted(points), sorted(points))]
        return lap_time(times, case.dwell[sorted(points)], christofides(times, Clock()))

    team_sizes = {frozenset([point]): 1 for point in range(13)}
    while len(team_sizes) > 4:
        one, other = min(combinations(team_sizes, 2), key=lambda pair: lap(pair[0] | pair[1]))
        team_sizes[one | other] = min(team_sizes.pop(one), team_sizes.pop(other))
    while helpful := [
        (period, one, other)
        for one, other in combinations(team_sizes, 2)
        if (period := lap(one | other) / (team_sizes[one] + team_sizes[other]))
        < max(lap(one) / team_sizes[one], lap(other) / team_sizes[other])
    ]:
        _, one, other = min(helpful)
        team_sizes[one | other] = team_sizes.pop(one) + team_sizes.pop(other)
    assert {frozenset(team.order): team.robots for team in gd_sweep.teams(case, 4)} == team_sizes


def test_csweep_goes_there_and_back():
    teams = csweep.cut_ring(case_at([(x, 0) for x in range(5)]), range(5), period=4.0)
    assert [team.order for team in teams] == [[0, 1, 2, 1], [3, 4]]


def test_min_expand_takes_the_cheapest_point_until_none_fits():
    case = case_at([(0, 0), (5, 0), (1, 0), (1, 1)])
    assert sorted(min_expand.grow(case, 0, np.array([1, 2, 3]), period=4.0)) == [0, 2, 3]


def test_pdba_measures_to_the_base_or_its_nearer_end():
    heights = pdba.heights(6.0, np.array([5.0, 5.0]), np.array([5.0, np.hypot(9, 4)]))
    assert heights == pytest.approx([4, 5])
