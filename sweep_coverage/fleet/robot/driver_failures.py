"""Telling a stall from an obstacle, where another driver steers and only says that it failed."""

from __future__ import annotations

import math

from sweep_coverage.fleet.robot.agent_io import ClearedRoute, Senses
from sweep_coverage.fleet.robot.headway import (
    FIRST_REST,
    HEADWAY,
    LONGEST_REST,
    LONGEST_STEP,
    MOST_TURNING,
    TURNED,
)
from sweep_coverage.fleet.robot.states import Explained
from sweep_coverage.model.geometry import Pose, wrap_angle

SLOW = 0.1
"""Metres a second below which a robot is given longer to make headway."""
IN_THE_OPEN = 4.0
"""Seconds of failure after which a robot is stalled, if its laser shows that the way is clear."""
ON_TWO_WAYS = 8.5
"""The same otherwise. It outlasts the usual patience, so that the robot tries a second way."""
OUT_OF_ORDER = 10.0
"""The same for a driver that cannot be reached."""
TRIAL_TURN, TRIAL_SECONDS = 0.9, 3.0
FIRST_RETURN, LAST_RETURN = 20.0, 320.0
"""Seconds after which a stalled robot asks for work although no trial has shown that it can."""


def effort(seconds: float, speed: float) -> float:
    """Return how much a step counts towards a time limit for headway."""
    return seconds * min(speed / SLOW, 1.0)


class Advance:
    """Whether a robot is getting anywhere. Turning counts, until it is going round in circles."""

    def __init__(self) -> None:
        self.has_left = False
        """Whether the last pose was in a new place."""
        self._anchor: Pose | None = None
        self._yaw = self._turning = 0.0

    def note(self, pose: Pose) -> bool:
        """Return whether the robot has advanced since it last did."""
        anchor, turn = self._anchor, abs(wrap_angle(pose.yaw - self._yaw))
        self.has_left = anchor is None or math.dist(anchor.position, pose.position) > HEADWAY
        if self.has_left:
            self._anchor, self._turning = pose, 0.0
        elif turn > TURNED and self._turning < MOST_TURNING:
            self._turning += turn
        else:
            return False
        self._yaw = pose.yaw
        return True


class DriverWatch:
    """A driver's failure is put down to an obstacle at first, and to a stall if it lasts.

    A stalled robot is tried now and then with a turn on the spot, which needs no more room.
    """

    def __init__(self) -> None:
        self.trial = ClearedRoute()
        """What a robot that must stand is asked to drive all the same."""
        self._advance = Advance()
        self._time = self._failed_for = 0.0
        self._problem = self._cause = ""
        self._is_fault = self._has_stalled_here = False
        self._is_open = True
        """Whether every way that has failed here was seen to be clear."""
        self._trial_at = self._rest = self._returns_at = 0.0
        self._trial_turn, self._return_after = TRIAL_TURN, FIRST_RETURN

    def judge(
        self,
        time: float,
        pose: Pose | None,
        senses: Senses,
        route: ClearedRoute,
        halt: Explained | None,
        *,
        has_work: bool,
    ) -> Explained | None:
        """Return why the robot must stand, which is ``halt`` unless it is stalled.

        ``route`` is what the driver was last given.
        """
        seconds, self._time = min(time - self._time, LONGEST_STEP), time
        if pose is not None and self._advance.note(pose):
            self._forgive()
            if self._advance.has_left:
                self._has_stalled_here, self._return_after = False, FIRST_RETURN
        if self._is_fault and not senses.fault:
            self._forgive()
        if self._cause and not self._is_fault and time >= self._returns_at:
            self._forgive()
            self._return_after = min(2 * self._return_after, LAST_RETURN)
        if not self._cause:
            is_kept = has_work and halt is not None and halt[0] == "blocked"
            self._count(seconds, senses, route, is_kept)
        may_turn = self._cause and (halt is None or halt[0] in ("no_mission", "waiting"))
        self._try_turning(pose if may_turn else None)
        return ("stalled", f"stalled: {self._cause[:200]}") if self._cause else halt

    def _forgive(self) -> None:
        self._failed_for, self._is_fault, self._is_open = 0.0, False, True
        self._problem = self._cause = ""

    def _count(self, seconds: float, senses: Senses, route: ClearedRoute, is_kept: bool) -> None:
        """Add to the time for which the robot has failed to move, and stall it if that is over."""
        self._problem = senses.driver_problem or self._problem
        if senses.fault and is_kept:
            self._is_fault, cause, limit = True, senses.fault, OUT_OF_ORDER
            self._failed_for += seconds
        elif self._problem and route.corners and senses.obstacle_distance != 0:
            self._is_open &= senses.obstacle_distance == math.inf
            # A robot that turned when tried, and fails here again, is at something unseen.
            is_open = self._is_open and not self._has_stalled_here
            cause, limit = self._problem, IN_THE_OPEN if is_open else ON_TWO_WAYS
            self._failed_for += effort(seconds, route.speed)
        else:
            return
        if self._failed_for >= limit:
            self._cause, self._has_stalled_here = cause, True
            self._trial_at, self._rest = self._time + FIRST_REST, FIRST_REST
            self._returns_at = self._time + self._return_after

    def _try_turning(self, pose: Pose | None) -> None:
        """Give no pose while the robot must not be tried."""
        if pose is None:
            self.trial, self._trial_at = ClearedRoute(), max(self._trial_at, self._time + 1.0)
        elif self._time >= self._trial_at + TRIAL_SECONDS:
            self._rest = min(1.5 * self._rest, LONGEST_REST)
            self.trial, self._trial_at = ClearedRoute(), self._time + self._rest
            self._trial_turn = -self._trial_turn
        elif self._time >= self._trial_at and not self.trial.corners:
            yaw = wrap_angle(pose.yaw + self._trial_turn)
            self.trial = ClearedRoute((pose.position,), 2 * SLOW, yaw, is_turning=True)
