"""Small scenarios for place, guard and schedule, and their optima by trying everything."""

import math
from itertools import combinations, product

import numpy as np
from scipy.optimize import linprog
from support.floors import drawn_map

from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.occupancy import OccupancyMap
from sweep_coverage.model.point import GuardedPath, Point
from sweep_coverage.model.scenario import Robot, Scenario, Sensing
from sweep_coverage.site.sensing import detection
from sweep_coverage.site.site import site_of

DISK = Sensing(5.0)
FADING = Sensing(5.0, sure_range=2.5, decay=0.5, threshold=0.5)
DEMANDING = Sensing(5.0, sure_range=2.0, decay=0.5, threshold=0.8)
TWO_ROOMS = drawn_map("""
    ..........
    ....#.....
    ....#.....
    ....#.....
    ....#.....
    ....#.....
""")
"""Ten metres by six. A wall from x = 4 to 5 leaves a door above y = 5."""


def case(task, sensing, points, starts, weights=None, **settings):
    """``points`` may be a path. A list among the robots' settings gives each robot its own."""
    path = points if isinstance(points, GuardedPath) else None
    own = {key: settings.pop(key) for key in ("max_travel", "energy", "radius") if key in settings}
    robots = tuple(
        Robot(
            f"r{index}",
            start=Pose(float(x), float(y)),
            **{
                key: given[index] if isinstance(given, list) else given
                for key, given in own.items()
            },
        )
        for index, (x, y) in enumerate(starts)
    )
    targets = (
        path.samples()
        if path
        else tuple(
            Point(
                f"p{index}", float(x), float(y), weight=1.0 if weights is None else weights[index]
            )
            for index, (x, y) in enumerate(points)
        )
    )
    return Scenario(task, targets, robots, sensing=sensing, path=path, **settings)


def scattered(task, seed, sensing, point_count, robot_count, side, **settings):
    random = np.random.default_rng(seed)
    points, starts = (random.uniform(0, side, (count, 2)) for count in (point_count, robot_count))
    return case(task, sensing, points, starts, **settings)


def posts_of(plan):
    return [mission.waypoints[-1].position for mission in plan.missions]


def chance(sensing, distance):
    sure = sensing.range if sensing.sure_range is None else sensing.sure_range
    if distance > sensing.range + 1e-7:
        return 0.0
    return math.exp(-sensing.decay * max(distance - sure, 0.0))


def covered_by(scenario, posts):
    """The indices of the points that sensors on these posts cover, in the open plane."""
    sensing = scenario.sensing
    return {
        index
        for index, point in enumerate(scenario.points)
        if 1 - math.prod(1 - chance(sensing, math.dist(post, point.position)) for post in posts)
        >= sensing.threshold - 1e-7
    }


def least_drives(scenario, robot, radius):
    """Map each set of points that a robot can have within a radius to its least drive there."""
    start = complex(*robot.start.position)
    centres = [complex(*point.position) for point in scenario.points]
    places = [start, *(c + radius * (start - c) / abs(start - c) for c in centres)]
    for one, other in combinations(centres, 2):
        if (half := abs(other - one) / 2) <= radius:
            aside = 1j * (other - one) / (2 * half) * math.sqrt(radius**2 - half**2)
            places += [(one + other) / 2 + aside, (one + other) / 2 - aside]
    drives = {}
    for place in places:
        if robot.max_travel is None or abs(place - start) <= robot.max_travel:
            seen = frozenset(i for i, c in enumerate(centres) if abs(place - c) <= radius + 1e-9)
            drives[seen] = min(drives.get(seen, math.inf), abs(place - start))
    return drives


def best_disks(scenario, radius):
    """The most weight that plain disks can cover, and the least travel for as much."""
    reached = {frozenset(): 0.0}
    for robot in scenario.robots:
        pairs = product(reached.items(), least_drives(scenario, robot, radius).items())
        reached = {}
        for (covered, driven), (seen, drive) in pairs:
            reached[covered | seen] = min(reached.get(covered | seen, math.inf), driven + drive)
    weight, saved = max(
        (round(sum(scenario.points[index].weight for index in covered), 9), -driven)
        for covered, driven in reached.items()
    )
    return weight, -saved


def grid_placements(scenario, step):
    """The covered weight and the travel of every placement of two robots on a fine grid."""
    sensing = scenario.sensing
    targets = np.array([point.position for point in scenario.points])
    low, high = targets.min(axis=0) - sensing.range, targets.max(axis=0) + sensing.range
    grid = np.mgrid[low[0] : high[0] : step, low[1] : high[1] : step].reshape(2, -1).T
    misses, drives = [], []
    for robot in scenario.robots:
        places = np.vstack([robot.start.position, grid])
        drive = np.hypot(*(places - places[0]).T)
        allowed = drive <= (math.inf if robot.max_travel is None else robot.max_travel)
        apart = np.linalg.norm(places[allowed, None] - targets, axis=2)
        misses.append(1 - np.vectorize(lambda distance: chance(sensing, distance))(apart))
        drives.append(drive[allowed])
    covered = 1 - misses[0][:, None] * misses[1] >= sensing.threshold
    return covered @ [point.weight for point in scenario.points], np.add.outer(*drives)


def longest_lifetime(scenario):
    """By a linear program over every set of robots that covers all the points."""
    robots = scenario.robots
    teams = [
        awake
        for awake in product((0, 1), repeat=len(robots))
        if len(
            covered_by(
                scenario, [r.start.position for r, on in zip(robots, awake, strict=True) if on]
            )
        )
        == len(scenario.points)
    ]
    if not teams:
        return 0.0
    return -linprog(-np.ones(len(teams)), np.transpose(teams), [r.energy for r in robots]).fun


def cluttered(seed, resolution=0.25, yaw=0.0):
    """Forty cells square, with a thick wall and single blocked cells here and there."""
    cells = np.where(np.random.default_rng(seed).random((40, 40)) < 0.015, 100, 0).astype(np.int8)
    cells[18:21, 8:30] = 100
    return OccupancyMap(cells, resolution, Pose(0.0, 0.0, yaw))


def places_within(post, tolerance):
    """The post, and places all over the disc round it."""
    turns = np.exp(1j * np.linspace(0, math.tau, 180, endpoint=False))
    offsets = np.append(np.outer([0.5 * tolerance, 0.9999 * tolerance], turns), 0)
    return np.asarray(post) + np.column_stack([offsets.real, offsets.imag])


def surely_covered(scenario, posts, tolerance):
    """Which points stay covered with each robot at its worst, by trying places near each post."""
    sensing, site = scenario.sensing, site_of(scenario)
    targets = [point.position for point in scenario.points]
    worst = [detection(site, sensing, places_within(p, tolerance), targets).min(0) for p in posts]
    return 1 - np.prod(1 - np.array(worst), axis=0) >= sensing.threshold - 1e-6
