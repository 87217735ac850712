"""What stands on the floor that the map does not show, as far as the robots have seen.

Each return that the map does not explain is kept with when it was first and last seen. One that
stays is part of an obstacle. One that a later beam passes through is gone.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import count

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from sweep_coverage.fleet.traffic.scan_kernel import SAME_RETURN, Sighting
from sweep_coverage.model.geometry import Polygon, Position
from sweep_coverage.model.scenario import ObstacleHandling

STAYED = 1.7
"""Seconds after which a return is of something that stands, and is worth going round."""
IN_VIEW = 3.0
"""Seconds for which a sighting counts as present."""
SHORTEST_TRUST = 10.0
WAIT_BEFORE_SKIPPING = 3
"""Times the patience for which an obstacle must have stood before points behind it are skipped."""
ONE_OBSTACLE = 0.6
"""Returns with no more than this many metres between them belong together."""
LARGEST_HULL = 2.0
REDRAW = 0.07
UNSEEN_RADIUS = 0.3
"""The size assumed for something that stopped a robot, and that no scan shows."""
MOST_RETURNS = 20_000

_RETURN = np.dtype([("at", complex), ("first", float), ("last", float), ("stopped", float)])
Places = NDArray[np.complex128]
"""Positions as x + iy, which keeps the many small operations on them quick."""


@dataclass(frozen=True, slots=True)
class RememberedObstacle:
    """``number`` stays the same while its outline is redrawn."""

    number: int
    zone: Polygon
    age: float
    """Seconds for which it has been seen to stay."""
    is_trusted: bool
    """Whether it outlasted the patience, and was seen lately enough to take a long way round."""
    has_stopped_a_robot: bool
    is_impassable: bool
    """Whether it stopped a robot, has stood for long and is in view, so that nobody need look."""

    @property
    def circle(self) -> tuple[Position, float]:
        """The centre and radius of a circle round it."""
        xs, ys = zip(*self.zone, strict=True)
        centre = ((min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2)
        return centre, max(math.dist(centre, corner) for corner in self.zone)


class ObstacleMemory:
    """The longer that an obstacle has stood, the longer it is trusted to stand unseen."""

    def __init__(self, handling: ObstacleHandling) -> None:
        self.handling = handling
        self.obstacles: tuple[RememberedObstacle, ...] = ()
        self._returns = np.empty(0, _RETURN)
        self._numbers = count(1)

    @property
    def is_empty(self) -> bool:
        return not (len(self._returns) or self.obstacles)

    def see(self, now: float, sighting: Sighting) -> None:
        """Take in a scan's unmapped returns, and drop those that it shows to have gone."""
        if sighting.count or len(self._returns):
            merged = sighting.merge(self._returns.view(float).reshape(-1, 5), now)
            self._returns = merged[-MOST_RETURNS:].view(_RETURN).ravel()

    def note_stop(self, now: float, robot: Position, contact: Position) -> None:
        """Take a robot's word that it gave up waiting for something."""
        known, start, end = self._returns, complex(*robot), complex(*contact)
        reach = abs(end - start) + UNSEEN_RADIUS / 2
        is_it = (np.abs(known["at"] - start) < reach) | (np.abs(known["at"] - end) < UNSEEN_RADIUS)
        is_it &= known["last"] > now - IN_VIEW
        if is_it.any():
            known["stopped"][is_it] = True
            return
        centre = end + (end - start) * 0.8 * UNSEEN_RADIUS / max(abs(end - start), 1e-3)
        ring = centre + 1.04 * UNSEEN_RADIUS * np.exp(1j * np.arange(12) * math.tau / 12)
        waited = max(WAIT_BEFORE_SKIPPING * self.handling.patience, STAYED)
        new = _returns_at(ring, now - waited - 1e-6, now)
        new["stopped"] = True
        self._returns = np.concatenate([known, new])

    def review(self, now: float, robots: Iterable[tuple[complex, float]]) -> None:
        """Forget what is too old or where a robot now stands, and outline the rest afresh."""
        known = self._returns
        has_stayed = known["last"] - known["first"] >= STAYED
        lifetime = np.where(has_stayed, max(self.handling.memory, IN_VIEW), IN_VIEW)
        keep = now - known["last"] <= lifetime
        for centre, radius in robots:
            keep &= np.abs(known["at"] - centre) > radius / 2
        self._returns, stayed = known[keep], known[keep & has_stayed]
        earlier = list(self.obstacles)
        self.obstacles = tuple(self._outline(now, group, earlier) for group in _groups(stayed))

    def _outline(
        self, now: float, group: np.ndarray, earlier: list[RememberedObstacle]
    ) -> RememberedObstacle:
        """Keep an earlier outline while it fits, since each new one makes the routes be redrawn."""
        age = float((group["last"] - group["first"]).max())
        unseen, patience = now - float(group["last"].max()), self.handling.patience
        stopped = bool(group["stopped"].any())
        state = RememberedObstacle(
            0,
            (),
            age,
            age >= patience and unseen <= max(SHORTEST_TRUST, age),
            stopped,
            stopped and age >= WAIT_BEFORE_SKIPPING * patience and unseen <= IN_VIEW,
        )
        places: Places = group["at"]
        middle = complex(places.mean())
        radius = float(np.abs(places - middle).max())
        for old in sorted(earlier, key=lambda old: old.number):
            centre, old_radius = old.circle
            if abs(complex(*centre) - middle) < max(radius, old_radius) + SAME_RETURN:
                earlier.remove(old)
                fits = radius > 0.6 * old_radius - REDRAW and (
                    unseen > IN_VIEW or _holds(old.zone, places)
                )
                return replace(
                    state, number=old.number, zone=old.zone if fits else _zone_round(places, radius)
                )
        return replace(state, number=next(self._numbers), zone=_zone_round(places, radius))


def _returns_at(places: np.ndarray, first: float, last: float) -> np.ndarray:
    returns = np.zeros(len(places), _RETURN)
    returns["at"], returns["first"], returns["last"] = places, first, last
    return returns


def _groups(returns: np.ndarray) -> list[np.ndarray]:
    if not len(returns):
        return []
    pairs = cKDTree(_rows(returns["at"])).query_pairs(ONE_OBSTACLE, output_type="ndarray")
    links = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(returns),) * 2)
    size, labels = connected_components(links, directed=False)
    return [returns[labels == label] for label in range(size)]


def _holds(zone: Polygon, places: Places) -> bool:
    return bool(
        shapely.distance(shapely.Polygon(zone), shapely.points(_rows(places))).max() <= REDRAW
    )


def _zone_round(places: Places, radius: float) -> Polygon:
    """A small thing is taken to be convex. A large one may be a row of them, round free floor."""
    cloud = shapely.multipoints(_rows(places))
    if 2 * radius <= LARGEST_HULL:
        shape = cloud.convex_hull.simplify(0.02).buffer(
            0.02, cap_style="square", join_style="mitre", mitre_limit=1.5
        )
    else:
        joined = (
            cloud.buffer(0.55 * ONE_OBSTACLE, quad_segs=2)
            .buffer(-0.3 * ONE_OBSTACLE)
            .simplify(0.04)
        )
        shape = (
            joined
            if joined.geom_type == "Polygon" and not joined.is_empty
            else cloud.convex_hull.buffer(0.02, quad_segs=1)
        )
    return tuple((x, y) for x, y in shape.exterior.coords[:-1])


def _rows(places: Places) -> np.ndarray:
    return np.column_stack([places.real, places.imag])
