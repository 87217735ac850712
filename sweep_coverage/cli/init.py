"""Write a scenario to start from: for your map or points, or a copy of an example."""

from __future__ import annotations

import argparse
import os
import shlex
from pathlib import Path

from sweep_coverage.model.errors import InputError

_MAP_SUFFIXES = (".yaml", ".yml")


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
        "-o",
        "--output",
        type=Path,
        metavar="FILE",
        help="the new scenario, or a folder for it (default: scenario.yaml, or NAME.yaml)",
    )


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
    written = copy_example(args.example, target) if args.example else [_start(args.files, target)]
    for path in written:
        print(f"Wrote {path}")
    print(f"Next: sweep-coverage plan {shlex.quote(str(target))} -o plan.json --plot plan.png")
    return 0


def _start(files: list[Path], target: Path) -> Path:
    from sweep_coverage.formats.files import write_atomically
    from sweep_coverage.formats.maps.map_file import IMAGE_SUFFIXES
    from sweep_coverage.formats.scenario.starter import starter_scenario

    maps = [path for path in files if path.suffix.lower() in _MAP_SUFFIXES + IMAGE_SUFFIXES]
    points = [path for path in files if path not in maps]
    for kind, paths in (("map", maps), ("file of points", points)):
        if len(paths) > 1:
            raise InputError(f"give at most one {kind}, not {' and '.join(map(str, paths))}")
    text = starter_scenario(maps[0] if maps else None, points[0] if points else None, target)
    write_atomically(target, text, overwrite=False)
    return target
