# cython: annotation_typing=False, infer_types=True, auto_pickle=False, binding=False
"""Closed-loop driving along a track, one leg at a time."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Literal, TypeAlias

from sweep_coverage.fleet.robot.obstacle_sensing import ObstacleSensor
from sweep_coverage.fleet.robot.pilot.caution import Caution
from sweep_coverage.fleet.robot.pilot.pose_filter import PoseFilter
from sweep_coverage.fleet.robot.pilot.sidestep import Sidestep
from sweep_coverage.fleet.robot.pilot.steering import Steering
from sweep_coverage.fleet.robot.pilot.track import Track
from sweep_coverage.fleet.traffic.protocol import Step
from sweep_coverage.model.geometry import Pose, Position
from sweep_coverage.model.motion import Motion

Outcome: TypeAlias = Literal["driving", "reached", "obstructed", "astray", "cramped"]

VISIT_TOLERANCE = 0.1
"""The most metres from a point at which a visit counts, unless the robot may stray further."""
ARRIVAL = 0.01
SWING = 0.02
"""Metres that a robot may swing off its leg by driving before it has finished turning."""
STAND_OFF = 0.1
"""Metres kept from an obstacle that blocks the way."""
LONGEST_STEP = 0.3
"""Seconds by which a step may be late before the last command says nothing of the pose."""
CREEP = 0.05
"""Metres a second towards an obstacle that the track turns away from."""
FACING = 0.2
"""Radians of heading error within which a robot counts as facing the way that it means to go."""
FORESIGHT = 0.65
"""Metres beyond its stopping distance over which the track is cleared of what the laser shows."""
BLURRING_TURN = 0.6
"""Radians a second above which scans are too blurred to choose a shift by."""
FIRST_LEEWAY = 0.09
"""Metres by which a claim is widened, where that is enough."""
EXACT_AIM = 1e-8
"""Radians, or metres of noise, that are only rounding."""
TAU = math.tau


class Follower:
    """Holds the filtered pose, the track and the velocity last commanded."""

    def __init__(
        self, period: float, tolerance: float, is_goal: Callable[[Step], bool], steered: bool
    ) -> None:
        self.period, self.tolerance, self.steered = period, tolerance, steered
        self.pose = PoseFilter(period)
        self.track = Track()
        self.sensor = ObstacleSensor()
        self.sidestep = Sidestep(self.sensor)
        self.linear = self.angular = 0.0
        self.leeway = self.widest_leeway = 0.0
        """Metres beyond the tolerance that it claims, and the most that it would."""
        self.wanted_leeway = 0.0
        """What it needs, once it has been cramped."""
        self.spare_for = 0.0
        """Seconds of driving for which a narrower leeway would have done."""
        self.is_alone = False
        """Whether it keeps to the plan's timing and rests at each corner, with nobody to avoid."""
        self.is_exact = False
        """Whether it is an ideal point whose views leave no room for error, so it cuts nothing."""
        self.final_stop: int | None = None
        self.reached = Step(0.0, 0.0)
        self.obstacle: Position = (0.0, 0.0)
        """What it was last obstructed by."""
        self._steering = Steering(Motion(1.0))
        self._caution = Caution(self.sensor)
        self._is_goal = is_goal
        self._radius = self._lateness = self._end_speed = self._beyond = 0.0
        self._ends_at_goal = self._is_new_leg = False
        self._driven = self._aim = 0.0
        self._scans_used = 0

    def fit(self, motion: Motion, radius: float) -> None:
        """Take the robot's limits and size."""
        self._steering, self._radius = Steering(motion), radius
        self.sensor.fit(radius, self._horizon() + self._most_shift(self.widest_leeway))

    def position(self) -> Position:
        return (self.pose.x, self.pose.y)

    def is_at(self, x: float, y: float) -> bool:
        """Return whether the estimate is at a place, and the latest reading bears that out."""
        pose, near = self.pose, self._visiting_distance()
        if not pose.has_reading or math.hypot(pose.x - x, pose.y - y) > near:
            return False
        return math.hypot(pose.read_x - x, pose.read_y - y) <= near + 3 * pose.noise

    def observe(self, dt: float, reading: Pose | None) -> None:
        """Account for the last command having run for a time, and take in the pose and a scan."""
        if dt > 0:
            self._pass_time(dt)
        if reading is None:
            self.pose.lose_thread()
        elif not self.steered:
            self.pose.trust(reading.x, reading.y, reading.yaw)
        else:
            self.pose.correct(reading.x, reading.y, reading.yaw, self.period)
            if self.sensor.scan is not None:
                self.sensor.read_scan(self.pose.lag, self.period)

    def halt(self) -> None:
        self._ramp_to(0.0)
        self.angular = 0.0

    def turn_on_the_spot(self, angle: float) -> None:
        self._ramp_to(0.0)
        self.angular = self._steering.turn_rate_for(angle, self.period)

    def unseen_turn(self) -> float:
        """Return the radians of turning that are commanded, and have yet to show in the pose."""
        return abs(self.pose.unseen_turn)

    def drop_track(self) -> None:
        self.track = Track()
        self.sidestep.reset()

    def follow(self, pace: float, free_ahead: float) -> Outcome:
        """Set the velocity for the current leg, unless the leg is over or cannot be driven.

        ``free_ahead`` is the metres to an obstacle that something other than the laser reports.
        """
        pose, track, steering, dt = self.pose, self.track, self._steering, self.period
        has_laser = self.sensor.scans_read > 0
        if not track.is_planned:
            self._plan_ending()
        if not self.is_alone and self._is_astray():
            self.wanted_leeway = self._wider_than(self.leeway)
            return "cramped" if has_laser or not self.steered else "astray"
        if has_laser and not self._choose_shift():
            return "cramped"
        if self.leeway:
            self._note_room_used()
        x, y = pose.x - self.sidestep.x, pose.y - self.sidestep.y
        # Another driver may back up a little, so the track just behind it is kept.
        unseen = pose.unseen if self.steered else self.tolerance
        left, end_speed = track.locate(x, y, unseen), self._end_speed
        if self._has_arrived(left):
            return self._arrive(left, end_speed > 0 and self.steered)

        error = self._heading_error(x, y, has_laser)
        speed = steering.speed * pace
        # With no limit to its turning it may still be a physical robot, unless it is alone.
        aims_first = self._can_be_exact() and not steering.turns_at_once
        if aims_first and not self.linear and abs(error) > EXACT_AIM:
            speed = 0.0
        elif not (self.is_alone and steering.turns_at_once):
            speed = min(speed, steering.speed_to_turn(error, SWING / 2 if self.is_alone else SWING))
        speed = min(speed, steering.speed_to_brake(left, end_speed, dt))
        if end_speed:
            speed = min(speed, steering.speed_to_brake(left + self._beyond, 0.0, dt))
        if free_ahead < left + self._beyond + ARRIVAL:
            speed = min(speed, self._speed_before(free_ahead, left, error))
        if has_laser and speed >= 0:
            speed = min(speed, self._speed_by_laser(error))
        if speed < 0:
            return "obstructed"
        if speed * dt >= left - 1e-9:
            self._lateness += dt - left / steering.speed
        self._ramp_to(speed)
        self.angular = steering.turn_rate_for(error, dt)
        if aims_first:
            self.angular = max(-steering.turn_rate, min(steering.turn_rate, error / dt))
        return "driving"

    def _can_be_exact(self) -> bool:
        """Only a pose with no noise and no lag can be steered to the last digit."""
        return self.is_exact and self.pose.noise < EXACT_AIM and not self.pose.lag

    def _pass_time(self, dt: float) -> None:
        if dt > LONGEST_STEP + 2 * self.period:
            self.linear = self.angular = 0.0
            self.pose.lose_thread()
            self.sensor.move(0.0, 0.0, 0.0, dt)
            return
        self.period += (min(dt, 2 * self.period) - self.period) / 8
        if self.steered:
            distance, turn = self.linear * dt, self.angular * dt
            slant = turn if self._steering.turns_at_once else turn / 2
            self.pose.predict(distance, turn, slant)
            if self.sensor.scans_read:
                self.sensor.move(distance, turn, slant, dt)
                self._driven += distance

    def _horizon(self) -> float:
        return self._steering.stopping_distance() + FORESIGHT

    def _is_astray(self) -> bool:
        """Return whether the estimate has left the claim. Noise moves it, but not the robot."""
        pose, room = self.pose, self.tolerance + self.leeway
        if self.steered:
            return abs(self.track.offset_of(pose.x, pose.y)) > room + pose.noise
        return self.track.distance_to(pose.x, pose.y) > room

    def _wider_than(self, leeway: float) -> float:
        return FIRST_LEEWAY if leeway < FIRST_LEEWAY else self.widest_leeway

    def narrower_leeway(self) -> float:
        return FIRST_LEEWAY if self.leeway > FIRST_LEEWAY else 0.0

    def _note_room_used(self) -> None:
        narrower, pose = self.narrower_leeway(), self.pose
        off = abs(self.track.offset_of(pose.x, pose.y))
        is_needed = off > self.tolerance + narrower + pose.noise or (
            math.hypot(self.sidestep.x, self.sidestep.y) > self._most_shift(narrower)
        )
        self.spare_for = 0.0 if is_needed else self.spare_for + self.period

    def _most_shift(self, leeway: float) -> float:
        """Return the shift that a claim has room for. Half the tolerance is left for steering."""
        return leeway + self.tolerance / 2

    def _choose_shift(self) -> bool:
        """Shift the track clear of what the laser shows. Return False if that needs more leeway."""
        pose, sensor, sidestep = self.pose, self.sensor, self.sidestep
        is_blurred = sensor.turning > BLURRING_TURN and self.linear < 2 * CREEP
        is_unchanged = self._driven == 0 and self._scans_used == sensor.scans_read
        if (is_blurred or is_unchanged) and not self._is_new_leg:
            return True
        leeway = self.widest_leeway if self.is_alone else self.leeway
        widest = self._most_shift(self.widest_leeway)
        sidestep.survey(pose.x, pose.y, pose.yaw, self.track.heading, widest)
        sidestep.choose(self._driven, self._horizon(), self._most_shift(leeway))
        self._driven, self._scans_used, self._is_new_leg = 0.0, sensor.scans_read, False
        self._aim = sidestep.lookahead(self._steering.lookahead(self.linear))
        while leeway < self.widest_leeway:
            leeway = self.wanted_leeway = self._wider_than(leeway)
            if sidestep.would_gain_by(
                self._horizon(), self._most_shift(leeway), leeway > FIRST_LEEWAY
            ):
                return False
        return True

    def _heading_error(self, x: float, y: float, has_laser: bool) -> float:
        """Return the turn that points the robot at its leg, from a place relative to the track."""
        track, usual = self.track, self._steering.lookahead(self.linear)
        if (self._steering.turns_at_once or self._can_be_exact()) and not has_laser:
            bearing = math.atan2(track.to_y - y, track.to_x - x)
        else:
            aim = self._aim if has_laser else usual
            bearing = track.heading - math.atan2(track.offset_of(x, y), aim)
        return math.remainder(bearing - self.pose.yaw, TAU)

    def _speed_before(self, free_ahead: float, left: float, error: float) -> float:
        """Return the most speed towards an obstacle straight ahead, or -1 if it is to wait."""
        room = self._steering.speed_to_brake(free_ahead - STAND_OFF, 0.0, self.period)
        if abs(error) > FACING and self.steered:
            return 0.0
        if free_ahead > left + ARRIVAL:
            return max(room, CREEP)
        if free_ahead >= STAND_OFF + 2 * ARRIVAL:
            return room
        self._note_obstacle(self._radius + max(free_ahead, 0.0), 0.0, self.track.heading)
        return -1.0

    def _speed_by_laser(self, error: float) -> float:
        """Return the most speed that the laser allows, or -1 if the robot is to wait."""
        stand_off = STAND_OFF if self.sidestep.is_blocked else 0.0
        speed = self._caution.judge(self._steering, stand_off)
        if speed >= min(CREEP, self._steering.speed) / 2:
            return speed
        if abs(error) > (FACING if stand_off else FACING / 8):
            return 0.0
        self._note_obstacle(self._caution.cause_x, self._caution.cause_y, self.pose.yaw)
        return -1.0

    def _note_obstacle(self, forward: float, left: float, heading: float) -> None:
        pose, cos, sin = self.pose, math.cos(heading), math.sin(heading)
        self.obstacle = (pose.x + forward * cos - left * sin, pose.y + forward * sin + left * cos)

    def _ramp_to(self, speed: float) -> None:
        change = self._steering.acceleration * self.period
        self.linear = max(self.linear - change, min(self.linear + change, speed))

    def _plan_ending(self) -> None:
        """Work out the speed at which this leg may end, and the metres from there to a rest."""
        steps, heading = self.track.steps, self.track.heading
        self.track.is_planned = self._is_new_leg = True
        self._ends_at_goal = self._is_goal(steps[0])
        self._end_speed = self._beyond = 0.0
        for index in range(0 if self.is_alone or self.is_exact else len(steps) - 1):
            corner, after = steps[index], steps[index + 1]
            if self._is_goal(corner):
                break
            east, north = after.x - corner.x, after.y - corner.y
            onward = math.atan2(north, east)
            speed = self._steering.speed_to_turn(math.remainder(onward - heading, TAU), 2 * SWING)
            self._end_speed = self._end_speed if index else speed
            if not speed or (index and speed < self._steering.speed):
                break
            self._beyond, heading = self._beyond + math.hypot(east, north), onward
        self.sidestep.clear_corners()
        for step in steps:
            if not self.sidestep.add_corner(step.x, step.y, self._is_goal(step)):
                break

    def _visiting_distance(self) -> float:
        shift = math.hypot(self.sidestep.x, self.sidestep.y)
        return max(VISIT_TOLERANCE, self.tolerance, shift + self.tolerance)

    def _has_arrived(self, left: float) -> bool:
        track, steering = self.track, self._steering
        if not self.steered:
            if self._ends_at_goal:
                return self.is_at(track.to_x, track.to_y)
            x, y = self.pose.x, self.pose.y
            if left <= 0 or math.hypot(x - track.to_x, y - track.to_y) <= self.tolerance:
                return True
            return left <= self.tolerance + self.leeway and track.is_nearer_the_next_leg(x, y)
        if self._end_speed:
            return left <= max(self.linear * steering.turn_lead(self.period), ARRIVAL)
        if not (steering.turns_at_once and steering.stops_at_once):
            is_slow = self.linear <= 1.5 * steering.acceleration * self.period
            return left <= (ARRIVAL if is_slow and not self._can_be_exact() else 1e-6)
        if left <= max(min(self.pose.noise, ARRIVAL), 1e-6):
            return True
        # An ideal robot loses part of a step at every corner. It makes that up at visits.
        spare = min(self._lateness * steering.speed, 0.9 * VISIT_TOLERANCE)
        if left > spare or self.is_exact or not self.is_alone:
            return False
        return self._ends_at_goal and track.steps[0].stop != self.final_stop

    def _arrive(self, left: float, rolling: bool) -> Outcome:
        pose, track = self.pose, self.track
        if self._ends_at_goal and not self.is_at(track.to_x, track.to_y):
            if math.hypot(pose.x - track.to_x, pose.y - track.to_y) > self._visiting_distance():
                return "astray"
            self.halt()  # It is expected to get there, but has not been seen to yet.
            return "driving"
        self._lateness = min(self._lateness - max(left, 0.0) / self._steering.speed, 1.0)
        self.reached = track.advance(not rolling)
        return "reached"
