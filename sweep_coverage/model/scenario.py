"""What the user asks for: a task, a site, points and robots."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Real
from pathlib import Path
from typing import Literal

from sweep_coverage.model.area import Area, DividedArea
from sweep_coverage.model.geometry import Datum, Polygon, Pose, Position
from sweep_coverage.model.hours import Window
from sweep_coverage.model.motion import Motion
from sweep_coverage.model.occupancy import OccupancyMap
from sweep_coverage.model.point import GuardedPath, Point
from sweep_coverage.model.task import SHARE_OF_LIMIT, TASKS, Objective, Task

LARGEST_DEFAULT_MARGIN = 0.1
DEFAULT_PREFERRED_MARGIN = 0.35
DEFAULT_TOLERANCE = 0.1


@dataclass(frozen=True, slots=True)
class Robot:
    """A round differential-drive robot. With no ``start``, the plan chooses where it begins."""

    name: str
    speed: float = 1.0
    radius: float = 0.0
    turn_rate: float | None = None
    acceleration: float | None = None
    start: Pose | None = None
    max_travel: float | None = None
    energy: float | None = None
    """Seconds that it can stay awake in a schedule."""
    endurance: float | None = None
    """Seconds of work on a full battery."""
    charge_time: float | None = None
    """Seconds on a charger from empty to full."""
    pose_error: float | None = None
    """Metres by which its reported position may be wrong. Traffic keeps that much more room."""
    empty_level: float | None = None
    """The battery gauge's reading, from 0 to 1, at which the motors cut out."""
    reserve: float | None = None
    """The share of the usable charge to have left on reaching a charger."""

    @property
    def motion(self) -> Motion:
        return Motion(self.speed, self.turn_rate, self.acceleration)


@dataclass(frozen=True, slots=True)
class Charger:
    """A place where one robot at a time can charge."""

    name: str
    x: float
    y: float
    yaw: float | None = None
    """The heading of a robot that is docked there."""


@dataclass(frozen=True, slots=True)
class Sensing:
    """Detection is 1 up to ``sure_range``, falls as exp(-decay * metres past it), and is 0 past
    ``range``. A point is covered where the sensors together reach ``threshold``.

    With no ``sure_range`` the sensor is a plain disk.
    """

    range: float
    sure_range: float | None = None
    decay: float = 0.5
    threshold: float = 0.5
    through_walls: bool = False
    tolerance: float | None = None
    """Metres that a robot may be off its post with its cover kept. See ``Scenario.tolerance``."""

    @property
    def useful_range(self) -> float:
        """Metres past which a sensor adds nothing. Unsure sensors never add up to certainty."""
        if self.threshold >= 1 and self.sure_range is not None and self.decay > 0:
            return self.sure_range
        return self.range

    def tolerance_fault(self) -> str | None:
        """Say what is wrong with the tolerance, if anything is."""
        tolerance, limit = self.tolerance, self.useful_range
        if tolerance is None or tolerance == 0:
            return None
        if not (isinstance(tolerance, Real) and 0 < tolerance < math.inf):
            return f"must be a number of metres, 0 or more, not {tolerance!r}"
        if tolerance < limit:
            return None
        name = "range" if limit == self.range else "sure_range where the threshold is 1"
        return f"must be less than the {name}, {limit:g}, not {tolerance:g}"


@dataclass(frozen=True, slots=True)
class Fault:
    """Something that goes wrong in simulation, at a time and for a time or for good.

    ``lost``: the robot stands where it is, silent. ``link``: it runs on, cut off from the network.
    ``restart``: its agent starts afresh. ``blocked``: an obstacle stands on ``point``.
    ``stalled``: it reports, and its wheels do nothing. ``pose_jump``: the pose that it reports is
    wrong by ``offset``, or else by a random amount. ``action``: actions fail at ``point``, or for
    ``robot``, or where both meet. ``dock``: the robot's docking and undocking fail.
    """

    at: float
    kind: Literal["lost", "link", "restart", "blocked", "stalled", "pose_jump", "action", "dock"]
    robot: str | None = None
    point: str | None = None
    duration: float | None = None
    offset: Position | None = None


@dataclass(frozen=True, slots=True)
class Obstacle:
    """A round thing in simulation that the map does not show, for a time or for good."""

    x: float
    y: float
    radius: float = 0.3
    at: float = 0.0
    duration: float | None = None


@dataclass(frozen=True, slots=True)
class Door:
    """A door in simulation that is shut across ``line``, for a time or for good."""

    line: tuple[Position, Position]
    at: float = 0.0
    duration: float | None = None


@dataclass(frozen=True, slots=True)
class Simulation:
    """How far the simulated world departs from the ideal one."""

    faults: tuple[Fault, ...] = ()
    pose_noise: float = 0.0
    """Standard deviation of each reported coordinate, in metres."""
    message_delay: float = 0.0
    message_loss: float = 0.0
    """Share of messages lost, from 0 to 1."""
    drain_factor: float = 1.0
    """True battery drain over the estimate that ``endurance`` gives."""
    pose_drift: float = 0.0
    """Standard deviation of an error in each coordinate that wanders as the robot drives."""
    command_lag: float = 0.0
    """Seconds from a velocity command to its effect."""
    laser: bool = False
    """Whether each robot has a laser scanner."""
    people: int = 0
    obstacles: tuple[Obstacle, ...] = ()
    doors: tuple[Door, ...] = ()

    @property
    def has_scans(self) -> bool:
        """Whether robots send scans. Without a laser, a blocked point gets them a single beam."""
        return self.laser or any(fault.kind == "blocked" for fault in self.faults)


