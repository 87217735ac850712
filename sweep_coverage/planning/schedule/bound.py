"""A lifetime that no schedule exceeds.

No point outlasts the energy round it. Column generation on the points with least energy round them
sharpens that. With an overlap, a sensor serves at most its energy less one overlap once the first
overlap has passed.
"""

from __future__ import annotations

import numpy as np

from sweep_coverage.planning.covering.time_shares import with_share
from sweep_coverage.planning.problem import Problem
from sweep_coverage.planning.schedule.column_generation import ColumnGeneration
from sweep_coverage.planning.schedule.sensor_pool import SensorPool

POINTS_TRIED = 3


def bound(problem: Problem, value: float = 0.0) -> float:
    pool, overlap = SensorPool.of(problem), problem.scenario.overlap
    ceiling = supply_bound(pool, overlap)
    if value < ceiling:
        rested = pool.less(overlap)
        poorest = rested.of_points(np.argsort(rested.supplies(), kind="stable")[:POINTS_TRIED])
        columns = ColumnGeneration(poorest, [], ceiling, problem.seed)
        columns.solve(with_share(problem, 0.5, at_most=1.0))
        ceiling = min(ceiling, pool.head_start(overlap) + columns.bound)
    return ceiling


def supply_bound(pool: SensorPool, overlap: float) -> float:
    """Return the least energy round any point, weighted by strength."""
    after_overlap = pool.head_start(overlap) + pool.less(overlap).supplies().min()
    return float(min(pool.supplies().min(), after_overlap))
