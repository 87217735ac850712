"""Whom a robot waits for, and how strong its case is to go first."""

from __future__ import annotations

import math
from typing import Generic, TypeVar

Blocker = TypeVar("Blocker")


class Waiting(Generic[Blocker]):
    """One robot's wait for another."""

    def __init__(self) -> None:
        self.blocker: Blocker | None = None
        """The robot that keeps its claim from growing as far as it wants."""
        self.since = math.inf
        """When it came to a stop for another. It is infinite while the robot drives."""
        self.search_due = -math.inf
        """When a way out of its deadlock may next be looked for."""

    def drive_on(self, blocker: Blocker | None) -> None:
        """Note that the claim is long enough or has grown, if only as far as a blocker allows."""
        self.blocker, self.since = blocker, math.inf

    def stop_for(self, now: float, blocker: Blocker, *, has_stopped: bool) -> None:
        """Note that the claim cannot grow. The wait counts from when the robot reaches its end."""
        self.blocker = blocker
        if has_stopped:
            self.since = min(self.since, now)

    def end(self) -> None:
        self.drive_on(None)

    def put_off_search(self, until: float) -> None:
        self.search_due = until


class Priority:
    """What decides which robot leads the way out of a deadlock, and how far."""

    def __init__(self) -> None:
        self.goal_at = 0.0
        """When it last reached a goal. The longer ago, the higher its priority."""
        self.has_reached_a_goal = False
        self.manoeuvres = 0
        """How many it has been in since."""

    def note_goal(self, now: float) -> None:
        self.goal_at, self.has_reached_a_goal, self.manoeuvres = now, True, 0

    def note_manoeuvre(self) -> None:
        self.manoeuvres += 1
