"""A way out of a deadlock, by priority inheritance.

One robot leads. Each robot on its path inherits its priority and goes to the nearest place off
that path, making those on its own path do the same, the leader included. The result is a list of
moves, each of which is free while all other robots stand still.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from sweep_coverage.fleet.traffic.local_grid import Disc, LocalGrid, intrudes, sampled
from sweep_coverage.fleet.traffic.vehicle import Vehicle, separation
from sweep_coverage.fleet.traffic.wayfinding import Router
from sweep_coverage.model.geometry import Flags, Floats, Position

GRID_SIZES = (8, 24, 100)
"""How far round the group to look for room, in separations."""
MOST_LEADERS = 3
MOST_SEARCHES = 400
"""For each attempt with each leader."""
MOST_WORK = 2_000_000
"""Nodes searched in each grid. It bounds the time that a hopeless deadlock costs."""
DEEPEST_INHERITANCE = 5
LEAD_TO_GOAL_AFTER = 3
"""After this many manoeuvres with no goal reached, a robot leads all the way to its goal."""
SPARE = 0.005


@dataclass(frozen=True)
class MoveSequence:
    """Moves in order. The last is the leader's, and ends at ``rejoin`` on its own way."""

    moves: list[tuple[Vehicle, list[Position]]]
    leader: Vehicle
    rejoin: float

    @property
    def metres(self) -> float:
        driven = sum(sum(map(math.dist, path, path[1:])) for _, path in self.moves)
        return driven - (self.rejoin - self.leader.claim.front)


def resolve_deadlock(
    router: Router,
    group: list[Vehicle],
    movable: list[Vehicle],
    fixed: list[tuple[Vehicle, Floats]],
) -> MoveSequence | None:
    """Return moves that let one of a group through. ``fixed`` is space that stays taken."""
    leaders = sorted(
        (vehicle for vehicle in group if not vehicle.is_parked and vehicle in movable),
        key=lambda vehicle: (vehicle.priority.goal_at, vehicle.name),
    )
    if not leaders:
        return None
    leads_to_goal = any(vehicle.priority.manoeuvres >= LEAD_TO_GOAL_AFTER for vehicle in leaders)
    gap = max(separation(vehicle, vehicle) for vehicle in leaders)
    places = np.array([vehicle.position for vehicle in group])
    # A wide detour round a robot that cannot be moved is left to the router.
    sizes = GRID_SIZES[:1] if any(vehicle.mobility.is_standing for vehicle in group) else GRID_SIZES
    for size in sizes:
        box = np.array([places.min(axis=0) - size * gap, places.max(axis=0) + size * gap])
        inside = [m for m in movable if _is_inside(m.position, box, 2 * gap)]
        near = [(m, p[_is_inside(p, box, 2 * gap)]) for m, p in fixed]
        goals = [_goal(leader, group, box, to_the_end=leads_to_goal) for leader in leaders]
        starts = [vehicle.position for vehicle in inside]
        ends = [leader.way.step_at(at)[:2] for leader, at in zip(leaders, goals, strict=True)]
        known = [vehicle.way.points for vehicle in inside]
        known += [sampled([*m.trail, m.way.steps[0][:2]], m.spacing) for m in inside]
        grid = LocalGrid(router, np.array(starts + ends), np.vstack(known), box, gap / 2)
        sequences = []
        for index, (leader, goal) in enumerate(zip(leaders, goals, strict=True)):
            moves = _MoveSearch(grid, inside, near).lead(leader, len(inside) + index, goal)
            if moves:
                sequences.append(MoveSequence(moves, leader, goal))
            if len(sequences) >= (1 if leads_to_goal else MOST_LEADERS):
                break
            if leads_to_goal and size != sizes[-1]:
                break
        if sequences:
            return min(sequences, key=lambda sequence: sequence.metres)
    return None


def _is_inside(points: Floats | Position, box: Floats, border: float) -> Flags:
    return np.asarray(((points >= box[0] - border) & (points <= box[1] + border)).all(axis=-1))


