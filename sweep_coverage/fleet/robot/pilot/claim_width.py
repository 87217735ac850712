"""How wide a claim a robot asks for, and when it gives up room that it has not needed."""

from __future__ import annotations

import math

from sweep_coverage.fleet.robot.pilot.follower import Follower

MOST_TOLERANCE = 10.0
"""The most that a report can state."""
WIDEST_LEEWAY = 0.24
"""The most metres by which a robot with a laser widens its claim, to shift its track."""
NARROW_AFTER = 10.0
"""Seconds of standing after which a robot gives up a wide claim. It doubles each time in a row."""
SPARE_WIDEST, SPARE_FIRST = 30.0, 180.0
"""Seconds of driving without need of each leeway, after which it is given up at a visit."""


class ClaimWidth:
    """Narrows the follower's leeway. Each change needs a new track."""

    def __init__(self, follower: Follower) -> None:
        self._follower = follower
        self._pose_error = 0.0
        self.narrow_after = NARROW_AFTER
        self._spare_widest = SPARE_WIDEST
        """It doubles each time, since among people the widest leeway is soon needed again."""

    def reset(self, pose_error: float | None) -> None:
        self._pose_error = pose_error or 0.0
        self._follower.widest_leeway = max(WIDEST_LEEWAY, self._pose_error)
        self.narrow_after, self._spare_widest = NARROW_AFTER, SPARE_WIDEST

    def needed(self) -> float:
        """Return the metres from its track within which the robot truly stays."""
        follower = self._follower
        return min(follower.tolerance + follower.leeway + self._pose_error, MOST_TOLERANCE)

    def narrows_at_rest(self, state: str) -> bool:
        """Give up a wide claim, which may keep this robot or another from a charger or a post."""
        follower = self._follower
        is_shifted = math.hypot(follower.sidestep.x, follower.sidestep.y) > follower.tolerance / 2
        is_needed = state in ("turning", "dwelling", "blocked") or (
            state == "arrived" and is_shifted
        )
        if not follower.leeway or is_needed or follower.is_alone:
            return False
        follower.leeway = 0.0
        self.narrow_after *= 2
        return True

    def narrows_at_visit(self) -> bool:
        """Robots with wide claims cannot pass in a corridor. At a visit the robot stands anyway."""
        follower, self.narrow_after = self._follower, NARROW_AFTER
        if not follower.leeway or follower.is_alone:
            return False
        narrower = follower.narrower_leeway()
        if follower.spare_for <= (self._spare_widest if narrower else SPARE_FIRST):
            return False
        follower.leeway, self._spare_widest = narrower, min(2 * self._spare_widest, SPARE_FIRST)
        return True
