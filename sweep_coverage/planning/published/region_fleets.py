"""Share a fleet among the parts of a site that do not connect."""

from __future__ import annotations

import numpy as np

from sweep_coverage.model.errors import NoPlanError
from sweep_coverage.model.geometry import Integers
from sweep_coverage.planning.published.christofides import spanning_tree
from sweep_coverage.planning.routing.travel import ANY_REGION, Travel


def teams_by_region(travel: Travel) -> list[tuple[Integers, list[int]]]:
    """Return each part's points and robots. Robots with no start go where the load is highest."""
    parts, regions = travel.points_by_region(), travel.robot_regions
    if travel.is_open:
        return [(points, list(range(len(regions)))) for points in parts.values()]
    teams = {region: np.flatnonzero(regions == region).tolist() for region in parts}
    loads = {region: _load(travel, points) for region, points in parts.items()}
    for robot in np.flatnonzero(regions == ANY_REGION).tolist():
        busiest = max(parts, key=lambda at: loads[at] / len(teams[at]) if teams[at] else np.inf)
        teams[busiest].append(robot)
    for region, points in parts.items():
        if not teams[region]:
            name = travel.scenario.points[points[0]].name
            raise NoPlanError(f"no robot is left for the part of the site with point {name!r}")
    return [(points, sorted(teams[region])) for region, points in parts.items()]


def _load(travel: Travel, points: Integers) -> float:
    times = travel.times(travel.robots[0].motion)[np.ix_(points, points)]
    return float(times[tuple(spanning_tree(times).T)].sum() + travel.dwell[points].sum())
