# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# mypy: disable-error-code="index, name-defined, valid-type, assignment, return-value"
"""The true motion of a simulated differential-drive robot, and the pose that it reports."""

import random
from typing import Any

import cython
from cython.cimports.cpython.object import PyObject_GenericSetAttr
from cython.cimports.libc.math import INFINITY, M_PI, cos, fabs, hypot, isfinite, remainder, sin

from sweep_coverage.model.geometry import Pose

YAW_NOISE_PER_METRE = 0.5
"""Radians of heading noise for each metre of position noise."""
LAST_STRETCH = 0.02
"""Metres from its post within which an ideal point that stops is on it."""
DENT = cython.declare(cython.double, 0.001)
"""Metres by which a robot presses into what stops it, so that the contact is seen."""
DRIFT_EVERY = cython.declare(cython.double, 0.2)
"""Metres of travel between two changes of the drift."""
_new = cython.declare(object, object.__new__)


@cython.cfunc
def _pose(x: float, y: float, yaw: float) -> object:
    """Make a ``Pose`` in a fifth of the time that a frozen dataclass's ``__init__`` takes."""
    pose = _new(Pose)
    PyObject_GenericSetAttr(pose, "x", x)
    PyObject_GenericSetAttr(pose, "y", y)
    PyObject_GenericSetAttr(pose, "yaw", yaw)
    return pose


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _within(value: float, limit: float) -> float:
    return limit if value > limit else -limit if value < -limit else value


