"""Match robots to routes, and to places on a loop, so that their approaches are short."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from sweep_coverage.model.geometry import Floats, Integers
from sweep_coverage.planning.routing.lap import Lap
from sweep_coverage.planning.routing.travel import NO_START, Travel

OFFSETS_TRIED = 12


def nearest_robots(travel: Travel, slots: Sequence[tuple[int, Sequence[int]]]) -> list[int]:
    """Fill each slot, a robot and the points where it may join its route, with a like robot.

    Squared distances are summed, which avoids one long approach among short ones.
    """
    chosen = [robot for robot, _ in slots]
    alike, regions = defaultdict(list), travel.robot_regions
    for number, robot in enumerate(travel.robots):
        if robot.start is not None:
            alike[robot.motion, robot.max_travel, robot.endurance, regions[number]].append(number)
    for robots in alike.values():
        members, starts = set(robots), travel.starts[robots][:, None]
        taken = [slot for slot, (robot, _) in enumerate(slots) if robot in members]
        if len(robots) < 2 or not taken:
            continue
        routes = {id(slots[slot][1]): slots[slot][1] for slot in taken}
        reach = {key: travel.lengths_between(starts, at).min(axis=1) for key, at in routes.items()}
        costs = np.array([reach[id(slots[slot][1])] for slot in taken]) ** 2
        for row, column in zip(*linear_sum_assignment(costs), strict=True):
            chosen[taken[row]] = robots[column]
    return chosen


def phases_near_starts(
    travel: Travel, order: Sequence[int], lap: Lap, team: Sequence[int]
) -> list[float]:
    """Return an evenly spaced phase for each of a loop's robots, near where it starts."""
    even = np.arange(len(team)) * lap.duration / len(team)
    starts = travel.starts[list(team)]
    placed = starts != NO_START
    if not placed.any() or not lap.moves:
        return list(even.tolist())
    arrivals = np.array([arrival for _, arrival in lap.visits()])
    to_visits = travel.lengths_between(starts[placed][:, None], order)
    headway = lap.duration / len(team)
    at_nearest_visits = np.unique(arrivals[to_visits.argmin(axis=1)])[:OFFSETS_TRIED]
    spread = np.arange(OFFSETS_TRIED) * headway / OFFSETS_TRIED
    best, least = even, np.inf
    for offset in (*at_nearest_visits, *spread):
        phases = (offset + even) % lap.duration
        costs = np.zeros((len(team), len(team)))
        costs[placed] = _distances(travel, starts[placed], lap, phases, arrivals, to_visits) ** 2
        robots, slots = linear_sum_assignment(costs)
        if costs[robots, slots].sum() < least:
            best, least = phases[slots], costs[robots, slots].sum()
    return list(best.tolist())


def _distances(
    travel: Travel, starts: Integers, lap: Lap, phases: Floats, arrivals: Floats, to_visits: Floats
) -> Floats:
    """Metres from starts to phases. On a map they are judged by way of the visits either side."""
    positions_on_lap = np.array([lap.position_at(phase) for phase in phases])
    if travel.is_open:
        return np.asarray(cdist(travel.positions[starts], positions_on_lap))
    before = np.searchsorted(arrivals, phases, side="right") - 1
    ways = (
        to_visits[:, visit] + np.hypot(*(lap.visited[visit] - positions_on_lap).T)
        for visit in (before, (before + 1) % len(arrivals))
    )
    return np.asarray(np.minimum(*ways))
