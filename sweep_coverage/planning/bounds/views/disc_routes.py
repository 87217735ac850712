"""The shortest routes through discs in a given order, many at once, with a proof of each length.

A leg is no shorter than its projection on any vector u of length at most 1. So a route is no
shorter than the sum over its discs of (u_in - u_out).centre - radius |u_in - u_out|. Chambolle and
Pock's method improves the places and these vectors in turn. Both are complex numbers.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sweep_coverage.model.geometry import Floats, Integers

STEP = 0.25
"""Times the mean leg, for the places. The vectors' step follows from it."""
TINY = 1e-300


class DiscRoute(NamedTuple):
    discs: Integers
    places: NDArray[np.complex128]
    headings: NDArray[np.complex128]
    """The vector of the leg that leaves each disc."""


class DiscRoutes:
    """Routes laid end to end. Each is a ring of legs, whose last is void unless it is closed."""

    def __init__(self, routes: Sequence[DiscRoute], *, closed: bool) -> None:
        """Each of ``routes`` is one route, or has one in each row."""
        self.discs = np.concatenate([at.discs.ravel() for at in routes])
        self.places = np.concatenate([at.places.ravel() for at in routes])
        self.headings = np.concatenate([at.headings.ravel() for at in routes])
        counts, sizes = np.array([np.atleast_2d(at.discs).shape for at in routes]).T
        self.sizes = sizes.repeat(counts)
        self.firsts = np.cumsum(self.sizes) - self.sizes
        lasts, rows = self.firsts + self.sizes - 1, np.arange(len(self.discs))
        self.following, self.before = rows + 1, rows - 1
        self.following[lasts], self.before[self.firsts] = self.firsts, lasts
        self.is_driven = np.ones(len(rows))
        self.is_driven[lasts] = closed

    def route(self, number: int) -> DiscRoute:
        rows = slice(self.firsts[number], self.firsts[number] + self.sizes[number])
        return DiscRoute(self.discs[rows], self.places[rows], self.headings[rows])

    def sums(self, by_leg: Floats) -> Floats:
        """Return each route's total over the legs that it drives."""
        return np.add.reduceat(by_leg * self.is_driven, self.firsts)

    def lengths(self) -> Floats:
        """Return the lengths by way of the places as they are."""
        return self.sums(np.abs(self.places[self.following] - self.places))

    def shorten(self, centres: NDArray[np.complex128], radii: Floats, steps: int) -> Floats:
        """Improve the routes, and return lengths that no choice of places can beat."""
        centres, radii = centres[self.discs], radii[self.discs]
        stride = STEP * np.repeat(self.lengths() / self.sizes, self.sizes) + 1e-9
        turning = self.is_driven / (4 * stride)
        offsets, headings = self.places - centres, self.headings * self.is_driven
        apart, ahead = centres[self.following] - centres, offsets
        for _ in range(steps):
            headings += turning * (apart + ahead[self.following] - ahead)
            headings *= 1 / np.maximum(np.abs(headings), 1.0)
            moved = offsets + stride * (headings - headings[self.before])
            moved *= radii / np.maximum(np.abs(moved), radii + TINY)
            offsets, ahead = moved, 2 * moved - offsets
        self.places, self.headings = centres + offsets, headings
        proven = (headings.conj() * apart).real - radii * np.abs(headings - headings[self.before])
        return np.maximum(np.add.reduceat(proven, self.firsts), 0.0)
