"""TSPLIB instances that give coordinates. Each point is named by its node number."""

from __future__ import annotations

import io
import math
import re

from sweep_coverage.formats.names import shown
from sweep_coverage.formats.points.column_titles import METRES_IN
from sweep_coverage.formats.points.source import Features, Source
from sweep_coverage.model.errors import InputError

_KEYWORD = re.compile(r"([A-Za-z_]+)\s*:?\s*(.*)")
_PLANAR = ("EUC_2D", "CEIL_2D")


def read_tsplib(content: bytes, source: Source) -> Features:
    """Read the nodes. ``GEO`` ones are degrees and minutes, and all others lie in the plane."""
    header: dict[str, tuple[int, str]] = {}
    features = Features(source, geographic=False)
    section = ""
    for number, line in enumerate(io.StringIO(source.text(content)), 1):
        if keyword := _KEYWORD.fullmatch(line := line.strip()):
            section = keyword[1].upper()
            header[section] = number, keyword[2].upper()
            if section == "EOF":
                break
        elif section == "NODE_COORD_SECTION" and line and not line.startswith("#"):
            try:
                node, x, y = line.split()
                features.add_point((float(x), float(y)), number, {"name": node})
            except InputError:
                raise
            except ValueError:
                raise source.error(number, f"{shown(line)} is not a node number, x and y") from None
    if not features.positions:
        raise source.error(None, "it has no nodes under NODE_COORD_SECTION")
    line_number, dimension = header.get("DIMENSION", (0, ""))
    if dimension and dimension.lstrip("0") != str(count := len(features.positions)):
        problem = f"DIMENSION is {shown(dimension)}, but the file has {count:,} nodes"
        raise source.error(line_number, problem)
    _apply_metric(features, *header.get("EDGE_WEIGHT_TYPE", (0, "EUC_2D")))
    return features


def _apply_metric(features: Features, line: int, metric: str) -> None:
    units = features.source.units
    if metric == "GEO" and not units:
        features.geographic = True
        features.positions = [(_degrees(lon), _degrees(lat)) for lat, lon in features.positions]
        return
    if metric not in _PLANAR:
        features.source.warn(line, f"distances are straight lines here, not {shown(metric)}.")
    features.geographic = units == "degrees"
    scale = METRES_IN.get(units or "", 1.0)
    features.positions = [(x * scale, y * scale) for x, y in features.positions]


def _degrees(degrees_and_minutes: float) -> float:
    fraction, whole = math.modf(degrees_and_minutes)
    return whole + fraction * 100 / 60
