"""Where two robots' ways conflict, and from where they can still get past each other.

This is a coordination diagram: cell (i, j) stands for one robot at sample i of its way and the
other at sample j. A cell is *doomed* if every order of driving on from it ends in a conflict.
Each row is held as the bits of an integer, with the other robot's last sample as bit 0.
"""

from __future__ import annotations

import math
from bisect import bisect_right

import numpy as np
from scipy.spatial.distance import cdist

from sweep_coverage.fleet.traffic.vehicle import Vehicle, separation
from sweep_coverage.fleet.traffic.way import Way
from sweep_coverage.model.geometry import Flags, Floats

ROUNDING = 1e-6
FORECAST_STEP = 0.5


class Encounter:
    """The diagram of two vehicles, who are called side 0 and side 1."""

    def __init__(self, vehicles: tuple[Vehicle, Vehicle], ways: tuple[Way, Way]) -> None:
        self.vehicles, self.ways = vehicles, ways
        self.stays = (vehicles[0].stays_at_end, vehicles[1].stays_at_end)
        squares = cdist(ways[0].points, ways[1].points, "sqeuclidean")
        conflicts = squares < (separation(*vehicles) - ROUNDING) ** 2
        self.is_empty = not conflicts.any()
        if self.is_empty:
            return
        fronts = [vehicle.span(way)[1] for vehicle, way in zip(vehicles, ways, strict=True)]
        if conflicts[: fronts[0] + 1, : fronts[1] + 1].any():
            _allow_parting(conflicts, squares, fronts[0], fronts[1])
            _allow_parting(conflicts.T, squares.T, fronts[1], fronts[0])
        self._conflicts = (_bit_rows(conflicts), _bit_rows(conflicts.T))
        self._open = self._open_cells()

    def _open_cells(self) -> list[int]:
        """Return the cells that are not doomed. A robot that drives off its way's end is gone."""
        everywhere = (1 << (self.ways[1].last + 1)) - 1
        leaves = 0 if self.stays[1] else 1
        later = everywhere if not self.stays[0] else 1
        rows = []
        for conflicts in reversed(self._conflicts[0]):
            free = everywhere ^ conflicts
            seeds = (later | leaves) & free
            # The carry of this sum runs from each seed through the free cells that lead to it.
            later = ((free + seeds) ^ free) & free | seeds
            rows.append(later)
        return rows[::-1]

    def is_doomed(self, side: int, own: int, other: int) -> bool:
        if self.is_empty:
            return False
        row, column = (other, own) if side else (own, other)
        return not self._open[row] >> (self.ways[1].last - column) & 1

    def limit(
        self, side: int, front: int, wanted: int, other: tuple[int, int], *, gives_way: bool = True
    ) -> int:
        """Return how far towards a wanted sample a claim may grow, given the other's claim.

        It never overlaps that claim. If ``gives_way``, it does not lead into a doomed cell either.
        """
        if wanted <= front:
            return wanted
        claimed, other_front = self._columns(side, *other), other[1]
        rows = self._conflicts[side]
        for sample in range(front + 1, wanted + 1):
            if rows[sample] & claimed:
                wanted = sample - 1
                break
        if gives_way and not self.is_doomed(side, front, other_front):
            while self.is_doomed(side, wanted, other_front):
                wanted -= 1
        return wanted

    def _columns(self, side: int, first: int, last: int) -> int:
        """Return the bits that stand for a run of the other side's samples."""
        return ((1 << (last - first + 1)) - 1) << (self.ways[1 - side].last - last)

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
        within = self._columns(0, spans[1][0], max(ends[1], spans[1][1]))
        is_apart = not any(row & within for row in self._conflicts[0][spans[0][0] : ends[0] + 1])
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


def _allow_parting(conflicts: Flags, squares: Floats, front: int, other_front: int) -> None:
    """Let a robot that is already too close to a claim drive on, while it only draws away."""
    claimed = slice(0, other_front + 1)
    conflicts[: front + 1, claimed] = False
    parting = np.diff(squares[front:, claimed], axis=0) >= -1e-12
    conflicts[front + 1 :, claimed] &= ~np.logical_and.accumulate(parting, axis=0)


def _bit_rows(cells: Flags) -> list[int]:
    packed = np.packbits(np.ascontiguousarray(cells[:, ::-1]), axis=1, bitorder="little")
    data, width = packed.tobytes(), packed.shape[1]
    rows = [0] * len(cells)
    for row in np.flatnonzero(packed.any(axis=1)).tolist():
        rows[row] = int.from_bytes(data[row * width : (row + 1) * width], "little")
    return rows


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
