"""An agent's view of the planner: whether it is there, what it wants, and what time it keeps."""

from __future__ import annotations

import math

from sweep_coverage.fleet.messages import SILENCE, STATUS_PERIOD, Answer, Control, Mode, StandOrder
from sweep_coverage.fleet.timing import EARLY
from sweep_coverage.model.scenario import Charger

HURRIED_PERIOD = 0.2
"""Seconds between status messages when there is news, or the last few went unanswered."""
CLOCK_DRIFT = 0.005
"""Seconds a second by which an old reading of the planner's clock loses its worth."""


class PlannerLink:
    """Believes only answers that quote a status sent in the last few seconds."""

    def __init__(self, boot: str) -> None:
        self.boot = boot
        self.run: str | None = None
        self.mode: Mode = "running"
        self.revision = 0
        self.begins: float | None = None
        self.stand: StandOrder | None = None
        self.at_charger: Charger | None = None
        self.must_vacate = False
        self._count = 0
        self._sent: dict[int, float] = {}
        self._last_sent = self._answered = -math.inf
        self._newest = (0, -math.inf)
        self._offset = 0.0
        self._offset_doubt = math.inf
        self._offset_taken = 0.0

    def is_up(self, time: float) -> bool:
        return time - self._answered < SILENCE

    def run_time(self, time: float) -> float:
        """Return the planner's time, estimated from the quickest recent round trip."""
        return round(time + self._offset, 3)

    def is_status_due(self, time: float, hurry: bool) -> bool:
        waited = time - self._last_sent + EARLY
        if waited < HURRIED_PERIOD:
            return False
        unanswered = 2.5 * STATUS_PERIOD < time - self._answered < 2 * SILENCE
        return hurry or unanswered or waited >= STATUS_PERIOD

    def next_count(self, time: float) -> int:
        """Return the number for a status that is sent now."""
        self._count += 1
        self._sent[self._count] = self._last_sent = time
        self._sent.pop(self._count - 2 * math.ceil(SILENCE / HURRIED_PERIOD), None)
        return self._count

    def accept(self, time: float, control: Control, answer: Answer) -> bool:
        """Take in an answer, and say whether it is fresh."""
        sent = self._sent.get(answer.count) if answer.boot == self.boot else None
        if sent is None or time - sent >= SILENCE:
            return False
        if control.run != self.run and self.is_up(time):
            return False
        if (answer.count, control.time) >= self._newest or control.run != self.run:
            self._newest, self._answered = (answer.count, control.time), sent
            self.run, self.mode = control.run, control.mode
            self.revision, self.begins, self.stand = answer.revision, control.begins, answer.stand
            self.at_charger, self.must_vacate = answer.at_charger, answer.must_vacate
            offset = (answer.heard - sent + control.time - time) / 2
            doubt = abs((time - sent) - (control.time - answer.heard))
            aged = self._offset_doubt + CLOCK_DRIFT * (time - self._offset_taken)
            if doubt <= aged or abs(offset - self._offset) > doubt + aged:
                self._offset, self._offset_doubt, self._offset_taken = offset, doubt, time
        return True
