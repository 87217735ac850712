"""Closed-loop driving along a track, one leg at a time."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Literal, TypeAlias

from sweep_coverage.fleet.robot.pilot import steering
from sweep_coverage.fleet.robot.pilot.pose_filter import PoseFilter
from sweep_coverage.fleet.robot.pilot.track import Track
from sweep_coverage.fleet.traffic.protocol import Step
from sweep_coverage.model.geometry import Pose, Position
from sweep_coverage.model.motion import Motion

Outcome: TypeAlias = Literal["driving", "reached", "obstructed", "astray"]

VISIT_TOLERANCE = 0.1
"""The most metres from a point at which a visit counts, unless the robot may stray further."""
ARRIVAL = 0.01
STAND_OFF = 0.1
"""Metres kept from an obstacle that is not on the map."""
LONGEST_STEP = 0.3
"""Seconds by which a step may be late before the last command says nothing of the pose."""
CREEP = 0.05
"""Metres a second towards an obstacle that the track turns away from."""


class Follower:
    """Holds the filtered pose, the track and the velocity last commanded."""

    def __init__(
        self,
        motion: Motion,
        period: float,
        tolerance: float,
        is_goal: Callable[[Step], bool],
        *,
        steered: bool,
    ) -> None:
        self.motion, self.period, self.tolerance, self.steered = motion, period, tolerance, steered
        self.pose = PoseFilter(period)
        self.track = Track()
        self.linear = self.angular = 0.0
        self.is_alone = False
        """Whether it keeps to the plan's timing and rests at each corner, with nobody to avoid."""
        self.final_stop: int | None = None
        self.reached = Step(0.0, 0.0)
        self._is_goal = is_goal
        self._lateness = 0.0

    @property
    def position(self) -> Position:
        return (self.pose.x, self.pose.y)

    def is_at(self, position: Position) -> bool:
        """Return whether the estimate is at a place, and the latest reading bears that out."""
        near, reading = max(VISIT_TOLERANCE, self.tolerance), self.pose.reading
        if reading is None or math.dist(self.position, position) > near:
            return False
        return math.dist(reading.position, position) <= near + 3 * self.pose.noise

    def take_reading(self, pose: Pose) -> None:
        if self.steered:
            self.pose.correct(pose, self.period)
        else:
            self.pose.trust(pose)

    def pass_time(self, dt: float) -> None:
        """Account for the last command having run for a time."""
        if dt > LONGEST_STEP + 2 * self.period:
            self.linear = self.angular = 0.0
            self.pose.lose_thread()
            return
        self.period += (min(dt, 2 * self.period) - self.period) / 8
        if self.steered:
            turn_first = self.motion.turn_rate is None
            self.pose.predict(self.linear, self.angular, dt, turn_first=turn_first)

    def halt(self) -> None:
        self._ramp_to(0.0)
        self.angular = 0.0

    def follow(self, pace: float, obstacle: float | None) -> Outcome:
        """Set the velocity for the current leg, unless the leg is over or cannot be driven."""
        pose, track, motion, dt = self.pose, self.track, self.motion, self.period
        left, offset = track.locate(pose.x, pose.y, pose.unseen)
        if not self.is_alone and abs(offset) > 1.5 * self.tolerance + pose.noise / 2:
            return "astray"
        if track.ending is None:
            track.ending = self._plan_ending()
        end_speed, beyond = track.ending
        if self._has_arrived(left, end_speed):
            return self._arrive(left, rolling=end_speed > 0 and self.steered)

        speed = motion.speed * pace
        if motion.turn_rate is None:
            target = track.steps[0]
            bearing = math.atan2(target.y - pose.y, target.x - pose.x)
            error = math.remainder(bearing - pose.yaw, math.tau)
            if not self.is_alone:
                # It may be a physical robot, which no missing limit lets turn in no time.
                speed = min(speed, steering.speed_to_turn(motion, error, steering.SWING))
        else:
            error = steering.heading_error(track.heading, offset, pose.yaw, self.linear)
            swing = steering.SWING / 2 if self.is_alone else steering.SWING
            speed = min(speed, steering.speed_to_turn(motion, error, swing))
        speed = min(speed, steering.speed_to_brake(motion, left, end_speed, dt))
        if end_speed:
            speed = min(speed, steering.speed_to_brake(motion, left + beyond, 0.0, dt))

        if obstacle is not None and obstacle < left + beyond + ARRIVAL:
            room = steering.speed_to_brake(motion, obstacle - STAND_OFF, 0.0, dt)
            if abs(error) > 0.2 and self.steered:
                speed = 0.0
            elif obstacle > left + ARRIVAL:
                speed = min(speed, max(room, CREEP))
            elif obstacle < STAND_OFF + 2 * ARRIVAL:
                return "obstructed"
            else:
                speed = min(speed, room)
        if speed * dt >= left - 1e-9:
            self._lateness += dt - left / motion.speed
        self._ramp_to(speed)
        self.angular = steering.turn_rate_for(motion, error, dt)
        return "driving"

    def _ramp_to(self, speed: float) -> None:
        if self.motion.acceleration is not None:
            change = self.motion.acceleration * self.period
            speed = max(self.linear - change, min(self.linear + change, speed))
        self.linear = speed

    def _plan_ending(self) -> tuple[float, float]:
        """Return the speed at which this leg may end, and the metres from there to a rest."""
        steps, heading = self.track.steps, self.track.heading
        end_speed = beyond = 0.0
        for index in range(0 if self.is_alone else len(steps) - 1):
            corner, after = steps[index], steps[index + 1]
            if self._is_goal(corner):
                break
            onward = math.atan2(after.y - corner.y, after.x - corner.x)
            turn = math.remainder(onward - heading, math.tau)
            speed = steering.speed_to_turn(self.motion, turn, 2 * steering.SWING)
            end_speed = end_speed if index else speed
            if not speed or (index and speed < self.motion.speed):
                break
            beyond, heading = beyond + math.dist(corner[:2], after[:2]), onward
        return end_speed, beyond

    def _has_arrived(self, left: float, end_speed: float) -> bool:
        target, motion = self.track.steps[0], self.motion
        if not self.steered:
            return self.is_at(target[:2]) if self._is_goal(target) else left <= self.tolerance
        if end_speed:
            early = self.period if motion.turn_rate is None else 0.7 * steering.TURN_TIME
            return left <= max(self.linear * early, ARRIVAL)
        if motion.turn_rate is not None or motion.acceleration is not None:
            is_slow = self.linear <= 1.5 * (motion.acceleration or math.inf) * self.period
            return left <= (ARRIVAL if is_slow else 1e-6)
        if left <= max(min(self.pose.noise, ARRIVAL), 1e-6):
            return True
        # An ideal robot loses part of a step at every corner. It makes that up at visits.
        spare = min(self._lateness * motion.speed, 0.9 * VISIT_TOLERANCE)
        if left > spare or not self.is_alone:
            return False
        return self._is_goal(target) and target.stop != self.final_stop

    def _arrive(self, left: float, *, rolling: bool) -> Outcome:
        target = self.track.steps[0]
        if self._is_goal(target) and not self.is_at(target[:2]):
            if math.dist(self.position, target[:2]) > max(VISIT_TOLERANCE, self.tolerance):
                return "astray"
            self.halt()  # It is expected to get there, but has not been seen to yet.
            return "driving"
        self._lateness = min(self._lateness - max(left, 0.0) / self.motion.speed, 1.0)
        self.reached = self.track.advance(at_corner=not rolling)
        return "reached"
