"""The alerts of a run, worked out from its events alone, so that a restart loses none."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, TypeAlias

from sweep_coverage.model.event import INCIDENT_KINDS, Event
from sweep_coverage.model.geometry import Position

AlertState: TypeAlias = Literal["open", "acknowledged", "closed"]
"""An acknowledged alert's cause goes on. A closed one has cleared, or had no lasting cause."""

REGROUP_SECONDS = 600.0
"""An alert that comes back within this long of closing counts as a repeat."""
MOST_NAMED_POINTS = 20
MOST_CHANGES = 2000
_FLOOR = " floor"
_ONE_OFF = frozenset({"plan_failed", "resumed", "restarted", "contact", "flat"})


@dataclass(frozen=True, slots=True)
class Alert:
    """Incidents of one kind: those of one robot, those at any points, or an area's."""

    id: str
    kind: str
    robot: str | None
    """Of the latest incident, as are ``point``, ``place`` and ``detail``."""
    point: str | None
    place: Position | None
    detail: str
    first: float
    latest: float
    count: int = 1
    points: tuple[str, ...] = ()
    """The first few points."""
    point_count: int = 0
    state: AlertState = "open"
    acknowledged_at: float | None = None
    closed_at: float | None = None

    @property
    def is_about_floor(self) -> bool:
        return self.id.endswith(_FLOOR) and self.robot is None

    @property
    def can_clear(self) -> bool:
        """Whether it has a cause that can end. Any other stays until it is acknowledged."""
        return self.kind not in _ONE_OFF


class AlertChange(NamedTuple):
    serial: int
    """Counts a run's changes from 1, and is the same after a restart."""
    what: Literal["raised", "repeated", "acknowledged", "cleared"]
    alert: Alert


class AlertBook:
    """Keeps the latest alert of each kind and robot."""

    def __init__(self) -> None:
        self.alerts: dict[str, Alert] = {}
        self.standing: dict[str, Alert] = {}
        """Those that are not closed."""
        self.changes: deque[AlertChange] = deque(maxlen=MOST_CHANGES)
        self.serial = 0
        self._points: dict[str, set[str]] = {}

    def points_of(self, alert: Alert) -> set[str]:
        """Return all of an alert's points."""
        return self._points[alert.id]

    def record(self, event: Event) -> None:
        if event.kind in INCIDENT_KINDS:
            self._raise(event)
        elif event.kind == "acknowledged" and (alert := self.standing.get(event.detail)):
            alert = replace(alert, state="acknowledged", acknowledged_at=event.time)
            self._keep("acknowledged", alert if alert.can_clear else _closed(alert, event.time))
        elif event.kind == "cleared" and (alert := self.standing.get(event.detail)):
            self._keep("cleared", _closed(alert, event.time))

    def _raise(self, event: Event) -> None:
        key = f"{event.kind}:{event.robot}" if event.robot and not event.point else event.kind
        place = None if event.x is None or event.y is None else (event.x, event.y)
        if (
            place
            and event.kind in ("late", "skipped", "blocked")
            and not (event.robot or event.point)
        ):
            key += _FLOOR
        alert = Alert(
            key, event.kind, event.robot, event.point, place, event.detail, event.time, event.time
        )
        before = self.alerts.get(key)
        if before and before.closed_at is not None:
            before = before if event.time - before.closed_at <= REGROUP_SECONDS else None
        if before is None:
            self._points[key] = set()
        else:
            alert = replace(alert, first=before.first, count=before.count + 1, points=before.points)
        points = self._points[key]
        is_news = before is None or (before.state == "closed" and event.point is None)
        if event.point is not None and event.point not in points:
            points.add(event.point)
            # Past a few points, whoever acknowledged it knows that the trouble is general.
            if len(points) <= MOST_NAMED_POINTS:
                alert, is_news = replace(alert, points=(*alert.points, event.point)), True
        if before and before.acknowledged_at is not None and not is_news:
            alert = replace(alert, state="acknowledged", acknowledged_at=before.acknowledged_at)
        is_raised = alert.state == "open" and (before is None or before.state != "open")
        self._keep("raised" if is_raised else "repeated", replace(alert, point_count=len(points)))

    def _keep(
        self, what: Literal["raised", "repeated", "acknowledged", "cleared"], alert: Alert
    ) -> None:
        self.alerts[alert.id] = self.standing[alert.id] = alert
        if alert.state == "closed":
            del self.standing[alert.id]
        self.serial += 1
        self.changes.append(AlertChange(self.serial, what, alert))


def _closed(alert: Alert, time: float) -> Alert:
    return replace(alert, state="closed", closed_at=time)
