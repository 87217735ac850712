import numpy as np
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree
from support.routing_cases import points_at, problem_of

from sweep_coverage.model.motion import Motion
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.planning.bounds import graph
from sweep_coverage.planning.routing.travel import travel_of


@pytest.mark.parametrize("largest_matrix", [0, 1000])
@pytest.mark.parametrize("seed", range(12))
def test_an_exact_tree_is_least_over_all_pairs(seed, largest_matrix, monkeypatch):
    monkeypatch.setattr(graph, "LARGEST_MATRIX", largest_matrix)
    random = np.random.default_rng(seed)
    count = (2, 9, 17, 200)[seed % 4]
    places = random.uniform(0, 10, (count, 2)) + 100 * random.integers(2, size=(count, 2))
    places = places.round() if seed % 3 == 0 else places
    motion = Motion(2.0, acceleration=0.5 if seed % 2 else None)
    travel = travel_of(problem_of(Scenario("patrol", points_at(places), ())))
    points = graph.TimeGraph(travel, np.arange(count), motion)
    penalties = random.normal(0, 2, count)

    tree = points.tree(penalties)

    costs = travel.times(motion)[np.ix_(points.places, points.places)]
    lifted = np.triu(costs + penalties + penalties[:, None] + 100, 1)
    least = minimum_spanning_tree(lifted).sum() - 100 * (count - 1)
    assert tree.levels.sum() == pytest.approx(least)
    assert points.tree(penalties, exact=False).levels.sum() == pytest.approx(least)
