"""The legs that have been found between some places, kept so that a re-plan can use them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sweep_coverage.model.geometry import Floats, Integers
from sweep_coverage.site.paths import Paths

UNKNOWN_LEG = -1


@dataclass(frozen=True)
class LegTable:
    """A row for each leg. It never changes, so any thread may read it."""

    keys: Integers
    """The number of the leg's first place, times the count of places, plus that of its last."""
    paths: Paths
    measures: Floats
    """As ``Paths.measures``."""

    @staticmethod
    def join(tables: Sequence[LegTable]) -> LegTable:
        return LegTable(
            np.concatenate([np.empty(0, dtype=np.int64), *(table.keys for table in tables)]),
            Paths.join([table.paths for table in tables]),
            np.concatenate([np.empty((0, 4)), *(table.measures for table in tables)]),
        )

    def take(self, rows: Integers) -> LegTable:
        return LegTable(self.keys[rows], self.paths.take(rows), self.measures.take(rows, axis=0))

    def rows_of(self, keys: Integers) -> Integers:
        """Return the row of each key, or UNKNOWN_LEG."""
        if not len(self.keys):
            return np.full(len(keys), UNKNOWN_LEG)
        order, ascending = self._sorted
        found = np.minimum(np.searchsorted(ascending, keys), len(order) - 1)
        return np.where(ascending[found] == keys, order[found], UNKNOWN_LEG)

    @cached_property
    def _sorted(self) -> tuple[Integers, Integers]:
        order = np.argsort(self.keys, kind="stable")
        return order, self.keys[order]


def distinct_keys(keys: Integers) -> Integers:
    """Return what ``np.unique`` would. Its newer versions hash, which is many times slower."""
    keys = np.sort(keys)
    return keys[np.diff(keys, prepend=-1) > 0]
