"""Build one team's walk from rounds of a tour, each of which leaves out the points not yet due.

A point whose limit is s times the base comes up in every s-th round. Points of one stride take
their turns by sectors of the tour, so that a round's extra stops lie close together.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from sweep_coverage.model.geometry import Floats, Integers
from sweep_coverage.planning.routing.route_vehicle import Order, RouteVehicle
from sweep_coverage.planning.routing.search_context import Worker
from sweep_coverage.planning.routing.tour_kernel import Tour
from sweep_coverage.planning.walks.walk_set import Walk, WalkFleet, without_stutters

PATTERNS_COMPARED = 4
SECTORS = (0.07, 0.5)
"""The fewest and most, over the square root of the number of points."""
VISITS_ALWAYS_ALLOWED, VISITS_A_POINT = 600, 6
MOST_VISITS = 150_000
"""An agent takes a mission of at most 200,000 waypoints."""
KICKS_A_POINT = 0.5
MOST_KICKS = 300
LEGS_TRIED = 4


@dataclass(frozen=True)
class Pattern:
    """A lap of so many rounds, in one of which a point with the limit ``base`` falls due."""

    rounds: int
    base: float
    sectors: int = 1
    """How many times round the tour the points of one stride go through all their turns."""

    def strides(self, limits: Floats) -> Integers:
        return np.clip(limits / self.base * (1 + 1e-9), 1, self.rounds).astype(np.int64)


class WalkBuilder:
    """One worker's means of making walks."""

    def __init__(self, worker: Worker, fleet: WalkFleet) -> None:
        tour = np.concatenate(list(fleet.tours.values()))
        self.fleet, self.random = fleet, worker.random
        self.limits = fleet.urgency.limits
        self._tours = [Tour(rows, worker.seed()) for rows in fleet.urgency.tier_neighbours]
        self._ranks = np.tile(np.argsort(tour), (len(self._tours), 1))
        self._is_toured: set[tuple[int, int]] = set()

    def walk(self, points: Order, robots: Sequence[int], region: int) -> tuple[Walk, float]:
        """Return a random but likely walk, and its value were all its rounds equally long."""
        vehicle = self.fleet.vehicle(robots, region)
        tier = int(len(self._tours) * self.random.random() ** 2)
        tour = self.tour(points, vehicle, tier)
        tour = np.roll(tour[:: self.random.choice((1, -1))], self.random.integers(len(tour)))
        sectors = math.ceil(math.sqrt(len(tour)) * math.exp(self.random.uniform(*np.log(SECTORS))))
        options = []
        for _ in range(1 + self.random.integers(PATTERNS_COMPARED)):
            pattern = self._pattern(self.limits[tour], len(robots), sectors)
            order = woven(tour, self.limits[tour], pattern, len(robots))
            options.append((self._load(order, tour, pattern, vehicle), order))
        load, order = min(options, key=lambda option: option[0])
        return Walk(tuple(robots), region, order), load

    def in_tour_order(self, points: Order, tier: int = -1) -> Order:
        return points[np.argsort(self._ranks[tier, points])]

    def tour(self, points: Order, vehicle: RouteVehicle, tier: int) -> Order:
        """Return a short tour of those of some points in a tier, with the others fitted in."""
        tiers, limits = self.fleet.urgency.tiers, self.limits[points]
        while (limits <= tiers[tier]).sum() < min(3, len(points)):
            tier += 1
        if tier < len(tiers) - 1 and (tier, vehicle.region) not in self._is_toured:
            self._is_toured.add((tier, vehicle.region))
            regions = self.fleet.context.locations.regions[: len(self.limits)]
            every = np.flatnonzero((self.limits <= tiers[tier]) & (regions == vehicle.region))
            toured = self._shortened(every.astype(np.int32), vehicle, tier, 10 * MOST_KICKS)
            self._ranks[tier, toured] = np.arange(len(toured))
        tour = self._shortened(points[limits <= tiers[tier]], vehicle, tier, MOST_KICKS)
        for low, high in zip(tiers[tier:], tiers[tier + 1 :], strict=False):
            tour = self._fitted_in(tour, points[(low < limits) & (limits <= high)])
        return tour

    def _shortened(self, points: Order, vehicle: RouteVehicle, tier: int, most_kicks: int) -> Order:
        order, tour = self.in_tour_order(points, tier), self._tours[tier]
        if len(order) <= 3 or len(order) == len(self.limits) > MOST_KICKS:
            return order
        tour.load(vehicle, order)
        tour.descend(10 * len(order))
        tour.kick(min(int(KICKS_A_POINT * len(order)), most_kicks))
        return np.asarray(tour.points())

    def _fitted_in(self, tour: Order, others: Order) -> Order:
        """Put each of some other points on the leg of a tour from which it strays least."""
        if not len(others):
            return tour
        travel = self.fleet.travel
        ranks = list(range(1, min(LEGS_TRIED, len(tour)) + 1))
        near = KDTree(travel.positions[tour]).query(travel.positions[others], ranks)[1]
        legs = np.hstack([near, (near - 1) % len(tour)])
        starts, ends = tour[legs], tour[(legs + 1) % len(tour)]
        there, back = (travel.lengths_between(at, others[:, None]) for at in (starts, ends))
        best = (
            np.arange(len(others)),
            (there + back - travel.lengths_between(starts, ends)).argmin(1),
        )
        along = legs[best] + 0.01 + 0.98 * there[best] / (there[best] + back[best] + 1e-12)
        return np.concatenate([tour, others])[np.argsort(np.append(np.arange(len(tour)), along))]

    def _pattern(self, limits: Floats, robots: int, sectors: int) -> Pattern:
        random, shortest = self.random, float(limits.min())
        some, other = limits[random.integers(len(limits), size=2)].tolist()
        base = shortest
        if (luck := random.random()) < 0.3:
            base = some / (math.ceil(some / shortest * (1 - 1e-9)) + (luck < 0.05))
        elif luck < 0.45:
            base = some / math.floor(some / shortest)
        ratio = limits.max() / base
        if (luck := random.random()) < 0.4:
            rounds = ratio
        elif luck < 0.7:
            rounds = other / base
        else:
            rounds = (ratio * (2.5 if len(limits) < 20 else 1.3)) ** random.random()
        slack = int((limits >= 2 * base).sum())
        rounds = max(1, min(math.floor(rounds + 0.25), 2 * slack + 1))
        allowed = min(max(VISITS_ALWAYS_ALLOWED, VISITS_A_POINT * len(limits)), MOST_VISITS)
        while (
            rounds > 1 and np.ceil(rounds / Pattern(rounds, base).strides(limits)).sum() > allowed
        ):
            rounds = min(rounds - 1, int(0.8 * rounds))
        # Rounds in step with the robots would bring several of them to a point at once.
        step = random.choice((1, -1))
        while math.gcd(rounds, robots) > 1:
            rounds += step
        return Pattern(int(rounds), base, sectors)

    def _load(self, order: Order, tour: Order, pattern: Pattern, vehicle: RouteVehicle) -> float:
        travel, limits = self.fleet.travel, self.limits[tour]
        lap = travel.times_between(order, np.roll(order, 1), vehicle.motion).sum()
        lap += travel.dwell[order].sum()
        if vehicle.motion.turn_rate:
            lap += (len(order) > 1) * len(order) / vehicle.motion.turn_rate
        longest = np.ceil(pattern.rounds / np.ceil(pattern.rounds / pattern.strides(limits)))
        return float(lap / pattern.rounds * (longest / limits).max() / vehicle.team_size)


