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
        self.granted = 0.0
        self.last_said: object = None
        self.news_serial = 0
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

    def make_offer(self, now: float, track: str, ticket: str) -> None:
        self.offer, self._offered_at, self.last_said = (track, ticket), now, None

    def is_offer_lost(self, now: float) -> bool:
        """Return whether the robot has put the offered ticket aside for a stray older one."""
        return now - self._offered_at > OFFER_LIFETIME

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
