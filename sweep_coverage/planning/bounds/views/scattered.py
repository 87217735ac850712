"""Choices of regions that lie far apart, for the bounds that spanning trees give.

Those bounds count only the gaps between regions. So a region that lies between two others lowers
them, and they are highest for a few that are well chosen.
"""

from __future__ import annotations

import numpy as np

from sweep_coverage.model.geometry import Floats, Integers
from sweep_coverage.model.motion import Motion
from sweep_coverage.planning.bounds.spanning_kernel import matrix_tree
from sweep_coverage.planning.bounds.views.allowance import WorkAllowance
from sweep_coverage.planning.bounds.views.regions import Regions

SIZES_TRIED = 25
PASSES = 3
SECONDS_A_TREE, SECONDS_A_PAIR, SECONDS_A_CHOICE = 3e-5, 5e-9, 6e-5


def by_detour(regions: Regions, motion: Motion, allowance: WorkAllowance) -> Integers:
    """Grow a tour by the region that is dearest to put in, for as long as any costs something."""
    count, dwell = regions.point_count, regions.dwell[: regions.point_count]
    first = regions.outermost()
    times = np.empty((count, count))
    times[first] = regions.times_from(first, motion, allowance)
    following, chosen = np.full(count, first), [first]
    detours, after = 2 * times[first], np.full(count, first)

    def try_legs(tails: Integers, among: Integers) -> None:
        heads = following[tails]
        costs = times[np.ix_(tails, among)] + times[np.ix_(heads, among)]
        costs -= times[tails, heads][:, None]
        better = costs.min(axis=0) < detours[among]
        detours[among[better]] = costs.min(axis=0)[better]
        after[among[better]] = tails[costs.argmin(axis=0)[better]]

    while len(chosen) < count:
        gains = detours + dwell
        gains[chosen] = 0.0
        if gains[new := int(gains.argmax())] <= 1e-9:
            break
        allowance.spend(SECONDS_A_CHOICE)
        times[new] = regions.times_from(new, motion, allowance)
        before = after[new]
        following[new], following[before] = following[before], new
        chosen.append(new)
        stale = np.flatnonzero(after == before)
        detours[stale] = np.inf
        try_legs(np.array(chosen), stale)
        try_legs(np.array([before, new]), np.arange(count))
    return np.array(chosen)


def by_spread(regions: Regions, motion: Motion, allowance: WorkAllowance) -> Integers:
    """Take the regions furthest from those taken, and then exchange some, for a heavy forest."""
    points = np.arange(regions.point_count)
    order, nearest = [regions.outermost()], np.full(len(points), np.inf)
    while True:
        allowance.spend(SECONDS_A_CHOICE / 4)
        nearest = np.minimum(nearest, regions.times_from(order[-1], motion, allowance))
        nearest[order[-1]] = -np.inf
        if (gains := nearest + regions.dwell[points]).max() <= 0:
            break
        order.append(int(gains.argmax()))
    times = regions.times_between(points[:, None], points, motion)

    def weight(chosen: list[int]) -> float:
        allowance.spend(SECONDS_A_TREE + SECONDS_A_PAIR * len(chosen) ** 2)
        return (
            _forest(times[np.ix_(chosen, chosen)], len(regions.robots))
            + regions.dwell[chosen].sum()
        )

    sizes = np.unique(np.geomspace(1, len(order), SIZES_TRIED).round().astype(int))
    best, chosen = max((weight(order[:size]), order[:size]) for size in sizes)
    for region in np.tile(np.random.default_rng(0).permutation(points), PASSES).tolist():
        if not allowance.seconds:
            break
        dropped = region if region in chosen else chosen[times[region, chosen].argmin()]
        rest = [other for other in chosen if other != dropped]
        for tried in [rest] if region == dropped else [[*chosen, region], [*rest, region]]:
            if tried and (found := weight(tried)) > best * (1 + 1e-9):
                best, chosen = found, tried
                break
    return np.array(chosen)


def _forest(times: Floats, trees: int) -> float:
    """Return the weight of the least forest, with its longest edge counted twice."""
    if len(times) <= trees:
        return 0.0
    edges = np.sort(times[tuple(matrix_tree(times, np.zeros(len(times))).T)])[: len(times) - trees]
    return float(edges.sum() + edges[-1])
