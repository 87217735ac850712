"""How long the points on loops wait between visits."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

from sweep_coverage.model.mission import Mission
from sweep_coverage.model.motion import Motion, timetable


def longest_waits(missions: Iterable[Mission]) -> dict[str, float]:
    """Return the most seconds between arrivals at each point that is on a loop.

    Robots with the same lap time keep their spacing. Others drift past one another, so a point
    that they share is credited to the best of them alone.
    """
    teams: dict[tuple[int, Motion], list[Mission]] = defaultdict(list)
    for mission in missions:
        if mission.loop:
            motion = Motion.of(mission)
            teams[id(mission.waypoints), motion].append(mission)
    passes: dict[float, dict[str, list[float]]] = {}
    for (_, motion), team in teams.items():
        table = timetable(team[0].waypoints, motion, loop=True)
        lap = next((at for at in passes if math.isclose(at, table.duration)), table.duration)
        times = passes.setdefault(lap, defaultdict(list))
        for waypoint, arrival in zip(team[0].waypoints, table.arrivals, strict=True):
            if waypoint.point is not None:
                times[waypoint.point] += [arrival - mission.phase for mission in team]
    waits: dict[str, float] = {}
    for lap, times in passes.items():
        for point, arrivals in times.items():
            waits[point] = min(waits.get(point, math.inf), longest_gap(arrivals, lap))
    return waits


def evenly_spaced_waits(visits: Iterable[tuple[str, float]], headway: float) -> dict[str, float]:
    """Return each point's longest wait on one loop, given the point and time of each visit."""
    arrivals = defaultdict(list)
    for point, arrival in visits:
        arrivals[point].append(arrival)
    return {point: longest_gap(times, headway) for point, times in arrivals.items()}


def longest_gap(times: Sequence[float], cycle: float) -> float:
    """Return the longest gap between events at these times, which recur every ``cycle`` seconds."""
    if not cycle or len(times) == 1:
        return cycle
    folded = sorted(time % cycle for time in times)
    return max(later - earlier for earlier, later in pairwise([*folded, folded[0] + cycle]))
