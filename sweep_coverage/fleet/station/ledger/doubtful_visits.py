"""Visits that were made between two jumps of a robot's pose, and so may have been elsewhere."""

from __future__ import annotations

import math

from sweep_coverage.model.event import Event

BELIEVED_AFTER = 4.0
MOVED = 0.5
"""Seconds of doubt, and metres, that show a jump to have been taken for a correction."""
UNDONE_WITHIN = 30.0


class DoubtfulVisits:
    """Follows one robot. A correction that is soon followed by another jump was no correction."""

    def __init__(self) -> None:
        self._jump: Event | None = None
        self._corrected_at = -math.inf
        self._visits: list[Event] = []

    def record(self, event: Event) -> list[Event]:
        """Take the robot's next event, and return the visits that it shows cannot be trusted."""
        is_recent = event.time <= self._corrected_at + UNDONE_WITHIN
        if event.kind == "visit" and is_recent:
            self._visits.append(event)
        elif event.kind == "bad_pose":
            visits, self._visits, self._jump = self._visits, [], event
            return visits if is_recent else []
        elif event.kind == "recovered" and (jump := self._jump) is not None:
            metres = math.hypot((event.x or 0) - (jump.x or 0), (event.y or 0) - (jump.y or 0))
            is_correction = event.time - jump.time >= BELIEVED_AFTER and metres >= MOVED
            self._jump, self._corrected_at = None, event.time if is_correction else -math.inf
        return []
