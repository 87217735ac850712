"""Random ways to divide points and robots among walks, and to change a division."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from sweep_coverage.model.geometry import Flags
from sweep_coverage.planning.routing.route_vehicle import NO_POINTS, Order
from sweep_coverage.planning.routing.travel import slowness
from sweep_coverage.planning.walks.construction import WalkBuilder
from sweep_coverage.planning.walks.walk_set import Walk, WalkSet

TEAM_SIZES = (1, 1, 1, 2, 3, 5)
MANY_TEAMS = 24
"""A large fleet gets larger teams, since every walk takes time to make."""
CHANCE_OF_ONE_TEAM = 0.35
CHANCE_OF_BANDS = 0.35


def divided(builder: WalkBuilder, points: Order, robots: Sequence[int], region: int) -> list[Walk]:
    """Return walks for some points of a region, with all of some robots on them."""
    random = builder.random
    largest = len(robots) if random.random() < CHANCE_OF_ONE_TEAM else random.choice(TEAM_SIZES)
    robots = list(robots)
    if random.random() < 0.3:
        random.shuffle(robots)
    if len(points) > 1 and random.random() < CHANCE_OF_BANDS * (1 - 1.5 / len(robots)):
        return _in_bands(builder, points, robots, region)
    return _divided(builder, points, robots, region, max(int(largest), len(robots) // MANY_TEAMS))


def _in_bands(builder: WalkBuilder, points: Order, robots: list[int], region: int) -> list[Walk]:
    """Give each band of limits a walk and a team. A large team keeps time best on a plain loop."""
    random, tiers = builder.random, builder.fleet.urgency.tiers
    cuts = [limit for limit in tiers[:-1] if random.random() < 0.7][: len(robots) - 1]
    band_of = np.searchsorted(cuts, builder.limits[points])
    bands = [points[band_of == band] for band in np.unique(band_of)]
    loads = np.array([builder.walk(band, robots[:1], region)[1] for band in bands])
    sizes = np.ones(len(bands), dtype=int)
    for _ in range(len(robots) - len(bands)):
        sizes[(loads / sizes).argmax()] += 1
    teams = [team.tolist() for team in np.split(np.array(robots), sizes.cumsum()[:-1])]
    return [builder.walk(band, team, region)[0] for band, team in zip(bands, teams, strict=True)]


def changed(builder: WalkBuilder, walk_set: WalkSet) -> list[Walk]:
    """Return the walks with one, or two that are neighbours, made afresh."""
    random, walks = builder.random, list(walk_set.walks)
    chosen = walk_set.peaks.argmax() if random.random() < 0.5 else random.integers(len(walks))
    first = walks.pop(int(chosen))
    local = [walk for walk in walks if walk.region == first.region]
    if (len(first.order) and random.random() < 0.4) or not local:
        return walks + divided(builder, first.points, first.robots, first.region)
    gaps = [_gap(builder, first, walk) * random.uniform(1, 4) for walk in local]
    second = local[int(np.argmin(gaps))]
    walks.remove(second)
    bodies = builder.fleet.travel.robots
    robots = sorted(first.robots + second.robots, key=lambda at: slowness(bodies[at]))
    return walks + divided(builder, np.union1d(first.order, second.order), robots, first.region)


def _gap(builder: WalkBuilder, one: Walk, other: Walk) -> float:
    if not (len(one.order) and len(other.order)):
        return 0.0
    some, others = (builder.random.choice(walk.order, 8) for walk in (one, other))
    return float(builder.fleet.travel.lengths_between(some[:, None], others).min())


def _divided(
    builder: WalkBuilder, points: Order, robots: list[int], region: int, largest: int
) -> list[Walk]:
    if len(points) <= 1:
        return [Walk(tuple(robots[:1]), region, points)] + [
            Walk((robot,), region, NO_POINTS) for robot in robots[1:]
        ]
    random = builder.random
    if len(robots) == 1 or (len(robots) <= largest and random.random() < 0.7):
        team = _team(builder, robots)
        idle = [Walk((robot,), region, NO_POINTS) for robot in robots if robot not in team]
        return [builder.walk(points, team, region)[0], *idle]
    if len(points) <= len(robots) and random.random() < 0.5:
        return _divided(builder, points[:1], robots[:1], region, 1) + _divided(
            builder, points[1:], robots[1:], region, largest
        )
    kind = random.choice(len(_CUTS), p=_CUT_CHANCES)
    taken = len(robots) // 2 if random.random() < 0.7 else int(random.integers(1, len(robots)))
    inside = _CUTS[kind](builder, points, taken / len(robots))
    if inside.all() or not inside.any():
        inside = _by_tour(builder, points, taken / len(robots))
    elif inside.sum() == 1:
        taken = 1
    elif _CUTS[kind] not in (_by_tour, _by_line):
        one, other = (builder.walk(points[at], robots[:1], region)[1] for at in (inside, ~inside))
        sizes = np.arange(1, len(robots))
        taken = 1 + int(np.maximum(one / sizes, other / sizes[::-1]).argmin())
    if random.random() < 0.5:
        inside, taken = ~inside, len(robots) - taken
    return _divided(builder, points[inside], robots[:taken], region, largest) + _divided(
        builder, points[~inside], robots[taken:], region, largest
    )


def _team(builder: WalkBuilder, robots: list[int]) -> list[int]:
    """Return the robots, or only the faster ones where the rest may hold them back."""
    bodies = builder.fleet.travel.robots
    team = sorted(robots, key=lambda robot: slowness(bodies[robot]))
    motions = [bodies[robot].motion for robot in team]
    sizes = [size for size in range(1, len(team)) if motions[size] != motions[size - 1]]
    pace = [
        size * motions[size - 1].speed * builder.random.uniform(1, 1.5)
        for size in [*sizes, len(team)]
    ]
    return team[: [*sizes, len(team)][int(np.argmax(pace))]]


def _first_share(builder: WalkBuilder, points: Order, ordered: Order, share: float) -> Flags:
    """Return which points come first in an order, up to a share of the work."""
    travel, tour = builder.fleet.travel, builder.in_tour_order(points)
    legs = travel.lengths_between(tour, np.roll(tour, 1))
    work = np.zeros(len(builder.limits))
    work[tour] = np.minimum(legs, 3 * legs.mean()) + legs.mean() + travel.dwell[tour] + 1e-9
    done = np.cumsum(work[ordered] / builder.limits[ordered] ** 0.75)
    count = np.clip(np.searchsorted(done, share * done[-1]), 1, len(points) - 1)
    return np.isin(points, ordered[:count])


def _by_tour(builder: WalkBuilder, points: Order, share: float) -> Flags:
    tour = np.roll(builder.in_tour_order(points), builder.random.integers(len(points)))
    return _first_share(builder, points, tour, share)


def _by_line(builder: WalkBuilder, points: Order, share: float) -> Flags:
    """Part the points by which of two far ones they are nearer to."""
    travel, random = builder.fleet.travel, builder.random
    one = points[travel.lengths_between(random.choice(points), points).argmax()]
    one = one if random.random() < 0.5 else random.choice(points)
    from_one = travel.lengths_between(one, points)
    from_other = travel.lengths_between(points[from_one.argmax()], points)
    return _first_share(builder, points, points[np.argsort(from_one**2 - from_other**2)], share)


def _by_gaps(builder: WalkBuilder, points: Order, share: float) -> Flags:
    """Cut the tour at two of its longest legs."""
    tour = builder.in_tour_order(points)
    legs = builder.fleet.travel.lengths_between(tour, np.roll(tour, 1))
    first, last = np.sort(np.argsort(legs * builder.random.uniform(1, 1.6, len(legs)))[-2:])
    return np.isin(points, tour[first:last])


def _by_limit(builder: WalkBuilder, points: Order, share: float) -> Flags:
    limits = builder.limits[points]
    below = np.unique(limits)[:-1]
    return np.asarray(limits <= builder.random.choice(below) if len(below) else limits < 0)


def _round_an_urgent_point(builder: WalkBuilder, points: Order, share: float) -> Flags:
    """Take one of the most urgent points, to park a robot at, and perhaps those close to it."""
    random, limits = builder.random, builder.limits[points]
    urgent = points[(limits * random.uniform(1, 1.3, len(points))).argmin()]
    metres = builder.fleet.travel.lengths_between(urgent, points)
    count = 1 if random.random() < 0.5 else int(len(points) ** random.uniform(0, 0.7))
    return np.isin(points, points[np.argsort(metres + (points != urgent))[:count]])


_CUTS = (_by_tour, _by_line, _by_gaps, _by_limit, _round_an_urgent_point)
_CUT_CHANCES = (0.25, 0.35, 0.15, 0.15, 0.1)
