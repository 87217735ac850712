"""The stretches of a mission's own legs that a robot can drive, where what it sees there matters.

A robot that is off its route, or must go round something, gets back to it as soon as it can.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import groupby

import numpy as np

from sweep_coverage.fleet.traffic.itinerary import BESIDE_LEG, Itinerary, PlannedLeg
from sweep_coverage.fleet.traffic.protocol import Step
from sweep_coverage.model.geometry import Position
from sweep_coverage.site.site import Site

ON_LEG = 0.04
DRIFTED = 0.35
"""Metres from a leg within which a robot drives on, and within which it merely veers back."""
MERGING = 4.0
"""Metres along a leg for each metre back to it. A robot takes such a bend without stopping."""
MOST_LEFT_OUT = 1.5
"""Metres of a leg that a robot may miss in joining it."""
RUN_UP = 0.3
"""Metres before a passing visit by which a robot is back on the leg."""
PIECE = 0.25
BERTH = 0.75
"""Metres before and after something in the way at which a robot leaves its leg, and is back."""


def driven_so_far(leg: PlannedLeg, place: Position) -> float:
    """Return the metres of a leg that a robot has behind it. From far off, it doubts some."""
    along, aside = leg.locate(place)
    return min(max(along - (aside if aside > BESIDE_LEG else 0.0), 0.0), leg.length)


def joining_place(leg: PlannedLeg, place: Position, driven: float, *, is_exact: bool) -> float:
    """Return the metres along a leg at which a robot gets onto it, with no visit left behind."""
    along, aside = leg.locate(place)
    visits = (math.dist(leg.start, at.position) for at in leg.passing)
    visit = next((metres for metres in visits if metres >= driven), math.inf)
    if not is_exact and aside <= DRIFTED and driven - RUN_UP <= along <= visit + ON_LEG:
        return leg.length if aside <= ON_LEG else min(along + MERGING * aside, leg.length)
    latest = min(driven + MOST_LEFT_OUT, visit - RUN_UP, leg.length)
    return max(min(along + MERGING * aside, latest), driven)


def open_stretches(
    site: Site, itinerary: Itinerary, first: int, goal: int, joined_at: float
) -> Iterator[tuple[Step, Step]]:
    """Yield the ends of each clear stretch of the legs to the stops from ``first`` to ``goal``."""
    for stop in range(first, goal + 1):
        leg, start = itinerary.leg(stop), joined_at if stop == first else 0.0
        for near, far in _clear_spans(site, leg, start):
            end = itinerary.step(stop) if far >= leg.length else Step(*leg.place_at(far))
            yield (end if near >= far else Step(*leg.place_at(near))), end


def _clear_spans(site: Site, leg: PlannedLeg, start: float) -> Iterator[tuple[float, float]]:
    length = leg.length
    if site.is_clear(leg.place_at(start), leg.end)[0]:
        yield start, length
        return
    marks = np.linspace(start, length, math.ceil((length - start) / PIECE) + 2).tolist()
    places = [leg.place_at(along) for along in marks]
    done = 0
    for is_clear, pieces in groupby(site.is_clear(places[:-1], places[1:]).tolist()):
        first, done = done, done + len(list(pieces))
        near = marks[first] + (BERTH if first else 0.0)
        far = marks[done] - (BERTH if done < len(marks) - 1 else 0.0)
        if is_clear and (near < far or far >= length):
            yield min(near, far), far