def _goal(leader: Vehicle, group: list[Vehicle], box: Floats, *, to_the_end: bool) -> float:
    """Return the odometer on the leader's way at which it is past the group, or at its goal."""
    way, front = leader.way, leader.span()[1]
    ahead = way.points[front : way.sample_after(leader.next_goal()) + 1]
    outside = np.flatnonzero(~_is_inside(ahead, box, 0.0))
    ahead = ahead[: outside[0]] if len(outside) else ahead
    others = [vehicle for vehicle in group if vehicle is not leader]
    if to_the_end or not others:
        return way.odometers[front + len(ahead) - 1]
    gap = max(separation(leader, other) for other in others)
    close = np.flatnonzero(cdist(ahead, [other.position for other in others]).min(1) < 2 * gap)
    past = close[-1] + 1 if len(close) else len(ahead)
    return way.odometers[front + min(int(past), len(ahead) - 1)]


class _MoveSearch:
    """Tries moves on a grid, where each movable robot stands on a node."""

    def __init__(
        self, grid: LocalGrid, movable: list[Vehicle], fixed: list[tuple[Vehicle, Floats]]
    ) -> None:
        self._grid, self._fixed = grid, fixed
        self._nodes = {vehicle: node for node, vehicle in enumerate(movable)}
        self._moves: list[tuple[Vehicle, list[int], dict[Vehicle, int]]] = []
        self._searches = 0
        self._shut_in: dict[Vehicle, Flags] = {}
        self._gap = max(separation(vehicle, vehicle) for vehicle in movable) + 0.02

    def lead(
        self, leader: Vehicle, goal: int, rejoin: float
    ) -> list[tuple[Vehicle, list[Position]]] | None:
        """Return moves that take the leader to a node, leaving the rest off its way if they can."""
        way, start = leader.way, dict(self._nodes)
        target = np.arange(len(self._grid.nodes)) == goal
        next_goal = way.sample_after(leader.next_goal())
        attempts = [(end, False) for end in dict.fromkeys((way.last, next_goal, 0))]
        if leader.stays_at_end:
            attempts.insert(0, (way.last, True))
        for end, avoids_shutting_in in attempts:
            self._shut_in = self._shut_in_by(leader) if avoids_shutting_in else {}
            self._nodes, self._moves = dict(start), []
            self._searches = 0
            onward = self._grid.near(way.points[way.sample_before(rejoin) : end + 1], self._gap)
            if self._drive(leader, target, onward, ()):
                return [self._straightened(*move) for move in self._moves if len(move[1]) > 1]
        return None

    def _shut_in_by(self, leader: Vehicle) -> dict[Vehicle, Flags]:
        """Return, for each other robot, where the leader's final place would cut it off."""
        wall = (leader.way.steps[-1][:2], self._gap - 0.02)
        parts = self._grid.parts([wall])
        shut_in = {}
        for other in self._nodes.keys() - {leader}:
            goal = other.way.step_at(other.next_goal())[:2]
            if math.dist(goal, wall[0]) > wall[1] and (other.progress.post or not other.is_parked):
                shut_in[other] = parts != parts[self._grid.nearest(goal)]
        return shut_in

    def _drive(
        self, mover: Vehicle, targets: Flags, keep_off: Flags, above: tuple[Vehicle, ...]
    ) -> bool:
        """Take a robot to a target, first sending those in its way to places not kept off."""
        start, done = dict(self._nodes), len(self._moves)
        path = self._search(mover, targets, pushing=False)
        pushing = self._search(mover, targets, pushing=True) if path is None else None
        if pushing is not None and len(above) < DEEPEST_INHERITANCE:
            targets = np.arange(len(targets)) == pushing[-1]
            own = self._grid.near(self._grid.nodes[pushing], self._gap)
            while self._clear(mover, pushing, own, keep_off, above):
                path = self._search(mover, targets, pushing=False)
                if path is not None:
                    break
                # The mover had to back off, and the others stopped where it needs to return.
                back = self._search(mover, targets, pushing=True)
                wider = own | self._grid.near(self._grid.nodes[back or []], self._gap)
                if (wider == own).all():
                    break
                own, self._nodes = wider, dict(start)
                del self._moves[done:]
        if path is None:
            self._nodes = start
            del self._moves[done:]
            return False
        self._moves.append((mover, path, dict(self._nodes)))
        self._nodes[mover] = path[-1]
        return True

    def _clear(
        self,
        mover: Vehicle,
        path: list[int],
        own: Flags,
        keep_off: Flags,
        above: tuple[Vehicle, ...],
    ) -> bool:
        """Send everyone on a path away from it. Those who can leave unaided go first."""
        points = self._grid.nodes[path]
        for _ in range(3 * len(self._nodes)):
            blockers = [
                other
                for other, disc in self._discs(mover).items()
                if intrudes(points[:-1], points[1:], *disc).any()
            ]
            if not blockers:
                return True
            # Those who passed their priority down may stand on their own paths.
            options = [(other, own if other in above else own | keep_off) for other in blockers]
            if any(self._step_aside(other, kept) for other, kept in options):
                continue
            for other, kept in options:
                if other not in above and self._drive(
                    other, self._waiting_places(other, kept, alone=True), kept, (*above, mover)
                ):
                    break
            else:
                if not above or not any(self._step_aside(other, own) for other in blockers):
                    return self._push_above(mover, blockers, own, above)
        return False

    def _push_above(
        self, mover: Vehicle, blockers: list[Vehicle], own: Flags, above: tuple[Vehicle, ...]
    ) -> bool:
        """Back off those of higher priority, along with any who have queued up behind them."""
        return all(
            other in above
            and self._drive(
                other, self._waiting_places(other, own, alone=True), own, (*above, mover)
            )
            for other in blockers
        )

    def _step_aside(self, vehicle: Vehicle, kept: Flags) -> bool:
        path = self._search(
            vehicle, self._waiting_places(vehicle, kept, alone=False), pushing=False
        )
        if path is None or len(path) < 2:
            return False
        self._moves.append((vehicle, path, dict(self._nodes)))
        self._nodes[vehicle] = path[-1]
        return True

    def _waiting_places(self, vehicle: Vehicle, kept: Flags, *, alone: bool) -> Flags:
        """Return where a robot may stand, among the others or as if it were alone."""
        kept = kept | self._shut_in.get(vehicle, False)
        if alone:
            return ~kept
        others = [node for other, node in self._nodes.items() if other is not vehicle]
        return ~(kept | self._grid.near(self._grid.nodes[others], self._gap))

    def _search(self, mover: Vehicle, targets: Flags, *, pushing: bool) -> list[int] | None:
        self._searches += 1
        if self._searches > MOST_SEARCHES or self._grid.work > MOST_WORK:
            return None
        walls, robots = self._walls(mover), list(self._discs(mover).values())
        if pushing:
            return self._grid.search(self._nodes[mover], targets, walls, robots)
        return self._grid.search(self._nodes[mover], targets, walls + robots)

    def _walls(self, mover: Vehicle) -> list[Disc]:
        return [
            ((x, y), math.hypot(separation(mover, other), other.spacing / 2) + SPARE)
            for other, points in self._fixed
            for x, y in points.tolist()
        ]

    def _discs(
        self, mover: Vehicle, nodes: dict[Vehicle, int] | None = None
    ) -> dict[Vehicle, Disc]:
        return {
            other: (tuple(self._grid.nodes[node].tolist()), separation(mover, other) + SPARE)
            for other, node in (nodes or self._nodes).items()
            if other is not mover
        }

    def _straightened(
        self, mover: Vehicle, path: list[int], nodes: dict[Vehicle, int]
    ) -> tuple[Vehicle, list[Position]]:
        walls = self._walls(mover) + list(self._discs(mover, nodes).values())
        return mover, self._grid.straighten(self._grid.nodes[path], walls)
