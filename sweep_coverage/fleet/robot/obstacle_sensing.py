# cython: annotation_typing=False, infer_types=True, auto_pickle=False, binding=False
"""What a robot's laser shows of its surroundings, in the robot's own frame.

A scan is brought up to date by the commands alone, so no error of the pose can put a wall anywhere
but where the laser saw it.
"""

from __future__ import annotations

import math

import numpy as np

from sweep_coverage.fleet.robot.c_types import CInt
from sweep_coverage.fleet.robot.movers import Movers
from sweep_coverage.fleet.robot.scan import OWN_BODY, Scan
from sweep_coverage.fleet.robot.scan_delay import ScanDelay

NARROWEST = 0.05
"""The radius that is kept clear round a robot with none."""
MOST_POINTS = 768
PATCH = 0.02
"""Metres across which neighbouring returns are averaged, and ``PATCH_GROWTH`` more a metre."""
PATCH_GROWTH = 0.03
PATCH_DEPTH = 0.04
"""Metres beyond what noise explains by which a return's range may differ from its patch's."""
ROUGHEST_NOISE = 0.25
BLIND_MEMORY = 4.0
"""Seconds for which a point is kept once the laser cannot look at it, if within ``BLIND_REACH``."""
BLIND_REACH = 0.35
OUTLINE_BREAK = 0.2
"""Returns more metres apart than this belong to different things."""
WIDEST_MOVER = 0.9
FARTHEST_MOVER = 3.5
LONGEST_DELAY = 0.7
"""The most seconds from a command to its showing in a scan that are allowed for."""
MOST_MOVES = 128
TURN_MEMORY = 0.2
"""Seconds for which a turn may still be blurring the scans that arrive."""


