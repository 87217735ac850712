"""The squares of a map, and a table of what each one sees, which re-plans take over."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from sweep_coverage.model.geometry import Floats
from sweep_coverage.model.occupancy import OccupancyMap
from sweep_coverage.site.map_geometry import map_geometry_of
from sweep_coverage.site.roadmap_kernel import Barriers
from sweep_coverage.site.wide_sight import wall_outline

SQUARES_IN_RANGE = 20
MOST_SQUARES = 4_000_000
SMALLEST_SQUARE, LARGEST_SQUARE = 0.02, 0.25
"""Metres, unless the site is too large for that. A door has room for no larger square."""
FEW_TARGETS = 200
WORDS_KEPT = 4_000_000


@dataclass(frozen=True)
class Lattice:
    """``Sight`` fills in the table. It only ever adds to it, so threads may share it."""

    corner: tuple[float, float]
    shape: tuple[int, int]
    pitch: float
    walls: Barriers
    near_walls: Barriers
    """The same edges, filed as far off as the widest sight line needs."""
    firsts: NDArray[np.intc]
    """Where each square's words begin, or 0."""
    words: NDArray[np.uint64] = field(default_factory=lambda: np.empty((WORDS_KEPT, 2), np.uint64))
    used: NDArray[np.intc] = field(default_factory=lambda: np.ones(1, np.intc))

    @property
    def stride(self) -> float:
        """The most metres between the places on a run that are looked up."""
        return 2 * self.pitch

    @property
    def cell_tolerance(self) -> float:
        """A cell counts if it is seen from this far to both sides, and not through a mere slit."""
        return self.pitch / 2


def lattice_of(grid: OccupancyMap, targets: Floats, point_count: int) -> Lattice:
    """Return the lattice for rows of x, y, passing, reach, tolerance and depth."""
    return _lattice(grid, targets.tobytes(), point_count)


@lru_cache(maxsize=2)
def _lattice(grid: OccupancyMap, targets: bytes, point_count: int) -> Lattice:
    rows = np.frombuffer(targets).reshape(-1, 6)
    places, reaches, tolerances = rows[:, :2], rows[:, 3:4], rows[:point_count, 4]
    outline = wall_outline(grid).edges.reshape(-1, 2)
    low = np.maximum((places - reaches).min(axis=0), outline.min(axis=0))
    sides = np.maximum(np.minimum((places + reaches).max(axis=0), outline.max(axis=0)) - low, 0.0)
    usual = float(np.median(reaches[reaches > 0])) if reaches.any() else 1.0
    pitch = min(usual / SQUARES_IN_RANGE, LARGEST_SQUARE) / (1 if len(rows) > FEW_TARGETS else 2)
    pitch = max(pitch, math.sqrt(sides.prod() / MOST_SQUARES), SMALLEST_SQUARE)
    columns, height = ((sides // pitch).astype(int) + 1).tolist()
    widest = math.ceil(15 * (tolerances.max() + pitch) + 0.5) / 10
    return Lattice(
        (low[0], low[1]),
        (columns, height),
        pitch,
        map_geometry_of(grid, None, 0.0).sight_barriers,
        _walls_filed_within(grid, widest),
        np.zeros(columns * height, np.intc),
    )


@lru_cache(maxsize=4)
def _walls_filed_within(grid: OccupancyMap, metres: float) -> Barriers:
    return Barriers(wall_outline(grid).edges, metres)
