"""What happened lately, to the fleet and at each point."""

from __future__ import annotations

from collections import Counter, deque
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sweep_coverage.model.event import INCIDENT_KINDS, ROBOT_EVENT_KINDS, ActionReply, Event
from sweep_coverage.model.geometry import Flags
from sweep_coverage.model.point import Point

MOST_FLEET_ENTRIES = 200
MOST_POINT_ENTRIES = 12
_TOO_MANY = (ROBOT_EVENT_KINDS - INCIDENT_KINDS) | {"late"}


class PointEntry(NamedTuple):
    time: float
    kind: str
    """An event's, or ``covered`` or ``uncovered``."""
    robot: str | None = None
    detail: str = ""
    action: ActionReply | None = None


@dataclass(slots=True)
class ActionTally:
    """The results of the action at one point."""

    latest: ActionReply
    succeeded: int = 0
    failed: int = 0


class Logbook:
    def __init__(self) -> None:
        self.fleet: deque[Event] = deque(maxlen=MOST_FLEET_ENTRIES)
        """The latest events, less the kinds that would crowd the others out."""
        self.points: dict[str, list[PointEntry]] = {}
        self.actions: dict[str, ActionTally] = {}
        self.failing: set[str] = set()
        """Points whose action failed when it was last tried."""
        self.counts: Counter[str] = Counter()
        """Of all events, by kind."""
        self._watched: tuple[Point, ...] = ()
        self._covered: Flags = np.zeros(0, dtype=bool)

    def record(self, event: Event, *, is_detail: bool = False) -> None:
        """``is_detail`` keeps an event out of the fleet's entries."""
        self.counts[event.kind] += 1
        if event.kind not in _TOO_MANY and not is_detail:
            self.fleet.append(event)
        if event.point is None:
            return
        reply = event.action
        self._add(event.point, PointEntry(event.time, event.kind, event.robot, event.detail, reply))
        if reply is not None:
            tally = self.actions.setdefault(event.point, ActionTally(reply))
            tally.latest = reply
            tally.succeeded += reply.success
            tally.failed += not reply.success
            (self.failing.discard if reply.success else self.failing.add)(event.point)
        elif event.kind == "visit":
            self.failing.discard(event.point)

    def follow_cover(self, time: float, points: tuple[Point, ...], covered: Flags) -> None:
        """Note each point that has gained or lost its cover."""
        before = self._covered
        if points is not self._watched:
            names = {at.name for at, was in zip(self._watched, before, strict=True) if was}
            before = np.array([point.name in names for point in points], dtype=bool)
        self._watched, self._covered = points, covered
        for index in np.flatnonzero(covered != before).tolist():
            kind = "covered" if covered[index] else "uncovered"
            self._add(points[index].name, PointEntry(time, kind))

    def _add(self, point: str, entry: PointEntry) -> None:
        entries = self.points.setdefault(point, [])
        entries.append(entry)
        del entries[:-MOST_POINT_ENTRIES]
