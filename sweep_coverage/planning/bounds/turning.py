"""The time that turning adds to a spanning-tree bound."""

from __future__ import annotations

import math

import numpy as np

from sweep_coverage.model.geometry import Floats, Integers
from sweep_coverage.model.motion import SAME_PLACE
from sweep_coverage.planning.bounds.graph import LARGEST_MATRIX, TimeGraph, Tree
from sweep_coverage.planning.routing.travel import Travel

LEGS_PAIRED = 16


def leg_headings(travel: Travel, places: Integers) -> Floats:
    """Return the heading on leaving each place for each other, or NaN where they coincide."""
    headings = travel.headings_among(places)
    return np.where(travel.lengths_between(places[:, None], places) > SAME_PLACE, headings, np.nan)


def turn_between(back: Floats, onward: Floats, yaw: Floats | float = math.nan) -> Floats:
    """Return the radians turned at a place, from the headings to the places before and after.

    Where ``yaw`` is not NaN, the robot faces that way in between.
    """
    direct = np.nan_to_num(np.abs((onward - back) % math.tau - math.pi))
    if np.isnan(yaw).all():
        return np.asarray(direct)
    facing = np.asarray(yaw)
    by_yaw = turn_between(back, facing) + turn_between(facing + math.pi, onward)
    return np.where(np.isnan(yaw), direct, by_yaw)


def passing_costs(graph: TimeGraph, tree: Tree) -> Floats:
    """Return seconds, beyond what the tree accounts for, that any route through a point takes.

    The tree charges each leg only the level at which its ends merge. Half of the rest goes to
    each end, and a point pays the least that two such halves and the turn between them come to.
    """
    if graph.motion.turn_rate is None or graph.matrix is None:
        return np.zeros(graph.size)
    if not 1 < graph.size <= LARGEST_MATRIX:
        return np.zeros(graph.size)
    spare = graph.matrix + tree.penalties + tree.penalties[:, None] - _merge_levels(tree)
    np.fill_diagonal(spare, np.inf)
    paired = min(LEGS_PAIRED, graph.size - 1)
    nearest = np.argsort(spare, axis=1)[:, : paired + 1]
    halves = np.take_along_axis(spare, nearest, axis=1) / 2
    headings = np.take_along_axis(leg_headings(graph.travel, graph.places), nearest, axis=1)
    yaws = graph.travel.yaws[graph.places, None, None]
    turns = turn_between(headings[:, :paired, None], headings[:, None, :paired], yaws)
    pairs = halves[:, :paired, None] + halves[:, None, :paired] + turns / graph.motion.turn_rate
    with_any_other = halves[:, 0] + halves[:, paired]
    return np.asarray(np.minimum(pairs.min(axis=(1, 2)), with_any_other))


def _merge_levels(tree: Tree) -> Floats:
    count = len(tree.penalties)
    levels = np.zeros((count, count))
    members = list(np.arange(count)[:, None])
    for (one, other), level in zip(tree.merged.tolist(), tree.levels, strict=True):
        levels[members[one][:, None], members[other]] = level
        members.append(np.concatenate([members[one], members[other]]))
    return levels + levels.T
