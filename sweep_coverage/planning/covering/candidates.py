"""Pair the robots with the candidate locations that they can reach."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from sweep_coverage.model.geometry import Floats, Integers
from sweep_coverage.planning.covering import post_candidates
from sweep_coverage.planning.covering.choices import Choices
from sweep_coverage.planning.covering.linear_sensing import SensorModel
from sweep_coverage.planning.covering.location_set import (
    FEWEST_LOCATIONS,
    LocationSet,
    entry_budget,
    find_locations,
    points_in_range,
)
from sweep_coverage.planning.covering.robots import Robots
from sweep_coverage.planning.problem import Problem

ENTRIES_A_CHOICE = 4


@dataclass(frozen=True)
class Candidates:
    location_set: LocationSet
    choices: Choices
    given: Integers
    """The picks of the given posts."""
    complete: bool
    """Whether every robot has its nearest location in every subarea that it can reach."""


def candidates(
    problem: Problem, model: SensorModel, robots: Robots, posts: Floats | None = None
) -> Candidates:
    """Return choices that include staying put, and those of any given posts that are in reach."""
    budget = entry_budget(problem)
    return pair_up(problem, robots, find_locations(model, robots, posts, budget), budget)


def nearby_candidates(
    problem: Problem, model: SensorModel, robots: Robots, posts: Floats, offsets: Floats
) -> Candidates:
    """Return choices of staying put, and for each robot that moves the locations round its post."""
    movers = np.flatnonzero(robots.moved(posts))
    around = (posts[movers, None] + offsets).reshape(-1, 2)
    owners = np.repeat(movers, len(offsets))
    usable = np.concatenate(
        [robots.has_room(robot, posts[robot] + offsets, posts) for robot in movers.tolist()]
    )
    if not robots.site.is_open:
        usable &= robots.site.is_free(around)
    positions = np.vstack([robots.starts, posts, around[usable]])
    owners = np.concatenate([np.tile(np.arange(len(robots)), 2), owners[usable]])
    location_set = LocationSet(
        positions, model.strengths(positions), owners, np.zeros(len(robots)), False
    )
    return pair_up(problem, robots, location_set, 0)


def lattice_candidates(
    problem: Problem, model: SensorModel, robots: Robots
) -> tuple[Candidates, Robots]:
    """Return choices for a bound, and the robots that they assume.

    Each location stands for its whole square: it is as strong and as near as any place there.
    """
    budget = entry_budget(problem)
    count = max(int(budget / points_in_range(model)) // 2, FEWEST_LOCATIONS)
    squares, step = post_candidates.lattice(model.targets, model.sensing.range, count, 0.0)
    half_diagonal = step / math.sqrt(2)
    positions = np.vstack([robots.starts, robots.starts, squares])
    strengths = replace(model, rounded_to=(), nearer_by=half_diagonal).strengths(positions)
    owners = np.tile(np.arange(len(robots)), 2)
    location_set = LocationSet(positions, strengths, owners, np.full(len(robots), np.inf), True)
    robots = replace(robots, limits=robots.limits + half_diagonal)
    return pair_up(problem, robots, location_set, budget), robots


def reachable(
    robots: Robots, location_set: LocationSet, most: float = math.inf
) -> Iterator[tuple[Integers, Floats, bool]]:
    """Yield the useful locations of no owner that each robot can reach, how far each is, and
    whether that is all. Past ``most``, a robot has its nearest and a sample of the rest."""
    owned = len(location_set.owners)
    common = owned + np.flatnonzero(location_set.strengths.getnnz(axis=1)[owned:])
    common = common[np.argsort(location_set.positions[common, 0], kind="stable")]
    positions = location_set.positions[common]
    xs, tree, random = positions[:, 0].copy(), cKDTree(positions), np.random.default_rng(0)
    on_map = None if robots.site.is_open else robots.travel(slice(None), positions)
    for robot, (start, limit) in enumerate(zip(robots.starts, robots.limits, strict=True)):
        reach, is_all = limit + post_candidates.TOUCHING, True
        near = np.arange(*np.searchsorted(xs, [start[0] - reach, start[0] + reach]))
        if on_map is None and len(near) > 8 * most:
            nearest = tree.query(start, int(most), distance_upper_bound=reach)[1]
            is_all = nearest[-1] == len(xs)
            sample = near[:0] if is_all else random.choice(near, int(most))
            near = np.union1d(nearest[nearest < len(xs)], sample)
        metres = robots.travel_of(robot, positions[near]) if on_map is None else on_map[robot, near]
        near, metres = near[metres < math.inf], metres[metres < math.inf]
        if len(near) > most:
            half = int(most) // 2
            order = np.argpartition(metres, half)
            order = np.concatenate([order[:half], random.choice(order[half:], half, replace=False)])
            near, metres, is_all = near[order], metres[order], False
        yield common[near], metres, is_all


def pair_up(problem: Problem, robots: Robots, location_set: LocationSet, budget: int) -> Candidates:
    """Pair robots with the locations that they can reach, unless a nearer is as strong."""
    entries = max(ENTRIES_A_CHOICE, location_set.strengths.nnz / len(location_set.positions) / 3)
    share = max(int(budget / (entries * len(robots))), 16)
    by_owner = np.argsort(location_set.owners, kind="stable")
    owned = np.split(by_owner, np.cumsum(np.bincount(location_set.owners))[:-1])
    has_all_feet = bool(np.isinf(location_set.horizons).all())
    complete = robots.site.is_open and location_set.all_crossings and has_all_feet
    rows = []
    for robot, (near, metres, is_all) in enumerate(reachable(robots, location_set, share)):
        complete &= is_all
        near = np.concatenate([owned[robot], near])
        metres = np.concatenate(
            [robots.travel_of(robot, location_set.positions[owned[robot]]), metres]
        )
        order = np.argsort(metres, kind="stable")
        order = order[metres[order] < math.inf]
        rows.append((np.full(len(order), robot), near[order], metres[order]))
    columns = map(np.concatenate, zip(*rows, strict=True))
    choices = Choices(location_set.positions, location_set.strengths, *columns)
    given = choices.nearest()
    is_given = (choices.locations == len(robots) + choices.robots) & (choices.travel > 0)
    given[choices.robots[is_given]] = np.flatnonzero(is_given)
    kept = np.union1d(choices.worth_the_drive(problem), given)
    return Candidates(location_set, choices.only(kept), np.searchsorted(kept, given), complete)
