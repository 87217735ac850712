"""Moves robots onto loops that differ little from those they drive, each from where it is."""

from __future__ import annotations

from dataclasses import replace

from sweep_coverage.fleet.station.dispatch import Dispatch
from sweep_coverage.fleet.station.joining import entry_at
from sweep_coverage.fleet.traffic.itinerary import numbered_visits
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
        successors = {
            route: (
                loop,
                Lap(loop.waypoints, Motion.of(loop)),
                {visit: index for index, visit in enumerate(numbered_visits(loop.waypoints))},
            )
            for route, loop in zip(old, new.values(), strict=True)
            if route != loop.waypoints
        }
        self._changes = [
            (member, assignment, successor)
            for member in dispatch.members.values()
            if (assignment := member.assignment)
            and assignment.mission
            and (successor := successors.get(assignment.mission.waypoints))
        ]

    def is_made(self, time: float) -> bool:
        """Try the change. A robot that is cleared past its next point would have to turn back."""
        handovers = self._dispatch.traffic.handovers
        driving = [
            (member, successor, *handovers.next_visit_of(member.name))
            for member, assignment, successor in self._changes
            if member.assignment is assignment and member.can_work
        ]
        if time < self._latest and any(is_cleared for *_, is_cleared in driving):
            return False
        for member, (loop, lap, places), visit, _ in driving:
            mission = entry_at(loop, lap, places.get(visit, 0)).mission
            self._dispatch.assign(time, member, "work", replace(mission, robot=member.name))
            handovers.carry_on(member.name)
        return True
