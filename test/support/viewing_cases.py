"""Seeded sweeps and patrols of points that are seen from a distance, and their best values."""

import math
from dataclasses import replace
from functools import cache, reduce
from itertools import permutations

import numpy as np
from support.brute_force import best_sharing
from support.views import building

from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Robot, Scenario
from sweep_coverage.site.legs import drive_times
from sweep_coverage.site.site import site_of
from sweep_coverage.site.viewpoints import viewpoints
from sweep_coverage.site.wide_sight import sees_from_disc

UPRIGHT, TURNED = building(), building((3.0, -2.0, 0.7))
FENCE = ((4.0, 1.0), (4.5, 1.0), (4.5, 5.0), (4.0, 5.0))
PLACES_TRIED = 30


def with_views(seed, points, robots):
    """In the open, behind a fence or indoors; any task, fleet, dwell, ranges and limits."""
    random = np.random.default_rng(seed)
    brakes, dwells, differ, free, closed, limited, ideal = random.random(7) < 0.5
    task, grid = ("sweep", "patrol")[seed % 2], (None, None, UPRIGHT, TURNED)[seed // 2 % 4]
    radius = 0.0 if ideal and seed % 3 else 0.2
    keepout = (FENCE,) if seed // 2 % 4 == 1 else ()
    bare = Scenario(task, (), (Robot("r", radius=radius),), map=grid, keepout=keepout)
    places = random.uniform((0, 0), (10, 6), (60, 2))
    places = places[(places[:, 0] < 6) | (places[:, 1] < 3)]
    places = places if grid is None else grid.to_world(places / grid.resolution)
    places = places[site_of(bare).wall_distance(places) > 0.35].tolist()
    fleet = []
    for number in range(robots):
        speed, acceleration = random.uniform(0.3, 2, 2).tolist() if differ else (1.0, 1.0)
        start = Pose(*places.pop())
        fleet.append(Robot(f"r{number}", speed, radius, None, acceleration * brakes or None, start))
    visited = (
        Point(
            f"p{number}",
            *places.pop(),
            dwell=float(random.exponential(2) * (dwells and random.random() < 0.6)),
            max_period=float(random.choice([20, 30, 90])) if limited and seed % 2 else None,
            within=float(random.choice([0.0, 0.05, 0.5, 1.0, 2.0, 4.0] if number else [0.3, 2.0])),
        )
        for number in range(points)
    )
    return replace(
        bare,
        points=tuple(visited),
        robots=tuple(fleet),
        free_starts=bool(free and task == "sweep"),
        return_to_start=bool(closed and task == "sweep"),
        preferred_margin=0.0,
    )


def best_by_sampled_places(scenario):
    """Try every order and sharing, from some places. Each leg is one run, with no turn."""
    site, fleet, count = site_of(scenario), scenario.robots, len(scenario.points)
    sure = viewpoints(scenario, site)
    places = [_places(scenario, site, *pair) for pair in zip(scenario.points, sure, strict=True)]
    places += [np.array([robot.start.position]) for robot in fleet]
    is_patrol = scenario.task == "patrol"
    fixed, closed = not (is_patrol or scenario.free_starts), is_patrol or scenario.return_to_start
    metres = cache(lambda one, other: site.distances(places[one], places[other]))

    def seconds(stops, motion):
        legs = list(zip(stops, (*stops[1:], stops[0]) if closed else stops[1:], strict=False))
        times = (drive_times(metres(*leg), motion) for leg in legs)
        if len(stops) == 1:
            return 0.0
        total = reduce(lambda first, then: (first[:, :, None] + then).min(axis=1), times)
        return total.diagonal().min() if closed else total.min()

    @cache
    def together(team, points):
        if len(team) > 1 and not is_patrol:
            return math.inf
        motions = [fleet[robot].motion for robot in team]
        motion = replace(
            min(motions, key=lambda motion: motion.speed),
            acceleration=min(motion.acceleration or 0 for motion in motions) or None,
        )
        head = (count + team[0],) if fixed else points[:1] if closed else ()
        orders = permutations(points[1:] if closed and not fixed else points)
        lap = min(seconds((*head, *order), motion) for order in orders)
        visited = [scenario.points[point] for point in points]
        limit = min(map(scenario.limit_of, visited)) if scenario.has_own_limits else 1.0
        return (lap + sum(point.dwell for point in visited)) / len(team) / limit

    return best_sharing(scenario, together)


def _places(scenario, site, point, sure):
    """Return places from which a point may be visited: its rim, and some within."""
    if not point.within:
        return np.array([point.position])
    tolerance = scenario.tolerance_of(point)
    rim = np.exp(2j * np.pi * np.arange(PLACES_TRIED) / PLACES_TRIED)
    offsets = (point.within - tolerance) * np.concatenate([rim, rim[::2] * 0.7, rim[::3] * 0.35])
    places = point.position + offsets.view(float).reshape(-1, 2)
    seen = sees_from_disc(site, places, np.array([point.position]), tolerance)
    return np.vstack([sure, places[seen & (site.regions(places) == site.regions(sure))]])
