"""Builds the solid world from a map."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from sweep_coverage.model.occupancy import OccupancyMap
from sweep_coverage.simulation.outline import box_tree, wall_edges
from sweep_coverage.simulation.scene_kernel import SolidScene


def empty_scene(occupancy: OccupancyMap | None) -> SolidScene:
    """Return a scene with the map's walls and nothing else."""
    return SolidScene(occupancy, None if occupancy is None else _outline(occupancy))


def add_shapes(scene: SolidScene, count: int) -> range:
    """Return that many new rows of the scene's shapes, all absent."""
    first = len(scene.shapes)
    scene.resize(first + count)
    return range(first, first + count)


@lru_cache(maxsize=4)
def _outline(occupancy: OccupancyMap) -> tuple[np.ndarray, ...]:
    blocked = np.ascontiguousarray(occupancy.blocked)
    edges = wall_edges(blocked)
    return blocked.view(np.uint8), edges, *box_tree(edges)
