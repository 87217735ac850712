"""Moves robots onto loops that differ little from those they drive, each from where it is."""

from __future__ import annotations

from dataclasses import replace

from sweep_coverage.fleet.station.dispatch import Dispatch
from sweep_coverage.fleet.station.joining import entry_at
from sweep_coverage.model.motion import Motion
from sweep_coverage.model.plan import Plan
from sweep_coverage.planning.routing.lap import Lap

PATIENCE = 2.0
"""The most seconds to wait for a moment at which no robot is about to reach a point."""


class LoopChange:
    """The two plans have the same loops in the same order, but for legs and added points."""

    def __init__(self, dispatch: Dispatch, earlier: Plan, later: Plan, time: float) -> None:
        self._dispatch, self._latest = dispatch, time + PATIENCE
        old, new = ({at.waypoints: at for at in plan.missions} for plan in (earlier, later))
        self._successors = {
            route: mission
            for route, mission in zip(old, new.values(), strict=True)
            if route != mission.waypoints
        }

    def is_made(self, time: float) -> bool:
        """Try the change. A robot that is cleared past its next point would have to turn back."""
        dispatch = self._dispatch
        driving = [
            (member, mission, *dispatch.traffic.handovers.next_goal_of(member.name))
            for member in dispatch.members.values()
            if member.assignment
            and (mission := member.assignment.mission)
            and mission.waypoints in self._successors
        ]
        if time < self._latest and any(is_cleared for *_, is_cleared in driving):
            return False
        for member, mission, goal, _ in driving:
            loop, old = self._successors[mission.waypoints], mission.waypoints
            passes = [at for at, waypoint in enumerate(loop.waypoints) if waypoint == old[goal]]
            lap = Lap(loop.waypoints, Motion(loop.speed, loop.turn_rate, loop.acceleration))
            entry = entry_at(loop, lap, passes[old[:goal].count(old[goal])])
            dispatch.assign(time, member, "work", replace(entry.mission, robot=member.name))
            dispatch.traffic.handovers.carry_on(member.name)
        return True
