# cython: annotation_typing=False, infer_types=True, auto_pickle=False, binding=False
"""The control law that keeps a differential-drive robot on a straight leg."""

from __future__ import annotations

import math

from sweep_coverage.model.motion import Motion

TURN_TIME = 0.25
"""Seconds in which a heading error decays to 1/e. It leaves room for a base that lags."""
BRAKING_SHARE = 0.8
"""How much of the acceleration limit a stop is planned with. The rest corrects errors."""
WIDEST_ROLLING_TURN = 0.5
LEAST_LOOKAHEAD = 0.3
LOOKAHEAD_TIME = 0.9
REACTION_TIME = 0.25
"""Seconds allowed for a scan's age and a command's lag, beyond those that are known."""
QUICKEST_STOP = 0.25
"""Seconds in which a robot with no stated acceleration is trusted to stop for what it sees."""


class Steering:
    """The speeds that a robot's limits allow. A limit that it lacks is infinite."""

    def __init__(self, motion: Motion) -> None:
        self.speed = motion.speed
        self.turn_rate = motion.turn_rate or math.inf
        self.acceleration = motion.acceleration or math.inf
        self.turns_at_once = motion.turn_rate is None
        self.stops_at_once = motion.acceleration is None
        self.hardest_braking = motion.acceleration or motion.speed / QUICKEST_STOP

    def speed_to_brake(self, distance: float, end_speed: float, dt: float) -> float:
        """Return the most speed for the next step that can fall to ``end_speed`` in a distance."""
        distance = max(distance, 0.0)
        exact = max(distance / dt, end_speed)
        if self.stops_at_once:
            return exact
        braking = self.acceleration * BRAKING_SHARE
        half_step = braking * dt / 2
        last = half_step + end_speed
        return min(math.sqrt(last * last + 2 * braking * distance) - half_step, exact)

    def speed_to_react(self, distance: float, end_speed: float) -> float:
        """Return the most speed that can fall to ``end_speed`` short of something just seen."""
        lost = self.hardest_braking * REACTION_TIME
        spare = 2 * self.hardest_braking * max(distance, 0.0)
        return max(math.sqrt(lost * lost + end_speed * end_speed + spare) - lost, end_speed)

    def stopping_distance(self) -> float:
        """Return the metres from seeing something at top speed to standing still."""
        return self.speed * (REACTION_TIME + self.speed / (2 * self.hardest_braking))

    def speed_to_turn(self, angle: float, swing: float) -> float:
        """Return the most speed at which it turns by an angle within ``swing`` metres of a leg."""
        angle = abs(angle)
        if angle < 1e-3:
            return self.speed
        if angle > WIDEST_ROLLING_TURN:
            return 0.0
        if self.turns_at_once:
            return self.speed
        return min(self.speed, swing / (angle * (TURN_TIME + angle / (2 * self.turn_rate))))

    def lookahead(self, speed: float) -> float:
        """Return how far along its leg a robot aims."""
        return max(LEAST_LOOKAHEAD, speed * LOOKAHEAD_TIME)

    def turn_lead(self, dt: float) -> float:
        """Return the seconds before a corner at which a robot that rolls through it turns."""
        return dt if self.turns_at_once else 0.7 * TURN_TIME

    def turn_rate_for(self, error: float, dt: float) -> float:
        """Return the angular velocity that removes a heading error."""
        if self.turns_at_once:
            return error / dt
        return max(-self.turn_rate, min(self.turn_rate, error / max(TURN_TIME, dt)))
