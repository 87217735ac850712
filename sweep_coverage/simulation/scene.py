"""Builds the solid world from a map."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from sweep_coverage.model.occupancy import OccupancyMap
from sweep_coverage.simulation.scene_kernel import SolidScene, free_squares


def empty_scene(occupancy: OccupancyMap | None) -> SolidScene:
    """Return a scene with the map's walls and nothing else."""
    return SolidScene(occupancy, None if occupancy is None else _free_squares(occupancy))


def add_shapes(scene: SolidScene, count: int) -> range:
    """Return that many new rows of the scene's shapes, all absent."""
    first = len(scene.shapes)
    scene.resize(first + count)
    return range(first, first + count)


@lru_cache(maxsize=2)
def _free_squares(occupancy: OccupancyMap) -> np.ndarray:
    return free_squares(occupancy.blocked)
