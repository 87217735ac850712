"""A moment in Prometheus's text format."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from heapq import nlargest
from typing import get_args

from prometheus_client import CollectorRegistry, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from sweep_coverage.console.desk import Moment
from sweep_coverage.console.floor_status import floor_standing
from sweep_coverage.console.point_status import STATUSES, Standing
from sweep_coverage.fleet.messages import Mode
from sweep_coverage.fleet.station.alerts.texts import SEVERITIES, text_of
from sweep_coverage.model.event import INCIDENT_KINDS

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"
MOST_POINTS = 5000
"""With more, only those that have waited longest get series of their own."""
_PREFIX = "sweep_coverage_"


def metrics_text(moment: Moment, standing: Standing, undelivered: int) -> bytes:
    registry = CollectorRegistry()
    registry.register(_MomentCollector(moment, standing, undelivered))
    return bytes(generate_latest(registry))


class _MomentCollector(Collector):
    def __init__(self, moment: Moment, standing: Standing, undelivered: int) -> None:
        self._moment, self._standing, self._undelivered = moment, standing, undelivered

    def collect(self) -> Iterator[Metric]:
        snapshot, counts = self._moment.snapshot, self._moment.counts
        yield _gauge("run_seconds", "Time since the run began.", snapshot.time)
        modes = ((mode, mode == snapshot.mode) for mode in get_args(Mode))
        yield _gauges("mode", "1 for the fleet's mode.", "mode", modes)
        yield from self._points()
        if floor := floor_standing(snapshot):
            yield _gauge("floor_seen_ratio", "Share of the floor seen.", floor.share_seen)
            yield _gauge("floor_overdue_ratio", "Share that is overdue.", floor.share_overdue)
            longest = floor.longest_wait or 0.0
            yield _gauge("floor_longest_wait_seconds", "The floor's longest wait now.", longest)
        robots = snapshot.robots
        levels = ((one.name, one.battery) for one in robots if one.battery is not None)
        yield _gauges("robot_battery_ratio", "Charge left, from 0 to 1.", "robot", levels)
        heard = ((one.name, one.state != "no_link") for one in robots)
        yield _gauges("robot_up", "1 while the robot is in contact.", "robot", heard)
        tally = Counter((text_of(alert).severity, alert.state) for alert in self._moment.alerts)
        alerts = GaugeMetricFamily(
            f"{_PREFIX}alerts", "Alerts that stand.", labels=["severity", "state"]
        )
        for severity in SEVERITIES:
            for state in ("open", "acknowledged"):
                alerts.add_metric([severity, state], tally[severity, state])
        yield alerts
        yield _gauge("webhook_undelivered", "Messages yet to be delivered.", self._undelivered)
        incidents = CounterMetricFamily(f"{_PREFIX}incidents", "Incidents.", labels=["kind"])
        for kind in sorted(INCIDENT_KINDS):
            incidents.add_metric([kind], counts.get(kind, 0))
        yield incidents
        yield CounterMetricFamily(f"{_PREFIX}visits", "Visits to points.", counts.get("visit", 0))

    def _points(self) -> Iterator[Metric]:
        statuses = Counter(self._standing.statuses)
        yield _gauges("points", "Points by status.", "status", ((s, statuses[s]) for s in STATUSES))
        yield _gauge("overdue_points", "Points that are overdue.", statuses["overdue"])
        points = zip(self._moment.snapshot.scenario.given_points, *self._standing, strict=True)
        rows = [
            (wait, point.name, limit)
            for point, status, wait, limit in points
            if wait is not None and status != "visited"
        ]
        rows = nlargest(MOST_POINTS, rows, key=lambda row: row[0])
        yield _gauge("longest_wait_seconds", "The longest wait now.", rows[0][0] if rows else 0.0)
        waits = ((name, round(wait, 1)) for wait, name, _ in rows)
        yield _gauges("point_wait_seconds", "Time since the last visit.", "point", waits)
        limits = ((name, round(limit, 1)) for _, name, limit in rows if limit)
        yield _gauges("point_limit_seconds", "What the wait is held against.", "point", limits)


def _gauge(name: str, meaning: str, value: float) -> Metric:
    return GaugeMetricFamily(_PREFIX + name, meaning, value)


def _gauges(name: str, meaning: str, label: str, values: Iterable[tuple[str, float]]) -> Metric:
    family = GaugeMetricFamily(_PREFIX + name, meaning, labels=[label])
    for key, value in values:
        family.add_metric([key], float(value))
    return family
