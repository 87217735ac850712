# cython: annotation_typing=False, infer_types=True, auto_pickle=False, binding=False
"""How fast a robot may drive, given what its laser shows. The pose has no say in it."""

from __future__ import annotations

import math

from sweep_coverage.fleet.robot.c_types import CInt
from sweep_coverage.fleet.robot.obstacle_sensing import ObstacleSensor
from sweep_coverage.fleet.robot.pilot.steering import Steering

GRAZE = 0.012
"""Metres past the robot's edge within which a point counts as being in its path."""
SQUEEZING_SPEED = 0.1
"""Metres a second past a surface that is just out of its path."""
SQUEEZING_GAIN = 10.0
"""Metres a second more for each metre more of gap."""
PASSING_SPEED = 0.25
"""Metres a second close by something that stands free, and so might start to move."""
PASSING_GAIN = 1.5
STILL = 0.25
"""Metres a second that a thing may seem to move by noise alone."""
WALKING = 0.7
"""Metres a second above which a thing may be a person, who can change course at any time."""
WALKER_GAIN = 0.5
"""Metres a second for each metre to such a thing."""
MOVER_REACTION = 0.45
"""Seconds from a thing's taking a course to the robot's braking for it."""
MOVER_GAP = 0.04
"""Metres by which a forecast may be out, and ``MOVER_SPREAD`` more for each metre of it."""
MOVER_SPREAD = 0.2
FORECAST_STEP = 0.1


class Caution:
    """Limits the speed along the robot's present heading."""

    def __init__(self, sensor: ObstacleSensor) -> None:
        self._sensor = sensor
        self.speed = 0.0
        self.cause_x = self.cause_y = 0.0
        """What limits the speed most, in the robot's frame."""

    def judge(self, steering: Steering, stand_off: float) -> float:
        """Return the most speed at which it can stop ``stand_off`` metres short of all it sees."""
        self.speed = steering.speed
        self._mind_surfaces(steering, stand_off)
        for index in range(self._sensor.movers.count):
            self._mind_mover(steering, index)
        return self.speed

    def _limit(self, speed: float, x: float, y: float) -> None:
        if speed < self.speed:
            self.speed, self.cause_x, self.cause_y = speed, x, y

    def _mind_surfaces(self, steering: Steering, stand_off: float) -> None:
        sensor = self._sensor
        path = sensor.radius + GRAZE
        beside = path + steering.speed / SQUEEZING_GAIN
        for index in range(sensor.count):
            x, y = sensor.xs[index], sensor.ys[index]
            if x <= 0 or abs(y) > beside:
                continue
            if abs(y) >= path:
                speed = SQUEEZING_SPEED + SQUEEZING_GAIN * (abs(y) - path)
                self._limit(steering.speed_to_react(x, speed), x, y)
            else:
                run = x - math.sqrt(path * path - y * y)
                if run > 0 or x > 0.2 * abs(y):
                    self._limit(steering.speed_to_react(run - stand_off, 0.0), x, y)
                else:  # It is already this close, and is abreast: driving on takes it no closer.
                    self._limit(SQUEEZING_SPEED / 2, x, y)

    def _mind_mover(self, steering: Steering, index: CInt) -> None:
        sensor, movers = self._sensor, self._sensor.movers
        x, y, both = movers.xs[index], movers.ys[index], movers.radii[index] + sensor.radius
        gap, is_behind = max(abs(y) - both, 0.0), x < -movers.radii[index]
        if is_behind and not gap:
            return  # Braking would be of no help to one who follows.
        if not is_behind:
            speed = PASSING_SPEED + PASSING_GAIN * gap
            self._limit(steering.speed_to_react(x - both, speed), x, y)
        forward, leftward = movers.forward[index], movers.leftward[index]
        speed, distance = math.hypot(forward, leftward), math.hypot(x, y)
        # A scan that comes late while the robot turns makes all in it seem to swing.
        sure_speed = speed - 0.5 * sensor.turning * distance
        if sure_speed < STILL:
            return
        is_leaving = x * forward + y * leftward > 0.5 * speed * distance
        if sure_speed > WALKING and not (is_behind or is_leaving):
            self._limit(SQUEEZING_SPEED + WALKER_GAIN * max(distance - both, 0.0), x, y)
        # Wherever it will cross the path, the robot must stop short, or have stopped by then.
        time = 0.0
        while (time - MOVER_REACTION) * steering.hardest_braking < self.speed:
            ahead = x + forward * (time + movers.age)
            aside = y + leftward * (time + movers.age)
            reach = both + MOVER_GAP + MOVER_SPREAD * speed * time
            if time > 0 and ahead > 0 and abs(aside) < reach:
                run = ahead - math.sqrt(reach * reach - aside * aside)
                in_time = (time - MOVER_REACTION) * steering.hardest_braking
                self._limit(max(steering.speed_to_react(run, 0.0), in_time), x, y)
            time += FORECAST_STEP
