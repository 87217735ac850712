"""Notice columns called x and y that hold longitude and latitude."""

from __future__ import annotations

import numpy as np

from sweep_coverage.formats.points.source import Features
from sweep_coverage.model.geometry import Floats

_SITE_DEGREES = 1.0
"""Most sites span less than this many degrees, and more than this many metres."""
_OPEN_SEA = 4.0
"""There is no land within this many degrees of latitude and longitude zero."""


def are_degrees(features: Features) -> bool:
    """Say whether bare x and y are degrees. Warn if they are or may be, and refuse if in doubt.

    Degrees give themselves away by huddling far from the origin, with many decimals.
    """
    source, positions = features.source, np.array(features.positions)
    located = positions[positions.any(axis=1)]  # A receiver with no fix reports zero.
    positions = located if len(located) >= 3 else positions
    low, middle, high = np.percentile(positions, [10, 50, 90], axis=0, method="nearest")
    spread, offset = float(np.max(high - low)), np.abs(middle)
    if offset.max() > 180 or offset.min() > 90 or offset.max() < _OPEN_SEA:
        return False
    decimals = _decimals(positions)
    few = len(np.unique(positions[:100], axis=0)) < 3
    if decimals < 2 or (few and (source.on_map or decimals < 4)):
        return False
    line = features.places[0]
    seen = "x and y, such as {:.10g} and {:.10g},".format(*positions[0])
    metres, degrees = source.setting("units: metres"), source.setting("units: degrees")
    if spread >= _SITE_DEGREES:
        if not source.on_map and spread < offset.max() / (1 if decimals >= 4 else 8):
            source.warn(line, f"{seen} are read as metres. If they are degrees, write {degrees}.")
        return False
    if offset[1] > 90:
        swapped = source.setting("columns: {lat: x, lon: y}")
        problem = f"{seen} look like latitude and longitude. Write {swapped}, or {metres}."
        raise source.error(line, problem)
    if few or decimals < 4 or source.on_map:
        raise source.error(line, f"{seen} look like degrees. Write {degrees}, or {metres}.")
    source.warn(
        line,
        f"{seen} look like degrees, and are read as longitude and latitude. To confirm it, write "
        f"{degrees}; otherwise `units: metres`.",
    )
    return True


def _decimals(positions: Floats) -> int:
    """Return how many decimal places the positions need, up to 4."""
    fits = (np.allclose(positions.round(places), positions, 0, 1e-9) for places in range(4))
    return next((places for places, fit in enumerate(fits) if fit), 4)
