"""Short straight ways out of the margin, for a start or a charger that is close to a wall."""

from __future__ import annotations

import math

import numpy as np
import shapely

from sweep_coverage.model.geometry import Floats
from sweep_coverage.site.map_geometry import FREE_SPACE_SLACK, TOLERANCE

LONGEST_WAY_OUT = 3.0
"""As a multiple of the clearance."""
DIRECTIONS = 48
LENGTHS = 48


def way_out(edges: Floats, place: Floats, clearance: float) -> Floats | None:
    """Return the nearest free place to which a straight run gets no nearer to any edge."""
    longest, point = LONGEST_WAY_OUT * clearance, shapely.Point(place)
    offsets, reach = edges.reshape(-1, 2, 2) - place, longest + 2 * clearance
    near = ((offsets.min(axis=1) < reach) & (offsets.max(axis=1) > -reach)).all(axis=1)
    walls = shapely.multilinestrings(edges[near].reshape(-1, 2, 2))
    room = walls.distance(point)
    if not room > 2 * TOLERANCE:
        return None
    x, y = place - shapely.shortest_line(walls, point).coords[0]
    # Straight out from the wall comes first, and then ever more to either side.
    turns = np.array(sorted(range(-DIRECTIONS // 2, DIRECTIONS // 2), key=abs))
    angles = math.atan2(y, x) + turns * math.tau / DIRECTIONS
    directions = np.column_stack([np.cos(angles), np.sin(angles)])
    needed = FREE_SPACE_SLACK * clearance
    for length in np.linspace(needed - room + 1e-3 * clearance, longest, LENGTHS):
        ends = place + length * directions
        for end in ends[shapely.distance(walls, shapely.points(ends)) >= needed]:
            if walls.distance(shapely.LineString([place, end])) >= room - TOLERANCE:
                return np.asarray(end)
    return None
