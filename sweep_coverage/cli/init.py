"""Write a scenario to start from: for your map or points, or a copy of an example."""

from __future__ import annotations

import argparse
import os
import re
import shlex
from pathlib import Path
from typing import Any

from sweep_coverage.model.errors import InputError

_FILE_OPTIONS = {
    "columns": ("ROLES", "which heading, key or number holds what, as in 'x: 1, y: 2, yaw: 3'"),
    "units": ("UNIT", "of x and y: metres, millimetres, centimetres, kilometres, feet or degrees"),
    "angles": ("UNIT", "of headings: radians, degrees, or compass for clockwise from north"),
    "quaternion": ("ORDER", "of a quaternion that is written as four numbers: xyzw or wxyz"),
    "section": ("NAME", "the sheet of a workbook, or the key of a list in YAML or JSON"),
    "row_length": ("N", "how many numbers of a flat list make one point"),
    "decimal": ("MARK", "the decimal mark of a table: point or comma"),
    "encoding": ("NAME", "a code page, such as cp1251"),
}
"""The metavar and help of each key that says how to read a file of points."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        type=Path,
        nargs="*",
        metavar="MAP_OR_POINTS",
        help="a map_server YAML file, a file of points, or one of each",
    )
    parser.add_argument(
        "--example",
        nargs="?",
        const="",
        metavar="NAME",
        help="copy an example and the files it needs; with no name, list the examples",
    )
    parser.add_argument(
        "--area", action="store_true", help="see all the floor of the map, and not only points"
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="FILE",
        help="the new scenario, or a folder for it (default: scenario.yaml, or NAME.yaml)",
    )
    group = parser.add_argument_group("how to read the points, as with a scenario's keys")
    for key, (metavar, text) in _FILE_OPTIONS.items():
        action = "append" if key == "columns" else "store"
        group.add_argument(_flag(key), metavar=metavar, help=text, action=action)


def run(args: argparse.Namespace) -> int:
    from sweep_coverage.formats.scenario.examples import copy_example, list_examples

    if bool(args.files) == (args.example is not None):
        raise InputError("give either a map or a file of points, or --example")
    if args.example == "":
        examples = list_examples()
        width = max(map(len, examples))
        for name, (task, summary) in examples.items():
            print(f"{name:<{width}}  {task:<8}  {summary}")
        return 0
    usual = f"{Path(args.example or 'scenario').stem}.yaml"
    target = args.output or Path(usual)
    if target.is_dir() or not target.suffix:
        target /= usual
    if os.path.lexists(target):
        raise InputError(f"{target}: the file already exists. Choose another name with -o.")
    options = _file_options(args)
    if options and args.example:
        raise InputError(f"{_flag(next(iter(options)))} is for a file of points, not --example")
    if args.area and args.example:
        raise InputError("--area is for a map, not --example")
    written = (
        copy_example(args.example, target)
        if args.example
        else [_start(args.files, options, target, args.area)]
    )
    for path in written:
        print(f"Wrote {path}")
    print(f"Next: sweep-coverage plan {shlex.quote(str(target))} -o plan.json --plot plan.png")
    return 0


def _flag(key: str) -> str:
    return f"--{key.replace('_', '-')}"


def _file_options(args: argparse.Namespace) -> dict[str, Any]:
    """Return the flags as the keys of a scenario's ``points``, held to the same schema."""
    from sweep_coverage.formats.document import Document
    from sweep_coverage.formats.schema import validate

    options = {key: getattr(args, key) for key in _FILE_OPTIONS if getattr(args, key) is not None}
    if "columns" in options:
        options["columns"] = _columns(",".join(text.strip("{} ") for text in options["columns"]))
    if re.fullmatch("[0-9]{1,9}", options.get("row_length", "")):
        options["row_length"] = int(options["row_length"])
    scenario = {"task": "patrol", "points": {"file": "points", **options}}
    validate(Document("the options", scenario), "scenario")
    return options


def _columns(text: str) -> dict[str, str]:
    """Read ``x: 1, y: 2`` or ``x=East,y=North``. A heading may hold a comma."""
    columns = {}
    for entry in re.split(r",(?=\s*\w+\s*[:=])", text):
        if not (parts := re.fullmatch(r"\s*(\w+)\s*[:=]\s*(\S.*?)[\s,]*", entry)):
            raise InputError(f"--columns: write it as in 'x: 1, y: 2', not {entry!r}")
        columns[parts[1]] = parts[2].strip("'\"")
    return columns


def _start(files: list[Path], options: dict[str, Any], target: Path, has_area: bool) -> Path:
    from sweep_coverage.formats.files import write_atomically
    from sweep_coverage.formats.maps.map_file import is_map
    from sweep_coverage.formats.points.reader import read_features
    from sweep_coverage.formats.points.source import Source
    from sweep_coverage.formats.scenario.starter import starter_scenario

    maps = [path for path in files if is_map(path)]
    points = [path for path in files if path not in maps]
    for kind, paths in (("map", maps), ("file of points", points)):
        if len(paths) > 1:
            raise InputError(f"give at most one {kind}, not {' and '.join(map(str, paths))}")
    if has_area and not maps:
        raise InputError("--area needs a map, to show where the floor is")
    features = None
    if points:
        features = read_features(Source(points[0], on_map=bool(maps), has_flags=True, **options))
        if not (features.positions or features.lines or features.polygons):
            raise features.source.error(None, "it holds no points")
        print(f"Read {points[0]}: {features.summary()}")
    elif options:
        raise InputError(f"{_flag(next(iter(options)))} is for a file of points, and none is given")
    text = starter_scenario(maps[0] if maps else None, features, target, has_area=has_area)
    write_atomically(target, text, overwrite=False)
    if not (points or has_area):
        print("Points are spread over the map. To see all its floor instead, give --area.")
    return target
