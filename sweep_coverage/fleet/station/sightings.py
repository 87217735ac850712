"""What robots had in view, by the poses that they report. Only the planner has the map."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from sweep_coverage.fleet.messages import Status
from sweep_coverage.fleet.station.ledger.ledger import Ledger
from sweep_coverage.model.event import OUT_OF_VIEW, SEEN_ON_THE_WAY, Event
from sweep_coverage.model.geometry import Floats, Position
from sweep_coverage.model.point import Point
from sweep_coverage.model.task import TASKS
from sweep_coverage.site.site import site_of

FARTHEST_VISIT = 2.0
"""Metres from a plain point past which no agent's tolerance can explain a visit."""
ROUNDING = 2e-6
"""Metres by which a visit's pose may be out of range. Plans touch a rim only that exactly."""
STATUS_ROUNDING = 1e-4
LOOK_BACK = 60.0
"""The most seconds before a visit was missed in which another view of its point is looked for."""
KEPT_SECONDS = 300.0
OVERDUE = 1.1
"""Times its planned wait after which a point's visit is taken to have been missed."""
REVIEW_PERIOD = 2.0
MOST_REVIEWED = 200
_LOOKING = ("driving", "dwelling", "waiting", "blocked", "arrived")

Sighting = tuple[float, str, Position]


class Sightings:
    """Judges each visit, and feeds the floor's ledger.

    A point that needs no stop is visited from anywhere in view of it. So where its planned visit
    fails, any pose that a robot at work reported just before, or reports later, will do.
    """

    def __init__(self, ledger: Ledger) -> None:
        self.unstored: list[tuple[float, float, float]] = []
        """The time and place of each look at the floor. Whoever stores them empties this."""
        self.misses: deque[Event] = deque(maxlen=MOST_REVIEWED)
        """The latest visits whose poses were out of view."""
        self._ledger = ledger
        self._points: dict[str, Point] = {}
        self._points_of: object = None
        self._poses: deque[Sighting] = deque()
        self._searched_until: dict[str, float] = {}
        self._due = 0.0

    def hear(self, time: float, status: Status) -> None:
        """Take the status of a robot that has work, and whose pose is believed."""
        report, ledger = status.traffic, self._ledger
        if report is None or status.state not in _LOOKING or ledger.is_off_hours:
            return
        for ago, x, y in (*status.trail, (0.0, report.x, report.y)):
            then = round(max(time - ago, 0.0), 3)
            self._poses.append((then, status.robot, (x, y)))
            if ledger.floor is not None:
                ledger.floor.see(then, status.robot, (x, y))
                self.unstored.append((then, x, y))
        kept = min(LOOK_BACK + (OVERDUE - 1) * self._period, KEPT_SECONDS)
        while self._poses and self._poses[0][0] < time - kept:
            self._poses.popleft()

    def judged(self, event: Event) -> Event:
        """Return a robot's visit if it was one, or else the skip that it amounts to."""
        if event.point is None or event.x is None or event.y is None:
            return replace(event, kind="skipped", detail="the robot was not at the point")
        point = self._named().get(event.point)
        if point is None or not (cause := self._why_unseen(point, (event.x, event.y))):
            return event
        skip = self.unless_seen(replace(event, kind="skipped", detail=cause))
        if skip.kind == "skipped" and point.within:
            self.misses.append(skip)
        return skip

    def unless_seen(self, skip: Event) -> Event:
        """Return a skip, or a visit if its robot has just had the point in view all the same."""
        point = self._named().get(skip.point or "")
        if point is None or not point.is_seen_in_passing:
            return skip
        plan, back = self._ledger.plan, LOOK_BACK
        if plan is not None and TASKS[plan.task].revisits:
            back = min(back, plan.promised_waits.get(point.name, math.inf) / 2)
        since = max(skip.time - back, self._ledger.waits.last_mark(point.name))
        poses = [at for at in self._poses if at[1] == skip.robot and at[0] >= since]
        found = self._latest_view(point, poses, np.array([at[2] for at in poses]).reshape(-1, 2))
        if found is None:
            return skip
        time, _, (x, y) = found
        return replace(skip, kind="visit", time=time, x=x, y=y, detail=SEEN_ON_THE_WAY)

    def late_visits(self, time: float) -> Iterator[Event]:
        """Yield a visit for each point that was skipped or is overdue, and has been in view."""
        if time < self._due or not self._poses:
            return
        self._due, waits = time + REVIEW_PERIOD, self._ledger.waits
        searched = {name: self._searched_until.get(name, -math.inf) for name in self._owed(time)}
        self._searched_until = searched
        if not searched:
            return
        poses = list(self._poses)
        times, places = np.array([at[0] for at in poses]), np.array([at[2] for at in poses])
        for name in sorted(searched, key=searched.__getitem__)[:MOST_REVIEWED]:
            # Poses that follow a visit at once belong to the same pass.
            since = max(searched[name] - REVIEW_PERIOD, (waits.last_mark(name) + time) / 2)
            searched[name] = time
            masked = np.where((times > since)[:, None], places, np.inf)
            if found := self._latest_view(self._points[name], poses, masked):
                then, robot, (x, y) = found
                yield Event("visit", then, robot, name, x=x, y=y, detail=SEEN_ON_THE_WAY)

    @property
    def _period(self) -> float:
        plan = self._ledger.plan
        return plan.longest_wait if plan is not None and TASKS[plan.task].revisits else 0.0

    def _owed(self, time: float) -> list[str]:
        ledger, points = self._ledger, self._named()
        names = sorted(ledger.skipped)
        if (period := self._period) and ledger.plan is not None:
            promised: Mapping[str, float] = ledger.plan.promised_waits
            names += [
                name
                for name, waited in ledger.waits.waiting(time).items()
                if waited > OVERDUE * promised.get(name, period) + REVIEW_PERIOD
                and ledger.waits.visits(name)
            ]
        return [name for name in names if name in points and points[name].is_seen_in_passing]

    def _latest_view(self, point: Point, poses: list[Sighting], places: Floats) -> Sighting | None:
        reach = (point.within or 0.0) - STATUS_ROUNDING
        near = np.flatnonzero(np.hypot(*(places - point.position).T) <= reach)
        if len(near):
            near = near[site_of(self._ledger.scenario).sees(places[near], point.position)]
        return max((poses[index] for index in near.tolist()), default=None)

    def _why_unseen(self, point: Point, place: Position) -> str:
        metres = math.dist(point.position, place)
        if not point.within:
            return "" if metres <= FARTHEST_VISIT else "the robot was not at the point"
        if (beyond := metres - point.within) > ROUNDING:
            return f"{OUT_OF_VIEW}: the robot was {beyond:.2g} m beyond its {point.within:g} m"
        if not site_of(self._ledger.scenario).sees(place, point.position)[0]:
            return f"{OUT_OF_VIEW}: a wall hid it from ({place[0]:.2f}, {place[1]:.2f})"
        return ""

    def _named(self) -> dict[str, Point]:
        points = self._ledger.scenario.points
        if points is not self._points_of:
            self._points_of, self._points = points, {point.name: point for point in points}
        return self._points
