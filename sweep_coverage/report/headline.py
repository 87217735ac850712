"""The figures that a run is judged by, worded once for the terminal, the picture and the report."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

from sweep_coverage.model.area import is_area_point_name
from sweep_coverage.model.task import TASKS

if TYPE_CHECKING:
    from sweep_coverage.formats.run.summary import Summary
    from sweep_coverage.model.plan import Plan


class Result(NamedTuple):
    label: str
    amount: str
    remark: str = ""

    @property
    def text(self) -> str:
        return f"{self.amount} ({self.remark})" if self.remark else self.amount


def headline(summary: Summary, first: Plan | None = None) -> list[Result]:
    """Return what really happened, against the first plan. The first one matters most.

    Give that plan where limits may have been edited, since the summary does not say its unit.
    """
    task = TASKS[summary.task]
    if task.revisits:
        began_with_limits = first.has_own_limits if first else _has_own_limits(summary)
        share = summary.first_planned if began_with_limits else None
        seconds = None if began_with_limits else summary.first_planned
        shares = [_largest_share(summary, share, first)] if _has_own_limits(summary) else []
        return [*shares, _longest_wait(summary, seconds, first), _time_to_cover(summary)]
    label = f"measured {task.objective.name}"
    if summary.measured is None:
        return [Result(label, "not measured", task.unmeasured)]
    remark = _against(summary.measured, summary.first_planned, "the first plan")
    if summary.figures.get("still_covered"):
        remark = "so far: still covered when the run ended"
    return [Result(label, task.objective.amount(summary.measured), remark)]


def planned(plan: Plan) -> Result:
    """Return a plan's value, in words for what it measures."""
    if plan.has_own_limits:
        return Result("planned wait for its limit", f"{plan.value:.1%}")
    return Result(f"planned {plan.objective.name}", plan.objective.amount(plan.value))


def bound_remark(plan: Plan) -> str:
    """Return the words to put after a bound or a gap that does not hold for every plan."""
    return f" (among {plan.bound_scope} only)" if plan.bound_scope else ""


def share_text(share: float) -> str:
    """Return a share of the floor as a percentage, rounded down so that 100% means all of it."""
    return f"{math.floor(share * 1000 + 1e-9) / 10:g}%"


def settled_wait(summary: Summary) -> Result:
    """Return a patrol's longest wait while one plan was in force and its robots were spread out."""
    task, label = TASKS[summary.task], "longest settled wait"
    if summary.measured is None:
        return Result(label, "not measured", task.unmeasured)
    remark = _against(summary.measured, summary.planned, "the last settled plan")
    if _has_own_limits(summary):
        return Result(f"{label} for its limit", f"{summary.measured:.1%}", remark)
    return Result(label, task.objective.amount(summary.measured), remark)


def _has_own_limits(summary: Summary) -> bool:
    return any(point.limit for point in summary.points)


def _largest_share(summary: Summary, first_planned: float | None, first: Plan | None) -> Result:
    label, share = "longest wait for its limit", summary.largest_share
    if share is None:
        return Result(label, "not measured", "no point was visited")
    over = sum((at.longest_revisit_wait or 0.0) > (at.limit or math.inf) for at in summary.points)
    never = sum(not point.visits for point in summary.points)
    kinds = "points and parts of the floor" if summary.floor else "points"
    remarks = [
        _against(share, first_planned, "the first plan"),
        _where(summary.largest_share_point, summary, first),
        f"{over:,} of {len(summary.points):,} {kinds} went over" if over else "",
        f"with {never:,} never visited" if never else "",
    ]
    return Result(label, f"{share:.1%}", ", ".join(filter(None, remarks)))


def _longest_wait(summary: Summary, first_planned: float | None, first: Plan | None) -> Result:
    label, wait = "longest wait", summary.longest_revisit_wait
    if wait is None:
        return Result(label, "not measured", "no point was visited")
    remarks = [
        _against(wait, first_planned, "the first plan"),
        _where(summary.longest_revisit_point, summary, first),
    ]
    if never := sum(not point.visits for point in summary.points):
        remarks.append(f"with {never:,} never visited")
    elif all(point.visits < 2 for point in summary.points):
        remarks.append("but no point was visited twice")
    amount = TASKS[summary.task].objective.amount(wait)
    return Result(label, amount, ", ".join(filter(None, remarks)))


def _time_to_cover(summary: Summary) -> Result:
    label = "time to cover every point"
    if summary.time_to_cover is not None:
        return Result(label, TASKS[summary.task].objective.amount(summary.time_to_cover))
    never = sum(not point.visits for point in summary.points)
    remark = f"{never:,} of {len(summary.points):,} not visited in {summary.duration:,.0f} s"
    return Result(label, "not reached", remark)


def _where(name: str | None, summary: Summary, first: Plan | None) -> str:
    """An area point's name means nothing to a reader, so its place is given."""
    if first and summary.floor and is_area_point_name(name or ""):
        for point in first.points:
            if point.name == name:
                return f"on the floor round ({point.x:.1f}, {point.y:.1f})"
    return f"at {name}"


def _against(measured: float, value: float | None, plan: str) -> str:
    return f"{measured / value - 1:+.1%} against {plan}" if value else ""
