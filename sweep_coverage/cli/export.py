"""Write a plan as GeoJSON, CSV, Nav2 waypoints or QGroundControl plans."""

from __future__ import annotations

import argparse
import logging
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from sweep_coverage.model.errors import InputError

if TYPE_CHECKING:
    from sweep_coverage.model.plan import Plan

_log = logging.getLogger(__name__)

FORMAT_OF_SUFFIX = {
    ".geojson": "geojson",
    ".csv": "csv",
    ".yaml": "nav2",
    ".yml": "nav2",
    ".plan": "qgc",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("plan", type=Path, metavar="PLAN", help="a plan file")
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="FILE",
        help="nav2 and qgc take a file for each robot; with several, its name is added to this",
    )
    parser.add_argument(
        "--format",
        choices=list(dict.fromkeys(FORMAT_OF_SUFFIX.values())),
        help="(default: by FILE's suffix, which is .geojson, .csv, .yaml or .plan)",
    )
    parser.add_argument("--robot", metavar="NAME", help="export only this robot's mission")


def run(args: argparse.Namespace) -> int:
    from sweep_coverage.formats.files import write_atomically
    from sweep_coverage.formats.plan_file import load_plan

    kind = args.format or FORMAT_OF_SUFFIX.get(args.output.suffix.lower())
    if kind is None:
        raise InputError(
            f"{args.output}: the suffix {args.output.suffix!r} names no format. "
            f"Use {', '.join(FORMAT_OF_SUFFIX)}, or give --format."
        )
    plan = load_plan(args.plan)
    files = _files(plan if args.robot is None else _one_mission(plan, args), kind, args)
    if any(path.exists() and path.samefile(args.plan) for path in files):
        raise InputError(f"{args.output}: this would replace the plan itself")
    for path, text in files.items():
        write_atomically(path, text)
        if path.is_file():
            print(f"Wrote {path}")
    return 0


def _one_mission(plan: Plan, args: argparse.Namespace) -> Plan:
    from sweep_coverage.formats.names import shown, suggestion

    names = [mission.robot for mission in plan.missions]
    if args.robot not in names:
        hint = suggestion(args.robot, names) or f" Those that have are {shown(names)}."
        raise InputError(f"{args.plan}: no robot named {shown(args.robot)} has a mission.{hint}")
    return replace(plan, missions=(plan.missions[names.index(args.robot)],))


def _files(plan: Plan, kind: str, args: argparse.Namespace) -> dict[Path, str]:
    from sweep_coverage.formats.export import geojson, nav2, qgc, table
    from sweep_coverage.formats.names import safe_name

    if kind == "csv":
        return {args.output: table.to_csv(plan)}
    if kind == "geojson":
        if plan.datum is None:
            _log.warning("%s has no datum, so the GeoJSON is in metres, not degrees.", args.plan)
        return {args.output: geojson.to_geojson(plan)}
    if kind == "qgc" and plan.datum is None:
        raise InputError(
            f"{args.plan}: QGroundControl needs latitude and longitude, but the plan has no datum. "
            "Write `datum: {lat: ..., lon: ...}` in the scenario, and plan again."
        )
    missions = [mission for mission in plan.missions if mission.waypoints]
    if not missions:
        raise InputError(f"{args.plan}: no mission has waypoints to export")
    if any(mission.awake for mission in missions):
        _log.warning("%s cannot hold a schedule's shifts; csv and geojson can.", kind)
    files, points = {}, {point.name: point for point in plan.points}
    for mission in missions:
        own_name = f"{args.output.stem}_{safe_name(mission.robot)}{args.output.suffix}"
        path = args.output.parent / own_name if len(missions) > 1 else args.output
        as_qgc = kind == "qgc" and plan.datum
        files[path] = (
            qgc.to_qgc(mission, points, as_qgc) if as_qgc else nav2.to_nav2(mission, points)
        )
    return files
