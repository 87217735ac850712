"""How long each point waits between visits."""

from __future__ import annotations

import math
from bisect import insort
from collections.abc import Iterable, Mapping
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
    largest_share: float | None = None


@dataclass(frozen=True, slots=True)
class _EarlierRounds:
    visits: int = 0
    first: float = math.inf
    longest_until_first: float = 0.0
    revisits: int = 0
    seconds_between: float = 0.0

    def with_round(self, history: _Visits) -> _EarlierRounds:
        if not history.visits:
            return self
        return _EarlierRounds(
            self.visits + history.visits,
            min(self.first, history.first),
            max(self.longest_until_first, history.first - history.watched_from),
            self.revisits + history.visits - 1,
            self.seconds_between + history.recent[-1] - history.first,
        )


@dataclass(slots=True)
class _Visits:
    recent: list[float]
    """Begins with the time from which the point was watched, until that is folded away."""
    watched_from: float
    limit: float | None = None
    first: float = math.inf
    visits: int = 0
    """Like the times above, of the present round only."""
    longest: float = 0.0
    longest_settled: float | None = None
    longest_revisit: float = 0.0
    """Of the waits that have been folded away, the longest that began with a visit."""
    earlier: _EarlierRounds = field(default_factory=_EarlierRounds)

    def revisit_wait(self, time: float) -> float | None:
        """Return the longest wait since the first visit, counting the one that is still open."""
        if not self.visits:
            return self.longest_revisit if self.earlier.visits else None
        marks = [mark for mark in self.recent if mark >= self.first]
        waits = (end - start for start, end in pairwise([*marks, time]))
        return max(self.longest_revisit, *waits)


