"""A moment as JSON: whole for programs, and compact for the page."""

from __future__ import annotations

import gzip
import json
from collections.abc import Iterable
from functools import cached_property
from typing import Any

from sweep_coverage.console.desk import Moment
from sweep_coverage.console.floor_status import floor_standing
from sweep_coverage.console.point_status import STATUSES, Standing, standing_of
from sweep_coverage.fleet.station.alerts.book import Alert
from sweep_coverage.fleet.station.alerts.texts import SEVERITIES, text_of, whereabouts
from sweep_coverage.fleet.station.snapshot import RobotView, Snapshot
from sweep_coverage.model.event import INCIDENT_KINDS
from sweep_coverage.model.point import Point

API_VERSION = 1
MOST_CLOSED_ALERTS = 20
MOST_LOG_ROWS = 60
LONGEST_DETAIL = 500
_UNLOGGED = ("began", "settled")
_encode = json.JSONEncoder(separators=(",", ":")).encode


class Payload:
    """JSON that is encoded and compressed once, however many ask for it."""

    def __init__(self, content: dict[str, Any], **encoded: str) -> None:
        """``encoded`` has further keys, whose values are JSON already."""
        more = "".join(f',"{key}":{value}' for key, value in encoded.items())
        self.plain = f"{_encode(content)[:-1]}{more}}}".encode()

    @cached_property
    def zipped(self) -> bytes:
        return gzip.compress(self.plain, compresslevel=1)


class StateWriter:
    """Keeps the work that one moment shares with the next, which is most of it on a large site."""

    def __init__(self) -> None:
        self._alerts: dict[Alert, dict[str, Any]] = {}
        self._points: tuple[Point, ...] = ()
        self._limits: list[float | None] = []
        self._openings: list[str] = []

    def alerts(self, alerts: Iterable[Alert], snapshot: Snapshot) -> list[dict[str, Any]]:
        self._alerts = {at: self._alerts.get(at) or alert_json(at, snapshot) for at in alerts}
        return list(self._alerts.values())

    def points(self, points: tuple[Point, ...], standing: Standing) -> str:
        """Return a JSON list. Only each point's status and wait are encoded afresh."""
        if points is not self._points or standing.limits != self._limits:
            self._points, self._limits = points, standing.limits
            self._openings = [
                _encode(point_json(point) | {"limit": limit and round(limit, 1)})[:-1]
                for point, limit in zip(points, standing.limits, strict=True)
            ]
        waits = ("null" if wait is None else f"{wait:.1f}" for wait in standing.waits)
        rows = zip(self._openings, standing.statuses, waits, strict=True)
        entries = (f'{start},"status":"{status}","wait":{wait}}}' for start, status, wait in rows)
        return "[" + ",".join(entries) + "]"


class MomentViews:
    """The forms of one moment, each made when it is first asked for."""

    def __init__(self, moment: Moment, writer: StateWriter) -> None:
        self.moment, self._writer = moment, writer

    @cached_property
    def standing(self) -> Standing:
        return standing_of(self.moment)

    @cached_property
    def state(self) -> Payload:
        scenario = self.moment.snapshot.scenario
        points = self._writer.points(scenario.given_points, self.standing)
        return Payload(self._shared | {"zones": scenario.keepout}, points=points)

    def live(self, extras: dict[str, Any]) -> Payload:
        """Return what changes from moment to moment. The rest of a point is in a layer."""
        codes = {status: chr(ord("a") + index) for index, status in enumerate(STATUSES)}
        events = [event for event in self.moment.log if event.kind not in _UNLOGGED]
        log = [
            {
                "time": event.time,
                "kind": event.kind,
                "subject": " at ".join(filter(None, (event.robot, event.point))),
                "detail": event.detail[:LONGEST_DETAIL],
                "is_incident": event.kind in INCIDENT_KINDS,
            }
            for event in events[-MOST_LOG_ROWS:]
        ]
        waits = [round(wait) for wait in self.standing.waits if wait is not None]
        statuses = "".join(map(codes.__getitem__, self.standing.statuses))
        return Payload(self._shared | extras | {"statuses": statuses, "waits": waits, "log": log})

    @cached_property
    def _shared(self) -> dict[str, Any]:
        moment, snapshot = self.moment, self.moment.snapshot
        plan, floor = snapshot.plan, floor_standing(snapshot)
        standing = [alert for alert in moment.alerts if alert.state != "closed"]
        standing.sort(
            key=lambda at: (at.state != "open", SEVERITIES.index(text_of(at).severity), -at.first)
        )
        closed = [alert for alert in moment.alerts if alert.state == "closed"]
        closed.sort(key=lambda alert: -(alert.closed_at or 0.0))
        alerts = self._writer.alerts([*standing, *closed[:MOST_CLOSED_ALERTS]], snapshot)
        return {
            "version": API_VERSION,
            "task": snapshot.scenario.task,
            "mode": snapshot.mode,
            "off_hours": snapshot.off_hours,
            "ended": moment.has_ended,
            "time": round(snapshot.time, 2),
            "plan": plan
            and {
                "number": snapshot.plan_number,
                "objective": plan.objective.name,
                "value": plan.value,
                "unit": plan.objective.unit,
            },
            "robots": [_robot_json(robot) for robot in snapshot.robots],
            "floor": floor and floor._asdict(),
            "alerts": alerts[: len(standing)],
            "closed_alerts": alerts[len(standing) :],
            "obstacles": [
                [(round(x, 2), round(y, 2)) for x, y in outline] for outline in snapshot.obstacles
            ],
        }


def alert_json(alert: Alert, snapshot: Snapshot) -> dict[str, Any]:
    text = text_of(alert)
    robots = {robot.name: robot.pose.position for robot in snapshot.robots if robot.pose}
    place, where = whereabouts(alert, snapshot.scenario, robots)
    return {
        "id": alert.id,
        "kind": alert.kind,
        "severity": text.severity,
        "state": alert.state,
        "title": text.title,
        "detail": alert.detail[:LONGEST_DETAIL],
        "where": where,
        "advice": text.advice,
        "robot": alert.robot,
        "points": alert.points,
        "x": place and round(place[0], 3),
        "y": place and round(place[1], 3),
        "count": alert.count,
        "first": alert.first,
        "latest": alert.latest,
        "acknowledged_at": alert.acknowledged_at,
        "closed_at": alert.closed_at,
    }


def point_json(point: Point) -> dict[str, Any]:
    own = {key: getattr(point, key) for key in ("max_period", "yaw", "action", "within")}
    return {"name": point.name, "x": point.x, "y": point.y, "dwell": point.dwell} | own


def _robot_json(robot: RobotView) -> dict[str, Any]:
    pose = robot.pose
    return {
        "name": robot.name,
        "x": pose and round(pose.x, 3),
        "y": pose and round(pose.y, 3),
        "yaw": pose and round(pose.yaw, 2),
        "radius": robot.radius,
        "state": robot.state,
        "reason": robot.reason,
        "purpose": robot.purpose,
        "battery": robot.battery and round(robot.battery, 3),
        "held": robot.is_held,
        "sensing": robot.awake,
    }
