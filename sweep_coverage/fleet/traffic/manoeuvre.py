"""Moves that are carried out in order, in space that nobody else may enter meanwhile."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from sweep_coverage.fleet.traffic.deadlock import Solution
from sweep_coverage.fleet.traffic.local_grid import sampled
from sweep_coverage.fleet.traffic.member import Member, separation
from sweep_coverage.fleet.traffic.protocol import Step
from sweep_coverage.fleet.traffic.way import SAME_ODOMETER
from sweep_coverage.fleet.traffic.wayfinding import Router
from sweep_coverage.model.geometry import Floats, Position

STALLED_AFTER = 20.0
"""Seconds without headway after which a manoeuvre is called off."""


@dataclass(frozen=True, eq=False)
class Move:
    member: Member
    points: Floats
    odometers: Floats

    @property
    def remaining(self) -> Floats:
        first = np.searchsorted(self.odometers, self.member.rear + SAME_ODOMETER, side="right")
        return self.points[max(int(first) - 1, 0) :]

    @property
    def is_done(self) -> bool:
        return bool(self.member.rear >= self.odometers[-1] - 10 * SAME_ODOMETER)


class Manoeuvre:
    """A solution being driven. Making one lays its moves as the members' ways.

    Nobody may enter what is left of an earlier move, so the first unfinished one is always free.
    """

    def __init__(self, now: float, solution: Solution, router: Router) -> None:
        self.moves: list[Move] = []
        detours: dict[Member, list[Position]] = {}
        ends: dict[Member, float] = {}
        for member, path in solution.moves:
            points = sampled(path, member.spacing)
            pieces = np.hypot(*np.diff(points, axis=0, prepend=points[:1]).T)
            odometers = ends.get(member, member.front) + np.cumsum(pieces)
            ends[member] = float(odometers[-1])
            self.moves.append(Move(member, points, odometers))
            detours.setdefault(member, []).extend(path[1:])
        for member, corners in detours.items():
            member.tangles += 1
            if member is solution.leader:
                onward = member.way.between(solution.rejoin, member.way.marks[-1])
                member.take(member.way_with([*(Step(*at) for at in corners[:-1]), *onward]))
            else:
                router.drop_way(member, corners)
        self._headway, self._headway_at = -1.0, now
        points = np.vstack([move.points for move in self.moves])
        self._centre = points.mean(axis=0).tolist()
        widest = max(member.girth + member.spacing for member in detours)
        self._reach = float(cdist([self._centre], points).max()) + widest

    @property
    def members(self) -> list[Member]:
        """Those who have a move left to make."""
        return [move.member for move in self.moves]

    def is_running(self, now: float) -> bool:
        """Drop the moves that are done, and return whether the rest are still to be made."""
        self.moves = [move for move in self.moves if not move.is_done]
        headway = sum(member.rear for member in self.members)
        if headway != self._headway:
            self._headway, self._headway_at = headway, now
        if any(member.is_standing for member in self.members):
            return False
        return bool(self.moves) and now - self._headway_at < STALLED_AFTER

    def current_move(self, member: Member) -> Move | None:
        """Return the move that a member's claim grows into next, if any."""
        return next(
            (
                move
                for move in self.moves
                if move.member is member and member.front < move.odometers[-1] - 10 * SAME_ODOMETER
            ),
            None,
        )

    def limit(self, member: Member, front: int, wanted: int) -> tuple[int, Member | None]:
        """Return how far towards a wanted sample a claim may grow, and for whom it then waits."""
        own, blocker = self.current_move(member), None
        reach = self._reach + member.girth + (wanted - front + 1) * member.spacing
        if math.dist(self._centre, member.way.points[front].tolist()) > reach:
            return wanted, None
        if own is not None:
            wanted = min(wanted, member.way.sample_after(own.odometers[-1] - 9 * SAME_ODOMETER))
        for move in self.moves:
            if move is own or wanted <= front:
                break
            if move.member is not member:
                gap = math.hypot(separation(member, move.member), move.member.spacing / 2)
                ahead = member.way.points[front + 1 : wanted + 1]
                is_taken = cdist(ahead, move.remaining).min(axis=1) < gap
                if is_taken.any():
                    wanted, blocker = front + int(is_taken.argmax()), move.member
        return wanted, blocker
