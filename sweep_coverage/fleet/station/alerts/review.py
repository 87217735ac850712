"""Notices when the cause of an alert has ended, and logs that it has cleared."""

from __future__ import annotations

from collections.abc import Sequence, Set

from sweep_coverage.fleet.station.alarm import Alarm
from sweep_coverage.fleet.station.alerts.book import Alert
from sweep_coverage.fleet.station.dispatch import Dispatch
from sweep_coverage.fleet.station.roster import Member

REVIEW_PERIOD = 1.0
ROBOT_CALM = 3.0
"""Seconds for which a robot's trouble must stay away before its alert clears."""
POINTS_CALM = 30.0
"""The same for points, which tend to fall late one after another."""
LEARNING_SECONDS = 30.0
"""A planner that has just started again does not yet know of empty posts and blocked points."""
_WATCHED = ("late", "unwatched", "blocked")


class AlertReview:
    def __init__(self, dispatch: Dispatch) -> None:
        self._dispatch, self._ledger = dispatch, dispatch.journal.ledger
        self._started: float | None = None
        self._due = 0.0
        self._calm_since: dict[str, float] = {}

    def step(self, time: float, alarms: Sequence[Alarm], cut_off: Set[str]) -> None:
        if self._started is None:
            self._started = time
        if time < self._due:
            return
        self._due, earlier, self._calm_since = time + REVIEW_PERIOD, self._calm_since, {}
        is_learning = time < self._started + LEARNING_SECONDS
        for alert in list(self._ledger.alerts.standing.values()):
            is_watched = alert.kind in _WATCHED or alert.is_about_floor
            if not alert.can_clear or (is_learning and is_watched):
                continue
            if self._goes_on(alert, alarms, cut_off):
                continue
            since = self._calm_since[alert.id] = max(earlier.get(alert.id, time), alert.latest)
            if time - since >= (POINTS_CALM if alert.points else ROBOT_CALM):
                self._dispatch.journal.note("cleared", time, detail=alert.id)

    def _goes_on(self, alert: Alert, alarms: Sequence[Alarm], cut_off: Set[str]) -> bool:
        subject = (alert.kind, alert.robot, alert.is_about_floor)
        if any((at.kind, at.robot, at.place is not None) == subject for at in alarms):
            return True
        if alert.points:
            ledger = self._ledger
            troubled = {"late": set(), "blocked": cut_off, "skipped": ledger.skipped}
            names = ledger.alerts.points_of(alert) & troubled.get(
                alert.kind, ledger.logbook.failing
            )
            return bool(names) and any(point.name in names for point in ledger.scenario.points)
        member = self._dispatch.members.get(alert.robot or "")
        return member is not None and _is_in_trouble(member, alert)


def _is_in_trouble(member: Member, alert: Alert) -> bool:
    """A robot that is not heard may still have any trouble that it had."""
    if alert.kind == "unwatched":
        return False
    if member.silent or member.status is None or member.status.state == "no_link":
        return True
    state = member.status.state
    if alert.kind in ("lost", "stalled", "bad_pose"):
        return alert.kind != "lost" and member.trouble_since is not None
    if alert.kind == "refused":
        return bool(member.off_duty)
    if alert.kind == "standing":
        return member.moved_at < alert.latest and state in ("waiting", "blocked", "paused")
    # What is left is a robot that could not get to its goal, or could not charge.
    if member.recalled:
        return state != "charging"
    return state in ("waiting", "blocked", "dock_failed", "docking", "undocking")
