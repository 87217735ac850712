"""When a fleet works."""

from __future__ import annotations

from dataclasses import dataclass

DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
"""In the order of ``datetime.weekday``."""


@dataclass(frozen=True, slots=True)
class Window:
    """Working hours from ``start`` to ``end``, as "HH:MM" on the wall clock.

    It opens on each of ``days``. Where ``end`` is not after ``start``, it closes on the next day.
    """

    start: str
    end: str
    days: tuple[str, ...] = DAYS

    @property
    def minutes(self) -> tuple[int, int]:
        """The wall clock's start and end, in minutes from the midnight before it opens."""
        start, end = (60 * int(time[:-3]) + int(time[-2:]) for time in (self.start, self.end))
        return start, end if end > start else end + 24 * 60
