import math
import random
from functools import cache

import pytest
import shapely
from support.traffic import rover

from sweep_coverage.fleet.traffic.encounter import Encounter
from sweep_coverage.fleet.traffic.protocol import Step
from sweep_coverage.fleet.traffic.vehicle import Vehicle, separation


def wanderer(name, chance, start):
    """Return a vehicle that parks at the end of a few random legs."""
    vehicle = Vehicle(rover(name, *start, radius=chance.choice([0.15, 0.3])), start, 0.0)
    vehicle.link.make_offer(0.0, "track", "ticket")
    vehicle.link.accept_offer()
    vehicle.mobility.update(0.0, vehicle.link)
    vehicle.take(
        vehicle.way_with([Step(chance.uniform(0, 3), chance.uniform(0, 3)) for _ in "abc"])
    )
    return vehicle


def encounter_of(seed):
    chance = random.Random(seed)
    one, other = wanderer("one", chance, (0, 0)), wanderer("other", chance, (3, 3))
    return one, other, Encounter((one, other), (one.way, other.way))


@pytest.mark.parametrize("seed", range(10))
def test_doomed_cells_are_those_from_which_no_order_of_driving_gets_both_home(seed):
    one, other, encounter = encounter_of(seed)
    mine, theirs = one.way.points.tolist(), other.way.points.tolist()

    @cache
    def is_open(own, their):
        if own == len(mine) or their == len(theirs):
            return False
        if math.dist(mine[own], theirs[their]) < separation(one, other):
            return False
        is_home = (own, their) == (one.way.last, other.way.last)
        return is_home or is_open(own + 1, their) or is_open(own, their + 1)

    for own in range(len(mine)):
        for their in range(len(theirs)):
            assert encounter.is_doomed(0, own, their) == (not is_open(own, their))
            assert encounter.is_doomed(1, their, own) == (not is_open(own, their))


@pytest.mark.parametrize("seed", range(30))
def test_claims_that_grow_in_any_order_stay_apart_and_get_home_if_they_can(seed):
    one, other, encounter = encounter_of(seed)
    if encounter.is_empty:
        assert shapely.LineString(one.way.points).distance(
            shapely.LineString(other.way.points)
        ) >= (one.safety_radius + other.safety_radius)
        return
    chance, ways, spans = random.Random(seed), (one.way, other.way), [(0, 0), (0, 0)]
    for _ in range(200):
        side = chance.randrange(2)
        rear, front = spans[side]
        wanted = min(front + chance.randrange(12), ways[side].last)
        spans[side] = (
            chance.randint(rear, front),
            encounter.limit(side, front, wanted, spans[1 - side]),
        )
        claims = [
            shapely.LineString(way.points[[first, *range(first, last + 1)]])
            for way, (first, last) in zip(ways, spans, strict=True)
        ]
        assert claims[0].distance(claims[1]) >= one.safety_radius + other.safety_radius - 1e-5
    are_home = [span[1] for span in spans] == [way.last for way in ways]
    assert are_home == (not encounter.is_doomed(0, 0, 0))
