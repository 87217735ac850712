"""An agent's events, from the moment that they happen until the planner has stored them."""

from __future__ import annotations

import math
from pathlib import Path

from sweep_coverage.fleet.messages import Status
from sweep_coverage.fleet.robot.outbox import Outbox
from sweep_coverage.model.event import Event

RESEND_AFTER = 2.0
MOST_RESENT = 32


class Reporter:
    """Stores each event, and repeats it if need be."""

    def __init__(self, robot: str, stream: str, folder: Path | None) -> None:
        self.outbox: Outbox | None = None
        self._robot, self._stream, self._folder = robot, stream, folder
        self._run: str | None = None
        self._outboxes: dict[str, Outbox] = {}
        self._fresh: list[Event] = []
        self._resend_at = math.inf

    def join(self, run: str) -> None:
        """Report to a run from now on. Another run's events stay in that run's own outbox.

        A run that is resumed gets its outbox back. If the numbering began again, the planner
        would take new events for repeats.
        """
        if run != self._run:
            self.close()
            self._run, self._fresh, self._resend_at = run, [], -math.inf
            if run not in self._outboxes:
                self._outboxes[run] = Outbox(self._folder, self._robot, run, self._stream)
            self.outbox = self._outboxes[run]

    def report(self, *events: Event) -> None:
        if self.outbox is not None and events:
            self._fresh += self.outbox.add_all(events)

    def due(self, time: float, link_is_up: bool) -> list[Status | Event]:
        """Return the events to send now."""
        if self.outbox is None or not self.outbox.pending:
            self._resend_at = math.inf
            return []
        events, self._fresh = self._fresh, []
        if link_is_up and time >= self._resend_at:
            events, self._resend_at = self.outbox.pending[:MOST_RESENT], math.inf
        self._resend_at = min(self._resend_at, time + RESEND_AFTER)
        return [*events]

    def acknowledge(self, time: float, seq: int) -> None:
        outbox = self.outbox
        if outbox is not None and outbox.pending and seq > outbox.delivered:
            outbox.acknowledge(seq)
            # Visits in passing may come faster than the usual repeats would make up for a loss.
            self._resend_at = time + (0.0 if len(outbox.pending) > MOST_RESENT else RESEND_AFTER)

    def close(self) -> None:
        if self.outbox is not None:
            self.outbox.close()