@dataclass
class Waits:
    """A wait is settled for as long as it lies within a span in which the patrol was settled.

    No time counts between rounds, such as outside working hours. Each round starts afresh.
    """

    _points: dict[str, _Visits] = field(default_factory=dict)
    _spans: list[_Span] = field(default_factory=list)
    _removed: tuple[float, str] | None = None
    """The longest revisit wait of any point that has since been taken out."""
    _removed_share: tuple[float, str] | None = None
    _round_ended: float = math.inf

    @property
    def is_settled(self) -> bool:
        return bool(self._spans) and self._spans[-1].end == math.inf

    def watch(
        self, names: list[str], time: float, limits: Mapping[str, float | None] | None = None
    ) -> None:
        """Set the points. A new one waits from now, and one that stays keeps its history."""
        removed, time = self._points.keys() - set(names), min(time, self._round_ended)
        self._removed = self._longest_among(removed, time)
        self._removed_share = self._largest_among(removed, time)
        self._points = {name: self._points.get(name) or _Visits([time], time) for name in names}
        for name, history in self._points.items():
            history.limit = limits.get(name) if limits else None

    def end_round(self, time: float) -> None:
        self.unsettle(time)
        self._round_ended = min(self._round_ended, time)

    def begin_round(self, time: float, *, revisited: bool) -> None:
        """A point that a whole round left out has waited for all of it."""
        ended, self._round_ended = min(time, self._round_ended), math.inf
        for name, history in self._points.items():
            if not history.visits and history.earlier.visits:
                missed = ended - history.watched_from
                history.longest_revisit = max(history.longest_revisit, missed)
            _fold_all(name, history, ended, self._spans, revisited=revisited)
            history.earlier = history.earlier.with_round(history)
            history.recent, history.watched_from = [time], time
            history.first, history.visits = math.inf, 0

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
        time = min(time, self._round_ended)
        history.visits += 1
        history.first = min(history.first, time)
        insort(history.recent, max(time, history.recent[0]))
        if len(history.recent) > REORDERED_VISITS:
            _fold(name, history, history.recent.pop(0), history.recent[0], self._spans)

    def take_back(self, name: str, time: float) -> None:
        """Stop counting one of a point's latest visits."""
        history = self._points.get(name)
        if history is not None and time in history.recent[1:]:
            del history.recent[history.recent.index(time, 1)]
            history.visits -= 1
            if history.first == time:
                history.first = min(history.recent[1:], default=math.inf)

    def visited(self) -> set[str]:
        return {name for name, history in self._points.items() if history.visits}

    def visits(self, name: str) -> int:
        return self._points[name].visits if name in self._points else 0

    def last_mark(self, name: str) -> float:
        """Return the time of a point's last visit, or else that from which it has been watched."""
        return self._points[name].recent[-1]

    def waiting(self, time: float) -> dict[str, float]:
        """Return how long each point has waited so far."""
        time = min(time, self._round_ended)
        return {name: max(0.0, time - each.recent[-1]) for name, each in self._points.items()}

    def longest_revisit(self, time: float) -> tuple[float, str] | None:
        """Return the longest wait of any point after its first visit, and that point."""
        return self._longest_among(self._points, min(time, self._round_ended))

    def largest_share(self, time: float) -> tuple[float, str] | None:
        """Return the largest share of its own limit that such a wait has been, and where."""
        return self._largest_among(self._points, min(time, self._round_ended))

    def largest_settled_share(self, time: float, plan: int) -> float | None:
        """Return the same for the settled waits under one plan."""
        spans = self._closed(time, revisited=True)[1]
        shares = (span.largest_share for span in spans if span.plan == plan)
        return max((share for share in shares if share is not None), default=None)

    def time_to_cover(self) -> float | None:
        """Return the longest wait for a round's first visit, once every point has had one."""
        rounds = [each.earlier.with_round(each) for each in self._points.values()]
        if not (rounds and all(each.visits for each in rounds)):
            return None
        return max(each.longest_until_first for each in rounds)

    def summarise(
        self, time: float, *, revisited: bool
    ) -> tuple[list[PointSummary], list[SettledSpan]]:
        """Close every wait at ``time``, on copies. Unless ``revisited``, only the first counts."""
        time = min(time, self._round_ended)
        closed, spans = self._closed(time, revisited=revisited)
        points = []
        for name, history in closed.items():
            total = history.earlier.with_round(history)
            points.append(
                PointSummary(
                    name,
                    total.visits,
                    history.longest,
                    history.longest_settled,
                    total.seconds_between / total.revisits if total.revisits else None,
                    first_visit=total.first if total.visits else None,
                    longest_revisit_wait=history.revisit_wait(time) if revisited else None,
                    limit=history.limit,
                )
            )
        return points, [
            SettledSpan(span.plan, span.planned, span.start, span.end, span.longest)
            for span in spans
        ]

    def _closed(self, time: float, *, revisited: bool) -> tuple[dict[str, _Visits], list[_Span]]:
        time = min(time, self._round_ended)
        spans = [replace(span, end=min(span.end, time)) for span in self._spans]
        closed = {name: replace(history) for name, history in self._points.items()}
        for name, history in closed.items():
            _fold_all(name, history, time, spans, revisited=revisited)
        return closed, spans

    def _longest_among(self, names: Iterable[str], time: float) -> tuple[float, str] | None:
        waits = ((self._points[name].revisit_wait(time), name) for name in names)
        found = [(wait, name) for wait, name in waits if wait is not None]
        return max([*found, self._removed] if self._removed else found, default=None)

    def _largest_among(self, names: Iterable[str], time: float) -> tuple[float, str] | None:
        found = [self._removed_share] if self._removed_share else []
        for name in names:
            history = self._points[name]
            if history.limit and (wait := history.revisit_wait(time)) is not None:
                found.append((wait / history.limit, name))
        return max(found, default=None)


def _fold_all(
    name: str, history: _Visits, time: float, spans: list[_Span], *, revisited: bool
) -> None:
    still_open = [max(time, history.recent[-1])] if revisited or not history.visits else []
    for start, end in pairwise([*history.recent, *still_open]):
        _fold(name, history, start, end, spans)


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
            if history.limit:
                span.largest_share = max(span.largest_share or 0.0, within / history.limit)
