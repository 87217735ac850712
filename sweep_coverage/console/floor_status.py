"""How an area stands, in a few figures."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from sweep_coverage.fleet.station.snapshot import Snapshot
from sweep_coverage.model.task import TASKS
from sweep_coverage.report.heat import scale_now


class FloorStanding(NamedTuple):
    """Shares are of the whole floor. Waits are of the cells that the plan promises."""

    area: float
    share_seen: float
    share_planned: float | None
    share_overdue: float = 0.0
    longest_wait: float | None = None
    limit: float | None = None
    is_limit_stated: bool = False


def floor_standing(snapshot: Snapshot) -> FloorStanding | None:
    if (view := snapshot.floor) is None:
        return None
    area, planned = round(view.floor.square_metres, 2), snapshot.planned_share
    standing = FloorStanding(area, round(view.share_seen, 4), planned and round(planned, 4))
    waits = view.waits[view.promised & np.isfinite(view.waits)]
    if snapshot.off_hours or not TASKS[snapshot.scenario.task].revisits:
        return standing
    scale = scale_now(snapshot)
    return standing._replace(
        share_overdue=round(int((waits > scale.late_after).sum()) / len(view.waits), 4),
        longest_wait=round(view.longest_wait, 1),
        limit=round(scale.limit, 1),
        is_limit_stated=scale.is_stated,
    )
