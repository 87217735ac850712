# cython: annotation_typing=False, infer_types=True, auto_pickle=False, binding=False
"""A steady, up-to-date pose from readings that are noisy and late."""

from __future__ import annotations

import math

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
MOST_MOVES = 26
TAU = math.tau


class PoseFilter:
    """Dead reckoning from the commands, pulled towards each reading.

    The pull is weaker the noisier the readings prove to be, so a clean pose is used as it is.
    The estimate includes the commands that have yet to show in the readings. How many those are
    is learned, as the delay at which the commands best match the measured motion.
    """

    def __init__(self, period: float) -> None:
        zeros = [0.0] * MOST_MOVES
        self.x = self.y = self.yaw = 0.0
        self.has_reading = False
        self.read_x = self.read_y = self.read_yaw = 0.0
        self.readings = 0
        self.noise = 0.0
        """The estimated standard deviation of a reading, in metres."""
        self.lag = 0
        """In steps."""
        self.unseen = 0.0
        """Metres by which the estimate is ahead of where the robot has been seen to be."""
        self.unseen_east = self.unseen_north = self.unseen_turn = 0.0
        self._count = min(round(LONGEST_LAG / period) + 1, MOST_MOVES)
        # The recent commands, newest first.
        self._easts = zeros.copy()
        self._norths = zeros.copy()
        self._turns = zeros.copy()
        self._distances = zeros.copy()
        self._misfits = zeros.copy()
        self._averaged = 0
        self._variance = self._repeated_for = 0.0
        self._surprise_east = self._surprise_north = self._bias_east = self._bias_north = 0.0

    def predict(self, distance: float, turn: float, slant: float) -> None:
        """Move the estimate as the robot was told to move, at ``slant`` to its former heading."""
        for age in range(self._count - 1, 0, -1):
            self._easts[age], self._norths[age] = self._easts[age - 1], self._norths[age - 1]
            self._turns[age], self._distances[age] = self._turns[age - 1], self._distances[age - 1]
        self._easts[0] = distance * math.cos(self.yaw + slant)
        self._norths[0] = distance * math.sin(self.yaw + slant)
        self._turns[0], self._distances[0] = turn, distance
        self.x += self._easts[0]
        self.y += self._norths[0]
        self.yaw += turn

    def lose_thread(self) -> None:
        """Start again from the next reading, after a time in which anything may have happened."""
        self.has_reading = False
        self.unseen = self.unseen_east = self.unseen_north = self.unseen_turn = 0.0
        for age in range(self._count):
            self._easts[age] = self._norths[age] = self._turns[age] = self._distances[age] = 0.0

    def trust(self, x: float, y: float, yaw: float) -> None:
        """Take a reading as it is."""
        self.x, self.y, self.yaw = x, y, yaw
        self._keep(x, y, yaw)

    def correct(self, x: float, y: float, yaw: float, dt: float) -> None:
        """Take in a reading."""
        if not self.has_reading:
            self.trust(x, y, yaw)
            self._averaged = 1
            return
        moved_east, moved_north = x - self.read_x, y - self.read_y
        self._learn_lag(moved_east, moved_north, yaw - self.read_yaw)
        is_repeat = x == self.read_x and y == self.read_y and yaw == self.read_yaw
        self._repeated_for = self._repeated_for + dt if is_repeat else 0.0
        self._add_up_unseen()
        if is_repeat and self._repeated_for <= LONGEST_REPEAT:
            return
        self._keep(x, y, yaw)
        self._averaged += 1
        east, north = x - self.x + self.unseen_east, y - self.y + self.unseen_north
        if self.readings > 3 and math.hypot(east, north) > JUMP + 6 * self.noise:
            gain, self._averaged = 1.0, 1
        else:
            self._learn_noise(moved_east, moved_north)
            gain = self._gain(east, north, dt)
        self.x += gain * east
        self.y += gain * north
        self.yaw += gain * math.remainder(yaw - self.yaw + self.unseen_turn, TAU)

    def _keep(self, x: float, y: float, yaw: float) -> None:
        self.read_x, self.read_y, self.read_yaw, self.has_reading = x, y, yaw, True
        self.readings += 1

    def _add_up_unseen(self) -> None:
        self.unseen = self.unseen_east = self.unseen_north = self.unseen_turn = 0.0
        for age in range(self.lag):
            self.unseen += self._distances[age]
            self.unseen_east += self._easts[age]
            self.unseen_north += self._norths[age]
            self.unseen_turn += self._turns[age]

    def _gain(self, east: float, north: float, dt: float) -> float:
        if self.noise <= DRIFT * dt:
            return 1.0
        self._bias_east = 0.75 * self._bias_east + 0.25 * east
        self._bias_north = 0.75 * self._bias_north + 0.25 * north
        if math.hypot(self._bias_east, self._bias_north) > 1.6 * self.noise:
            return max(DRIFT * dt / self.noise, 0.4)  # The robot is not doing as it is told.
        return max(DRIFT * dt / self.noise, LEAST_GAIN, 1.0 / self._averaged)

    def _learn_noise(self, moved_east: float, moved_north: float) -> None:
        """Measure how unevenly the readings move. Steady slip does not count."""
        east, north = moved_east - self._easts[self.lag], moved_north - self._norths[self.lag]
        change = math.hypot(east - self._surprise_east, north - self._surprise_north)
        self._surprise_east, self._surprise_north = east, north
        memory = min(self.readings - 1, NOISE_MEMORY)
        self._variance += (change * change / 12 - self._variance) / memory
        self.noise = math.sqrt(self._variance)

    def _learn_lag(self, moved_east: float, moved_north: float, turned: float) -> None:
        oldest = self._count - 1
        change = abs(self._turns[0] - self._turns[oldest])
        if change + abs(self._distances[0] - self._distances[oldest]) < 0.01:
            return
        turned = math.remainder(turned, TAU)
        moved = moved_east * math.cos(self.read_yaw) + moved_north * math.sin(self.read_yaw)
        best = 0
        for age in range(self._count):
            short, wide = moved - self._distances[age], turned - self._turns[age]
            self._misfits[age] = 0.995 * self._misfits[age] + short * short + 0.25 * wide * wide
            if self._misfits[age] < self._misfits[best]:
                best = age
        if self._misfits[best] < self._misfits[self.lag] - 4 * self._variance - 1e-5:
            self.lag = best