def woven(tour: Order, limits: Floats, pattern: Pattern, robots: int) -> Order:
    """Return a lap of a pattern's rounds. ``limits`` are those of the tour's points."""
    rounds = pattern.rounds
    counts = -(-rounds // pattern.strides(limits))
    spans = -(-rounds // counts)
    offsets, smaller = np.zeros(len(tour), dtype=np.int64), [1]
    share = (np.cumsum(spans > 1) - 0.5) / max((spans > 1).sum(), 1) * pattern.sectors % 1
    for span in np.unique(spans[spans > 1]).tolist():
        offsets[spans == span] = _turns(share[spans == span], span, smaller)
        smaller.append(span)
    stops = np.repeat(np.arange(len(tour)), counts)
    nth = np.arange(len(stops)) - np.repeat(counts.cumsum() - counts, counts)
    due = nth * rounds // counts[stops] + offsets[stops]
    # With several robots, the round that passes next is not the next one of the lap.
    in_round = due * (pow(robots, -1, rounds) if math.gcd(robots, rounds) == 1 else 1) % rounds
    return without_stutters(tour[stops[np.lexsort((stops, in_round))]])


def _turns(shares: Floats, span: int, smaller: list[int]) -> Integers:
    """Return each point's turn, so that it falls with that of its neighbours on shorter spans."""
    if span == 1:
        return np.zeros(len(shares), dtype=np.int64)
    inner = max(at for at in smaller if span % at == 0 and at < span)
    digit = (shares * inner % 1 * (span // inner)).astype(np.int64)
    return _turns(shares, inner, smaller) + inner * digit