@dataclass(frozen=True, slots=True)
class ObstacleHandling:
    """How a fleet treats things in its way that the map does not show."""

    patience: float = 5.0
    """Seconds for which a robot waits for one to go, before it asks for another way."""
    memory: float = 1800.0
    """Seconds for which one is remembered after a laser last saw it."""


@dataclass(frozen=True)
class Scenario:
    """A complete problem, in the map frame."""

    task: Task
    points: tuple[Point, ...]
    """Where ``path`` is given, its samples. An ``area`` adds its area points."""
    robots: tuple[Robot, ...]
    """Empty only in a patrol that asks for the smallest fleet within its limits."""
    default_robot: Robot = field(default_factory=lambda: Robot("robot"))
    map: OccupancyMap | None = None
    keepout: tuple[Polygon, ...] = ()
    keepout_mask: OccupancyMap | None = None
    margin: float | None = None
    """Metres kept between a robot's edge and any wall or zone. See ``clearance``."""
    free_starts: bool = False
    """Whether a sweep's delay leaves out the way to each robot's first point."""
    return_to_start: bool = False
    max_period: float | None = None
    """In a patrol, the limit of each point that has none of its own."""
    path: GuardedPath | None = None
    sensing: Sensing | None = None
    overlap: float = 0.0
    """Seconds for which a schedule's next shift is awake before the last one sleeps."""
    chargers: tuple[Charger, ...] = ()
    simulation: Simulation = field(default_factory=Simulation)
    datum: Datum | None = None
    source: Path | None = None
    """The file that it was read from."""
    preferred_margin: float | None = None
    """Metres kept from walls where there is room. See ``preferred_clearance``."""
    obstacles: ObstacleHandling = field(default_factory=ObstacleHandling)
    hours: tuple[Window, ...] = ()
    """When the fleet works. With none, it always does."""
    timezone: str | None = None
    """The IANA name of the zone that ``hours`` are in. None is the computer's own."""
    repeat: bool = False
    """Whether a sweep's robots, once all have finished, retrace their routes, again and again."""
    area: Area | None = None
    floor: DividedArea | None = field(default=None, repr=False, compare=False)
    """The area as it was divided when its points were added. See ``site.floor.floor_of``."""

    @cached_property
    def has_views(self) -> bool:
        """Whether this is a sweep or a patrol in which some point is visited from a distance."""
        return TASKS[self.task].visits and any(point.within for point in self.points)

    @cached_property
    def given_points(self) -> tuple[Point, ...]:
        """The points without the area points."""
        if self.floor is None:
            return self.points
        return tuple(point for point in self.points if not self.is_area_point(point))

    def is_area_point(self, point: Point) -> bool:
        """Say whether a point was added to stand for a part of the area."""
        return self.floor is not None and point.name in self.floor.index_of

    @property
    def has_own_limits(self) -> bool:
        """Whether this is a patrol in which some point has its own ``max_period``.

        A plan's value is then the largest share of its limit that any point waits.
        """
        return TASKS[self.task].revisits and self._longest_own_limit is not None

    @property
    def objective(self) -> Objective:
        """What a plan's value measures."""
        return SHARE_OF_LIMIT if self.has_own_limits else TASKS[self.task].objective

    @property
    def has_limits(self) -> bool:
        """Whether this is a patrol whose points have limits, so that a fleet can be sized."""
        return TASKS[self.task].revisits and bool(self.max_period or self._longest_own_limit)

    def limit_of(self, point: Point) -> float | None:
        """Return the seconds that a point may wait, or None if no point has a limit.

        That is its own ``max_period``, else the scenario's, else the longest of the other points'.
        """
        if not TASKS[self.task].revisits:
            return None
        return point.max_period or self.max_period or self._longest_own_limit

    @cached_property
    def _longest_own_limit(self) -> float | None:
        return max((point.max_period for point in self.points if point.max_period), default=None)

    @property
    def radius(self) -> float:
        """The largest robot's radius. Routes are planned for it, so any robot can take any."""
        return max(robot.radius for robot in self.robots or (self.default_robot,))

    @property
    def clearance(self) -> float:
        """Metres from a route to any wall. The default margin is half the radius, up to 0.1 m."""
        if self.margin is not None:
            return self.radius + self.margin
        return self.radius + min(self.radius / 2, LARGEST_DEFAULT_MARGIN)

    @property
    def preferred_clearance(self) -> float:
        """Metres from a route to any wall where there is room, and never under ``clearance``.

        Ideal points have no preferred margin unless one is given.
        """
        default = DEFAULT_PREFERRED_MARGIN if self.radius else 0.0
        margin = default if self.preferred_margin is None else self.preferred_margin
        return max(self.radius + margin, self.clearance)

    @cached_property
    def tolerance(self) -> float:
        """Metres that each robot may be off its post, or its place of view, with cover kept.

        The default is 0.1 m, up to half a post's range, or 0 where all the robots are ideal points.
        A task with neither has none.
        """
        if self.has_views:
            if self.sensing is not None and self.sensing.tolerance is not None:
                return float(self.sensing.tolerance)
            return DEFAULT_TOLERANCE if self.radius else 0.0
        if self.sensing is None or not TASKS[self.task].holds_posts:
            return 0.0
        if self.sensing.tolerance is not None:
            return float(self.sensing.tolerance)
        return min(DEFAULT_TOLERANCE, self.sensing.useful_range / 2) if self.radius else 0.0

    def tolerance_of(self, point: Point) -> float:
        """Return the radius of the disc from all of which a planned place must see a point."""
        return min(self.tolerance, (point.within or 0.0) / 2)

    def with_fleet(self, size: int) -> Scenario:
        """Return the scenario with that many default robots, named r1, r2 and so on."""
        fleet = (replace(self.default_robot, name=f"r{number + 1}") for number in range(size))
        return replace(self, robots=tuple(fleet))
