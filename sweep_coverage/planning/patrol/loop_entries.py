"""Where robots step onto new loops, so that the change costs the points least.

Evenly spaced places can be far from the robots, and leave a point that was nearly due just behind
one of them. Robots that enter unevenly can see to such points first, and even out later.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from sweep_coverage.model.geometry import Floats, Position
from sweep_coverage.model.motion import Motion
from sweep_coverage.model.plan import Mission, Plan, Waypoint
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.planning.checker import check_plan
from sweep_coverage.planning.patrol.loop_phases import LARGEST_TEAM
from sweep_coverage.planning.routing.lap import Lap
from sweep_coverage.site.site import Site, site_of

MOST_ENTRIES = 150
DRIVE_DOUBT = 1.15
"""Time for the drive to a loop, over its length at top speed."""
STEEPNESS = 16
"""The power to which waits are raised and summed, so that the next longest count too."""
MOST_ROUNDS = 8
EVEN_ENTRIES_TRIED = 96
"""Over all robots, and all turns of the loop from which the search sets out."""


class _Entered(NamedTuple):
    cost: float
    planned: list[Mission]
    entries: list[Mission]


def with_staggered_entries(
    scenario: Scenario, plan: Plan, waits: Mapping[str, float]
) -> tuple[Plan, tuple[Mission, ...]] | None:
    """Return the patrol, each loop in its better direction, and the missions that enter it.

    ``waits`` are the seconds since each point was visited. Loops with limits or views rely on
    their spacing and shape, and get None.
    """
    if scenario.has_own_limits or scenario.has_views:
        return None
    teams = defaultdict(list)
    for mission in plan.missions:
        teams[mission.waypoints].append(mission)
    site, planned, entries = site_of(scenario), [], []
    starts = {robot.name: robot.start.position for robot in scenario.robots if robot.start}
    for team in teams.values():
        if len(team) > LARGEST_TEAM or any(mission.robot not in starts for mission in team):
            return None
        places = [starts[mission.robot] for mission in team]
        found = (_enter(site, way, places, waits) for way in _directions(team))
        if (best := min(filter(None, found), key=lambda at: at.cost, default=None)) is None:
            return None
        planned += best.planned
        entries += best.entries
    plan = replace(plan, missions=tuple(planned))
    check_plan(scenario, plan)
    return plan, tuple(entries)


def _directions(team: list[Mission]) -> Iterator[list[Mission]]:
    """Yield a team's missions, and the same backwards unless headings make that another lap."""
    yield team
    route, motion = team[0].waypoints, Motion.of(team[0])
    back = (route[0], *route[:0:-1])
    if math.isclose(Lap(back, motion).duration, Lap(route, motion).duration):
        yield [replace(mission, waypoints=back, approach=()) for mission in team]


def _enter(
    site: Site, team: list[Mission], starts: list[Position], waits: Mapping[str, float]
) -> _Entered | None:
    lap = Lap(team[0].waypoints, Motion.of(team[0]))
    if not lap.moves:
        return _Entered(0.0, team, team)
    names, due = zip(*lap.visits(), strict=True)
    indices = range(0, len(lap.waypoints), math.ceil(len(lap.waypoints) / MOST_ENTRIES))
    places = [lap.waypoints[index].position for index in indices]
    phases = np.array([lap.table.arrivals[index] for index in indices])
    drives = DRIVE_DOUBT * site.distances(starts, places) / team[0].speed
    if len(set(names)) < len(names) or not np.isfinite(drives).all():
        return None
    waited = np.array([waits.get(name, 0.0) for name in names])
    # Between two entries, the point that will have waited longest stands for the rest.
    stretch = np.searchsorted(phases, due, side="right")
    worst = list({stretch[at]: at for at in np.argsort(waited + due)}.values())
    from_entries = (np.array(due)[worst] - phases[:, None]) % lap.duration + waited[worst]
    search = _EntrySearch(lap.duration, phases, drives, from_entries)
    cost, chosen = min(map(search.improved, search.beginnings()))
    entries = [
        replace(mission, phase=float(phases[at]), approach=(Waypoint(*places[at]),))
        for mission, at in zip(team, chosen, strict=True)
    ]
    return _Entered(cost, team, entries)


class _EntrySearch:
    """Moves one robot's entry at a time, for as long as that shortens the waits."""

    def __init__(self, lap: float, phases: Floats, drives: Floats, from_entries: Floats) -> None:
        self._lap, self._drives, self._from_entries = lap, drives, from_entries
        self._phases = phases
        self._places = (phases - drives) % lap
        """Where in the lap each robot would be now, to be at each entry when it gets there."""

    def beginnings(self) -> Iterator[np.ndarray]:
        """Yield the nearest entries, and evenly spaced ones at several turns of the loop."""
        yield self._drives.argmin(axis=1)
        robots = len(self._drives)
        for turn in np.linspace(0, 1, min(EVEN_ENTRIES_TRIED // robots, 12), endpoint=False):
            even = (np.arange(robots) + turn) * self._lap / robots
            entries = np.searchsorted(self._phases, even) % len(self._phases)
            yield entries[linear_sum_assignment(self._drives[:, entries] ** 2)[1]]

    def improved(self, entries: np.ndarray) -> tuple[float, list[int]]:
        """Return a cost and each robot's entry, starting from given entries."""
        chosen = entries.copy()
        for _ in range(MOST_ROUNDS):
            before = chosen.copy()
            for robot in range(len(chosen)):
                waits = self._waits(chosen, robot)
                costs = ((waits / self._lap) ** STEEPNESS).sum(axis=1)
                chosen[robot] = best = costs.argmin()
            if (chosen == before).all():
                break
        return float(costs[best]), chosen.tolist()

    def _waits(self, chosen: np.ndarray, robot: int) -> Floats:
        """Return, for each entry of one robot, the points' present waits and then the gaps."""
        others = np.flatnonzero(np.arange(len(chosen)) != robot)
        by_others = self._drives[others, chosen[others], None] + self._from_entries[chosen[others]]
        present = np.minimum(
            self._drives[robot, :, None] + self._from_entries, by_others.min(axis=0, initial=np.inf)
        )
        places = np.tile(self._places[np.arange(len(chosen)), chosen], (len(present), 1))
        places[:, robot] = self._places[robot]
        places.sort(axis=1)
        return np.hstack([present, np.diff(places, axis=1, append=places[:, :1] + self._lap)])
