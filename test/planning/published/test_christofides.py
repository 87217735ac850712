from itertools import permutations

import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import cdist

from sweep_coverage.planning.published.christofides import christofides, lap_time
from sweep_coverage.planning.published.clock import Clock
from sweep_coverage.planning.published.perfect_matching import least_matching


@pytest.mark.parametrize("seed", range(15))
def test_a_large_matching_is_as_cheap_as_the_blossom_method_finds(seed):
    random = np.random.default_rng(seed)
    places = random.uniform(0, 10, (44, 2)) + 50 * random.integers(1 + seed % 2, size=(44, 2))
    noise = random.uniform(1, 2, (44, 44))
    costs = (cdist(places, places), cdist(places // 3, places // 3), noise + noise.T)[seed % 3]
    pairs = least_matching(costs, Clock())
    blossom = nx.max_weight_matching(nx.from_numpy_array(1000 - costs), maxcardinality=True)
    assert sorted(np.ravel(pairs)) == list(range(44))
    assert sum(costs[pair] for pair in pairs) == pytest.approx(sum(costs[at] for at in blossom))


@pytest.mark.parametrize("seed", range(20))
def test_the_tour_is_within_half_as_long_again_as_the_shortest(seed):
    places = np.random.default_rng(seed).integers(0, 6, (1 + seed % 7, 2))
    times, dwell = cdist(places, places), np.zeros(len(places))
    tour = christofides(times, Clock())
    orders = ([0, *order] for order in permutations(range(1, len(places))))
    assert sorted(tour) == list(range(len(places)))
    assert lap_time(times, dwell, tour) <= 1.5 * min(lap_time(times, dwell, at) for at in orders)