class ObstacleSensor:
    """Holds the surfaces near the robot as points, with x forward and y to the left."""

    def __init__(self) -> None:
        zeros = [0.0] * MOST_POINTS
        self.radius = NARROWEST
        self.reach = 2.0
        """Metres from the laser within which points are kept."""
        self.scan: Scan | None = None
        """The latest, until it has been read."""
        self.scans_read = self.count = 0
        self.xs = zeros.copy()
        self.ys = zeros.copy()
        self.movers = Movers()
        self.turning = 0.0
        """The radians a second at which the robot has lately turned."""
        self.delay = ScanDelay()
        self._ranges = np.zeros(0)
        self._ages = zeros.copy()
        # The recent moves, in a ring.
        self._forwards = zeros[:MOST_MOVES]
        self._lefts = zeros[:MOST_MOVES]
        self._turns = zeros[:MOST_MOVES]
        self._newest = self._moves_since_scan = 0
        self._earlier: Scan | None = None
        self._next_lesson = 0.0
        self._noise = 0.01
        """The estimated standard deviation of a range, in metres."""
        self._laser_x = self._laser_y = 0.0
        self._patch_beams = self._outline_beams = 0
        self._patch_x = self._patch_y = self._patch_range = self._patch_angle = 0.0
        self._outline_x = self._outline_y = self._first_x = self._first_y = 0.0
        self._last_x = self._last_y = self._last_range = 0.0
        self._starts_free = False

    def fit(self, radius: float, lookout: float) -> None:
        """Take the robot's radius, and how many metres past its edge it needs to see."""
        self.radius = max(radius, NARROWEST)
        self.reach = 2 * self.radius + lookout

    def receive(self, scan: Scan) -> None:
        """Keep a scan, to be read at the next step."""
        self.scan = scan

    def move(self, distance: float, turn: float, slant: float, dt: float) -> None:
        """Follow the robot as it drives at ``slant`` to its heading, and turns."""
        forward, left = distance * math.cos(slant), distance * math.sin(slant)
        cos, sin = math.cos(turn), math.sin(turn)
        for index in range(self.count):
            x, y = self.xs[index] - forward, self.ys[index] - left
            self.xs[index], self.ys[index] = x * cos + y * sin, y * cos - x * sin
            self._ages[index] += dt
        self.movers.move(forward, left, cos, sin, dt)
        newest = self._newest = (self._newest + 1) % MOST_MOVES
        self._forwards[newest], self._lefts[newest], self._turns[newest] = forward, left, turn
        self._moves_since_scan = min(self._moves_since_scan + 1, MOST_MOVES)
        self._next_lesson -= dt
        self.turning = max(abs(turn) / dt, self.turning * math.exp(-dt / TURN_MEMORY))

    def read_scan(self, lag: CInt, period: float) -> None:
        """Read the scan received. It is taken to be ``lag`` steps late until that is learned."""
        scan, self.scan = self.scan, None
        assert scan is not None
        self.scans_read += 1
        self._learn_delay(scan, period)
        x = y = yaw = 0.0
        steps = self.delay.steps
        for age in range(steps if steps >= 0 else lag):
            move = (self._newest - age) % MOST_MOVES
            yaw -= self._turns[move]
            cos, sin = math.cos(yaw), math.sin(yaw)
            x -= self._forwards[move] * cos - self._lefts[move] * sin
            y -= self._forwards[move] * sin + self._lefts[move] * cos
        self._ranges = np.asarray(scan.ranges, dtype=float)
        beams = len(self._ranges)
        cos, sin, mount = math.cos(yaw), math.sin(yaw), scan.mount
        self._laser_x = x + mount.x * cos - mount.y * sin
        self._laser_y = y + mount.x * sin + mount.y * cos
        sign = -1.0 if scan.upside_down else 1.0
        first, step = yaw + mount.yaw + sign * scan.angle_min, sign * scan.angle_increment
        sweep = step * (beams - 1)
        half_view = abs(sweep) / 2 + abs(step)
        self._forget_visible(first + sweep / 2, half_view, scan.range_min)
        # A full turn is read from the rear, so that nothing ahead is cut in two.
        seam = 0
        if step and half_view >= math.pi:
            seam = min(int((math.pi - first) / step % (math.tau / abs(step))), beams)
        self._patch_beams = self._outline_beams = 0
        self._read_beams(seam, beams, first + seam * step, step, scan.range_min, scan.range_max)
        self._read_beams(0, seam, first, step, scan.range_min, scan.range_max)
        self._end_patch()
        self.movers.end_scan()

    def _learn_delay(self, scan: Scan, period: float) -> None:
        delays, between = min(int(LONGEST_DELAY / period) + 2, 64), self._moves_since_scan
        is_due = self._next_lesson <= 0 and self.turning > 0.3 and delays + between <= MOST_MOVES
        if is_due and self._earlier is not None:
            turns = []
            for delay in range(delays):
                turn = 0.0
                for age in range(delay, delay + between):
                    turn += self._turns[(self._newest - age) % MOST_MOVES]
                turns.append(turn)
            self._next_lesson = self.delay.learn(self._earlier, scan, turns)
        self._earlier, self._moves_since_scan = scan, 0

    def _forget_visible(self, facing: float, half_view: float, nearest: float) -> None:
        """Drop all points but the close ones that the laser is blind to."""
        cos, sin, kept = math.cos(facing), math.sin(facing), 0
        edge = math.cos(half_view) if half_view < math.pi else -2.0
        near = self.radius + BLIND_REACH
        for index in range(self.count):
            x, y = self.xs[index], self.ys[index]
            if x * x + y * y < near * near and self._ages[index] < BLIND_MEMORY:
                forward, left = x - self._laser_x, y - self._laser_y
                distance = math.sqrt(forward * forward + left * left)
                if distance < nearest or forward * cos + left * sin < edge * distance:
                    self.xs[kept], self.ys[kept], self._ages[kept] = x, y, self._ages[index]
                    kept += 1
        self.count = kept

    def _read_beams(
        self, start: CInt, end: CInt, first: float, step: float, nearest: float, farthest: float
    ) -> None:
        step_cos, step_sin = math.cos(step), math.sin(step)
        cos, sin = math.cos(first - step), math.sin(first - step)
        lookout, body = max(self.reach, FARTHEST_MOVER), OWN_BODY * self.radius
        earlier, roughness, samples, is_after_void = 0.0, 0.0, 0, False
        for beam in range(start, end):
            metres = float(self._ranges[beam])
            cos, sin = cos * step_cos - sin * step_sin, sin * step_cos + cos * step_sin
            self._patch_angle += abs(step)
            if metres >= farthest or metres > lookout:
                is_after_void = True
                continue
            if metres < -1e30:
                metres = nearest  # REP 117: too close to measure
            if not (metres > 0 and metres >= nearest):
                continue
            x, y = self._laser_x + metres * cos, self._laser_y + metres * sin
            if x * x + y * y <= body * body:
                continue
            if metres < self.reach:
                self._add_to_patch(x, y, metres)
                bend = abs(metres - 2 * self._last_range + earlier)
                if bend < ROUGHEST_NOISE:
                    roughness, samples = roughness + bend, samples + 1
            earlier = self._last_range
            self._add_to_outline(x, y, metres, is_after_void)
            is_after_void = False
        if is_after_void:
            self._end_outline()
        # The mean size of a second difference of white noise is about two deviations.
        self._noise += (roughness / 2 - self._noise * samples) / (samples + 200)

    def _add_to_patch(self, x: float, y: float, metres: float) -> None:
        if self._patch_beams and (
            self._patch_angle * metres > PATCH + PATCH_GROWTH * metres
            or abs(metres - self._patch_range / self._patch_beams) > PATCH_DEPTH + 3 * self._noise
        ):
            self._end_patch()
        if not self._patch_beams:
            self._patch_x = self._patch_y = self._patch_range = self._patch_angle = 0.0
        self._patch_beams += 1
        self._patch_x += x
        self._patch_y += y
        self._patch_range += metres

    def _end_patch(self) -> None:
        """Keep the patch's mean as a point. If there is no room, the farthest point goes."""
        if not self._patch_beams:
            return
        x, y = self._patch_x / self._patch_beams, self._patch_y / self._patch_beams
        self._patch_beams, slot = 0, self.count
        if slot < MOST_POINTS:
            self.count += 1
        else:
            slot, farthest = -1, x * x + y * y
            for index in range(MOST_POINTS):
                distance = self.xs[index] * self.xs[index] + self.ys[index] * self.ys[index]
                if distance > farthest:
                    slot, farthest = index, distance
        if slot >= 0:
            self.xs[slot], self.ys[slot], self._ages[slot] = x, y, 0.0

    def _add_to_outline(self, x: float, y: float, metres: float, is_after_void: bool) -> None:
        """Extend the outline of one thing. It stands free if all beside it is further off."""
        forward, left = x - self._last_x, y - self._last_y
        if not self._outline_beams:
            self._starts_free = is_after_void
        elif forward * forward + left * left > OUTLINE_BREAK * OUTLINE_BREAK:
            if is_after_void or metres > self._last_range:
                self._end_outline()
            self._outline_beams = 0
            self._starts_free = is_after_void or metres < self._last_range
        if not self._outline_beams:
            self._outline_x = self._outline_y = 0.0
            self._first_x, self._first_y = x, y
        self._outline_beams += 1
        self._outline_x += x
        self._outline_y += y
        self._last_x, self._last_y, self._last_range = x, y, metres

    def _end_outline(self) -> None:
        beams, self._outline_beams = self._outline_beams, 0
        width = math.hypot(self._last_x - self._first_x, self._last_y - self._first_y)
        if beams < 2 or not self._starts_free or width > WIDEST_MOVER:
            return
        # Only the near side of a disc is seen. Its mean lies 0.4 widths short of the centre.
        x, y = self._outline_x / beams - self._laser_x, self._outline_y / beams - self._laser_y
        scale = 1 + 0.4 * width / max(math.hypot(x, y), 1e-3)
        self.movers.sight(self._laser_x + x * scale, self._laser_y + y * scale, width / 2)
