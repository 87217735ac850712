"""Whether a robot can be counted on to drive."""

from __future__ import annotations

from sweep_coverage.fleet.traffic.link import Link

SILENT_AFTER = 3.0
"""Seconds without a report after which a robot is silent, if nobody has said so before."""
BRIEF_HOLD = 2.0
"""Seconds for which a held robot is still expected to drive on."""


class Mobility:
    """Tells a robot that drives from one that stands, and from one that others must go round."""

    def __init__(self) -> None:
        self.is_silent = False
        self.is_standing = True
        """Whether it cannot be expected to drive beyond its claim for now."""
        self.is_in_the_way = False
        """Whether it has stood for so long that others take it for a wall."""
        self.is_out_of_service = False
        """Whether it will stand until further notice, although it reports."""
        self._held_since: float | None = None

    def hear(self, now: float, *, is_held: bool) -> None:
        """Take note of a report. A robot that lacks the mission it was given counts as held."""
        self.is_silent = False
        if not is_held:
            self._held_since = None
        elif self._held_since is None:
            self._held_since = now

    def fall_silent(self) -> None:
        self.is_silent = True

    def set_out_of_service(self, is_out: bool) -> None:
        self.is_out_of_service = is_out

    @property
    def is_out(self) -> bool:
        """Whether plans must do without it, and go round it."""
        return self.is_silent or self.is_out_of_service

    def mark_in_the_way(self) -> None:
        """Have it taken for a wall until it drives again."""
        self.is_in_the_way = True

    def update(self, now: float, link: Link) -> bool:
        """Return whether the robot has just begun or ceased to stand."""
        self.is_silent |= now - link.start_clock(now) > SILENT_AFTER
        is_standing = (
            self.is_silent
            or self.is_out_of_service
            or not link.is_agreed
            or (link.report is not None and (link.report.alone or link.report.lane is not None))
            or (self._held_since is not None and now - self._held_since > BRIEF_HOLD)
        )
        if is_standing == self.is_standing:
            return False
        self.is_standing, self.is_in_the_way = is_standing, False
        return True
