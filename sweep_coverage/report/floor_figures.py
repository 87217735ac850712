"""What a run saw of an area, worded once for the terminal and the report."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sweep_coverage.model.task import TASKS
from sweep_coverage.report.headline import Result, share_text

if TYPE_CHECKING:
    from sweep_coverage.formats.run.summary import Summary


def floor_results(summary: Summary) -> list[Result]:
    """Return the share seen, what was not, and the waits. There are none without an area."""
    if (floor := summary.floor) is None:
        return []
    planned = "" if floor.planned_share is None else f"{share_text(floor.planned_share)} planned, "
    results = [
        Result("floor seen", share_text(floor.share_seen), f"{planned}of {_area(floor.area)}"),
        Result(
            "floor never seen",
            _area(floor.never_seen),
            f"the plan promised {_area(floor.promised_never_seen)} of it" * bool(floor.never_seen),
        ),
    ]
    if TASKS[summary.task].revisits and floor.longest_wait_at is not None:
        x, y = floor.longest_wait_at
        remark = (
            f"at ({x:.1f}, {y:.1f}); 99% of the promised floor within {floor.wait_of_most:,.1f} s"
        )
        results.append(Result("floor's longest wait", f"{floor.longest_wait:,.1f} s", remark))
        remark = f"counting slivers, and {_area(floor.seen_by_chance)} seen only by chance"
        results.append(Result("worst single cell", f"{floor.longest_wait_anywhere:,.1f} s", remark))
    return results


def _area(square_metres: float) -> str:
    return f"{square_metres:,.0f} m²" if square_metres >= 100 else f"{square_metres:.3g} m²"
