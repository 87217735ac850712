"""Flags, instances and tables that the benchmarks share."""

from __future__ import annotations

import argparse
import os
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import shapely

from sweep_coverage.formats.maps.map_file import load_map
from sweep_coverage.model.geometry import Floats
from sweep_coverage.model.occupancy import OccupancyMap
from sweep_coverage.model.point import Point
from sweep_coverage.site.site import Site


def parser(description: str | None) -> argparse.ArgumentParser:
    arguments = argparse.ArgumentParser(description=description)
    arguments.add_argument(
        "--data",
        type=Path,
        default=os.environ.get("SWEEP_COVERAGE_DATA"),
        help="the folder of public maps and instances (default: $SWEEP_COVERAGE_DATA)",
    )
    arguments.add_argument("--quick", action="store_true", help="run a small sample")
    return arguments


def data_folder(data: Path | None) -> Path:
    if data is None or not data.is_dir():
        raise SystemExit(f"the public data is not at {data}: give --data DIR")
    return data


def public_map(data: Path | None, name: str) -> OccupancyMap:
    """Load the map in a folder such as ``maps/nav2_depot`` of the public data."""
    return load_map(next((data_folder(data) / "maps" / name).glob("*.yaml")))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table, each row as soon as it is made."""
    for lines in ([header, ["---"] * len(header)], rows):
        for line in lines:
            print("|", " | ".join(map(str, line)), "|", flush=True)
    print()


def named_points(positions: Floats) -> tuple[Point, ...]:
    return tuple(Point(f"p{index}", x, y) for index, (x, y) in enumerate(positions.tolist()))


def random_points(count: int, side: float, seed: int) -> tuple[Point, ...]:
    """Return points spread uniformly over a square."""
    return named_points(np.random.default_rng(seed).uniform(0, side, (count, 2)))


def points_on_map(site: Site, count: int, seed: int, apart: float = 0.0) -> tuple[Point, ...]:
    """Return points spread uniformly over the largest part of a site's free space."""
    floor = max(shapely.get_parts(site.free_space), key=lambda part: part.area)
    shapely.prepare(floor)
    random = np.random.default_rng(seed)
    chosen = np.empty((0, 2))
    for _ in range(1000 * count):
        place = random.uniform(floor.bounds[:2], floor.bounds[2:])
        if shapely.contains_xy(floor, *place) and (np.hypot(*(chosen - place).T) >= apart).all():
            chosen = np.vstack([chosen, place])
            if len(chosen) == count:
                return named_points(chosen)
    raise ValueError(f"the site has no room for {count} points {apart} m apart")
