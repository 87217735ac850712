"""Which path Nav2's controller should have. There is no ROS in here.

The path is the stretch that traffic control has cleared, so a robot whose agent dies still stops
inside its claim. It runs on through visits that need no stop, and is renewed only as it runs short.
It ends at a sharp turn, which a controller would cut, and before anything that stands in the way,
which a controller would circle.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import TypeAlias

import numpy as np
import shapely
from shapely import LineString, Point

from sweep_coverage.fleet.robot.agent_io import ClearedRoute
from sweep_coverage.model.geometry import Floats, Pose, Position, wrap_angle
from sweep_coverage.ros.drivers.nav2_keeper import SAME_GOAL, Keeper, Navigator
from sweep_coverage.ros.drivers.nav2_lookout import Lookout

Poses: TypeAlias = Sequence[Pose]

SPACING = 0.05
"""Metres between a path's poses. MPPI counts its distances in poses, and expects about this."""
SHARP = math.radians(75)
RENEW_SECONDS, RENEW_METRES = 1.9, 0.5
"""A path is renewed when less driving than either is left of it."""
DETOUR_LENGTH = 1.5
DETOUR_END = 0.35
"""Metres from its end at which a way round is over."""
DETOUR_SHARE = 0.7
"""Of the tolerance, by which a way round may leave the route. The rest is for steering."""
DETOUR_BERTH = 0.25
"""Metres beyond that, which Nav2's planner may add only to give an obstacle a wide berth."""
MOST_OVERRUN = 0.3


def way_ahead(route: ClearedRoute, here: Position) -> LineString:
    """Return the route from beside the robot to its end, or to its first sharp turn."""
    corners = [route.start or here]
    for corner in (*route.corners, *route.onward):
        if math.dist(corner, corners[-1]) < 1e-3:
            continue
        if len(corners) > 1 and abs(_turn(corners[-2], corners[-1], corner)) > SHARP:
            break
        corners.append(corner)
    if len(corners) == 1:
        return LineString([here, corners[0]])
    leg = LineString(corners[:2])
    beside = leg.interpolate(min(leg.project(Point(here)), leg.length - 1e-3))
    return LineString([beside.coords[0], *corners[1:]])


def _heading(start: Position, end: Position) -> float:
    return math.atan2(end[1] - start[1], end[0] - start[0])


def _turn(before: Position, corner: Position, after: Position) -> float:
    return wrap_angle(_heading(corner, after) - _heading(before, corner))


def _places(way: LineString, length: float) -> Floats:
    """Return evenly spaced places on the first metres of a way."""
    along = np.linspace(0.0, length, max(math.ceil(length / SPACING), 1) + 1)
    return np.asarray(shapely.get_coordinates(shapely.line_interpolate_point(way, along)))


def _poses(places: Floats, overrun: float) -> list[Pose]:
    """Return a path through some places, which runs straight on for ``overrun`` metres."""
    legs = list(pairwise(map(tuple, places.tolist())))
    poses = [Pose(start[0], start[1], _heading(start, end)) for start, end in legs]
    (x, y), yaw = legs[-1][1], poses[-1].yaw
    beyond = np.linspace(0.0, overrun, math.ceil(overrun / SPACING) + 1).tolist()
    return poses + [Pose(x + far * math.cos(yaw), y + far * math.sin(yaw), yaw) for far in beyond]


