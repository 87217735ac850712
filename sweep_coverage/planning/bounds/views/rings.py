"""A bound on the metres that a fleet drives, from rings round the regions that it must enter.

A route crosses each ring twice on its way to a region and back, unless it begins or ends inside.
Rings overlap, so each gets a weight, such that no edge of the grid crosses more weighted width
than its own length. This counts the floor that a route passes, where others count only the gaps.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix, triu, vstack

from sweep_coverage.model.geometry import Floats
from sweep_coverage.model.point import Point
from sweep_coverage.planning.bounds.views.allowance import WorkAllowance
from sweep_coverage.planning.bounds.views.grid import SiteGrid

RINGS = 3
WIDTH = 3.0
"""Of a ring, in squares."""
POWERS = np.geomspace(4, 40, 40, dtype=np.float32)
"""An edge's price is its load to a power, which rises from step to step."""
RATE = 2.0
SECONDS_AN_EDGE, SECONDS_A_CROSSING = 8e-9, 2.5e-9


class Rings(NamedTuple):
    """Metres of weighted width: of all the rings, and of the most that lie round any one place."""

    total: float
    deepest: float

    def metres(self, routes: int) -> float:
        """Return the least length of so many routes together."""
        return max(0.0, 2 * (self.total - routes * self.deepest))


def packed_rings(grid: SiteGrid, points: Iterable[Point], allowance: WorkAllowance) -> Rings:
    """Weigh the rings round as many of the points as there is time for."""
    width, edges, gathering = WIDTH * grid.side, triu(grid.graph), allowance.share(0.6)
    blocks, insides = [], []
    for point in points:
        if not gathering.seconds:
            break
        levels = np.minimum(grid.metres_from(point, gathering, RINGS * width) / width, RINGS)
        gathering.spend(SECONDS_AN_EDGE * edges.nnz)
        one, other = levels[edges.row], levels[edges.col]
        cut = np.flatnonzero(one != other)
        rings = np.arange(RINGS)[:, None]
        crossed = np.abs((one[cut] - rings).clip(0, 1) - (other[cut] - rings).clip(0, 1))
        block = csr_matrix((crossed * width / edges.data[cut]).astype(np.float32))
        blocks.append(
            csr_matrix((block.data, cut[block.indices], block.indptr), (RINGS, edges.nnz))
        )
        inside = np.flatnonzero(levels < RINGS)
        insides.append((inside, levels[inside].astype(np.float32)))
    if not any(block.nnz for block in blocks):
        return Rings(0.0, 0.0)
    weights = width * _weights(vstack(blocks, format="csr"), allowance).reshape(-1, RINGS)
    depths = np.zeros(grid.size)
    for (inside, levels), own in zip(insides, weights, strict=True):
        depths[inside] += own @ (np.arange(1, RINGS + 1)[:, None] - levels).clip(0, 1)
    # The loads were rounded to single precision.
    return Rings(float(weights.sum()) * (1 - 1e-5), float(depths.max()))


def _weights(loads: csr_matrix, allowance: WorkAllowance) -> Floats:
    """Return a weight for each row, with a high sum, that leaves no column's total over 1."""
    is_crossed = np.diff(loads.indptr) > 0
    weights = is_crossed.astype(np.float32)
    for power in POWERS:
        if not allowance.seconds:
            break
        allowance.spend(SECONDS_A_CROSSING * loads.nnz + SECONDS_AN_EDGE * loads.shape[1])
        load = loads.T @ weights
        weights /= load.max()
        prices = loads @ np.maximum(load / load.max(), 0.2) ** (power - 1) + np.float32(1e-30)
        weights *= (weights @ prices / weights.sum() / prices).clip(1e-4, 1e4) ** (RATE / power)
    fitted = weights.astype(float)
    for _ in range(2):
        heaviest = (loads.T @ fitted)[loads.indices]
        fitted[is_crossed] /= np.maximum.reduceat(heaviest, loads.indptr[:-1][is_crossed])
    return fitted
