"""Where robots join the loops of a new patrol plan, given how long each point has waited.

The planner has robots join near where they stand. Over a string of re-plans that alone can pass
over the same point again and again. Shifting all of a loop's phases together keeps its period.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from sweep_coverage.model.geometry import Position
from sweep_coverage.model.motion import Motion
from sweep_coverage.model.plan import Mission, Plan, Waypoint
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.planning.checker import check_plan
from sweep_coverage.planning.routing.lap import Lap
from sweep_coverage.site.site import Site, site_of

TURNS_TRIED, MOST_TURNS_TRIED = 8, 32
LARGEST_TEAM = 32
"""Phases on a loop with more robots than this are too close together to matter."""


def with_best_phases(scenario: Scenario, plan: Plan, waits: Mapping[str, float]) -> Plan:
    """Return the patrol with the phases that make the longest wait on each loop end soonest.

    Where points have their own limits, a wait counts as its share of the limit.
    """
    limits = {point.name: scenario.limit_of(point) or 1.0 for point in scenario.points}
    teams = defaultdict(list)
    for mission in plan.missions:
        teams[mission.waypoints].append(mission)
    site = site_of(scenario)
    moved = {
        mission.robot: mission
        for team in teams.values()
        if len(team) <= LARGEST_TEAM and all(mission.approach for mission in team)
        for mission in _better_phases(site, team, waits, limits)
    }
    if moved:
        plan = replace(plan, missions=tuple(moved.get(at.robot, at) for at in plan.missions))
        check_plan(scenario, plan)
    return plan


def _better_phases(
    site: Site, team: list[Mission], waits: Mapping[str, float], limits: Mapping[str, float]
) -> list[Mission]:
    """Return the team's new missions, or none where the phases that it has are best."""
    first = team[0]
    lap = Lap(first.waypoints, Motion.of(first))
    if not lap.moves:
        return []
    headway, size = lap.duration / len(team), len(team)
    arrivals = np.array([arrival for _, arrival in lap.visits()])
    names, point_of = np.unique([point for point, _ in lap.visits()], return_inverse=True)
    waited = np.array([waits.get(name, 0.0) for name in names.tolist()])
    allowed = np.array([limits[name] for name in names.tolist()])
    longest_first = np.argsort(-(waited / allowed)[point_of], kind="stable")
    # Where urgent points recur, one place in each round is worth trying.
    tried = min(TURNS_TRIED * np.bincount(point_of).max(), MOST_TURNS_TRIED)
    spread = longest_first[:: -(-len(longest_first) // tried)]
    turns = np.array([first.phase, *arrivals[spread]])
    options = (turns[:, None] + headway * np.arange(size)) % lap.duration
    starts = [mission.approach[0].position for mission in team]
    places = [lap.position_at(phase) for phase in options.ravel()]
    seconds = site.distances(starts, places).reshape(size, len(turns), size) / first.speed
    if not np.isfinite(seconds).all():
        return []
    choices = []
    for index, turn in enumerate(turns):
        robots, chosen = linear_sum_assignment(seconds[:, index] ** 2)
        # Those who get there first hold back for the last.
        gathering = seconds[robots, index, chosen].max()
        until_next = np.full(len(names), np.inf)
        np.minimum.at(until_next, point_of, (arrivals - turn + 1e-6) % headway)
        longest = ((gathering + waited + until_next) / allowed).max()
        choices.append((longest, index, options[index, chosen].tolist()))
    _, index, phases = min(choices)
    return [
        replace(mission, phase=phase, approach=_way(site, start, lap.position_at(phase)))
        for mission, start, phase in zip(team, starts, phases, strict=True)
        if index
    ]


def _way(site: Site, start: Position, end: Position) -> tuple[Waypoint, ...]:
    return tuple(Waypoint(x, y) for x, y in site.roomy_path(start, end) or ())
