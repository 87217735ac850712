"""How well `--time-limit` holds, for each task at the largest sizes that the benchmarks use."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from benchmarks import guard, place, schedule
from benchmarks.commands import on_map, run_plan
from benchmarks.common import parser, print_table, public_map, random_points
from benchmarks.noisy_maps import KINDS, write_noisy_map
from benchmarks.sensor_fields import LIU_SENSING, timed_plan
from sweep_coverage.formats.limits import MAX_ROBOTS
from sweep_coverage.formats.maps.map_file import load_map
from sweep_coverage.model.scenario import Robot, Scenario, Sensing
from sweep_coverage.model.task import Task

Cases = dict[str, Callable[[], Scenario]]


def in_the_open(task: Task, points: int, robots: int) -> Scenario:
    fleet = tuple(Robot(f"r{number}") for number in range(robots))
    return Scenario(task, random_points(points, 1e4, 0), fleet, free_starts=task == "sweep")


def cases(data: Path | None, folder: Path) -> Cases:
    def mapped(task: Task, name: str, points: int, robots: int) -> Scenario:
        if name != "noisy":
            return on_map(task, public_map(data, name), points, robots)
        noisy = write_noisy_map(folder / "noisy.yaml", **KINDS["all three, askew"])
        return on_map(task, load_map(noisy), points, robots)

    def placing(name: str) -> Scenario:
        return replace(mapped("place", name, 200, 20), sensing=Sensing(5.0))

    return {
        "patrol, 500 points on `aws_hospital`": lambda: mapped("patrol", "aws_hospital", 500, 8),
        "sweep, 2,000 points on `willow`": lambda: mapped("sweep", "willow", 2000, 8),
        "patrol, 290 points on a noisy map": lambda: mapped("patrol", "noisy", 290, 8),
        "sweep, 2,000 points on a noisy map": lambda: mapped("sweep", "noisy", 2000, 8),
        "patrol, 20,000 points on `nav2_warehouse`": lambda: mapped(
            "patrol", "nav2_warehouse", 20_000, 20
        ),
        "patrol, 5,915 points, 20 robots": lambda: in_the_open("patrol", 5915, 20),
        "sweep, 100,000 points, 100 robots": lambda: in_the_open("sweep", 100_000, 100),
        "place, 200 targets, 20 robots": lambda: place.field(0),
        "place, 5,000 targets, 500 robots": lambda: place.field(0, 5000, 500, 1000),
        "place, 200 targets on `nav2_warehouse`": lambda: placing("nav2_warehouse"),
        "place, 200 targets on `willow`": lambda: placing("willow"),
        "guard, 80 points, 120 sensors": lambda: guard.field(0),
        "schedule, 2,000 sensors": lambda: schedule.field(0, "ring", 2000, 200, LIU_SENSING),
        "schedule, 20,000 sensors": lambda: schedule.field(0, "line", 20_000, 2000, LIU_SENSING),
    }


def rows(chosen: Cases, limits: list[float]) -> Iterator[list[str]]:
    """More robots than a file may hold are planned by a call of `plan`."""
    for name, make in chosen.items():
        scenario, cells = make(), []
        for limit in limits:
            if len(scenario.robots) > MAX_ROBOTS:
                seconds, status = timed_plan(scenario, time_limit=limit)[1], 0
            else:
                finished = run_plan(scenario, limit)
                seconds, status = finished.seconds, finished.status
            mark = "**" * (seconds > 1.2 * limit + 1)
            cells.append(f"{mark}{seconds:.1f}{mark}" + f" (status {status})" * bool(status))
        yield [name, *cells]


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--limits", type=float, nargs="+", default=[1.0, 5.0])
    arguments.add_argument("--match", default="", help="run the cases whose names hold this text")
    given = arguments.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        chosen = [at for at in cases(given.data, Path(folder)).items() if given.match in at[0]]
        header = ["case", *(f"limit {limit:g} s" for limit in given.limits)]
        print_table(header, rows(dict(chosen[:1] if given.quick else chosen), given.limits))


if __name__ == "__main__":
    main()
