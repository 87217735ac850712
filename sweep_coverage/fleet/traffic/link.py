"""Traffic control's end of the exchange with one pilot."""

from __future__ import annotations

import math
from collections import deque

from sweep_coverage.fleet.traffic.protocol import TrafficReport

REPORT_PERIOD = 0.5
SHORTEST_LEAD = 1.0
LONGEST_LEAD = 4.5
"""The most seconds of driving that are ever granted at once."""
OFFER_LIFETIME = 15.0
ANSWER_TIME = 2.0
LEAD_DECAY = 0.005
"""Seconds by which the lead shrinks at each report that came in good time."""


class Link:
    """Which track and ticket are in force, and how far ahead grants must reach on this network."""

    def __init__(self) -> None:
        self.track: str | None = None
        self.ticket: str | None = None
        self.offer: tuple[str, str] | None = None
        """The track and ticket that the robot has yet to quote."""
        self.report: TrafficReport | None = None
        self.heard_at: float | None = None
        self.first_heard_at = math.inf
        self.lead = SHORTEST_LEAD
        self.is_answer_due = False
        self._granted = 0.0
        self._last_said: object = None
        self._news_serial = 0
        """The first grant that said it. It is repeated until the robot has heard that one."""
        self._offered_at = 0.0
        self.serial = 0
        self._sent: deque[float] = deque(maxlen=32)

    @property
    def is_agreed(self) -> bool:
        """Whether the latest report quoted the ticket in force."""
        return self.ticket is not None and self.offer is None

    def is_stale(self, report: TrafficReport) -> bool:
        """Return whether a report is no newer than one already taken from the same pilot."""
        last = self.report
        return (
            last is not None
            and report.serial <= last.serial
            and report.track.partition(".")[0] == last.track.partition(".")[0]
        )

    def hear(self, now: float, report: TrafficReport) -> None:
        """Take a report, which is then owed an answer."""
        self.report, self.heard_at, self.is_answer_due = report, now, True
        self.first_heard_at = min(self.first_heard_at, now)

    def start_clock(self, now: float) -> float:
        """Return when the robot was last heard. Until it is, silence counts from the first call."""
        if self.heard_at is None:
            self.heard_at = now
        return self.heard_at

    def accept_offer(self) -> None:
        """Put in force the track and ticket that the robot has quoted."""
        assert self.offer is not None
        (self.track, self.ticket), self.offer = self.offer, None

    def take_turn(self) -> bool:
        """Return whether an answer is owed, and count it as given."""
        is_due, self.is_answer_due = self.is_answer_due, False
        return is_due

    def note_front(self, front: float) -> bool:
        """Return whether the claim's front has moved since the last call."""
        has_moved, self._granted = front != self._granted, front
        return has_moved

    def is_news(self, content: object, heard: int) -> bool:
        """Return whether a robot that has heard one grant has yet to learn some content."""
        return content != self._last_said or heard < self._news_serial

    def say(self, now: float, content: object) -> int:
        """Return the serial for a grant with some content."""
        serial = self.next_serial(now)
        if content != self._last_said:
            self._last_said, self._news_serial = content, serial
        return serial

    def make_offer(self, now: float, track: str, ticket: str) -> None:
        self.offer, self._offered_at, self._last_said = (track, ticket), now, None

    def is_offer_lost(self, now: float) -> bool:
        """Return whether the robot has put the offered ticket aside for a stray older one."""
        return now - self._offered_at > OFFER_LIFETIME

    def is_offer_new(self, now: float) -> bool:
        """Return whether the robot can be expected to quote an offered ticket at any moment."""
        return self.offer is not None and now - self._offered_at < ANSWER_TIME

    def next_serial(self, now: float) -> int:
        self.serial += 1
        self._sent.append(now)
        return self.serial

    def time_round_trip(self, now: float, heard: int) -> None:
        """Lengthen the lead to outlast the age of the grant that the robot was driving on."""
        self.lead = max(self.lead - LEAD_DECAY, SHORTEST_LEAD)
        if 0 < heard < self.serial:
            unheard = self._sent[max(len(self._sent) - (self.serial - heard), 0)]
            self.lead = min(
                max(self.lead, SHORTEST_LEAD + REPORT_PERIOD + now - unheard), LONGEST_LEAD
            )
