import threading
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from support.floors import drawn_map
from support.routing_cases import ROOMS, points_at, problem_of, robots_at

from sweep_coverage.model.errors import InputError, NoPlanError
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.planning.bounds import graph
from sweep_coverage.planning.planner import plan
from sweep_coverage.planning.routing import sparse_travel
from sweep_coverage.planning.routing.least_travel import least_travel
from sweep_coverage.planning.routing.missions import route_length
from sweep_coverage.planning.routing.sparse_travel import SparseTravel, affordable_travel
from sweep_coverage.planning.routing.travel import Travel
from sweep_coverage.site import legs, near_legs
from sweep_coverage.site.site import Site, site_of

COMB = drawn_map(".#.#.#...#..\n" * 7 + ".........#..", resolution=1.0)
LAYOUTS = ("rooms", "two regions", "clusters", "coincident")


@pytest.fixture(autouse=True)
def small_scale(monkeypatch):
    """A hundred points then have as few of their legs found as thousands do."""
    monkeypatch.setattr(sparse_travel, "ALWAYS_WHOLE", 0)
    monkeypatch.setattr(sparse_travel, "NEVER_WHOLE", 0)
    monkeypatch.setattr(near_legs, "NEAR_PAIRS", 0)
    monkeypatch.setattr(near_legs, "HUBS", 16)
    monkeypatch.setattr(near_legs, "MOST_START_LEGS", 0)


@cache
def case(task, layout, count=120, **keys):
    random, grid = np.random.default_rng(1), COMB if layout == "two regions" else ROOMS
    cells = np.argwhere(~grid.blocked)[:, ::-1]
    cells = random.permutation(cells)[:4] if layout == "clusters" else cells
    places = cells[random.integers(len(cells), size=count)] + random.uniform(0.2, 0.8, (count, 2))
    if layout == "coincident":
        places[::3] = places[1]
        places[1::4] = places[::4]
    starts = [(0.5, 0.5), (0.5, 0.5), (10.5, 0.5) if grid is COMB else places[1].tolist()]
    robots = robots_at(starts, speed=0.5, radius=0.1, turn_rate=1.5, acceleration=0.8)
    return Scenario(task, points_at(places), robots, map=grid, margin=0.05, **keys)


def whole(scenario):
    site = site_of(scenario)
    return Travel(scenario, Site(site.map, site.keepout, None, site.clearance, site.corner_cost))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_leg_lies_between_its_lower_bound_and_its_estimate(layout):
    scenario = case("sweep", layout)
    problem, exact, motion = problem_of(scenario), whole(scenario), scenario.robots[0].motion
    sparse, places = affordable_travel(problem), np.arange(len(exact.positions))
    estimates = sparse.lengths_between(places[:, None], places)
    assert isinstance(sparse, SparseTravel)
    assert len(sparse.sparse.near_metres) < len(places) ** 2 / 6
    assert np.array_equal(estimates, estimates.T)
    assert np.array_equal(np.isinf(estimates), np.isinf(exact.lengths))
    assert (estimates >= exact.lengths - 1e-9).all()
    assert np.array_equal(sparse.lengths_between(*sparse.sparse.ends), sparse.sparse.near_metres)
    assert sparse.sparse.near_metres == pytest.approx(exact.lengths[tuple(sparse.sparse.ends)])
    for any_path in (False, True):
        least = least_travel(problem, any_path=any_path)
        assert (least.lengths_between(places[:, None], places) <= exact.lengths + 1e-9).all()
        times = least.times_between(places[:, None], places, motion)
        assert (times <= exact.times(motion) + 1e-9).all()


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_tree_without_a_matrix_is_the_least_of_its_own_times(layout, monkeypatch):
    monkeypatch.setattr(graph, "LARGEST_MATRIX", 0)
    scenario = case("patrol", layout)
    points, motion = np.arange(len(scenario.points)), scenario.robots[0].motion
    times = graph.TimeGraph(least_travel(problem_of(scenario)), points, motion)
    penalties = np.random.default_rng(0).normal(0, 0.5, len(points))
    matrix = times._times(np.indices((len(points),) * 2).reshape(2, -1).T).reshape(len(points), -1)
    assert (matrix <= whole(scenario).times(motion)[np.ix_(*[times.places] * 2)] + 1e-9).all()
    edges = graph.matrix_tree(matrix, penalties)
    least = matrix[tuple(edges.T)].sum() + penalties[edges].sum()
    assert times.tree(penalties).levels.sum() == pytest.approx(least)