class PathKeeper(Keeper[Poses]):
    """Keeps Nav2's controller on the cleared route.

    ``ask_way_round`` asks Nav2's planner for a way to a place, which ``take_way_round`` is given.
    """

    def __init__(
        self,
        navigator: Navigator[Poses],
        ask_way_round: Callable[[Pose], None],
        tolerance: float,
        stall_timeout: float,
    ) -> None:
        super().__init__(navigator, stall_timeout)
        self.lookout = Lookout()
        self._ask_way_round, self._tolerance = ask_way_round, tolerance
        self._here: Position = (0.0, 0.0)
        self._end: Position | None = None
        """Where on the route the path in force ends. A turn on the spot has no such place."""
        self._overrun = 0.0
        """Metres by which paths run past their end, for a goal checker that is content too soon."""
        self._way_round: Sequence[Position] = ()
        self._wants_way_round = self._is_going_round = False

    def follow(self, now: float, pose: Pose | None, route: ClearedRoute) -> None:
        """Steer along the cleared route. With no route or no pose, stand still."""
        if pose is None or not route.corners or self.fault:
            self.lookout.relax()
            self._rest()
        elif route.is_turning and route.yaw is not None:
            self.lookout.relax()
            self._turn_to(now, pose, route.yaw)
        else:
            self._here = pose.position
            self._drive(now, pose, way_ahead(route, pose.position), route.speed)

    def take_way_round(self, places: Sequence[Position]) -> None:
        if self._failures:
            self._way_round = places

    def _turn_to(self, now: float, pose: Pose, yaw: float) -> None:
        if self._may_send(now, pose, math.inf) and (
            self._goal is None or self._end is not None or self._goal[-1].yaw != yaw
        ):
            self._end = None
            self._send(now, [Pose(pose.x, pose.y, yaw)] * 2)

    def _drive(self, now: float, pose: Pose, way: LineString, speed: float) -> None:
        length = self.lookout.open_length(now, _places(way, way.length), way.length)
        if self.lookout.is_obstructed:
            self._rest()
            return
        may_send = self._may_send(now, pose, speed)
        if self._wants_way_round:
            self._wants_way_round = False
            self._ask_way_round(_poses(_places(way, min(length, DETOUR_LENGTH)), 0.0)[-1])
        if may_send and self._is_outdated(now, way, length, speed):
            round_it = self._within_reach(way, length)
            places = _places(way, length) if round_it is None else round_it
            self._end, self._is_going_round = tuple(places[-1]), round_it is not None
            self._send(now, _poses(places, self._overrun))

    def _is_outdated(self, now: float, way: LineString, length: float, speed: float) -> bool:
        if self._goal is None or self._end is None or way.distance(Point(self._end)) > SAME_GOAL:
            return True
        left = way.project(Point(self._end))
        if left > length + 2 * SPACING:
            return True
        least = DETOUR_END if self._is_going_round else max(RENEW_SECONDS * speed, RENEW_METRES)
        gain = length - left
        is_gain = gain > (SAME_GOAL if length == way.length else 2 * SPACING)
        return left < least and is_gain and self._may_preempt(now)

    def _within_reach(self, way: LineString, length: float) -> Floats | None:
        """Return the planner's way round, drawn into the claim, unless it needs far more room."""
        found, self._way_round = self._way_round, ()
        if len(found) < 2:
            return None
        planned = LineString(found)
        places = _places(planned, planned.length)
        along = np.minimum(shapely.line_locate_point(way, shapely.points(places)), length)
        beside = shapely.get_coordinates(shapely.line_interpolate_point(way, along))
        off, most = np.hypot(*(places - beside).T), DETOUR_SHARE * self._tolerance
        if off.max() > most + DETOUR_BERTH or along[-1] < DETOUR_END:
            return None
        share = most / np.maximum(off, most)
        share[-1] = 0.0
        return np.asarray(beside + (places - beside) * share[:, None])

    def _succeed(self, now: float) -> None:
        """Learn how far short the goal checker lets a robot stop, and aim that much further."""
        short = math.dist(self._here, self._end) if self._end else 0.0
        if short > self._tolerance:
            self._overrun = min(self._overrun + short - self._tolerance / 2, MOST_OVERRUN)
        super()._succeed(now)
        if self._failures == 1:
            self._retry_at = now

    def _fail(self, now: float, problem: str) -> None:
        self._wants_way_round = self._accepted and self._end is not None
        super()._fail(now, problem)

    def _rest(self) -> None:
        self._way_round, self._wants_way_round = (), False
        super()._rest()
