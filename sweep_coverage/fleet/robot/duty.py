"""What a robot does on arriving: it finishes a sweep, holds a post, works shifts or charges."""

from __future__ import annotations

import math

from sweep_coverage.fleet.messages import Assignment, Purpose
from sweep_coverage.model.event import RobotEventKind
from sweep_coverage.model.geometry import Position
from sweep_coverage.model.task import TASKS

OFF_POST = 0.4
"""Metres from its post at which a robot says that it has left it."""
SHIFTED = 0.02
"""Metres, beyond pose noise, by which a robot must move to report its place again."""
COMING_TO_REST = 0.6
"""Seconds for which a robot must stand before it reports its place."""


class Duty:
    """Turns where the robot is, and the time, into the events that the ledger measures cover by."""

    def __init__(self) -> None:
        self.post: Position | None = None
        """Where the robot has said that it senses from."""
        self.awake = False
        self._assignment: Assignment | None = None
        self._arrived = False
        self._begins: float | None = None
        self._owes_post = False
        self._standing: tuple[Position, float] | None = None
        """Where the robot last came to rest, and when."""

    def assign(self, assignment: Assignment) -> None:
        """A post is still held until the robot moves, and a shift until the new plan begins."""
        if self._assignment is None or assignment.run != self._assignment.run:
            self.post, self.awake = None, False
        self._assignment, self._arrived, self._begins = assignment, False, None
        self._owes_post = False

    @property
    def arrived_for(self) -> Purpose | None:
        """The purpose of the assignment, once the robot has reached its end."""
        return self._assignment.purpose if self._arrived and self._assignment else None

    @property
    def is_alert(self) -> bool:
        """Whether ``step`` could have anything to report before the robot arrives."""
        return self._arrived or self.post is not None

    def step(
        self,
        run_time: float,
        begins: float | None,
        position: Position | None,
        *,
        arrived: bool,
        noise: float,
    ) -> RobotEventKind | None:
        """Return the event that is due, if any.

        ``begins`` is the plan's time zero, once known, and ``noise`` that of the pose, in metres.
        """
        assignment = self._assignment
        if assignment is None or position is None:
            return None
        if self._begins is None:
            self._begins = begins
        if self.post is not None and math.dist(self.post, position) > OFF_POST:
            was_awake, self.post, self.awake, self._arrived = self.awake, None, False, False
            return "asleep" if was_awake else "unposted"
        arrives = arrived and not self._arrived
        self._arrived |= arrived
        if arrives and assignment.purpose == "charge":
            return "charging"
        task, is_work = TASKS[assignment.task], assignment.purpose == "work"
        if task.works_shifts and (change := self._change_shift(assignment, run_time, position)):
            return change
        if arrives and is_work and task.duty == "visit once":
            return "finished"
        self._owes_post |= arrives and is_work and task.holds_posts
        return self._report_place(run_time, position, SHIFTED + 3 * noise)

    def _report_place(
        self, run_time: float, position: Position, shifted: float
    ) -> RobotEventKind | None:
        """Say where the robot senses from once it stands, and again if it ends up elsewhere."""
        if self._standing is None or math.dist(self._standing[0], position) > shifted:
            self._standing = (position, run_time)
        has_shifted = self.post is not None and math.dist(self.post, position) > shifted
        if not (self._owes_post or has_shifted) or run_time < self._standing[1] + COMING_TO_REST:
            return None
        self.post, self._owes_post = position, False
        return "awake" if self.awake else "posted"

    def _change_shift(
        self, assignment: Assignment, run_time: float, position: Position
    ) -> RobotEventKind | None:
        due = False
        if assignment.purpose == "work" and assignment.mission is not None:
            if self._begins is None or run_time < self._begins:
                return None
            clock = run_time - self._begins
            due = self._arrived and any(on <= clock < off for on, off in assignment.mission.awake)
        if due == self.awake:
            return None
        self.awake, self.post = due, position if due else None
        return "awake" if due else "asleep"
