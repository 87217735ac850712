"""Notice numbers that are longitude and latitude, and those that only stand in for them."""

from __future__ import annotations

import numpy as np

from sweep_coverage.formats.names import shown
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
            source.assumed["units"] = "metres"
            source.warn(line, f"{seen} are read as metres. If they are degrees, write {degrees}.")
        return False
    if offset[1] > 90:
        swapped = source.setting("columns: {lat: x, lon: y}")
        problem = f"{seen} look like latitude and longitude. Write {swapped}, or {metres}."
        raise source.error(line, problem)
    if few or decimals < 4 or source.on_map:
        raise source.error(line, f"{seen} look like degrees. Write {degrees}, or {metres}.")
    source.assumed["units"] = "degrees"
    source.warn(
        line,
        f"{seen} look like degrees, and are read as longitude and latitude. To confirm it, write "
        f"{degrees}; otherwise `units: metres`.",
    )
    return True


def huddle_like_degrees(pairs: Floats) -> bool:
    """Say whether pairs, in either order, are far likelier to be degrees than metres."""
    located = pairs[pairs.any(axis=1)]
    if len(located) < 2 or not np.isfinite(located).all():
        return False
    smaller, larger = sorted(np.abs(located).max(axis=0))
    is_close = np.ptp(located, axis=0).max() < _SITE_DEGREES / 4
    return bool(is_close and _OPEN_SEA < larger <= 180 and smaller <= 90 and _decimals(located) > 3)


def drop_null_island(features: Features) -> None:
    """Leave out records at latitude 0, longitude 0, which is what is written for "not known"."""
    zeros = [index for index, position in enumerate(features.positions) if not any(position)]
    others = [index for index, position in enumerate(features.positions) if any(position)]
    # A simulated world may really lie there.
    if zeros and others and np.abs(features.positions)[others].max(axis=1).min() > _SITE_DEGREES:
        name = features.names[zeros[0]]
        more = f", as are {len(zeros) - 1:,} more like it" if len(zeros) > 1 else ""
        features.source.warn(
            features.places[zeros[0]],
            f"{shown(name) if name else 'this'} is at latitude 0, longitude 0, far from the rest. "
            f"It is taken to have no position, and is left out{more}.",
        )
        features.keep(others)


def _decimals(positions: Floats) -> int:
    """Return how many decimal places the positions need, up to 4."""
    fits = (np.allclose(positions.round(places), positions, 0, 1e-9) for places in range(4))
    return next((places for places, fit in enumerate(fits) if fit), 4)
