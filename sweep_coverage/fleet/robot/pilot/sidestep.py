# cython: annotation_typing=False, infer_types=True, auto_pickle=False, binding=False
"""The shift of a robot's track that keeps it clear of what the laser shows.

A route keeps clear of every mapped wall. When the pose is off, the walls seem to have moved by the
pose's error, and moving the track with them clears them all again. So the robot needs no map, and
the same search takes it round a small thing that is on none.
"""

from __future__ import annotations

import math

from sweep_coverage.fleet.robot.c_types import CInt
from sweep_coverage.fleet.robot.obstacle_sensing import ObstacleSensor

WANTED_GAP = 0.08
"""Metres between the robot's edge and any surface, where there is room."""
TIGHT_GAP = 0.04
LEAST_GAP = 0.022
"""A way with less than this is blocked."""
NEAR_MISS = 0.6
"""A way that lacks more room than this many radii is not worth a search."""
GAP_WORTH = 10.0
"""Metres of shift that a metre of gap is worth."""
LENGTHWISE_COST = 2.0
RETURN_SLOPE = 0.1
"""Metres by which the shift shrinks for each metre driven, where nothing needs it."""
LENGTHWISE_RETURN = 0.5
GOAL_SLOPE = 0.25
"""The most shift that is kept without need, for each metre to a goal."""
NEAR_HORIZON = 0.6
"""Metres ahead within which a way that no shift clears is blocked."""
DIRECTIONS = 16
MOST_CORNERS = 8
NO_WAY = -1.0


