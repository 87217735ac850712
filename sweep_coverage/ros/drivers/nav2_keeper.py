"""Keeping one goal alive on a Nav2 server, and what to do when it fails. No ROS is in here."""

from __future__ import annotations

import math
from typing import Generic, Protocol, TypeVar

from sweep_coverage.fleet.robot.driver_failures import Advance, effort
from sweep_coverage.model.geometry import Pose

Goal = TypeVar("Goal")
Sent_contra = TypeVar("Sent_contra", contravariant=True)

RETRY_DELAYS = (0.5, 1.0, 2.0, 4.0)
"""Seconds before the next goal, by the number of failures in a row."""
ANSWER_TIMEOUT = 3.0
SHORTEST_GOAL_INTERVAL = 0.3
SAME_GOAL = 0.02


class Navigator(Protocol[Sent_contra]):
    """An action client. It reports back through the ``Keeper``, by ticket."""

    def is_ready(self) -> bool: ...

    def send(self, ticket: int, goal: Sent_contra) -> None: ...

    def cancel(self) -> None: ...


class Keeper(Generic[Goal]):
    """Watches the goal in force. A subclass chooses the goals."""

    def __init__(self, navigator: Navigator[Goal], stall_timeout: float) -> None:
        self.problem = ""
        """Why the robot makes no headway, or nothing."""
        self.ticket = 0
        """Of the last goal that was sent."""
        self._navigator = navigator
        self._stall_timeout = stall_timeout
        self._goal: Goal | None = None
        self._accepted = False
        self._sent_at = self._retry_at = -math.inf
        self._failures = 0
        self._advance = Advance()
        self._watched_at = self._stuck_for = 0.0

    @property
    def fault(self) -> str:
        """Why no goal can be sent, or nothing."""
        return "" if self._navigator.is_ready() else "Nav2's action server is not up"

    def halt(self) -> None:
        if self._goal is not None:
            self._goal = None
            self._navigator.cancel()

    def answered(self, now: float, ticket: int, accepted: bool) -> None:
        if ticket == self.ticket and self._goal is not None:
            self._accepted = accepted
            if not accepted:
                self._fail(now, "Nav2 rejected the goal")

    def ended(self, now: float, ticket: int, outcome: str, cause: str = "") -> None:
        """Take a goal's end. That of a pre-empted goal, which Nav2 calls aborted, is no failure."""
        if ticket != self.ticket or self._goal is None:
            return
        if outcome == "succeeded":
            self._succeed(now)
        else:
            self._fail(now, f"Nav2 {outcome} the goal" + (cause and f": {cause}"))

    def _rest(self) -> None:
        """Stand still, with nothing held against Nav2."""
        self.halt()
        self._failures, self.problem, self._retry_at = 0, "", -math.inf

    def _may_send(self, now: float, pose: Pose, speed: float) -> bool:
        """Judge the goal in force, and return whether it is time for another."""
        seconds, self._watched_at = now - self._watched_at, now
        has_advanced = self._advance.note(pose)
        if self._goal is None or has_advanced:
            self._stuck_for = 0.0
        else:
            self._stuck_for += effort(seconds, speed)
        if self._goal is not None:
            if has_advanced and self._accepted:
                self._failures, self.problem = 0, ""
            if not self._accepted and now - self._sent_at > ANSWER_TIMEOUT:
                self._fail(now, "Nav2 does not answer")
            elif self._stuck_for > self._stall_timeout:
                self._fail(now, f"Nav2 has made no headway for {self._stall_timeout:g} s")
        return now >= self._retry_at

    def _may_preempt(self, now: float) -> bool:
        return self._accepted and now - self._sent_at >= SHORTEST_GOAL_INTERVAL

    def _send(self, now: float, goal: Goal) -> None:
        if not self._failures:
            self.problem = ""
        self.ticket += 1
        self._goal, self._sent_at, self._accepted = goal, now, False
        self._navigator.send(self.ticket, goal)

    def _succeed(self, now: float) -> None:
        """Only the pose decides whether the robot has arrived. If it has not, a goal is resent."""
        self._goal, self._retry_at = None, now + RETRY_DELAYS[min(self._failures, 1)]
        self._failures += 1
        if self._failures > len(RETRY_DELAYS):
            self.problem = "Nav2 reports success short of the goal; raise the tolerance"

    def _fail(self, now: float, problem: str) -> None:
        self.halt()
        self._retry_at = now + RETRY_DELAYS[min(self._failures, len(RETRY_DELAYS) - 1)]
        self._failures += 1
        self.problem = problem
