import math

import numpy as np
import pytest
from support.sensor_cases import DISK, TWO_ROOMS, best_disks, case, scattered

from sweep_coverage.model.errors import UnsupportedError
from sweep_coverage.model.scenario import Sensing
from sweep_coverage.planning.place import colour, derandomized, random, subareas
from sweep_coverage.planning.planner import plan
from sweep_coverage.planning.problem import Problem
from sweep_coverage.site.site import site_of

NAMED = ("greedy", "random", "derandomized", "colour")


def small(seed):
    weights = np.random.default_rng(seed).integers(1, 4, 12).tolist()
    return scattered("place", seed, DISK, 12, 4, 28, weights=weights, max_travel=10.0)


def graph_of(scenario, seed=0):
    return subareas.SubareaGraph.of(Problem(scenario, site_of(scenario), math.inf, seed))


def spread_shares(graph, seed):
    """Shares that are never whole, which the linear program of a small case often gives."""
    shares = np.random.default_rng(seed).random(len(graph.choices))
    return shares / np.bincount(graph.choices.robots, shares)[graph.choices.robots]


def chances_by_robot(graph, shares):
    rows = graph.choices.strengths[graph.choices.locations].toarray() * shares[:, None]
    return np.add.reduceat(rows, graph.choices.first[:-1])


def weight_of(graph, picks):
    return graph.weights[graph.choices.covered(picks)].sum()


@pytest.mark.parametrize("seed", range(10))
def test_guarantees_and_bounds_hold_against_brute_force(seed):
    scenario = small(seed)
    best, _ = best_disks(scenario, DISK.range)
    results = {name: plan(scenario, name, iterations=1) for name in NAMED}
    assert all(result.value <= best <= result.bound for result in results.values())
    assert results["greedy"].value >= best / 2
    assert results["derandomized"].value >= (1 - 1 / math.e) * best
    graph = graph_of(scenario)
    sharing = (chances_by_robot(graph, graph.shares()) > 0).sum(axis=0).max()
    assert results["colour"].value >= 0.99 * best / sharing


@pytest.mark.parametrize("seed", range(3))
def test_random_keeps_its_guarantee_on_average(seed):
    scenario = small(seed)
    graphs = [graph_of(scenario, draw) for draw in range(20)]
    shares = graphs[0].shares()
    mean = np.mean([weight_of(graph, random.pick(graph, shares)) for graph in graphs])
    assert mean >= (1 - 1 / math.e) * best_disks(scenario, DISK.range)[0]


@pytest.mark.parametrize("seed", range(8))
def test_rounding_keeps_what_any_shares_promise(seed):
    graph = graph_of(small(seed))
    shares = spread_shares(graph, seed)
    chances = chances_by_robot(graph, shares)
    expected = graph.weights @ (1 - np.prod(1 - chances, axis=0))
    assert weight_of(graph, derandomized.pick(graph, shares)) >= expected - 1e-9
    assert weight_of(graph, colour.pick(graph, shares)) >= 0.99 * graph.weights @ chances.max(
        axis=0
    )


def test_greedy_takes_robots_in_order_and_can_lose_by_it():
    scenario = case(
        "place", Sensing(1.0), [(0, 0), (0, 0.1), (10, 0)], [(5, 0), (-3, 0)], max_travel=5.0
    )
    assert plan(scenario, "greedy").value == 2
    assert plan(scenario, "derandomized").value == 3


@pytest.mark.parametrize("name", NAMED)
def test_each_honours_walls_and_bodies_and_never_beats_the_default(name):
    points = np.random.default_rng(2).uniform((0, 0), (10, 6), (14, 2))
    scenario = case(
        "place",
        Sensing(1.5),
        points,
        [(1, 1), (2, 1), (8, 2)],
        map=TWO_ROOMS,
        radius=0.2,
        max_travel=4.0,
    )
    assert 0 < plan(scenario, name, iterations=100).value <= plan(scenario, iterations=100).value


def test_a_linear_program_far_too_large_is_refused(monkeypatch):
    monkeypatch.setattr(subareas, "CHOICES_A_SECOND", 0.01)
    with pytest.raises(UnsupportedError, match="use exact or greedy"):
        plan(small(0), "colour")
