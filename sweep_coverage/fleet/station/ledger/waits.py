"""How long each point waits between visits."""

from __future__ import annotations

import math
from bisect import insort
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import pairwise

from sweep_coverage.formats.run.summary import PointSummary, SettledSpan

REORDERED_VISITS = 8
"""A point's latest visits are kept, so that one reported late still falls into its place."""


@dataclass(slots=True)
class _Span:
    plan: int
    planned: float
    left_out: frozenset[str]
    start: float
    end: float = math.inf
    longest: float = 0.0


@dataclass(slots=True)
class _Visits:
    recent: list[float]
    """Begins with the time from which the point was watched, until that is folded away."""
    watched_from: float
    first: float = math.inf
    visits: int = 0
    longest: float = 0.0
    longest_settled: float | None = None
    longest_revisit: float = 0.0
    """Of the waits that have been folded away, the longest that began with a visit."""

    def revisit_wait(self, time: float) -> float | None:
        """Return the longest wait since the first visit, counting the one that is still open."""
        if not self.visits:
            return None
        marks = [mark for mark in self.recent if mark >= self.first]
        waits = (end - start for start, end in pairwise([*marks, time]))
        return max(self.longest_revisit, *waits)


@dataclass
class Waits:
    """A wait is settled for as long as it lies within a span in which the patrol was settled."""

    _points: dict[str, _Visits] = field(default_factory=dict)
    _spans: list[_Span] = field(default_factory=list)
    _removed: tuple[float, str] | None = None
    """The longest revisit wait of any point that has since been taken out."""

    @property
    def is_settled(self) -> bool:
        return bool(self._spans) and self._spans[-1].end == math.inf

    def watch(self, names: list[str], time: float) -> None:
        """Set the points. A new one waits from now, and one that stays keeps its history."""
        self._removed = self._longest_among(self._points.keys() - set(names), time)
        self._points = {name: self._points.get(name) or _Visits([time], time) for name in names}

    def settle(self, time: float, plan: int, planned: float, in_plan: set[str]) -> None:
        self.unsettle(time)
        self._spans.append(_Span(plan, planned, frozenset(self._points.keys() - in_plan), time))

    def unsettle(self, time: float) -> None:
        if self.is_settled:
            self._spans[-1].end = max(time, self._spans[-1].start)

    def visit(self, name: str, time: float) -> None:
        history = self._points.get(name)
        if history is None:
            return
        history.visits += 1
        history.first = min(history.first, time)
        insort(history.recent, max(time, history.recent[0]))
        if len(history.recent) > REORDERED_VISITS:
            _fold(name, history, history.recent.pop(0), history.recent[0], self._spans)

    def visited(self) -> set[str]:
        return {name for name, history in self._points.items() if history.visits}

    def visits(self, name: str) -> int:
        return self._points[name].visits if name in self._points else 0

    def waiting(self, time: float) -> dict[str, float]:
        """Return how long each point has waited so far."""
        return {name: max(0.0, time - each.recent[-1]) for name, each in self._points.items()}

    def longest_revisit(self, time: float) -> tuple[float, str] | None:
        """Return the longest wait of any point after its first visit, and that point."""
        return self._longest_among(self._points, time)

    def time_to_cover(self) -> float | None:
        """Return the longest wait for a first visit, once every point has had one."""
        firsts = (max(0.0, each.first - each.watched_from) for each in self._points.values())
        longest = max(firsts, default=math.inf)
        return longest if math.isfinite(longest) else None

    def summarise(
        self, time: float, *, revisited: bool
    ) -> tuple[list[PointSummary], list[SettledSpan]]:
        """Close every wait at ``time``, on copies. Unless ``revisited``, only the first counts."""
        spans = [replace(span, end=min(span.end, time)) for span in self._spans]
        points = []
        for name, kept in self._points.items():
            history = replace(kept)
            still_open = [max(time, kept.recent[-1])] if revisited or not kept.visits else []
            for start, end in pairwise([*kept.recent, *still_open]):
                _fold(name, history, start, end, spans)
            mean = (kept.recent[-1] - kept.first) / (kept.visits - 1) if kept.visits > 1 else None
            points.append(
                PointSummary(
                    name,
                    kept.visits,
                    history.longest,
                    history.longest_settled,
                    mean,
                    first_visit=kept.first if kept.visits else None,
                    longest_revisit_wait=kept.revisit_wait(time) if revisited else None,
                )
            )
        return points, [
            SettledSpan(span.plan, span.planned, span.start, span.end, span.longest)
            for span in spans
        ]

    def _longest_among(self, names: Iterable[str], time: float) -> tuple[float, str] | None:
        waits = ((self._points[name].revisit_wait(time), name) for name in names)
        found = [(wait, name) for wait, name in waits if wait is not None]
        return max([*found, self._removed] if self._removed else found, default=None)


def _fold(name: str, history: _Visits, start: float, end: float, spans: list[_Span]) -> None:
    history.longest = max(history.longest, end - start)
    if start >= history.first:
        history.longest_revisit = max(history.longest_revisit, end - start)
    for span in reversed(spans):
        if span.end <= start:
            break
        within = min(end, span.end) - max(start, span.start)
        if within > 0 and name not in span.left_out:
            span.longest = max(span.longest, within)
            history.longest_settled = max(history.longest_settled or 0.0, within)
