"""Least perfect matchings of a complete graph."""

from __future__ import annotations

import networkx as nx
import numpy as np
from scipy.optimize import OptimizeResult, linprog
from scipy.sparse import coo_matrix, csr_matrix

from sweep_coverage.model.geometry import Flags, Floats, Integers
from sweep_coverage.planning.bounds.graph import connected_parts
from sweep_coverage.planning.published.clock import Clock

LARGEST_FOR_BLOSSOM = 24
NEIGHBOURS = 8
TOLERANCE = 1e-7


def least_matching(costs: Floats, clock: Clock) -> list[tuple[int, int]]:
    """Pair up an even number of points at the least total cost."""
    if len(costs) <= 2:
        return [(0, 1)] if len(costs) else []
    if len(costs) > LARGEST_FOR_BLOSSOM:
        return _by_programming(costs / (costs.mean() or 1.0), clock)
    firsts, seconds = np.triu_indices(len(costs), 1)
    savings = 2 * costs.max() + 1 - costs[firsts, seconds]
    graph = nx.Graph()
    graph.add_weighted_edges_from(
        zip(firsts.tolist(), seconds.tolist(), savings.tolist(), strict=True)
    )
    return sorted(nx.max_weight_matching(graph, maxcardinality=True))


def _by_programming(costs: Floats, clock: Clock) -> list[tuple[int, int]]:
    """Solve Edmonds' linear program, adding edges and odd sets as they turn out to matter.

    networkx's blossom method takes a minute over the 430 odd points of a 1,000-point tree.
    """
    count = len(costs)
    known = np.zeros((count, count), dtype=bool)
    known[np.arange(count)[:, None], np.argsort(costs, axis=1)[:, : NEIGHBOURS + 1]] = True
    known[np.arange(0, count, 2), np.arange(1, count, 2)] = True
    known = np.triu(known | known.T, 1)
    odd_sets = np.zeros((0, count), dtype=bool)
    while True:
        edges = np.argwhere(known)
        result = _solve(costs, edges, odd_sets, clock, whole=False)
        prices, moats = result.eqlin.marginals, -result.ineqlin.marginals
        sets = odd_sets[moats > 0].astype(float)
        weighted = sets.T * moats[moats > 0]
        prices = prices + weighted.sum(axis=1)
        spare = np.triu(costs - prices - prices[:, None] + 2 * weighted @ sets, 1)
        missing = ~known & (spare < -TOLERANCE)
        unmatched = _odd_parts(edges[result.x > TOLERANCE], count)
        if not missing.any() and not len(unmatched):
            break
        known |= missing
        odd_sets = np.vstack([odd_sets, unmatched])
    if (np.abs(result.x - result.x.round()) > TOLERANCE).any():
        # Only an edge whose spare cost is under the gap can be in a better matching.
        gap = _solve(costs, edges, odd_sets, clock, whole=True).fun - result.fun
        edges = np.argwhere(np.triu(spare <= gap + TOLERANCE, 1) | known)
        result = _solve(costs, edges, odd_sets, clock, whole=True)
    return [(one, other) for one, other in edges[result.x > 0.5].tolist()]


def _solve(
    costs: Floats, edges: Integers, odd_sets: Flags, clock: Clock, *, whole: bool
) -> OptimizeResult:
    clock.check()
    columns = np.arange(len(edges)).repeat(2)
    ends = coo_matrix((np.ones(len(columns)), (edges.ravel(), columns)))
    leaving = csr_matrix(odd_sets[:, edges[:, 0]] ^ odd_sets[:, edges[:, 1]], dtype=float)
    result = linprog(
        costs[edges[:, 0], edges[:, 1]],
        A_ub=-leaving,
        b_ub=-np.ones(len(odd_sets)),
        A_eq=ends,
        b_eq=np.ones(len(costs)),
        integrality=np.ones(len(edges)) if whole else None,
        options={"time_limit": clock.seconds_left() + 0.01, "mip_rel_gap": 0.0},
    )
    if not result.success:
        clock.check()
        raise ArithmeticError(f"no least matching was found: {result.message}")
    return result


def _odd_parts(edges: Integers, count: int) -> Flags:
    labels = connected_parts(edges, count)
    return np.asarray(labels == np.flatnonzero(np.bincount(labels) % 2)[:, None])
