"""Where two robots' ways conflict, and from where they can still get past each other.

This is a coordination diagram: cell (i, j) stands for one robot at sample i of its way and the
other at sample j. A cell is *doomed* if every order of driving on from it ends in a conflict.
"""

from __future__ import annotations

import math
from bisect import bisect_right

from sweep_coverage.fleet.traffic.encounter_kernel import Diagram
from sweep_coverage.fleet.traffic.vehicle import Vehicle, separation
from sweep_coverage.fleet.traffic.way import Way

ROUNDING = 1e-6
FORECAST_STEP = 0.5


class Encounter:
    """The diagram of two vehicles, who are called side 0 and side 1."""

    def __init__(self, vehicles: tuple[Vehicle, Vehicle], ways: tuple[Way, Way]) -> None:
        self.vehicles, self.ways = vehicles, ways
        self.stays = (vehicles[0].stays_at_end, vehicles[1].stays_at_end)
        fronts = (vehicles[0].span(ways[0])[1], vehicles[1].span(ways[1])[1])
        gap = separation(*vehicles) - ROUNDING
        self._cells = cells = Diagram(ways[0].points, ways[1].points, gap, fronts, self.stays)
        self.is_empty, self.is_doomed, self.limit = cells.is_empty, cells.is_doomed, cells.limit

    def forecast(self, seconds: float) -> tuple[float, float]:
        """Return the seconds that each side would lose to the other within a time."""
        if self.is_empty:
            return (0.0, 0.0)
        spans = [vehicle.span(way) for vehicle, way in zip(self.vehicles, self.ways, strict=True)]
        clocks = [way.times[span[0]] for way, span in zip(self.ways, spans, strict=True)]
        leads = [vehicle.link.lead + FORECAST_STEP / 2 for vehicle in self.vehicles]
        lost = [0.0, 0.0]
        ends = [
            min(bisect_right(way.times, clock + seconds + lead), way.last)
            for way, clock, lead in zip(self.ways, clocks, leads, strict=True)
        ]
        reach = max(ends[1], spans[1][1])
        is_apart = not self._cells.has_conflicts(spans[0][0], ends[0], spans[1][0], reach)
        if is_apart and not self.is_doomed(0, ends[0], ends[1]):
            return (0.0, 0.0)
        for _ in range(math.ceil(seconds / FORECAST_STEP)):
            for side in (0, 1):
                way, clock, front = self.ways[side], clocks[side], spans[side][1]
                if clock >= way.times[-1]:
                    if self.stays[side]:
                        spans[side] = (way.last, way.last)
                        continue
                    return (lost[0], lost[1])
                rear = bisect_right(way.times, clock) - 1
                wanted = min(max(bisect_right(way.times, clock + leads[side]), front), way.last)
                front = self.limit(side, front, wanted, spans[1 - side])
                spans[side] = (rear, front)
                clocks[side] = min(clock + FORECAST_STEP, way.times[front])
                if front < wanted:
                    lost[side] += clock + FORECAST_STEP - clocks[side]
        return (lost[0], lost[1])


class Encounters:
    """The diagrams of all pairs whose ways conflict, kept up to date as the ways change."""

    def __init__(self) -> None:
        self._known: dict[Vehicle, tuple[Way, bool]] = {}
        self._of: dict[Vehicle, dict[Vehicle, tuple[Encounter, int]]] = {}

    def of(self, vehicle: Vehicle) -> dict[Vehicle, tuple[Encounter, int]]:
        """Return, for each robot that a vehicle may meet, the diagram and the vehicle's side."""
        return self._of.get(vehicle, {})

    def refresh(self, vehicles: list[Vehicle]) -> None:
        """Redraw the diagrams of those whose ways have changed, and drop those of the departed."""
        states = {vehicle: (vehicle.way, vehicle.stays_at_end) for vehicle in vehicles}
        if states == self._known:
            return
        for vehicle, state in self._known.items():
            if states.get(vehicle) != state:
                for other in self._of.pop(vehicle):
                    del self._of[other][vehicle]
        changed = [vehicle for vehicle in vehicles if vehicle not in self._of]
        self._known = states
        for vehicle in changed:
            self._of[vehicle] = {}
            west, south, east, north = vehicle.way.box
            reach = 2 * (vehicle.safety_radius + vehicle.spacing)
            for other, theirs in self._of.items():
                box = other.way.box
                gap = max(box[0] - east, west - box[2], box[1] - north, south - box[3])
                if other is vehicle or gap > reach + 2 * other.safety_radius + other.spacing:
                    continue
                encounter = Encounter((vehicle, other), (vehicle.way, other.way))
                if not encounter.is_empty:
                    self._of[vehicle][other], theirs[vehicle] = (encounter, 0), (encounter, 1)
