"""Pair the robots with the surveyed spots that they can reach."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from sweep_coverage.model.geometry import Floats, Integers
from sweep_coverage.planning.covering import post_candidates
from sweep_coverage.planning.covering.choices import Choices
from sweep_coverage.planning.covering.linear_sensing import Watch
from sweep_coverage.planning.covering.robots import Robots
from sweep_coverage.planning.covering.survey import (
    FEWEST_SPOTS,
    Survey,
    entry_budget,
    points_in_range,
    survey_of,
)
from sweep_coverage.planning.problem import Problem

ENTRIES_A_CHOICE = 4


@dataclass(frozen=True)
class Candidates:
    survey: Survey
    choices: Choices
    given: Integers
    """The picks of the given posts."""
    complete: bool
    """Whether every robot has its nearest spot in every subarea that it can reach."""


def candidates(
    problem: Problem, watch: Watch, robots: Robots, posts: Floats | None = None
) -> Candidates:
    """Return choices that include staying put, and those of any given posts that are in reach."""
    budget = entry_budget(problem)
    return pair_up(problem, robots, survey_of(watch, robots, posts, budget), budget)


def nearby_candidates(
    problem: Problem, watch: Watch, robots: Robots, posts: Floats, offsets: Floats
) -> Candidates:
    """Return choices of staying put, and for each robot that moves the spots round its post."""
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
    survey = Survey(positions, watch.strengths(positions), owners, np.zeros(len(robots)), False)
    return pair_up(problem, robots, survey, 0)


def lattice_candidates(problem: Problem, watch: Watch, robots: Robots) -> tuple[Candidates, Robots]:
    """Return choices for a bound, and the robots that they assume.

    Each spot stands for its whole square: it is as strong and as near as any place there.
    """
    budget = entry_budget(problem)
    count = max(int(budget / points_in_range(watch)) // 2, FEWEST_SPOTS)
    squares, step = post_candidates.lattice(watch.targets, watch.sensing.range, count, 0.0)
    half_diagonal = step / math.sqrt(2)
    positions = np.vstack([robots.starts, robots.starts, squares])
    strengths = replace(watch, rounded_to=(), nearer_by=half_diagonal).strengths(positions)
    owners = np.tile(np.arange(len(robots)), 2)
    survey = Survey(positions, strengths, owners, np.full(len(robots), np.inf), True)
    robots = replace(robots, limits=robots.limits + half_diagonal)
    return pair_up(problem, robots, survey, budget), robots


def reachable(
    robots: Robots, survey: Survey, most: float = math.inf
) -> Iterator[tuple[Integers, Floats, bool]]:
    """Yield the useful spots of no owner that each robot can reach, how far each is, and whether
    that is all. Past ``most``, a robot has its nearest spots and a sample of the rest."""
    owned = len(survey.owners)
    common = owned + np.flatnonzero(survey.strengths.getnnz(axis=1)[owned:])
    common = common[np.argsort(survey.positions[common, 0], kind="stable")]
    positions = survey.positions[common]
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


def pair_up(problem: Problem, robots: Robots, survey: Survey, budget: int) -> Candidates:
    """Pair robots with the spots that they can reach, unless a nearer is as strong."""
    entries = max(ENTRIES_A_CHOICE, survey.strengths.nnz / len(survey.positions) / 3)
    share = max(int(budget / (entries * len(robots))), 16)
    by_owner = np.argsort(survey.owners, kind="stable")
    owned = np.split(by_owner, np.cumsum(np.bincount(survey.owners))[:-1])
    has_all_feet = bool(np.isinf(survey.horizons).all())
    complete = robots.site.is_open and survey.all_crossings and has_all_feet
    rows = []
    for robot, (near, metres, is_all) in enumerate(reachable(robots, survey, share)):
        complete &= is_all
        near = np.concatenate([owned[robot], near])
        metres = np.concatenate([robots.travel_of(robot, survey.positions[owned[robot]]), metres])
        order = np.argsort(metres, kind="stable")
        order = order[metres[order] < math.inf]
        rows.append((np.full(len(order), robot), near[order], metres[order]))
    columns = map(np.concatenate, zip(*rows, strict=True))
    choices = Choices(survey.positions, survey.strengths, *columns)
    given = choices.nearest()
    is_given = (choices.spots == len(robots) + choices.robots) & (choices.travel > 0)
    given[choices.robots[is_given]] = np.flatnonzero(is_given)
    kept = np.union1d(choices.worth_the_drive(problem), given)
    return Candidates(survey, choices.only(kept), np.searchsorted(kept, given), complete)
