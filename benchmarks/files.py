"""Time the reading of large files of points, and the writing and reading of their plan."""

from __future__ import annotations

import csv
import json
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from benchmarks.common import parser, print_table, random_points
from sweep_coverage.formats.plan_file import load_plan, plan_to_json, save_plan
from sweep_coverage.formats.scenario.loader import load_scenario
from sweep_coverage.model.plan import Mission, Plan, Waypoint
from sweep_coverage.model.point import Point

REPEATS = 3


def cpu_seconds(work: Callable[[], object]) -> str:
    times = []
    for _ in range(REPEATS):
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return f"{sorted(times)[REPEATS // 2]:.2f}"


def point_files(points: tuple[Point, ...]) -> dict[str, str]:
    table = "".join(f"{at.name},{at.x:.4f},{at.y:.4f}\n" for at in points)
    degrees = [(at.name, round(4 + at.x / 1e5, 7), round(50 + at.y / 1e5, 7)) for at in points]
    features = [
        {
            "type": "Feature",
            "properties": {"name": name},
            "geometry": {"type": "Point", "coordinates": lon_lat},
        }
        for name, *lon_lat in degrees
    ]
    waypoints = (f'<wpt lon="{x}" lat="{y}"><name>{name}</name></wpt>\n' for name, x, y in degrees)
    return {
        "metres.csv": "name,x,y\n" + table,
        "decimal_commas.csv": "name;x;y\n" + table.replace(",", ";").replace(".", ","),
        "degrees.csv": "name,lon,lat\n" + "".join("{},{},{}\n".format(*row) for row in degrees),
        "degrees.geojson": json.dumps({"type": "FeatureCollection", "features": features}),
        "degrees.gpx": f"<gpx>{''.join(waypoints)}</gpx>",
    }


def bare_table(path: Path) -> list[Point]:
    _, *rows = csv.reader(path.read_text().splitlines())
    return [Point(name, float(x), float(y)) for name, x, y in rows]


def rows(points: tuple[Point, ...], folder: Path) -> Iterator[tuple[str, str]]:
    scenario, plan_file = folder / "scenario.yaml", folder / "plan.json"
    for name, text in point_files(points).items():
        (folder / name).write_text(text)
        scenario.write_text(f"task: sweep\nrobots: 1\npoints: {name}\n")
        yield f"load {name}", cpu_seconds(partial(load_scenario, scenario))
    yield "peer: `csv.reader`, unchecked", cpu_seconds(partial(bare_table, folder / "metres.csv"))
    mission = Mission("r1", 1.0, tuple(Waypoint(at.x, at.y, at.name) for at in points))
    plan = Plan("sweep", "search", 1.0, 1.0, points, (mission,))
    yield "save the plan", cpu_seconds(partial(save_plan, plan, plan_file))
    yield "peer: `json.dumps`", cpu_seconds(lambda: json.dumps(plan_to_json(plan)))
    yield "load and validate the plan", cpu_seconds(partial(load_plan, plan_file))


def main() -> None:
    count = 2_000 if parser(__doc__).parse_args().quick else 100_000
    with tempfile.TemporaryDirectory() as folder:
        points = random_points(count, 10_000, seed=0)
        print_table([f"{count:,} points", "CPU seconds"], rows(points, Path(folder)))


if __name__ == "__main__":
    main()
