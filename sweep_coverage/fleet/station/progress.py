"""How far the fleet has got with the plan in force: begun, settled, finished."""

from __future__ import annotations

import math
from collections.abc import Iterable, Set

from sweep_coverage.fleet.station.journal import Journal
from sweep_coverage.fleet.station.roster import Member
from sweep_coverage.fleet.tasks import fleet_task
from sweep_coverage.model.task import TASKS

LATEST_SETTLING = 60.0
"""Seconds, on top of two laps, after which a patrol counts as settled whatever its robots did."""


class Progress:
    """Sets the plan's time zero, and marks the time from which a patrol's waits are judged."""

    def __init__(self, journal: Journal) -> None:
        self.begins: float | None = None
        self._journal = journal
        self._not_on_loop: set[str] = set()
        self._since = 0.0
        self._settles = math.inf

    def restart(self, time: float, workers: Iterable[Member], *, together: bool) -> None:
        """Start afresh. With ``together``, the plan begins only when every robot has it."""
        self.begins = None if together else time
        self.unsettle(time, workers)

    def unsettle(self, time: float, workers: Iterable[Member]) -> None:
        plan = self._journal.ledger.plan
        self._not_on_loop = {member.name for member in workers}
        self._since, self._settles = time, math.inf
        if plan is not None and TASKS[plan.task].revisits and self._not_on_loop:
            self._settles = time + 2 * plan.longest_wait * len(self._not_on_loop) + LATEST_SETTLING

    def put_off_settling(self, time: float) -> None:
        """Take note that a patrol's robots are still moving to their places."""
        if (plan := self._journal.ledger.plan) is not None:
            self._settles = time + plan.longest_wait

    def visited(self, time: float, robot: str) -> None:
        plan = self._journal.ledger.plan
        if robot in self._not_on_loop and time >= self._since and plan is not None:
            self._not_on_loop.remove(robot)
            if not self._not_on_loop and TASKS[plan.task].revisits:
                self._settles = min(self._settles, time + plan.longest_wait)

    def step(self, time: float, members: Iterable[Member], *, is_steady: bool) -> None:
        """``is_steady`` says that the fleet is running, and no other plan is on its way."""
        ledger = self._journal.ledger
        if self.begins is None:
            workers = [member for member in members if member.purpose == "work" and member.can_work]
            if workers and all(one.is_up_to_date and one.heard_at is not None for one in workers):
                self.begins = round(time + fleet_task(ledger.scenario.task).lead_time, 3)
                self._journal.note("began", self.begins, plan=ledger.plan_number)
                self.unsettle(time, workers)
        elif is_steady and time >= self._settles and not ledger.waits.is_settled:
            self._journal.note("settled", time, plan=ledger.plan_number)

    def is_finished(
        self, time: float, members: Iterable[Member], excused: Set[str] = frozenset()
    ) -> bool:
        """Say whether the task has run its course, but for the points that are excused."""
        ledger = self._journal.ledger
        if self.begins is None or ledger.plan is None:
            return False
        if not all(is_at_rest(member) for member in members if member.can_work):
            return False
        settled = ledger.done() | excused
        all_covered = all(point.name in settled for point in ledger.scenario.points)
        task = fleet_task(ledger.scenario.task)
        return task.is_done(ledger.plan, time - self.begins, all_covered=all_covered)


def is_at_rest(member: Member) -> bool:
    """Say whether a robot has nothing more to do, and nothing more to report."""
    status = member.status
    return (
        status is not None
        and member.is_up_to_date
        and status.state in ("arrived", "no_mission", "asleep", "docked")
        and not status.undelivered
    )
