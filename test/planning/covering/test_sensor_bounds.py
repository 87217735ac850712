"""Each bound against brute force, and spoiled on purpose to see that it reaches the checker."""

import math
from dataclasses import replace

import numpy as np
import pytest
from support.sensor_cases import (
    DISK,
    FADING,
    TWO_ROOMS,
    best_disks,
    case,
    cluttered,
    longest_lifetime,
    scattered,
)

from sweep_coverage.model.errors import CoverageError
from sweep_coverage.model.scenario import Sensing
from sweep_coverage.planning.covering import location_set, optimise, post_candidates
from sweep_coverage.planning.covering.linear_sensing import SensorModel
from sweep_coverage.planning.guard import bound as guard_bound
from sweep_coverage.planning.place import bound as place_bound
from sweep_coverage.planning.planner import plan
from sweep_coverage.planning.problem import Problem
from sweep_coverage.planning.schedule import bound as schedule_bound
from sweep_coverage.planning.schedule import exact as schedule_exact
from sweep_coverage.site.sensing import detection, shortened
from sweep_coverage.site.site import Site, site_of

PLACE = scattered("place", 0, DISK, 11, 2, 30)
ON_MAP = case("place", Sensing(2), [(1, 1), (9, 1), (9, 5)], [(2, 2)], map=TWO_ROOMS)
GUARD = case("guard", DISK, [(0, 0), (0, 6)], [(20, 3)])
FADING_GUARD = replace(GUARD, sensing=FADING)
SCHEDULE = case("schedule", DISK, [(0, 0)], [(0, 1), (1, 0)], energy=10.0)


def problem_of(scenario):
    return Problem(scenario, site_of(scenario), math.inf, iterations=200)


@pytest.mark.parametrize("seed", range(6))
def test_the_place_bound_is_just_over_the_optimum(seed):
    scenario = scattered("place", seed, DISK, 11, 3, 30, max_travel=9.0)
    best = best_disks(scenario, DISK.range)[0]
    assert best <= place_bound.bound(problem_of(scenario)) <= best + 1


@pytest.mark.parametrize("seed", range(6))
def test_the_guard_bound_is_just_under_the_optimum(seed):
    scenario = scattered("guard", seed, DISK, 5, 5, 25)
    best = best_disks(scenario, DISK.range)[1]
    assert 0.99 * best <= guard_bound.bound(problem_of(scenario), 2 * best) <= best + 1e-5


@pytest.mark.parametrize("seed", range(6))
def test_the_schedule_bound_is_just_over_the_optimum(seed):
    energies = np.random.default_rng(seed).uniform(1, 9, 8).tolist()
    scenario = scattered("schedule", seed, FADING, 3, 8, 6, energy=energies)
    best = longest_lifetime(scenario)
    assert schedule_bound.bound(problem_of(scenario)) == pytest.approx(best, rel=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_on_a_map_both_place_bounds_hold_against_a_fine_grid(seed):
    site = Site(grid := cluttered(seed))
    places = np.random.default_rng(seed).uniform(0, 10, (16, 2))
    scenario = case("place", Sensing(4), places, places[site.is_free(places)][:1], map=grid)
    posts = np.mgrid[0.02:10:0.06, 0.02:10:0.06].reshape(2, -1).T
    best = detection(site, scenario.sensing, posts[site.is_free(posts)], places).sum(axis=1).max()
    result = plan(scenario, iterations=200)
    assert best <= result.value == result.bound <= place_bound.bound(problem_of(scenario))
    assert result.bound_scope == "candidate posts"


def test_a_post_that_beats_the_candidates_is_counted_among_them(monkeypatch):
    # With so few candidates, both robots pick one post. Making room there finds a better one.
    only = np.array([[2.0, 3.0]])
    monkeypatch.setattr(post_candidates, "crossings", lambda *_: only)
    monkeypatch.setattr(post_candidates, "lattice", lambda *_: (only, 1.0))
    monkeypatch.setattr(post_candidates, "feet", lambda *_: only)
    monkeypatch.setattr(location_set, "shadow_locations", lambda *_: only)
    sensing = Sensing(2.3, sure_range=0, decay=0.3, threshold=0.93, tolerance=0.3)
    points, starts = [(3.4, 4.3), (0.9, 4.6), (3, 2.2), (9, 0.5)], [(7, 3), (7, 5)]
    scenario = case("place", sensing, points, starts, [5, 5, 5, 1], map=TWO_ROOMS, radius=0.25)
    result = plan(scenario, iterations=20)
    assert (result.value, result.bound, result.bound_scope) == (10, 10, "candidate posts")


@pytest.mark.parametrize("algorithm", ["exact", "greedy"])
def test_sensors_that_are_all_but_certain_together_do_not_beat_the_bound(algorithm):
    sensing = Sensing(4, sure_range=2, decay=5e-4, threshold=1)
    scenario = case("place", sensing, [(0, 0)], [(3, 0), (-3, 0)], max_travel=0.0)
    result = plan(scenario, algorithm, iterations=20)
    assert (result.value, result.bound) == (1, 1)


def test_a_bound_that_holds_anywhere_has_no_scope():
    assert plan(PLACE, iterations=20).bound_scope == ""
    assert plan(replace(ON_MAP, points=ON_MAP.points[:1]), iterations=20).bound_scope == ""
    assert plan(ON_MAP, "greedy", iterations=20).bound_scope == "candidate posts"


def raised(prices):
    return replace(prices, bound=prices.bound + 1)


@pytest.mark.parametrize(
    ("scenario", "algorithm", "owner", "name", "spoil"),
    [
        (PLACE, "exact", optimise, "find_prices", raised),
        (ON_MAP, "exact", optimise, "find_prices", raised),
        (PLACE, "greedy", place_bound, "bound_at", lambda missed: missed + 2),
        (PLACE, "greedy", place_bound, "weight_in_reach", lambda weight: 1.0),
        (ON_MAP, "greedy", place_bound, "priced_bound", lambda weight: weight - 1),
        (GUARD, "search", optimise, "find_prices", raised),
        (FADING_GUARD, "search", guard_bound, "_far_apart_bound", lambda metres: metres + 9),
        (FADING_GUARD, "search", guard_bound, "bound_at", lambda metres: metres + 9),
        (
            FADING_GUARD,
            "search",
            SensorModel,
            "optimistic",
            lambda model: replace(model, sensing=shortened(model.sensing, 0.5)).alone(),
        ),
        (SCHEDULE, "exact", schedule_exact, "supply_bound", lambda seconds: 0.9 * seconds),
        (SCHEDULE, "matching", schedule_bound, "supply_bound", lambda seconds: 0.9 * seconds),
    ],
)
def test_a_wrong_bound_is_caught(monkeypatch, scenario, algorithm, owner, name, spoil):
    plan(scenario, algorithm, iterations=20)
    right = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments: spoil(right(*arguments)))
    with pytest.raises(CoverageError, match=r"bug: bound is .*, but the plan achieves"):
        plan(scenario, algorithm, iterations=20)
