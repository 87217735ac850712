"""When the fleet works: its hours, and the rounds of a sweep that is done more than once."""

from __future__ import annotations

import math
from dataclasses import replace

from sweep_coverage.fleet.station.dispatch import Dispatch
from sweep_coverage.fleet.station.floor_watch import stretch_of_parts
from sweep_coverage.fleet.station.plan_keeper import PlanKeeper
from sweep_coverage.fleet.station.progress import Progress
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.model.task import TASKS
from sweep_coverage.model.working_hours import Span, clock_reading, working_spans

CALENDAR_PERIOD = 60.0
"""The most seconds between looks at the calendar, in case the host's clock is put right."""


class Rounds:
    """Begins and ends work. The ledger knows which it was last, so a restart changes nothing."""

    def __init__(self, dispatch: Dispatch, keeper: PlanKeeper, progress: Progress) -> None:
        self.ends_at = math.inf
        """The run's time at which the present working hours end."""
        self._dispatch, self._keeper, self._progress = dispatch, keeper, progress
        self._journal, self._ledger = dispatch.journal, dispatch.journal.ledger
        self._due, self._scenario = 0.0, self._ledger.scenario
        self._is_swept = False
        self._last_known = self._ledger.time if self._ledger.has_begun else math.inf
        """The run's time up to which the calendar has been followed."""

    @property
    def is_resting(self) -> bool:
        """Whether robots are to charge or wait at home."""
        return self._ledger.is_off_hours or self._is_swept

    def follow_calendar(self, time: float, moment: float) -> None:
        """``moment`` is POSIX time."""
        ledger, scenario = self._ledger, self._ledger.scenario
        if time < self._due and scenario is self._scenario:
            return
        if scenario is not self._scenario:
            self._scenario, self._is_swept = scenario, False
        if not (scenario.hours or ledger.is_off_hours):
            self._due = self.ends_at = self._last_known = math.inf
            return
        start, end = span = working_spans(scenario, moment)[0]
        is_open = start <= moment
        self._due = time + min((end if is_open else start) - moment, CALENDAR_PERIOD)
        self.ends_at = time + end - moment
        # A planner that was down may have missed both an end and the next beginning.
        is_later_span, self._last_known = moment - start + 1 < time - self._last_known, time
        if not ledger.is_off_hours and (not is_open or is_later_span):
            self._end_hours(time, scenario, span)
        if is_open and ledger.is_off_hours:
            self._journal.note("hours_began", time, detail=_until(scenario, end))
            self._begin_round()
            self._keeper.cause = "working hours have begun"

    def follow_sweep(self, time: float) -> None:
        """Once a sweep is done, begin it again or send the robots home."""
        scenario, members = self._ledger.scenario, self._dispatch.members.values()
        if not (scenario.repeat or scenario.hours) or self.is_resting or not self._keeper.is_steady:
            return
        # One point that cannot be reached must not keep all the others from their next visit.
        missed = self._keeper.cut_off | self._ledger.skipped | self._ledger.failed()
        if not self._progress.is_finished(time, members, missed if scenario.repeat else set()):
            return
        if not scenario.repeat:
            self._is_swept = True
        elif self._ledger.covered() and any(member.can_work for member in members):
            self._journal.note("round", time, detail="the sweep begins again")
            self._begin_round()
            self._retrace(time)

    def _retrace(self, time: float) -> None:
        """Send a sweep's robots back along their routes, if those still hold every point."""
        members = self._dispatch.members.values()
        routes = {
            one.name: one.assignment.mission
            for one in members
            if one.can_work and one.purpose == "work" and one.assignment and one.assignment.mission
        }
        on_routes = {at.point for mission in routes.values() for at in mission.waypoints}
        if any(point.name not in on_routes for point in self._ledger.scenario.points):
            self._keeper.cause = "the sweep begins again"
            return
        workers = [one for one in members if one.name in routes]
        for member in workers:
            mission = routes[member.name]
            back = replace(mission, waypoints=mission.waypoints[::-1], approach=(), depart=0.0)
            self._dispatch.assign(time, member, "work", back)
        self._progress.restart(time, workers, together=False)

    def _end_hours(self, time: float, scenario: Scenario, next_span: Span) -> None:
        ledger = self._ledger
        if TASKS[scenario.task].visits and ledger.has_begun:
            visited = ledger.covered()
            for point in scenario.given_points:
                if point.name not in visited:
                    detail = "working hours ended before its visit"
                    self._journal.note("late", time, point=point.name, detail=detail)
            names = scenario.floor.names if scenario.floor else ()
            if ledger.floor is not None and (missed := set(names) - visited):
                stretch = stretch_of_parts(ledger.floor.floor, missed)
                detail = f"working hours ended before a robot got to {stretch}"
                self._journal.note("late", time, at=stretch.place, detail=detail)
        self._journal.note("hours_ended", time, detail=_until(scenario, next_span[0]))
        self._progress.unsettle(time, ())

    def _begin_round(self) -> None:
        self._is_swept = False
        for member in self._dispatch.members.values():
            member.earlier_travel = member.travelled


def _until(scenario: Scenario, moment: float) -> str:
    return f"until {clock_reading(scenario, moment):%a %H:%M}" if math.isfinite(moment) else ""
