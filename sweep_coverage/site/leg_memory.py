"""What plans on a map have found of their legs, and how much of it a re-plan can use."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np

from sweep_coverage.model.geometry import Floats, Integers, Polygon, Position
from sweep_coverage.site.areas import zone_area
from sweep_coverage.site.leg_table import UNKNOWN_LEG, LegTable
from sweep_coverage.site.map_geometry import TOLERANCE, MapGeometry
from sweep_coverage.site.outline import polygon_outline
from sweep_coverage.site.roadmap_kernel import Barriers

REPLANS_REMEMBERED = 3


@dataclass
class FoundLegs:
    """The legs found so far between some places, among some zones."""

    positions: Floats
    zones: tuple[Polygon, ...]
    preferred_clearance: float
    table: LegTable = field(default_factory=lambda: LegTable.join([]))
    eased: dict[tuple[tuple[Position, ...], float], list[Position]] = field(default_factory=dict)
    """By a shortest path and a share of the extra room, that path moved away from the walls."""
    searched: int = 0
    """How many legs were not taken from an earlier plan."""


class LegMemory:
    """The legs of a map's last first plan, which has the fewest zones, and of a few re-plans."""

    def __init__(self) -> None:
        self._first: tuple[FoundLegs, ...] = ()
        self._replans: deque[FoundLegs] = deque(maxlen=REPLANS_REMEMBERED)

    def newest_first(self) -> tuple[FoundLegs, ...]:
        return (*self._replans, *self._first)

    def add(self, legs: FoundLegs, *, replanning: bool) -> None:
        if any(legs is known for known in self.newest_first()):
            return
        if replanning:
            self._replans.appendleft(legs)
        else:
            self._first = (legs,)
            self._replans.clear()


@lru_cache(maxsize=2)
def leg_memory(geometry: MapGeometry, corner_cost: float) -> LegMemory:
    """Return the memory that sites on one map share."""
    return LegMemory()


class EarlierLegs:
    """An earlier plan's legs, on a site that has all of its zones and perhaps more."""

    def __init__(
        self, found: FoundLegs, zones: tuple[Polygon, ...], clearance: float, preferred: float
    ) -> None:
        self._found, before = found, set(found.zones)
        self._added = [zone for zone in zones if zone not in before]
        self._clearance, self._preferred = clearance, preferred

    def shortest(self, positions: Floats, keys: Integers) -> tuple[Integers, LegTable]:
        """Return which of some legs it has and no new zone cuts, and those legs."""
        found, known = self._found, self._found.table
        numbers = {(x, y): number for number, (x, y) in enumerate(found.positions.tolist())}
        before = np.array([numbers.get((x, y), -1) for x, y in positions.tolist()])
        starts, ends = (before[places] for places in np.divmod(keys, len(before)))
        rows = known.rows_of(starts * len(found.positions) + ends)
        taken = np.flatnonzero((starts >= 0) & (ends >= 0) & (rows != UNKNOWN_LEG))
        table = replace(known.take(rows[taken]), keys=keys[taken])
        if not self._added:
            return taken, table
        vertices = table.paths.vertices
        owners = np.repeat(np.arange(len(taken)), table.paths.sizes)
        barriers = Barriers(self._added_edges, self._clearance - TOLERANCE)
        cut = ~barriers.are_clear(vertices[:-1], vertices[1:]) & (owners[:-1] == owners[1:])
        whole = np.flatnonzero(np.bincount(owners[1:][cut], minlength=len(taken)) == 0)
        return taken[whole], table.take(whole)

    def roomy(self, shortest: tuple[Position, ...], share: float) -> list[Position] | None:
        """Return a path as it was moved from the walls, if that leaves room for the new zones."""
        path = self._found.eased.get((shortest, share))
        if path is None or self._found.preferred_clearance != self._preferred:
            return None
        runs = pairwise(path if self._added else ())
        return path if all(self._with_room.is_clear(*at, *to) for at, to in runs) else None

    @cached_property
    def _added_edges(self) -> Floats:
        return polygon_outline(zone_area(self._added)).edges

    @cached_property
    def _with_room(self) -> Barriers:
        return Barriers(self._added_edges, self._preferred)
