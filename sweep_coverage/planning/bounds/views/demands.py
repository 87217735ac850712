"""What a scenario asks of its routes: where they begin, and how near each point they come."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from sweep_coverage.model.geometry import Floats
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.planning.viewing.course import has_fixed_starts


def fixed_starts(scenario: Scenario) -> Floats:
    """Return where each robot's route must begin, or nothing if the routes may begin anywhere."""
    robots = scenario.robots if has_fixed_starts(scenario) else ()
    return np.array([at.start.position for at in robots if at.start], dtype=float).reshape(-1, 2)


def discs_of(scenario: Scenario, points: Sequence[Point]) -> tuple[Floats, Floats]:
    """Return the centres and radii of the discs in which a plan may visit some points."""
    radii = [at.within - scenario.tolerance_of(at) if at.within else 0.0 for at in points]
    centres = np.array([point.position for point in points], dtype=float).reshape(-1, 2)
    return centres, np.array(radii, dtype=float)
