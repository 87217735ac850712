"""Working hours as spans of real time, across midnight and changes of the clocks."""

from __future__ import annotations

import math
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta, tzinfo
from zoneinfo import ZoneInfo

from sweep_coverage.model.hours import DAYS
from sweep_coverage.model.scenario import Scenario

Span = tuple[float, float]
"""From and to, as POSIX time."""

LOOK_AHEAD_DAYS = 16
"""Enough to hold a whole week's windows, and the rest that follows each."""


def moment_of(scenario: Scenario, when: datetime) -> float:
    """Return POSIX time. A date with no zone of its own is read on the scenario's clocks."""
    return (when if when.tzinfo else when.replace(tzinfo=_zone(scenario))).timestamp()


def clock_reading(scenario: Scenario, moment: float) -> datetime:
    """Return what the scenario's clocks show at a POSIX time."""
    return datetime.fromtimestamp(moment, _zone(scenario))


def working_spans(scenario: Scenario, moment: float) -> list[Span]:
    """Return the next fortnight's spans that end after a moment. Windows that touch are one."""
    first = clock_reading(scenario, moment).date() - timedelta(days=1)
    spans: list[Span] = []
    for start, end in sorted(_windows(scenario, first)):
        if spans and start <= spans[-1][1]:
            spans[-1] = (spans[-1][0], max(spans[-1][1], end))
        elif end > start:
            spans.append((start, end))
    if len(spans) == 1:
        return [(-math.inf, math.inf)]
    return [span for span in spans if span[1] > moment] or [(-math.inf, math.inf)]


def first_opening(scenario: Scenario) -> datetime:
    """Return when the fleet next begins work, or the present time if it never rests."""
    now = datetime.now().astimezone()
    starts = (start for start, _ in working_spans(scenario, now.timestamp()))
    opening = next((start for start in starts if start >= now.timestamp()), None)
    return now if opening is None else datetime.fromtimestamp(opening, now.tzinfo)


def _zone(scenario: Scenario) -> tzinfo | None:
    return ZoneInfo(scenario.timezone) if scenario.timezone else None


def _windows(scenario: Scenario, first: date) -> Iterator[Span]:
    for day in (first + timedelta(days=number) for number in range(LOOK_AHEAD_DAYS)):
        midnight = datetime.combine(day, time(), _zone(scenario))
        for window in scenario.hours:
            if DAYS[day.weekday()] in window.days:
                start, end = (midnight + timedelta(minutes=at) for at in window.minutes)
                yield _first_reached(start), _first_reached(end)


def _first_reached(reading: datetime) -> float:
    """Return when clocks first show a time or a later one, since they may skip or repeat it."""
    early, late = sorted(reading.replace(fold=fold).timestamp() for fold in (0, 1))
    while early < late and datetime.fromtimestamp(early, reading.tzinfo) < reading:
        early += 60
    return early
