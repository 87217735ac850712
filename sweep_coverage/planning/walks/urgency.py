"""The points' limits, their tiers of urgency, and each point's neighbours in every tier."""

from __future__ import annotations

import numpy as np
from scipy.spatial import KDTree

from sweep_coverage.model.geometry import Floats, Integers
from sweep_coverage.planning.routing.route_vehicle import Order
from sweep_coverage.planning.routing.search_context import SearchContext

MOST_TIERS = 4
TIER_RATIO = 1.45
"""Limits within this ratio are in one tier."""
NEAREST = 10
NEAREST_OF_ALL, NEAREST_OF_A_TIER = 6, 3


class Urgency:
    """Tiers nest: each has the points up to some limit, and the last has them all."""

    def __init__(self, context: SearchContext) -> None:
        self._travel = context.locations.travel
        scenario = self._travel.scenario
        self.limits: Floats = self._travel.limits
        self.yaws: Floats = np.array([point.yaw for point in scenario.points], dtype=float)
        self.yaws = (self.yaws + np.pi) % (2 * np.pi) - np.pi
        self.tiers: list[float] = tier_limits(self.limits, MOST_TIERS)
        """The longest limit in each."""
        inner = [self._nearest(np.flatnonzero(self.limits <= at)) for at in self.tiers[:-1]]
        self.tier_neighbours: list[Order] = [*inner, context.neighbours]
        """For each tier, a row of its nearest points for every place."""
        near = [context.neighbours[:, : NEAREST_OF_ALL + 4 * (not inner)]]
        near += [rows[:, :NEAREST_OF_A_TIER] for rows in inner]
        self.neighbours: Order = _distinct_in_rows(np.hstack(near)[: len(self.limits)])
        """For each point, those beside whose visits one to it is tried."""

    def _nearest(self, among: Integers) -> Order:
        positions = self._travel.positions
        ranks = list(range(1, min(2 * NEAREST, len(among)) + 1))
        found, places = among[KDTree(positions[among]).query(positions, ranks)[1]], len(positions)
        metres = self._travel.lengths_between(np.arange(places)[:, None], found)
        found[(found == np.arange(places)[:, None]) | np.isinf(metres)] = -1
        nearest_first = np.lexsort((metres, found < 0))[:, :NEAREST]
        return np.ascontiguousarray(np.take_along_axis(found, nearest_first, 1), dtype=np.int32)


def tier_limits(limits: Floats, most: int) -> list[float]:
    """Return up to that many limits, rising to the longest, that part the points into tiers."""
    distinct, tops, first = np.unique(limits), [], 0
    while first < len(distinct):
        first = int(np.searchsorted(distinct, distinct[first] * TIER_RATIO, side="right"))
        tops.append(float(distinct[first - 1]))
    if len(tops) <= most:
        return tops
    return [tops[round(at)] for at in np.linspace(0, len(tops) - 1, most)]


def _distinct_in_rows(rows: Order) -> Order:
    """Return each row without its repeats, padded at its end with -1."""
    for column in range(1, rows.shape[1]):
        rows[(rows[:, :column] == rows[:, column, None]).any(axis=1), column] = -1
    packed = np.take_along_axis(rows, np.argsort(rows < 0, axis=1, kind="stable"), axis=1)
    return np.ascontiguousarray(packed, dtype=np.int32)
