"""Routes through small regions, bounded by routes through their centres.

A detour to the centre of a disc in which all is clear adds at most twice its radius. This needs
no matrix, and so serves any number of points. On a map it has the site's own shortest paths.
"""

from __future__ import annotations

import copy
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from sweep_coverage.model.geometry import Floats, Integers
from sweep_coverage.model.motion import Motion
from sweep_coverage.planning.bounds.fleet import Pace, paces, separate_parts
from sweep_coverage.planning.bounds.views.demands import discs_of
from sweep_coverage.planning.problem import Problem
from sweep_coverage.planning.routing.least_travel import least_travel
from sweep_coverage.planning.routing.travel import Travel
from sweep_coverage.planning.viewing.course import has_fixed_starts
from sweep_coverage.site.legs import drive_times

LARGEST_RADIUS = 0.15
"""As a share of the distance to the fourth nearest point. A larger disc takes more than it adds."""
LEAST_SHARE = 0.3
"""Of the points, that must be so small for this bound to be worth its time."""


def small_points(problem: Problem) -> Integers:
    """Return the points whose discs are small and clear, or none if there are too few."""
    scenario, site = problem.scenario, problem.site
    centres, radii = discs_of(scenario, scenario.points)
    if len(centres) < 2:
        return np.empty(0, dtype=np.int64)
    spacing = KDTree(centres).query(centres, [min(5, len(centres))])[0][:, 0]
    small = np.flatnonzero(radii <= LARGEST_RADIUS * spacing)
    if not site.is_open and len(small):
        small = small[site.wall_distance(centres[small]) >= radii[small] + site.clearance]
    return small if len(small) >= max(2, LEAST_SHARE * len(centres)) else small[:0]


def by_centres(
    problem: Problem, small: Integers, dwell: Floats
) -> Iterator[tuple[Travel, Integers, Integers, Pace, float]]:
    """Yield the places, points, robots and pace to bound, and seconds to take off the bound.

    Each point's dwell also stands for its stop, less the detour to its centre.
    """
    whole = problem.scenario
    scenario = replace(whole, points=tuple(whole.points[index] for index in small))
    travel = least_travel(replace(problem, scenario=scenario), any_path=True)
    centres, radii = discs_of(whole, scenario.points)
    others = travel.positions if has_fixed_starts(scenario) else centres
    gaps = (KDTree(others).query(centres, [2])[0][:, 0] - radii - radii.max()).clip(0)
    stops = np.array([not point.is_seen_in_passing for point in scenario.points])
    for points, robots in separate_parts(travel):
        for pace in paces([travel.robots[robot].motion for robot in robots]):
            speed, slowest = pace.motion.speed, pace.shares.min()
            stopping = stops * (drive_times(gaps, pace.motion) - gaps / speed)
            adjusted = copy.copy(travel)
            adjusted.dwell = np.zeros(len(travel.positions))
            adjusted.dwell[: len(small)] = dwell[small] + (stopping - 2 * radii / speed) / slowest
            # A route's ends have one leg each, and one long leg may be less than it seems.
            spare = (stopping.max() + 2 * radii.max() / speed) / slowest
            yield adjusted, points, robots, Pace(Motion(speed), pace.shares), float(spare)
