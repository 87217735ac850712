"""A plan as GeoJSON, for GIS tools and web maps."""

from __future__ import annotations

import json
from typing import Any

from sweep_coverage.formats.export.route import coordinates, point_details
from sweep_coverage.formats.plan_file import mission_to_json
from sweep_coverage.model.geometry import Position
from sweep_coverage.model.plan import Plan


def to_geojson(plan: Plan) -> str:
    """Return a feature for each point, route and approach: in degrees if the plan has a datum."""
    features = []
    points = plan.given_points
    for point, position in zip(points, coordinates(points, plan.datum), strict=True):
        features.append(_feature("Point", position, {"kind": "point", **point_details(point)}))
    for mission in plan.missions:
        details = mission_to_json(mission)
        del details["waypoints"]
        if details.pop("approach", None):
            line = _line(coordinates(mission.approach, plan.datum))
            features.append(
                _feature("LineString", line, {"kind": "approach", "robot": mission.robot})
            )
        if line := coordinates(mission.waypoints, plan.datum):
            if visits := [at.point for at in mission.waypoints if at.point is not None]:
                details["visits"] = visits
            line = _line(line + line[:1] if mission.loop else line)
            features.append(_feature("LineString", line, {"kind": "route", **details}))
    head = {
        "type": "FeatureCollection",
        **({} if plan.datum else {"units": "metres"}),
        **({"angles": "radians"} if any(at.yaw is not None for at in plan.points) else {}),
        "task": plan.task,
        "algorithm": plan.algorithm,
        "value": plan.value,
        "bound": plan.bound,
        **{key: plan.figures[key] for key in plan.figures.keys() & {"share_seen"}},
        **({"bound_scope": plan.bound_scope} if plan.bound_scope else {}),
    }
    rows = ",\n".join(json.dumps(feature, ensure_ascii=False) for feature in features)
    return f'{json.dumps(head)[:-1]}, "features": [\n{rows}\n]}}\n'


def _line(corners: list[Position]) -> list[Position]:
    """A LineString needs two positions, even for a robot that stays put."""
    return corners if len(corners) > 1 else corners * 2


def _feature(kind: str, positions: Any, properties: dict[str, Any]) -> dict[str, Any]:
    geometry = {"type": kind, "coordinates": positions}
    return {"type": "Feature", "properties": properties, "geometry": geometry}
