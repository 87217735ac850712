"""The space that one robot alone may be in."""

from __future__ import annotations

from sweep_coverage.fleet.traffic.protocol import TOLERANCE
from sweep_coverage.fleet.traffic.way import SAME_ODOMETER


class Claim:
    """The stretch of a track from ``rear`` to ``front``, and how far off it the robot may be.

    Both ends are odometers, in metres along the track. On one track neither ever moves back.
    """

    def __init__(self, doubt: float, *, is_placed: bool) -> None:
        self.rear = self.front = 0.0
        self.tolerance = TOLERANCE
        """Metres by which the robot may stray from its track."""
        self.doubt = doubt
        """Metres from its last known place within which a robot not yet heard from may be."""
        self.is_placed = is_placed
        """Whether anything is known of where the robot is."""

    @property
    def is_at_front(self) -> bool:
        """Whether the robot has driven all that it may."""
        return self.rear >= self.front - SAME_ODOMETER

    def grow_to(self, odometer: float) -> None:
        """Move the front on. The caller must have found the space free."""
        self.front = odometer

    def release_behind(self, odometer: float) -> None:
        """Give up the space that the robot says it has driven past."""
        self.rear = min(max(self.rear, odometer), self.front)

    def restart(self, tolerance: float) -> None:
        """Shrink to the start of a new track, where the robot has said that it stands."""
        self.rear = self.front = 0.0
        self.tolerance, self.doubt, self.is_placed = tolerance, 0.0, True
