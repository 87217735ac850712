"""Moves that are carried out in order, in space that nobody else may enter meanwhile."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from sweep_coverage.fleet.traffic.deadlock import MoveSequence
from sweep_coverage.fleet.traffic.local_grid import sampled
from sweep_coverage.fleet.traffic.protocol import Step
from sweep_coverage.fleet.traffic.vehicle import Vehicle, separation
from sweep_coverage.fleet.traffic.way import SAME_ODOMETER
from sweep_coverage.fleet.traffic.wayfinding import Router
from sweep_coverage.model.geometry import Floats, Position

STALLED_AFTER = 20.0
"""Seconds without headway after which a manoeuvre is called off."""


@dataclass(frozen=True, eq=False)
class Move:
    vehicle: Vehicle
    points: Floats
    odometers: Floats

    @property
    def remaining(self) -> Floats:
        first = np.searchsorted(
            self.odometers, self.vehicle.claim.rear + SAME_ODOMETER, side="right"
        )
        return self.points[max(int(first) - 1, 0) :]

    @property
    def is_done(self) -> bool:
        return bool(self.vehicle.claim.rear >= self.odometers[-1] - 10 * SAME_ODOMETER)


class Manoeuvre:
    """A list of moves being driven. Making one lays its moves as the vehicles' ways.

    Nobody may enter what is left of an earlier move, so the first unfinished one is always free.
    """

    def __init__(self, now: float, sequence: MoveSequence, router: Router) -> None:
        self.moves: list[Move] = []
        detours: dict[Vehicle, list[Position]] = {}
        ends: dict[Vehicle, float] = {}
        for vehicle, path in sequence.moves:
            points = sampled(path, vehicle.spacing)
            pieces = np.hypot(*np.diff(points, axis=0, prepend=points[:1]).T)
            odometers = ends.get(vehicle, vehicle.claim.front) + np.cumsum(pieces)
            ends[vehicle] = float(odometers[-1])
            self.moves.append(Move(vehicle, points, odometers))
            detours.setdefault(vehicle, []).extend(path[1:])
        for vehicle, corners in detours.items():
            vehicle.priority.note_manoeuvre()
            if vehicle is sequence.leader:
                onward = vehicle.way.between(sequence.rejoin, vehicle.way.marks[-1])
                vehicle.take(vehicle.way_with([*(Step(*at) for at in corners[:-1]), *onward]))
            else:
                router.drop_way(vehicle, corners)
        self._headway, self._headway_at = -1.0, now
        points = np.vstack([move.points for move in self.moves])
        self._centre = points.mean(axis=0).tolist()
        widest = max(vehicle.safety_radius + vehicle.spacing for vehicle in detours)
        self._reach = float(cdist([self._centre], points).max()) + widest

    @property
    def vehicles(self) -> list[Vehicle]:
        """Those who have a move left to make."""
        return [move.vehicle for move in self.moves]

    def is_running(self, now: float) -> bool:
        """Drop the moves that are done, and return whether the rest are still to be made."""
        self.moves = [move for move in self.moves if not move.is_done]
        headway = sum(vehicle.claim.rear for vehicle in self.vehicles)
        if headway != self._headway:
            self._headway, self._headway_at = headway, now
        if any(vehicle.mobility.is_standing for vehicle in self.vehicles):
            return False
        return bool(self.moves) and now - self._headway_at < STALLED_AFTER

    def current_move(self, vehicle: Vehicle) -> Move | None:
        """Return the move that a vehicle's claim grows into next, if any."""
        return next(
            (
                move
                for move in self.moves
                if move.vehicle is vehicle
                and vehicle.claim.front < move.odometers[-1] - 10 * SAME_ODOMETER
            ),
            None,
        )

    def limit(self, vehicle: Vehicle, front: int, wanted: int) -> tuple[int, Vehicle | None]:
        """Return how far towards a wanted sample a claim may grow, and for whom it then waits."""
        own, blocker = self.current_move(vehicle), None
        reach = self._reach + vehicle.safety_radius + (wanted - front + 1) * vehicle.spacing
        if math.dist(self._centre, vehicle.way.points[front].tolist()) > reach:
            return wanted, None
        if own is not None:
            wanted = min(wanted, vehicle.way.sample_after(own.odometers[-1] - 9 * SAME_ODOMETER))
        for move in self.moves:
            if move is own or wanted <= front:
                break
            if move.vehicle is not vehicle:
                gap = math.hypot(separation(vehicle, move.vehicle), move.vehicle.spacing / 2)
                ahead = vehicle.way.points[front + 1 : wanted + 1]
                is_taken = cdist(ahead, move.remaining).min(axis=1) < gap
                if is_taken.any():
                    wanted, blocker = front + int(is_taken.argmax()), move.vehicle
        return wanted, blocker
