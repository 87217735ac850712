"""The mission by which a robot joins a loop that others are driving."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sweep_coverage.fleet.traffic.handover import Gap
from sweep_coverage.model.geometry import Position
from sweep_coverage.model.plan import Mission, Waypoint
from sweep_coverage.planning.routing.lap import Lap
from sweep_coverage.site.site import Site

MOST_ENTRIES = 100
DRIVE_DOUBT = 1.25
"""Time allowed for the drive, over its length at top speed. A robot that is early slows down."""
SETTING_OFF = 3.0
DRIVING_COST = 0.5
"""How many seconds of waiting are better than one more of driving across the others' way."""


@dataclass(frozen=True, slots=True)
class LoopEntry:
    mission: Mission
    follower: str | None = None
    lead: float = 0.0
    """Seconds by which it is to be ahead of the follower."""


def entry_into_gaps(
    site: Site,
    start: Position,
    loop: Mission,
    lap: Lap,
    gaps: Sequence[tuple[Gap, float, float]],
    delay: float,
) -> LoopEntry | None:
    """Return the soonest way into any of the gaps, each with the least and most lead to have.

    The robot needs ``delay`` seconds before it can set off.
    """
    entries = np.arange(0, len(lap.waypoints), math.ceil(len(lap.waypoints) / MOST_ENTRIES))
    places = [lap.waypoints[index].position for index in entries]
    metres = site.distances(site.nearest_free(start) or start, places)[0]
    reachable = np.isfinite(metres)
    if not reachable.any():
        return None
    entries, drives = entries[reachable], DRIVE_DOUBT * metres[reachable] / loop.speed
    arrivals = np.array(lap.table.arrivals)[entries]
    choices = []
    for gap, least, most in gaps:
        slot = gap.share_of_lap * lap.duration + least
        early = (arrivals - slot - drives - SETTING_OFF - delay) % lap.duration
        waits = np.maximum(early - (most - least), 0.0)
        costs = waits + (1 + DRIVING_COST) * drives
        best = int(costs.argmin())
        lead = least + float(early[best] - waits[best])
        choices.append((float(costs[best]), gap.robot, lead, int(entries[best]), waits[best]))
    _, follower, lead, index, wait = min(choices)
    return LoopEntry(
        replace(entry_at(loop, lap, index).mission, depart=float(wait)), follower, lead
    )


def entry_at(loop: Mission, lap: Lap, index: int) -> LoopEntry:
    """Return the way in at one waypoint, at once. Traffic control finds the way there."""
    waypoint = lap.waypoints[index]
    approach = (Waypoint(waypoint.x, waypoint.y),)
    return LoopEntry(replace(loop, phase=lap.table.arrivals[index], approach=approach, depart=0.0))
