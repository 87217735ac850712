"""The best way to share a few points among routes, from each route's best over every subset."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from sweep_coverage.model.geometry import Floats, Integers

MOST_ORDERS = 400_000
"""The most orders of all the points that are worth timing, over all kinds of vehicle."""
MOST_POINTS = 10


def is_small(points: int, kinds: int, *, rings: bool) -> bool:
    """Return whether every order can be timed, for each kind of vehicle, in a moment."""
    return points <= MOST_POINTS and kinds * math.factorial(points - rings) <= MOST_ORDERS


@dataclass(frozen=True, eq=False)
class Sharing:
    """For each subset of the points, the best way for some routes to serve it."""

    longest: Floats
    latest: Integers
    """The subset that the route added last takes."""

    @staticmethod
    def among_none(points: int) -> Sharing:
        longest = np.append(0.0, np.full((1 << points) - 1, np.inf))
        return Sharing(longest, np.zeros(1 << points, dtype=np.int64))

    def with_route(self, seconds: Floats) -> Sharing:
        """Add a route that takes so many seconds over each subset. It stays idle in a tie."""
        wholes, parts, firsts = _subsets_of_subsets(len(seconds))
        options = np.maximum(self.longest[wholes ^ parts], seconds[parts])
        longest = np.minimum.reduceat(options, firsts)
        best = np.flatnonzero(options == longest[wholes])
        return Sharing(longest, parts[best[np.searchsorted(best, firsts)]])


@cache
def _subsets_of_subsets(size: int) -> tuple[Integers, Integers, Integers]:
    subsets = np.arange(size)
    wholes, parts = np.nonzero(subsets[:, None] & subsets == subsets)
    return wholes, parts, np.searchsorted(wholes, subsets)
