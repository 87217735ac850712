"""Find the locations worth considering as posts, within limits on memory and time."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix
from scipy.spatial import cKDTree

from sweep_coverage.model.geometry import Floats, Integers
from sweep_coverage.planning.covering import post_candidates
from sweep_coverage.planning.covering.linear_sensing import SensorModel
from sweep_coverage.planning.covering.robots import Robots
from sweep_coverage.planning.covering.shadow_edges import shadow_locations
from sweep_coverage.planning.problem import Problem

ENTRIES_A_SECOND = 450_000
"""Pairs of a location and a point, for each second of the time limit."""
ITERATIONS_A_SECOND = 200
FEWEST_ENTRIES, MOST_ENTRIES = 150_000, 4_000_000
SIGHT_COST, PATH_COST = 3, 8
"""What a line of sight and a drive round obstacles cost, in entries."""
MOST_LOCATIONS_ON_MAP = 12_000
FEWEST_LOCATIONS = 300
MOST_NOT_FREE = 200
FINEST_STEP = 0.02
"""Of the lattice, as a share of the sensing range."""


@dataclass(frozen=True)
class LocationSet:
    """Locations with their strengths. The first serve only their ``owners``: every robot's start,
    then a given post for every robot, then their feet on the circles."""

    positions: Floats
    strengths: csr_matrix
    owners: Integers
    horizons: Floats
    """For each robot, the distance to the nearest point on whose circles it lacks its feet."""
    all_crossings: bool


def entry_budget(problem: Problem) -> int:
    """Return how large a table of strengths there is time to build and use."""
    seconds = problem.seconds_left()
    if problem.iterations is not None and seconds > 0:
        seconds = min(seconds, max(problem.iterations / ITERATIONS_A_SECOND, 1.0))
    # In coarse steps, so that the same time limit gives the same candidates.
    wanted = max(min(ENTRIES_A_SECOND * seconds, MOST_ENTRIES), FEWEST_ENTRIES)
    return int(2 ** round(math.log2(wanted)))


def location_budget(model: SensorModel, robot_count: int, budget: int) -> int:
    """Return how many crossings there is room for, and as many feet and lattice locations."""
    count = int(budget / points_in_range(model))
    if not model.site.is_open:
        count = min(
            count // SIGHT_COST, budget // (PATH_COST * (robot_count + 8)), MOST_LOCATIONS_ON_MAP
        )
    return max(count, FEWEST_LOCATIONS)


def has_all_crossings(problem: Problem, model: SensorModel, robots: Robots) -> bool:
    """Return whether a location set made now would have every crossing."""
    count = location_budget(model, len(robots), entry_budget(problem))
    return (
        max(post_candidates.crossing_count(model.targets, model.radii()), len(model.targets))
        < count
    )


def find_locations(
    model: SensorModel, robots: Robots, posts: Floats | None, budget: int
) -> LocationSet:
    """Find the subareas' locations. Where they are too many, only some points have circles.

    A lattice is added then, and wherever there are obstacles. Walls add their shadows' edges.
    """
    radii, is_open = model.radii(), model.site.is_open
    count = location_budget(model, len(robots), budget)
    centres = model.targets[thinned(model.targets, radii, count)]
    all_crossings = len(centres) == len(model.targets)
    if is_open and not all_crossings:
        count = max(count // 5, FEWEST_LOCATIONS)
        centres = model.targets[thinned(model.targets, radii, count)]
    feet, horizons = _feet(model, robots, max(2, count // (len(robots) * len(radii))))
    common = [
        post_candidates.crossings(centres, radii),
        model.targets[:: 1 + len(model.targets) // count],
    ]
    if not (is_open and all_crossings):
        common.append(
            post_candidates.lattice(model.targets, max(radii), count, FINEST_STEP * max(radii))[0]
        )
    owned = [robots.starts, robots.starts if posts is None else posts]
    owners = [np.arange(len(robots))] * 2
    if is_open:
        owned += feet
        owners += [np.full(len(own), robot) for robot, own in enumerate(feet)]
    else:
        found = np.vstack([*common, *feet])
        common = [found[model.site.is_free(found)], _beside(model)]
        common.append(shadow_locations(model, robots.starts, count))
    positions = np.vstack([*owned, *common])
    all_crossings &= len(model.targets) < count
    strengths = model.strengths(positions)
    return LocationSet(positions, strengths, np.concatenate(owners), horizons, all_crossings)


def _feet(model: SensorModel, robots: Robots, most_points: int) -> tuple[list[Floats], Floats]:
    """Return each robot's feet on the circles of its nearest points, and its horizon."""
    radii = model.radii()
    tree = cKDTree(model.targets)
    apart, nearest = tree.query(robots.starts, 1 + min(most_points, len(model.targets)))
    feet = [
        np.vstack(
            [
                post_candidates.feet(start, limit, model.targets[near[:-1]], radius)
                for radius in radii
            ]
        )
        for start, limit, near in zip(robots.starts, robots.limits, nearest, strict=True)
    ]
    matters = apart[:, -1] - max(radii) <= robots.limits + post_candidates.TOUCHING
    return feet, np.where(matters, apart[:, -1], np.inf)


def _beside(model: SensorModel) -> Floats:
    """Return the nearest free place to each point that is not free, which a lattice may miss."""
    not_free = model.targets[~model.site.is_free(model.targets)]
    sample = not_free[:: 1 + len(not_free) // MOST_NOT_FREE]
    places = [model.site.nearest_free(target) for target in sample]
    return np.array([place for place in places if place]).reshape(-1, 2)


def points_in_range(model: SensorModel) -> float:
    """Return about how many points a location among them has in range."""
    sample = model.targets[:: 1 + len(model.targets) // 200]
    counts = cKDTree(model.targets).query_ball_point(
        sample, model.sensing.range, return_length=True
    )
    return float(np.mean(counts))


def thinned(centres: Floats, radii: Sequence[float], most_crossings: int) -> Integers:
    """Return evenly spread indices of as many centres as keeps their circles' crossings so few."""
    kept = np.arange(len(centres))
    while (count := post_candidates.crossing_count(centres[kept], radii)) > most_crossings:
        size = int(len(kept) * min(0.9, math.sqrt(most_crossings / count)))
        kept = np.linspace(0, len(centres) - 1, max(size, 1)).round().astype(np.int64)
    return kept