@pytest.mark.parametrize("task", ["sweep", "patrol"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_near_legs_give_about_the_plan_and_bound_that_all_legs_do(task, layout, monkeypatch):
    scenario = case(task, layout, preferred_margin=0.0)
    sparse = plan(scenario, iterations=400)
    assert plan(scenario, iterations=400) == sparse
    monkeypatch.setattr(sparse_travel, "ALWAYS_WHOLE", 1000)
    exact = plan(scenario, iterations=400)
    assert sparse.value < 1.1 * exact.value
    assert 0.85 * exact.bound < sparse.bound <= exact.value


def test_max_travel_and_max_period_hold_on_the_true_legs():
    free = case("sweep", "rooms", return_to_start=True)
    limit = 1.02 * max(route_length(at.waypoints) for at in plan(free, iterations=400).missions)
    robots = tuple(replace(robot, max_travel=limit) for robot in free.robots)
    tight = plan(replace(free, robots=robots), iterations=400)
    assert max(route_length(at.waypoints) for at in tight.missions) <= limit
    patrol = case("patrol", "rooms")
    sizing = replace(patrol, robots=(), default_robot=replace(patrol.robots[0], start=None))
    assert plan(replace(sizing, max_period=100.0), iterations=200).value <= 100


@pytest.mark.parametrize("always_whole", [0, 1000])
def test_a_replan_finds_only_the_legs_that_have_changed(always_whole, monkeypatch):
    monkeypatch.setattr(sparse_travel, "ALWAYS_WHOLE", always_whole)
    scenario = case("sweep", "rooms")
    before = plan(scenario, iterations=50)
    found = site_of(scenario)._last_legs.found.searched
    zone = ((2.0, 3.0), (2.1, 3.0), (2.1, 3.1), (2.0, 3.1))
    blocked = replace(scenario, keepout=(zone,), robots=scenario.robots[1:])
    free = site_of(blocked).is_free([point.position for point in scenario.points])
    blocked = replace(blocked, points=tuple(np.array(scenario.points)[free]))
    plan(blocked, iterations=50, warm_start=before)
    inherited = site_of(blocked)._last_legs
    assert 0 < inherited.found.searched < found / 4
    table = inherited.found.table
    fresh = whole(blocked).lengths[np.divmod(table.keys, len(inherited.positions))]
    assert table.measures[:, 0] == pytest.approx(fresh, rel=0.016)


def test_legs_that_are_too_many_to_keep_give_the_same_matrices(monkeypatch):
    scenario = case("sweep", "two regions", 30)
    kept, motion = whole(scenario), scenario.robots[0].motion
    times = kept.times(motion)
    monkeypatch.setattr(legs, "MOST_PLACES_KEPT_WHOLE", 0)
    monkeypatch.setattr(legs, "LEGS_AT_A_TIME", 100)
    streamed = whole(scenario)
    assert np.array_equal(streamed.times(motion), times)
    assert np.array_equal(streamed.lengths, kept.lengths)
    assert not len(streamed.legs.found.table.keys)


def test_an_algorithm_that_needs_every_leg_can_be_stopped_while_it_finds_them():
    scenario, stop = case("sweep", "rooms", 121), threading.Event()
    stop.set()
    with pytest.raises(NoPlanError, match="nnf was stopped"):
        plan(scenario, "nnf", stop=stop)
    assert site_of(scenario)._last_legs.found.searched == 0


def test_more_points_than_the_limit_are_refused():
    scenario = case("sweep", "rooms")
    with pytest.raises(InputError, match=r"20,001 are too many .* the limit is 20,000"):
        plan(replace(scenario, points=points_at(np.full((20_001, 2), 0.5))))
