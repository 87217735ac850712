import numpy as np
import pytest
from support.limit_cases import best_walks, with_limits
from support.routing_cases import points_at, problem_of, varied

from sweep_coverage import Robot, Scenario, plan
from sweep_coverage.planning.walks.bound import fewest_robots, share_bound


@pytest.mark.parametrize("seed", range(12))
def test_brute_force_never_beats_the_bound_and_the_search_comes_close(seed):
    limits = np.random.default_rng(seed).choice([10, 20, 30, 70], 4)
    scenario = with_limits(varied("patrol", seed, 4, 1 + seed % 3), limits)
    best, found = best_walks(scenario), plan(scenario, iterations=6000)
    assert found.bound <= best * (1 + 1e-9)
    assert found.value <= best * 1.05


def test_a_lone_robot_must_reach_the_farthest_point_between_two_urgent_visits():
    scenario = Scenario("patrol", points_at([(0, 0), (30, 0), (0, 10)]), (Robot("r"),))
    assert share_bound(problem_of(with_limits(scenario, [100, 900, 900]))) == pytest.approx(0.6)


def test_dwell_adds_up_over_all_limits():
    scenario = Scenario("patrol", points_at([(0, 0), (1e-3, 0), (0, 1e-3)], dwell=10), ())
    problem = problem_of(with_limits(scenario, [5, 10, 20]))
    assert share_bound(problem, 7) == pytest.approx(3.5 / 7)
    assert fewest_robots(problem) == 4
