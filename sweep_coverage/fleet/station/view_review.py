"""Notices that robots miss their views by a little, and has the next plan allow them more room."""

from __future__ import annotations

import math

from sweep_coverage.fleet.station.dispatch import Dispatch
from sweep_coverage.model.event import Event

SECOND_CHANCE = 5.0
"""Seconds in which a robot that drives on may see the point after all."""
LEAST_RISE, LARGEST_TOLERANCE = 0.05, 0.5
SPARE = 1.25


class ViewReview:
    """A robot that is less exact than the plan allowed for would fail there on every lap."""

    def __init__(self, dispatch: Dispatch) -> None:
        self.tolerance = 0.0
        """The least metres off its place from which each view of a new plan is to hold."""
        self._dispatch, self._ledger = dispatch, dispatch.journal.ledger
        self._floor: object = None

    def step(self, time: float) -> None:
        if not self._ledger.scenario.has_views:
            return
        floor, loose = self._ledger.scenario.floor, self._dispatch.traffic.loose_visits
        if floor is not self._floor:
            self._floor = floor
            loose.clear()
            loose.update(floor.names if floor else ())
        for name, metres in self._dispatch.driver_tolerances.items():
            self._allow(metres, f"{name} may stop {metres:.2g} m off its places")
        misses = self._dispatch.journal.sightings.misses
        while misses and time >= misses[0].time + SECOND_CHANCE:
            miss, ledger = misses.popleft(), self._ledger
            if miss.point not in ledger.skipped or ledger.plan is None:
                continue
            if miss.point in loose:
                loose.remove(miss.point)  # One swerve past an area point is not worth a new plan.
                continue
            if self._allowed < (off := self._metres_off(miss)) <= LARGEST_TOLERANCE:
                wanted = max(SPARE * off, self._allowed + LEAST_RISE)
                self._allow(wanted, f"{miss.robot} missed a view by being {off:.2g} m off")

    @property
    def _allowed(self) -> float:
        return max(self.tolerance, self._ledger.scenario.tolerance)

    def _allow(self, metres: float, cause: str) -> None:
        if (tolerance := min(metres, LARGEST_TOLERANCE)) > self._allowed + 1e-9:
            self.tolerance, self._dispatch.change = tolerance, cause

    def _metres_off(self, miss: Event) -> float:
        assert self._ledger.plan is not None
        return min(
            (
                math.dist(at.position, (miss.x or 0.0, miss.y or 0.0))
                for mission in self._ledger.plan.missions
                for at in mission.waypoints
                if at.point == miss.point
            ),
            default=math.inf,
        )
