"""Seeded sweeps and patrols that mix every feature."""

import math

import numpy as np
from support.floors import drawn_map

from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Robot, Scenario
from sweep_coverage.planning.problem import Problem
from sweep_coverage.site.site import site_of

ROOMS = drawn_map(
    """
    ....#.....
    ....#.....
    ....#..#..
    .......#..
    ....#..#..
    ###.#..###
    ....#.....
    ..........
    """
)
TWO_HALLS = drawn_map("....#....\n" * 4)


def points_at(positions, dwell=0.0):
    dwells = np.broadcast_to(dwell, len(positions)).tolist()
    places = np.asarray(positions, dtype=float).tolist()
    return tuple(Point(f"p{at}", *places[at], dwells[at]) for at in range(len(places)))


def robots_at(positions, **limits):
    return tuple(
        Robot(f"r{at}", start=Pose(*place), **limits) for at, place in enumerate(positions)
    )


def uniform(task, points, robots, seed=0, **keys):
    """Ideal robots with starts, and points in a square of 100 m."""
    places = np.random.default_rng(seed).uniform(0, 100, (points + robots, 2))
    return Scenario(task, points_at(places[:points]), robots_at(places[points:].tolist()), **keys)


def problem_of(scenario, deadline=math.inf):
    return Problem(scenario, site_of(scenario), deadline)


def varied(task, seed, points, robots, *, mixed=None, free_starts=None):
    """Even, clustered, gridded (so some coincide) or on a map, with any of the limits."""
    random = np.random.default_rng(seed)
    layout, count = seed % 4, points + robots
    places = random.uniform(0, 10, (count, 2))
    if layout == 1:
        places = places / 5 + random.uniform(0, 60, (3, 2))[random.integers(3, size=count)]
    elif layout == 2:
        places = random.integers(0, 3, (count, 2)) * 2.0
    elif layout == 3:
        cells = random.permutation(np.argwhere(~ROOMS.blocked))[:count, ::-1]
        places = cells + random.uniform(0.3, 0.7, (count, 2))
    turns, brakes, dwells, differ, free, closed = random.random(6) < 0.5
    differ = differ if mixed is None else mixed
    fleet = []
    for number, place in enumerate(places[points:].tolist()):
        speed, turn_rate, acceleration = random.uniform(0.3, 2, 3).tolist() if differ else (1, 2, 1)
        fleet.append(
            Robot(
                f"r{number}",
                speed,
                0.1 if layout == 3 else 0.0,
                turn_rate if turns else None,
                acceleration if brakes else None,
                Pose(*place, random.uniform(-3, 3)),
            )
        )
    return Scenario(
        task,
        points_at(places[:points], random.exponential(2, points) * dwells),
        tuple(fleet),
        map=ROOMS if layout == 3 else None,
        free_starts=bool(task == "sweep" and (free if free_starts is None else free_starts)),
        return_to_start=bool(task == "sweep" and closed),
        preferred_margin=0.0,  # Searches and bounds are exact on the shortest legs.
    )
