"""Re-plan a patrol with limits from the walks in force."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from sweep_coverage.model.plan import Plan
from sweep_coverage.planning.routing.budget import Budget
from sweep_coverage.planning.routing.regions import Region
from sweep_coverage.planning.routing.route_vehicle import NO_POINTS
from sweep_coverage.planning.routing.warm import WORTH_MENDING, WORTH_REPLACING, warm_steps
from sweep_coverage.planning.walks.annealing import anneal, verified
from sweep_coverage.planning.walks.race import best_walks
from sweep_coverage.planning.walks.walk_set import (
    Walk,
    WalkFleet,
    WalkSet,
    ranked,
    without_stutters,
)

MOST_POINTS_ADDED = 200
FRESH_STEPS = 10
"""For each step that mending gets."""
MENDING_START = 0.4


def walks_of(fleet: WalkFleet, plan: Plan) -> list[Walk]:
    """Return a plan's walks, with those of their points and robots that are still there."""
    travel, teams = fleet.travel, dict[tuple[str, ...], list[str]]()
    points = {point.name: at for at, point in enumerate(travel.scenario.points)}
    robots = {robot.name: at for at, robot in enumerate(travel.robots)}
    for mission in plan.missions:
        visits = tuple(at.point for at in mission.waypoints if at.point is not None)
        teams.setdefault(visits, []).append(mission.robot)
    walks = []
    for visits, names in teams.items():
        order = np.array([points[name] for name in visits if name in points], dtype=np.int32)
        for name in visits:
            points.pop(name, None)
        walks.append(Walk(tuple(robots[name] for name in names if name in robots), 0, order))
    return walks


def carried_over(
    fleet: WalkFleet, regions: Sequence[Region], walks: Sequence[Walk]
) -> WalkSet | None:
    """Return earlier walks for the fleet, or None if they leave out too many points."""
    kept = [walk for region in regions for walk in _in_region(fleet, region, walks)]
    covered = len(np.unique(np.concatenate([walk.order for walk in kept])))
    if not covered or fleet.travel.point_count - covered > MOST_POINTS_ADDED:
        return None
    return verified(fleet, kept)


def _in_region(fleet: WalkFleet, region: Region, walks: Sequence[Walk]) -> list[Walk]:
    """Robots stay on their walks, but for those that a walk with none needs."""
    orders, teams = [], []
    for walk in sorted(walks, key=lambda walk: -len(walk.order)):
        if len(order := walk.order[fleet.travel.regions[walk.order] == region.number]):
            orders.append(without_stutters(order))
            teams.append([robot for robot in walk.robots if robot in region.robots])
    busy = {robot for team in teams for robot in team}
    spare = [robot for robot in region.robots if robot not in busy]
    for team in teams:
        if not team and (spare or len(max(teams, key=len)) > 1):
            team.append(spare.pop(0) if spare else max(teams, key=len).pop())
    staffed = [(team, order) for team, order in zip(teams, orders, strict=True) if team]
    staffed += [([robot], NO_POINTS) for robot in spare]
    return [Walk(tuple(team), region.number, order) for team, order in staffed]


def replanned(
    fleet: WalkFleet,
    regions: Sequence[Region],
    known: Sequence[WalkSet],
    kept: WalkSet,
    budget: Budget,
) -> tuple[WalkSet, bool]:
    """Return the walks that were kept, mended, unless fresh ones are much better, and which."""
    context, steps = fleet.context, warm_steps(fleet.context.locations)
    context.report(kept.value)
    mend = partial(
        anneal, fleet=fleet, walks=kept.walks, budget=budget.part(0.2, steps), start=MENDING_START
    )
    mended = verified(fleet, ranked(context.together(mend))[0].walks)
    kept = _unless_beaten(kept, mended, WORTH_MENDING)
    if kept.value * (1 - WORTH_REPLACING) <= context.goal and kept.value <= 1:
        return kept, True
    left = replace(budget, steps=min(0.8 * budget.steps, FRESH_STEPS * steps))
    fresh = best_walks(fleet, regions, [mended, *known], left)
    best = _unless_beaten(kept, fresh, WORTH_REPLACING)
    return best, best is kept


def _unless_beaten(kept: WalkSet, other: WalkSet, margin: float) -> WalkSet:
    """Meeting the limits is always worth a change."""
    is_better = other.value < kept.value * (1 - margin) or other.value <= 1 < kept.value
    return other if is_better else kept
