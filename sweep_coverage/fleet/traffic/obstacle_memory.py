"""What stands on the floor that the map does not show, as far as the robots have seen.

Each return that the map does not explain is kept with when it was first and last seen. One that
stays is part of an obstacle. One that a later beam passes through is gone.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import count

import numpy as np
import shapely
from numpy.typing import NDArray

from sweep_coverage.fleet.traffic.scan_kernel import SAME_RETURN, Sighting, clusters
from sweep_coverage.model.geometry import Polygon, Position
from sweep_coverage.model.scenario import ObstacleHandling

STAYED = 1.7
"""Seconds after which a return is of something that stands, and is worth going round."""
IN_VIEW = 3.0
"""Seconds for which a sighting counts as present."""
SHORTEST_TRUST = 10.0
WAIT_BEFORE_SKIPPING = 3
"""Times the patience for which an obstacle must have stood before points under it are skipped."""
WAIT_FOR_A_PERSON = 7
"""The same for points behind it. A skip costs them a lap, and people can look as wide as a door."""
WIDEST_PERSON = 0.65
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
    unseen: float
    """Seconds since it was last seen."""
    is_trusted: bool
    """Whether it is no passer-by, and was seen lately enough to take a long way round."""
    has_stopped_a_robot: bool
    covers_points: bool
    """Whether it stopped a robot, has stood for long and is in view, so that nobody need look."""
    is_impassable: bool
    """Whether, besides, it has been watched for longer than people stand in a doorway."""
    centre: Position
    radius: float
    """Of a circle round it."""
    may_be_people: bool = False
    """Whether it has stood no longer than people do. Two side by side are as wide as a crate."""
    unwatched: float = 0.0
    """Seconds of its age in which nobody looked, so that one person may have replaced another."""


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

    def note_stop(self, now: float, robot: Position, contact: Position, *, has_scans: bool) -> None:
        """Take a robot's word that it gave up waiting for something.

        With no scans to tell when it has gone, it is taken to have stood for long.
        """
        known, start, end = self._returns, complex(*robot), complex(*contact)
        patience, reach = self.handling.patience, abs(end - start) + UNSEEN_RADIUS / 2
        is_it = (np.abs(known["at"] - start) < reach) | (np.abs(known["at"] - end) < UNSEEN_RADIUS)
        is_seen = is_it & (known["last"] > now - IN_VIEW)
        if is_seen.any():
            known["stopped"][is_seen] = True
            return
        waited = max(patience if has_scans else WAIT_FOR_A_PERSON * patience, STAYED)
        is_same = is_it & (known["last"] > now - 3 * patience - IN_VIEW)
        first = known["first"][is_same].min(initial=now - waited - 1e-6)
        centre = end + (end - start) * 0.8 * UNSEEN_RADIUS / max(abs(end - start), 1e-3)
        ring = centre + 1.04 * UNSEEN_RADIUS * np.exp(1j * np.arange(12) * math.tau / 12)
        new = _returns_at(ring, first, now)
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
        earlier = sorted(self.obstacles, key=lambda old: old.number)
        self.obstacles = tuple(self._outline(now, group, earlier) for group in _groups(stayed))

    def _outline(
        self, now: float, group: np.ndarray, earlier: list[RememberedObstacle]
    ) -> RememberedObstacle:
        """Keep an earlier outline while it fits, since each new one makes the routes be redrawn."""
        age = float((group["last"] - group["first"]).max())
        unseen, patience = now - float(group["last"].max()), self.handling.patience
        stopped = bool(group["stopped"].any())
        places: Places = group["at"]
        middle = complex(places.mean())
        radius = float(np.abs(places - middle).max())
        old = _take_match(earlier, middle, radius)
        if (
            old is not None
            and radius > 0.6 * old.radius - REDRAW
            and (unseen > IN_VIEW or _holds(old.zone, places))
        ):
            zone, centre, reach = old.zone, old.centre, old.radius
        else:
            zone = _zone_round(places, radius)
            centre, reach = _circle_round(zone)
        longest_pause = WAIT_FOR_A_PERSON * patience
        unwatched = min(old.unwatched, age) if old else 0.0
        if old is not None and old.unseen > IN_VIEW:
            unwatched += max(age - old.age, 0.0)
        watched, may_be_people = age - unwatched, age < longest_pause
        is_no_person = 2 * radius > WIDEST_PERSON or not may_be_people
        has_outlasted = is_no_person and age >= (1 if stopped else WAIT_BEFORE_SKIPPING) * patience
        covers = stopped and watched >= WAIT_BEFORE_SKIPPING * patience and unseen <= IN_VIEW
        return RememberedObstacle(
            old.number if old else next(self._numbers),
            zone,
            age,
            unseen,
            has_outlasted and unseen <= max(SHORTEST_TRUST, age),
            stopped,
            covers,
            covers and watched >= longest_pause,
            centre,
            reach,
            may_be_people,
            unwatched,
        )


def _take_match(
    earlier: list[RememberedObstacle], middle: complex, radius: float
) -> RememberedObstacle | None:
    """Remove and return the oldest obstacle that lies where a group of returns does."""
    for index, old in enumerate(earlier):
        if abs(complex(*old.centre) - middle) < max(radius, old.radius) + SAME_RETURN:
            return earlier.pop(index)
    return None


def _circle_round(zone: Polygon) -> tuple[Position, float]:
    xs, ys = zip(*zone, strict=True)
    centre = ((min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2)
    return centre, max(math.dist(centre, corner) for corner in zone)


def _returns_at(places: np.ndarray, first: float, last: float) -> np.ndarray:
    returns = np.zeros(len(places), _RETURN)
    returns["at"], returns["first"], returns["last"] = places, first, last
    return returns


def _groups(returns: np.ndarray) -> list[np.ndarray]:
    if not len(returns):
        return []
    labels = clusters(returns["at"].real.copy(), returns["at"].imag.copy(), ONE_OBSTACLE)
    return [returns[labels == label] for label in range(labels.max() + 1)]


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
