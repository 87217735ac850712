"""Which points robots can still visit, on a site that has gained zones."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from sweep_coverage.model.geometry import Flags
from sweep_coverage.model.point import Point
from sweep_coverage.site.site import Site
from sweep_coverage.site.viewpoints import viewpoint_finder


def in_reach(
    site: Site, regions: Iterable[int], points: Sequence[Point], tolerance: float
) -> Flags:
    """Return whether each point is in one of the regions or, with ``within``, seen from one."""
    usable = frozenset(regions) - {-1}
    labels = site.regions([point.position for point in points])
    reached = np.isin(labels, list(usable))
    if not site.is_open and (rows := [row for row, point in enumerate(points) if point.within]):
        places = viewpoint_finder(site, usable).of([points[row] for row in rows], tolerance)
        reached[rows] = np.isfinite(places[:, 0])
    return reached
