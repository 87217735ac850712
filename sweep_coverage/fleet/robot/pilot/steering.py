"""The control law that keeps a differential-drive robot on a straight leg."""

from __future__ import annotations

import math

from sweep_coverage.model.motion import Motion

TURN_TIME = 0.25
"""Seconds in which a heading error decays to 1/e. It leaves room for a base that lags."""
BRAKING_SHARE = 0.8
"""How much of the acceleration limit a stop is planned with. The rest corrects errors."""
SWING = 0.02
"""Metres that a robot may swing off its leg by driving before it has finished turning."""
WIDEST_ROLLING_TURN = 0.5
LEAST_LOOKAHEAD = 0.3
LOOKAHEAD_TIME = 0.9


def speed_to_brake(motion: Motion, distance: float, end_speed: float, dt: float) -> float:
    """Return the most speed for the next step that can fall to ``end_speed`` in a distance."""
    distance = max(distance, 0.0)
    exact = max(distance / dt, end_speed)
    if motion.acceleration is None:
        return exact
    braking = motion.acceleration * BRAKING_SHARE
    half_step = braking * dt / 2
    reach = math.sqrt((half_step + end_speed) ** 2 + 2 * braking * distance) - half_step
    return min(reach, exact)


def speed_to_turn(motion: Motion, angle: float, swing: float) -> float:
    """Return the most speed at which a robot may drive while it turns by an angle."""
    angle = abs(angle)
    if angle < 1e-3:
        return motion.speed
    if angle > WIDEST_ROLLING_TURN:
        return 0.0
    if motion.turn_rate is None:
        return motion.speed
    return min(motion.speed, swing / (angle * (TURN_TIME + angle / (2 * motion.turn_rate))))


def heading_error(heading: float, offset: float, yaw: float, speed: float) -> float:
    """Return the turn that points a robot at its leg, from ``offset`` metres to its left."""
    lookahead = max(LEAST_LOOKAHEAD, speed * LOOKAHEAD_TIME)
    return math.remainder(heading - math.atan2(offset, lookahead) - yaw, math.tau)


def turn_rate_for(motion: Motion, error: float, dt: float) -> float:
    """Return the angular velocity that removes a heading error."""
    if motion.turn_rate is None:
        return error / dt
    return max(-motion.turn_rate, min(motion.turn_rate, error / max(TURN_TIME, dt)))
