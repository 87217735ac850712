"""A steady, up-to-date pose from readings that are noisy and late."""

from __future__ import annotations

import math
from collections import deque
from itertools import islice

from sweep_coverage.model.geometry import Pose

DRIFT = 0.04
"""Metres a second by which a robot is expected to differ from what was commanded."""
LEAST_GAIN = 0.03
NOISE_MEMORY = 50
"""Readings over which the noise is averaged."""
JUMP = 0.25
"""A reading this many metres beyond what noise explains is believed at once."""
LONGEST_LAG = 0.5
"""The most seconds from a command to its effect on the pose that are allowed for."""
LONGEST_REPEAT = 0.25
"""Seconds for which an unchanged reading is taken to be old, and not to mean a stalled robot."""


class PoseFilter:
    """Dead reckoning from the commands, pulled towards each reading.

    The pull is weaker the noisier the readings prove to be, so a clean pose is used as it is.
    The estimate includes the commands that have yet to show in the readings. How many those are
    is learned, as the delay at which the commands best match the measured motion.
    """

    def __init__(self, period: float) -> None:
        self.x = self.y = self.yaw = 0.0
        self.reading: Pose | None = None
        self.readings = 0
        self.noise = 0.0
        """The estimated standard deviation of a reading, in metres."""
        self.lag = 0
        """In steps."""
        self.unseen = 0.0
        """Metres by which the estimate is ahead of where the robot has been seen to be."""
        count = min(round(LONGEST_LAG / period), 25) + 1
        self._moves = deque([(0.0, 0.0, 0.0, 0.0)] * count, maxlen=count)
        """The east, north, turn and distance of each recent command, newest first."""
        self._misfits = [0.0] * count
        self._averaged = 0
        self._variance = self._repeated_for = 0.0
        self._surprise = self._bias = (0.0, 0.0)

    def predict(self, linear: float, angular: float, dt: float, *, turn_first: bool) -> None:
        """Move the estimate as the robot was told to move."""
        distance, turn = linear * dt, angular * dt
        heading = self.yaw + (turn if turn_first else turn / 2)
        east, north = distance * math.cos(heading), distance * math.sin(heading)
        self.x += east
        self.y += north
        self.yaw += turn
        self._moves.appendleft((east, north, turn, distance))

    def lose_thread(self) -> None:
        """Start again from the next reading, after a time in which anything may have happened."""
        self.reading, self.unseen = None, 0.0
        self._moves.extend([(0.0, 0.0, 0.0, 0.0)] * len(self._moves))

    def trust(self, pose: Pose) -> None:
        """Take a reading as it is."""
        self.x, self.y, self.yaw, self.reading = pose.x, pose.y, pose.yaw, pose
        self.readings += 1

    def correct(self, pose: Pose, dt: float) -> None:
        """Take in a reading."""
        last = self.reading
        if last is None:
            self.trust(pose)
            self._averaged = 1
            return
        self._learn_lag(pose, last)
        is_repeat = pose.x == last.x and pose.y == last.y and pose.yaw == last.yaw
        self._repeated_for = self._repeated_for + dt if is_repeat else 0.0
        east, north, turn = pose.x - self.x, pose.y - self.y, pose.yaw - self.yaw
        self.unseen = 0.0
        for move in islice(self._moves, self.lag):
            east, north, turn = east + move[0], north + move[1], turn + move[2]
            self.unseen += move[3]
        if is_repeat and self._repeated_for <= LONGEST_REPEAT:
            return
        self.reading = pose
        self.readings += 1
        self._averaged += 1
        if self.readings > 3 and math.hypot(east, north) > JUMP + 6 * self.noise:
            gain, self._averaged = 1.0, 1
        else:
            self._learn_noise(pose, last)
            gain = self._gain(east, north, dt)
        self.x += gain * east
        self.y += gain * north
        self.yaw += gain * math.remainder(turn, math.tau)

    def _gain(self, east: float, north: float, dt: float) -> float:
        if self.noise <= DRIFT * dt:
            return 1.0
        self._bias = (0.75 * self._bias[0] + 0.25 * east, 0.75 * self._bias[1] + 0.25 * north)
        if math.hypot(*self._bias) > 1.6 * self.noise:
            return max(DRIFT * dt / self.noise, 0.4)  # The robot is not doing as it is told.
        return max(DRIFT * dt / self.noise, LEAST_GAIN, 1 / self._averaged)

    def _learn_noise(self, pose: Pose, last: Pose) -> None:
        """Measure how unevenly the readings move. Steady slip does not count."""
        move, before = self._moves[self.lag], self._surprise
        self._surprise = (pose.x - last.x - move[0], pose.y - last.y - move[1])
        variance = math.dist(self._surprise, before) ** 2 / 12
        self._variance += (variance - self._variance) / min(self.readings - 1, NOISE_MEMORY)
        self.noise = math.sqrt(self._variance)

    def _learn_lag(self, pose: Pose, last: Pose) -> None:
        newest, oldest = self._moves[0], self._moves[-1]
        if abs(newest[2] - oldest[2]) + abs(newest[3] - oldest[3]) < 0.01:
            return
        turn = math.remainder(pose.yaw - last.yaw, math.tau)
        distance = (pose.x - last.x) * math.cos(last.yaw) + (pose.y - last.y) * math.sin(last.yaw)
        self._misfits = misfits = [
            0.995 * misfit + (distance - move[3]) ** 2 + 0.25 * (turn - move[2]) ** 2
            for misfit, move in zip(self._misfits, self._moves, strict=True)
        ]
        best = min(misfits)
        if best < misfits[self.lag] - 4 * self._variance - 1e-5:
            self.lag = misfits.index(best)