@cython.final
@cython.cclass
class Body:
    """A robot that obeys velocity commands as far as its limits, and what it hits, allow.

    With no turn limit it makes each step's whole turn first, as the papers' ideal point does.
    """

    robot = cython.declare(object, visibility="readonly")
    row = cython.declare(cython.int, visibility="readonly")
    """Its own among the scene's shapes."""
    linear = cython.declare(cython.double, visibility="public")
    angular = cython.declare(cython.double, visibility="public")
    impact = cython.declare(cython.double, visibility="readonly")
    """The speed at which it hit something in the last step, or 0."""
    travelled = cython.declare(cython.double, visibility="readonly")
    post = cython.declare(object, visibility="public")
    """Set for an ideal point only, which stops more exactly than any controller could."""
    drift = cython.declare(object, visibility="public")
    jump = cython.declare(object, visibility="public")
    """The x, y and yaw that pose jumps add to what it reports, or None."""
    true_pose: Any
    scene: Any
    gauss: Any
    x: float
    y: float
    yaw: float
    radius: float
    speed: float
    acceleration: float
    turn_rate: float
    noise: float
    drifted_at: float
    wanted_linear: float
    wanted_angular: float

    def __init__(self, robot: Any, pose: Any, noise: float = 0.0, seed: object = 0) -> None:
        self.robot, self.radius, self.speed, self.row = robot, robot.radius, robot.speed, -1
        self.acceleration = INFINITY if robot.acceleration is None else robot.acceleration
        self.turn_rate = INFINITY if robot.turn_rate is None else robot.turn_rate
        self.noise, self.gauss = noise, random.Random(f"{seed} {robot.name}").gauss
        self.pose = pose

    @property
    def pose(self) -> Pose:
        """Where it truly is."""
        return self.true_pose

    @pose.setter
    def pose(self, pose: Pose) -> None:
        self.true_pose, self.x, self.y, self.yaw = pose, pose.x, pose.y, pose.yaw
        self._show()

    def enter(self, scene: Any, row: int) -> None:
        """Become solid in a scene, unless the robot has no radius."""
        self.scene, self.row = scene, row
        self._show()

    def command(self, linear: float, angular: float) -> None:
        """Set the velocity that ``move_bodies`` drives it at from now on."""
        self.wanted_linear, self.wanted_angular = linear, angular

    @cython.ccall
    def step(self, linear: float, angular: float, dt: float) -> cython.void:
        """Move for ``dt`` seconds. A command that is not finite counts as a stop."""
        self.impact = 0.0
        if not isfinite(linear + angular):
            linear = angular = 0.0
        linear = _within(linear, self.speed)
        if self.acceleration < INFINITY:
            linear = self.linear + _within(linear - self.linear, self.acceleration * dt)
        self.linear, self.angular = linear, _within(angular, self.turn_rate)
        if not (self.linear or self.angular):
            if self.post and hypot(self.post[0] - self.x, self.post[1] - self.y) <= LAST_STRETCH:
                self.pose = _pose(self.post[0], self.post[1], self.yaw)
            return
        turn: float = self.angular * dt
        heading: float = self.yaw + (turn if self.turn_rate == INFINITY else turn / 2)
        self.yaw = remainder(self.yaw + turn, 2 * M_PI)
        if linear:
            self._drive(linear * dt, cos(heading), sin(heading))
        self.true_pose = _pose(self.x, self.y, self.yaw)

    @cython.ccall
    def add_travel(self, metres: float) -> cython.void:
        self.travelled += metres
        if self.drift is not None and self.travelled - self.drifted_at >= DRIFT_EVERY:
            self.drift.advance(self.travelled - self.drifted_at)
            self.drifted_at = self.travelled

    def stopping_distance(self, reaction: float) -> float:
        """Return the metres that it covers if it brakes after that many seconds."""
        return fabs(self.linear) * reaction + self.linear * self.linear / (2 * self.acceleration)

    def sensed_pose(self) -> Pose:
        """Return the pose with its drift and jump, and fresh Gaussian noise on each coordinate."""
        if not self.noise and self.drift is None and self.jump is None:
            return self.true_pose
        x: float = self.x
        y: float = self.y
        yaw: float = self.yaw
        for error in (self.jump, None if self.drift is None else self.drift.error):
            if error is not None:
                x, y, yaw = x + error[0], y + error[1], yaw + error[2]
        if self.noise:
            yaw = self.gauss(yaw, self.noise * YAW_NOISE_PER_METRE)
            x, y = self.gauss(x, self.noise), self.gauss(y, self.noise)
        return _pose(x, y, remainder(yaw, 2 * M_PI))

    @cython.cfunc
    def _show(self) -> cython.void:
        if self.scene is not None and self.radius:
            self.scene.put(self.row, self.x, self.y, self.radius)

    @cython.cfunc
    def _drive(self, metres: float, ahead_x: float, ahead_y: float) -> cython.void:
        if self.scene is not None and self.radius:
            share: float = self._free_share(metres * ahead_x, metres * ahead_y, fabs(metres))
            if share < 1:
                metres, self.impact, self.linear = metres * share, self.linear, 0.0
        self.x += metres * ahead_x
        self.y += metres * ahead_y
        self._show()
        self.add_travel(fabs(metres))

    @cython.cfunc
    def _room(self, run_x: float, run_y: float) -> float:
        return self.scene.distance(self.x + run_x, self.y + run_y, self.radius, self.row)

    @cython.cfunc
    def _free_share(self, run_x: float, run_y: float, metres: float) -> float:
        """Return how much of a move comes before a collision. It may leave what it overlaps."""
        pieces: cython.int = 1 + cython.cast(cython.int, min(metres / self.radius, 100.0))
        piece: cython.int
        least: float = self.radius - min(DENT, self.radius / 2)
        free: float = 0.0
        for piece in range(1, pieces + 1):
            stuck: float = piece / cython.cast(cython.double, pieces)
            room: float = self._room(run_x * stuck, run_y * stuck)
            if room < least:
                least = min(least, self._room(0.0, 0.0))
            if room < least:
                for _ in range(16):
                    middle: float = (free + stuck) / 2
                    if self._room(run_x * middle, run_y * middle) < least:
                        stuck = middle
                    else:
                        free = middle
                return free
            free = stuck
        return 1.0


def move_bodies(bodies: dict, halted: Any, dt: float) -> None:
    """Step each body by its last command, but for those whose names are ``halted``."""
    body: Body
    for name, body in bodies.items():
        if halted and name in halted:
            body.step(0.0, 0.0, dt)
        else:
            body.step(body.wanted_linear, body.wanted_angular, dt)


def near_things(bodies: list, scene: Any, within: float) -> list:
    """Return the bodies with less than ``within`` metres between their edge and the scene."""
    body: Body
    near = []
    for body in bodies:
        reach: float = body.radius + within
        if scene.distance(body.x, body.y, reach, body.row) < reach:
            near.append(body)
    return near


def close_pairs(bodies: list, within: float) -> list:
    """Return (gap, body, body) where two with a radius have less than ``within`` between them."""
    one: Body
    other: Body
    first: cython.Py_ssize_t
    second: cython.Py_ssize_t
    pairs = []
    for first in range(len(bodies)):
        one = bodies[first]
        for second in range(first + 1, len(bodies) if one.radius else 0):
            other = bodies[second]
            reach: float = one.radius + other.radius + within
            if other.radius and fabs(one.x - other.x) < reach and fabs(one.y - other.y) < reach:
                gap: float = hypot(one.x - other.x, one.y - other.y) - (one.radius + other.radius)
                if gap < within:
                    pairs.append((gap, one, other))
    return pairs
