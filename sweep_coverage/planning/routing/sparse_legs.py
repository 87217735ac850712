"""Near legs in the form that the kernels read, with an estimate and a lower bound for the rest."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from sweep_coverage.model.geometry import Floats, Integers
from sweep_coverage.model.motion import Motion
from sweep_coverage.planning.routing.leg_index_kernel import claim_slots, look_up
from sweep_coverage.site.legs import LEG_EXCESS, drive_times, leg_times
from sweep_coverage.site.near_legs import NearLegs

SLOTS_A_LEG = 2
TURN_AT_A_HUB = 0.5
"""Radians."""


class SparseLegs:
    """A hash table of legs for each place, and arrays of values as ``leg_index.pxd`` lays out.

    A leg that is not near is reckoned by way of the hubs of its two ends. That is never shorter
    than the leg, so a route that keeps to ``max_travel`` in the search does so when it is driven.
    """

    def __init__(self, near: NearLegs, stand_ins: Integers) -> None:
        """``stand_ins`` gives, for each place, the one in its position that ``near`` has."""
        self._near, count = near, len(stand_ins)
        self.hub_count = len(near.hubs)
        self.ends = np.array(np.divmod(near.table.keys, count))
        """Two rows: the places at the ends of each near leg."""
        self._far_ends = np.array(np.divmod(near.given_up, count))
        self._spokes, self._hub_of = near.spokes[stand_ins], near.hub_of[stand_ins]
        own = np.tile(np.flatnonzero(stand_ins == np.arange(count)), (2, 1))
        entries = [self.ends, self.ends[::-1], self._far_ends, self._far_ends[::-1], own]
        origins, goals = np.ascontiguousarray(np.hstack(entries), dtype=np.intc)
        wanted = np.maximum(SLOTS_A_LEG * np.bincount(origins, minlength=count), 1)
        sizes = 1 << np.ceil(np.log2(wanted)).astype(int)
        rows = np.column_stack([sizes.cumsum() - sizes, sizes - 1, stand_ins, self._hub_of])
        self.rows = np.ascontiguousarray(rows[stand_ins], dtype=np.intc)
        self.goals = np.full(sizes.sum(), -1, dtype=np.intc)
        self._slots = claim_slots(self, origins, goals)
        hubs = near.hubs
        self._between_hubs = near.table.rows_of(
            (np.maximum.outer(hubs, hubs) * count + np.minimum.outer(hubs, hubs)).ravel()
        )

    @property
    def near_metres(self) -> Floats:
        """The length of each near leg."""
        return self._near.table.measures[:, 0]

    def metres(self) -> Floats:
        """Return lengths that no leg is over."""
        hubs = self._of_hubs(self.near_metres) * LEG_EXCESS
        return self._estimates(self.near_metres, self._spokes * LEG_EXCESS, hubs)

    def seconds(self, motion: Motion) -> Floats:
        """Return times that few legs are over."""
        near = leg_times(self._near.table, motion)
        turn = TURN_AT_A_HUB / motion.turn_rate if motion.turn_rate else 0.0
        spokes = drive_times(self._spokes, motion) + turn * (self._spokes > 0)
        return self._estimates(near, spokes, self._of_hubs(near))

    def headings(self) -> Floats:
        """Return the headings on leaving, which are NaN but for near legs."""
        onward, back = self._near.table.measures[:, 2:].T
        return self._values(onward, back, np.nan, np.nan, np.nan)

    def least_metres(self) -> Floats:
        """Return lengths that no leg is under. They may be negative."""
        near, hubs = self.near_metres, self._of_hubs(self.near_metres) / LEG_EXCESS
        return self._values(near, near, self._near.limits, -self._spokes, hubs)

    def least_seconds(self, motion: Motion, most: float = np.inf) -> Floats:
        """Return times that no leg is under. Those by way of hubs are cut down to ``most``."""
        near = leg_times(self._near.table, motion)
        hubs = np.minimum(self._of_hubs(self.near_metres) / LEG_EXCESS / motion.speed, most)
        far = drive_times(self._near.limits, motion)
        return self._values(near, near, far, -self._spokes / motion.speed, hubs)

    def between(self, values: Floats, origins: ArrayLike, ends: ArrayLike) -> Floats:
        """Return some legs' values. The places broadcast."""
        places = (np.array(at, np.intc, order="C") for at in np.broadcast_arrays(origins, ends))
        return np.asarray(look_up(self, values, *places))

    def _of_hubs(self, near: Floats) -> Floats:
        matrix = np.append(near, np.inf)[self._between_hubs].reshape(self.hub_count, -1)
        np.fill_diagonal(matrix, 0.0)
        return matrix

    def _estimates(self, near: Floats, spokes: Floats, hubs: Floats) -> Floats:
        far = spokes[self._far_ends].sum(axis=0) + hubs[tuple(self._hub_of[self._far_ends])]
        return self._values(near, near, far, spokes, hubs)

    def _values(
        self, onward: Floats, back: Floats, far: ArrayLike, spokes: ArrayLike, hubs: ArrayLike
    ) -> Floats:
        slots, places = len(self.goals), len(self.rows)
        far = np.broadcast_to(far, self._far_ends.shape[1])
        entries = np.concatenate([onward, back, far, far])
        values = np.zeros(slots + places + self.hub_count**2)
        values[self._slots[: len(entries)]] = entries
        values[slots : slots + places], values[slots + places :] = spokes, np.ravel(hubs)
        return values
