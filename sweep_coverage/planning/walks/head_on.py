"""Choose each walk's direction so that robots seldom meet head-on where they cannot pass."""

from __future__ import annotations

from dataclasses import replace
from itertools import product

import numpy as np
from scipy.spatial import KDTree

from sweep_coverage.model.geometry import Floats
from sweep_coverage.planning.routing.budget import Budget
from sweep_coverage.planning.routing.lap import Lap
from sweep_coverage.planning.walks.annealing import measured
from sweep_coverage.planning.walks.race import polished
from sweep_coverage.planning.walks.walk_set import Walk, WalkFleet, WalkSet

NO_COST, MENDABLE = 1.001, 1.03
"""Ratios of the value. Reversal moves turns between gaps, which polishing may make up for."""
MOST_WALKS, MOST_VISITS = 12, 2000
MOST_SAMPLES = 5000
OPPOSED = 0.7
"""The least cosine between two ways that share a corridor."""


def finished(fleet: WalkFleet, best: WalkSet, budget: Budget) -> WalkSet:
    """Polish walks for the last time, in their best directions if that costs nothing."""
    turned = polished(fleet, with_fewest_meetings(fleet, best), budget)
    is_free = turned.value <= best.value * NO_COST and not best.value <= 1 < turned.value
    return turned if is_free else best


def with_fewest_meetings(fleet: WalkFleet, walk_set: WalkSet) -> WalkSet:
    """Return the walks, reversed where that avoids meetings and nearly keeps the value."""
    travel = fleet.travel
    moving = [at for at, walk in enumerate(walk_set.walks) if len(walk.order) > 2]
    is_small = (
        len(moving) <= MOST_WALKS and sum(len(at.order) for at in walk_set.walks) <= MOST_VISITS
    )
    if travel.is_open or not travel.scenario.radius or len(moving) < 2 or not is_small:
        return walk_set
    backwards = [replace(walk, order=walk.order[::-1].copy()) for walk in walk_set.walks]
    turned = measured(fleet, backwards)
    allowed = walk_set.value * MENDABLE
    agreement = _agreement(fleet, [walk_set.walks[at] for at in moving])
    signs = np.array(
        list(product(*((1, -1)[: 1 + int(turned.peaks[at] <= allowed)] for at in moving)))
    )
    flipped = np.zeros(len(backwards), dtype=bool)
    flipped[moving] = signs[(signs @ agreement * signs).sum(axis=1).argmax()] < 0
    walks = [(turned if flip else walk_set).walks[at] for at, flip in enumerate(flipped)]
    return WalkSet(walks, np.where(flipped, turned.peaks, walk_set.peaks))


def _agreement(fleet: WalkFleet, walks: list[Walk]) -> Floats:
    """For each two walks, how much of their shared narrow floor they drive the same way.

    That is less what they drive opposite ways, so reversing either one changes its sign.
    """
    site = fleet.travel.site
    samples = [_samples(fleet, walk) for walk in walks]
    owners = np.repeat(np.arange(len(walks)), [len(rows) for rows in samples])
    rows = np.vstack(samples)
    narrow = site.wall_distance(rows[:, :2]) < site.clearance + 2 * fleet.travel.scenario.radius
    rows, owners = rows[narrow], owners[narrow]
    one, other = KDTree(rows[:, :2]).query_pairs(2 * site.clearance, output_type="ndarray").T
    cosines = np.cos(rows[one, 2] - rows[other, 2])
    shares = np.sign(cosines) * (np.abs(cosines) > OPPOSED) * rows[one, 3] * rows[other, 3]
    agreement = np.zeros((len(walks), len(walks)))
    np.add.at(agreement, (owners[one], owners[other]), shares)
    return agreement


def _samples(fleet: WalkFleet, walk: Walk) -> Floats:
    """Return rows along a walk: x, y, the heading, and the share of the time a robot is there."""
    route = fleet.travel.waypoints(walk.order.tolist(), loop=True, share=fleet.legs.share)
    lap = Lap(route, fleet.vehicle(walk.robots, walk.region).motion)
    corners = np.array([at.position for at in (*route, route[0])])
    steps = np.diff(corners, axis=0)
    along = np.append(0.0, np.hypot(*steps.T).cumsum())
    spacing = max(fleet.travel.site.clearance, along[-1] / MOST_SAMPLES)
    marks = np.arange(0.0, along[-1], spacing)
    headings = np.arctan2(*steps.T[::-1])[np.searchsorted(along, marks, side="right") - 1]
    presence = spacing / lap.motion.speed * len(walk.robots) / (lap.duration or 1.0)
    places = (np.interp(marks, along, axis) for axis in corners.T)
    return np.column_stack([*places, headings, np.full(len(marks), presence)])
