"""What a robot does on arriving: it finishes a sweep, holds a post, works shifts or charges."""

from __future__ import annotations

import math

from sweep_coverage.fleet.messages import Assignment, Purpose
from sweep_coverage.model.event import RobotEventKind
from sweep_coverage.model.geometry import Position
from sweep_coverage.model.task import TASKS

OFF_POST = 0.4
"""Metres from its post at which a robot says that it has left it."""


class Duty:
    """Turns where the robot is, and the time, into the events that the ledger measures cover by."""

    def __init__(self) -> None:
        self.post: Position | None = None
        """Where the robot has said that it senses from."""
        self.awake = False
        self._assignment: Assignment | None = None
        self._arrived = False
        self._begins: float | None = None

    def assign(self, assignment: Assignment) -> None:
        """A post is still held until the robot moves, and a shift until the new plan begins."""
        if self._assignment is None or assignment.run != self._assignment.run:
            self.post, self.awake = None, False
        self._assignment, self._arrived, self._begins = assignment, False, None

    @property
    def arrived_for(self) -> Purpose | None:
        """The purpose of the assignment, once the robot has reached its end."""
        return self._assignment.purpose if self._arrived and self._assignment else None

    def is_alert(self, *, arrived: bool) -> bool:
        """Say whether ``step`` could have anything to report. On a patrol it seldom has."""
        return arrived or self._arrived or self.post is not None

    def step(
        self, run_time: float, begins: float | None, position: Position | None, *, arrived: bool
    ) -> RobotEventKind | None:
        """Return the event that is due, if any. ``begins`` is the plan's time zero, once known."""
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
        task = TASKS[assignment.task]
        if task.works_shifts:
            return self._change_shift(assignment, run_time, position)
        if arrives and task.duty == "visit once" and assignment.purpose == "work":
            return "finished"
        if arrives and task.holds_posts and assignment.purpose == "work":
            self.post = position
            return "posted"
        return None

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