class Sidestep:
    """Finds the shift ``x``, ``y`` on the map.

    It works in the leg's frame: metres *along* the leg and *across* it to the left, from the robot.
    """

    def __init__(self, sensor: ObstacleSensor) -> None:
        zeros = [0.0] * MOST_CORNERS
        self.x = self.y = 0.0
        self.gap = WANTED_GAP
        """Metres that the shifted track leaves, up to those wanted."""
        self.is_blocked = self.ends_at_goal = False
        self._sensor = sensor
        self._corners = self._legs = self._nearby = 0
        self._corner_xs = zeros.copy()
        self._corner_ys = zeros.copy()
        self._corner_alongs = zeros.copy()
        self._corner_acrosses = zeros.copy()
        # The legs of the shifted track that is being tried.
        self._start_alongs = zeros.copy()
        self._start_acrosses = zeros.copy()
        self._lengths = zeros.copy()
        self._coses = zeros.copy()
        self._sines = zeros.copy()
        self._alongs = list(sensor.xs)
        self._acrosses = list(sensor.xs)
        self._along = self._across = self._found_along = self._found_across = 0.0
        self._cos, self._sin = 1.0, 0.0
        self._spoke_coses = [math.cos(math.tau * k / DIRECTIONS) for k in range(DIRECTIONS)]
        self._spoke_sines = [math.sin(math.tau * k / DIRECTIONS) for k in range(DIRECTIONS)]

    def reset(self) -> None:
        self.x = self.y = 0.0
        self.gap, self.is_blocked = WANTED_GAP, False

    def clear_corners(self) -> None:
        self._corners, self.ends_at_goal = 0, False

    def add_corner(self, x: float, y: float, is_goal: bool) -> bool:
        """Take the track's next corner, and return whether more are wanted."""
        self._corner_xs[self._corners], self._corner_ys[self._corners] = x, y
        self._corners += 1
        self.ends_at_goal = is_goal
        return self._corners < MOST_CORNERS and not is_goal

    def survey(self, x: float, y: float, yaw: float, heading: float, reach: float) -> None:
        """Put the corners, and the points within reach of the track, in the leg's frame."""
        cos, sin = math.cos(heading), math.sin(heading)
        self._cos, self._sin = cos, sin
        self._along, self._across = self.x * cos + self.y * sin, self.y * cos - self.x * sin
        back = front = right = left = 0.0
        for corner in range(self._corners):
            east, north = self._corner_xs[corner] - x, self._corner_ys[corner] - y
            along, across = east * cos + north * sin, north * cos - east * sin
            self._corner_alongs[corner], self._corner_acrosses[corner] = along, across
            back, front = min(back, along), max(front, along)
            right, left = min(right, across), max(left, across)
        sensor, nearby = self._sensor, 0
        reach += sensor.radius + WANTED_GAP
        cos, sin = math.cos(yaw - heading), math.sin(yaw - heading)
        for index in range(sensor.count):
            along = sensor.xs[index] * cos - sensor.ys[index] * sin
            across = sensor.xs[index] * sin + sensor.ys[index] * cos
            if right - reach < across < left + reach and back - reach < along < front + reach:
                self._alongs[nearby], self._acrosses[nearby] = along, across
                nearby += 1
        self._nearby = nearby

    def choose(self, driven: float, horizon: float, most: float) -> None:
        """Choose a shift of at most ``most`` metres, ``driven`` metres after the last one."""
        self._relax(driven, most)
        least = LEAST_GAP + (0.005 if self.is_blocked else 0.0)
        self.gap = self._search(horizon, most)
        if self.gap < least:
            self.gap = self._search(NEAR_HORIZON, most)
            if self.gap >= least:
                # Clearing any more would have it edge along the face of what blocks it.
                self._search(NEAR_HORIZON / 2, most)
        self.is_blocked = self.gap < least
        if not self.is_blocked:
            self._along, self._across = self._found_along, self._found_across
        self.x = self._along * self._cos - self._across * self._sin
        self.y = self._along * self._sin + self._across * self._cos

    def would_gain_by(self, horizon: float, most: float, is_last_resort: bool) -> bool:
        """Return whether a larger shift would ease a way that is tight or blocked.

        In the last resort a near miss will do. It may be another robot, which a wider claim moves.
        """
        if self.gap >= TIGHT_GAP:
            return False
        enough = self._hopeless() if is_last_resort else TIGHT_GAP
        return self._search(horizon, most) > max(self.gap + 0.015, enough)

    def lookahead(self, usual: float) -> float:
        """Return how far along the shifted leg to aim, so as to get onto it without a touch."""
        across = self._corner_acrosses[0] + self._across
        if self.is_blocked or abs(across) < 0.01:
            return usual
        left = max(self._corner_alongs[0] + self._along, 0.0)
        enough = min(TIGHT_GAP, self.gap - 0.005)
        enough = min(enough, self._gap_straight_to(0.0, 0.0, NO_WAY) - 0.003)
        ahead = usual
        while ahead > 0.02:
            share = min(1.0, max(left, abs(across)) / ahead)
            if self._gap_straight_to(share * ahead, share * across, enough) >= enough:
                return ahead
            ahead *= 0.7
        return 0.0

    def _relax(self, driven: float, most: float) -> None:
        """Shrink the shift. The search puts back whatever is still needed."""
        along = max(abs(self._along) - LENGTHWISE_RETURN * driven, 0.0)
        across = max(abs(self._across) - RETURN_SLOPE * driven, 0.0)
        if self.ends_at_goal and self._corners == 1:
            most = min(most, GOAL_SLOPE * max(self._corner_alongs[0], 0.0))
        size = math.hypot(along, across)
        scale = most / size if size > most else 1.0
        self._along = math.copysign(along * scale, self._along)
        self._across = math.copysign(across * scale, self._across)

    def _search(self, horizon: float, most: float) -> float:
        """Find the shift near the present one that best clears a horizon, and return its gap.

        Shifts are tried in widening rings, until no gain in gap could pay for the distance.
        """
        self._found_along, self._found_across = self._along, self._across
        self._lay_legs(self._along, self._across, horizon)
        best_gap = max(self._gap_above(self._hopeless()), self._hopeless())
        best_cost, ring = self._cost_of(best_gap), 0.005
        farthest = most + math.hypot(self._along, self._across)
        while ring < best_cost and ring < farthest + 0.02:
            for spoke in range(DIRECTIONS):
                cos, sin = self._spoke_coses[spoke], self._spoke_sines[spoke]
                along, across = self._along + ring * cos, self._across + ring * sin
                size = math.sqrt(along * along + across * across)
                cost = ring * (1 + (LENGTHWISE_COST - 1) * cos * cos)
                if cost >= best_cost or size > most + 0.02:
                    continue
                if size > most:
                    along, across = along * most / size, across * most / size
                self._lay_legs(along, across, horizon)
                gap = self._gap_above(best_gap)
                cost += self._cost_of(gap)
                if gap > best_gap and cost < best_cost and not self._is_walled_off(across):
                    best_gap, best_cost = gap, cost
                    self._found_along, self._found_across = along, across
            ring += min(0.003 + 0.4 * ring, 0.03)
        return best_gap

    def _hopeless(self) -> float:
        return -NEAR_MISS * self._sensor.radius

    def _cost_of(self, gap: float) -> float:
        return GAP_WORTH * (WANTED_GAP - gap + 2 * max(TIGHT_GAP - gap, 0.0))

    def _is_walled_off(self, across: float) -> bool:
        """Return whether a surface lies between the robot and a shifted leg."""
        through = -0.5 * self._sensor.radius
        return self._gap_straight_to(0.0, self._corner_acrosses[0] + across, through) < through

    def _lay_legs(self, shift_along: float, shift_across: float, horizon: float) -> None:
        """Lay the shifted track from abreast of the robot to a horizon."""
        along = min(self._corner_alongs[0] + shift_along, 0.0)
        across = self._corner_acrosses[0] + shift_across
        self._legs = 0
        for corner in range(self._corners):
            to_along = self._corner_alongs[corner] + shift_along
            to_across = self._corner_acrosses[corner] + shift_across
            horizon -= self._add_leg(along, across, to_along - along, to_across - across, horizon)
            if horizon <= 0:
                return
            along, across = to_along, to_across

    def _add_leg(self, along: float, across: float, on: float, over: float, most: float) -> float:
        leg, length = self._legs, math.sqrt(on * on + over * over)
        self._start_alongs[leg], self._start_acrosses[leg] = along, across
        self._coses[leg] = on / length if length > 1e-9 else 1.0
        self._sines[leg] = over / length if length > 1e-9 else 0.0
        self._lengths[leg] = min(length, most)
        self._legs += 1
        return length

    def _gap_straight_to(self, along: float, across: float, floor: float) -> float:
        self._legs = 0
        self._add_leg(0.0, 0.0, along, across, 10.0)
        return self._gap_above(floor)

    def _gap_above(self, floor: float) -> float:
        """Return the gap that the legs leave, or any figure under ``floor`` once it is so small.

        What is behind a leg's start does not count. The point that ends a try goes to the front
        of the list, since it will most likely end the next one too.
        """
        radius = self._sensor.radius
        least, nearest = (radius + WANTED_GAP) * (radius + WANTED_GAP), -1
        enough = max(radius + floor, 0.0) * max(radius + floor, 0.0)
        for index in range(self._nearby):
            for leg in range(self._legs):
                along = self._alongs[index] - self._start_alongs[leg]
                across = self._acrosses[index] - self._start_acrosses[leg]
                on = along * self._coses[leg] + across * self._sines[leg]
                if on < -0.03:
                    continue
                past = max(on - self._lengths[leg], 0.0)
                aside = across * self._coses[leg] - along * self._sines[leg]
                if past * past + aside * aside < least:
                    least, nearest = past * past + aside * aside, index
            if least < enough:
                break
        if nearest < 0:
            return WANTED_GAP
        if nearest > 0:
            self._swap(nearest, min(nearest, 2))
            self._swap(min(nearest, 2), 1)
            self._swap(1, 0)
        return math.sqrt(least) - radius

    def _swap(self, one: CInt, other: CInt) -> None:
        self._alongs[one], self._alongs[other] = self._alongs[other], self._alongs[one]
        self._acrosses[one], self._acrosses[other] = self._acrosses[other], self._acrosses[one]
