"""Speed on maps: `init` on noisy ones, plans of many points, and new missions after a loss."""

from __future__ import annotations

import argparse
import statistics
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from benchmarks.commands import CHECKOUT, on_map, run_command, run_plan
from benchmarks.common import data_folder, parser, print_table, public_map
from benchmarks.fleet import patrol, until_new_missions
from benchmarks.noisy_maps import KINDS, write_noisy_map
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.model.task import Task
from sweep_coverage.planning.planner import plan
from sweep_coverage.site.leg_memory import leg_memory
from sweep_coverage.site.map_geometry import map_geometry_of
from sweep_coverage.site.site import site_of

Rows = Iterator[list[object]]
TASKS: tuple[Task, ...] = ("patrol", "sweep")
PUBLIC_MAPS = ("nav2_depot", "willow", "nav2_warehouse", "stata_basement")
REPEATS = 5
DIES_AT = 20.05


def noisy(args: argparse.Namespace) -> Rows:
    maps = data_folder(args.data).resolve() / "maps"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        paths = {f"`{at}`": next((maps / at).glob("*.yaml")) for at in PUBLIC_MAPS}
        for number, (kind, flaws) in enumerate(KINDS.items()):
            paths[kind] = write_noisy_map(folder / f"noisy{number}.yaml", **flaws)
        paths |= {path.name: path.resolve() for path in args.maps}
        times: dict[str, list[float]] = {at: [] for at in list(paths)[: 2 if args.quick else None]}
        for label in [*times] * REPEATS:
            (folder / "scenario.yaml").unlink(missing_ok=True)
            run = run_command("init", paths[label], folder=folder, checkout=args.checkout)
            assert not run.status, f"init failed on {paths[label]}"
            times[label].append(run.seconds)
    medians = list(map(statistics.median, times.values()))
    for label, seconds in zip(times, medians, strict=True):
        yield [label, f"{seconds:.2f}", f"{seconds / medians[0]:.2f}"]


def many(args: argparse.Namespace) -> Rows:
    grid = public_map(args.data, "nav2_warehouse")
    for task in args.tasks:
        scenario = on_map(task, grid, 2000, args.robots)
        short, long = (
            run_plan(scenario, limit, checkout=args.checkout)
            for limit in (5, 6 if args.quick else 60)
        )
        figures = (short.seconds, short.value, long.value)
        yield [task, *(f"{at:.1f}" for at in figures), f"{short.value / long.value - 1:+.1%}"]


def most(args: argparse.Namespace) -> Rows:
    for name in ("nav2_warehouse", "willow"):
        for task in args.tasks:
            scenario = on_map(task, public_map(args.data, name), 20_000, 20)
            run = run_plan(scenario, 5 if args.quick else 15, checkout=args.checkout)
            figures = (run.megabytes, run.value, run.bound)
            yield [f"`{name}`", task, f"{run.seconds:.1f}", *(f"{at:,.0f}" for at in figures)]


def loss(args: argparse.Namespace) -> Rows:
    for name in ("nav2_depot", "nav2_warehouse", "aws_hospital", "willow")[
        : 1 if args.quick else 4
    ]:
        scenario = patrol(args.data, name, robots=8, points=500, seed=0)
        yield [f"`{name}`", *_lose_one(replace(scenario, task="sweep"))]


def _lose_one(scenario: Scenario) -> list[object]:
    """Return the seconds to new missions, and how many legs the re-plan took over and found."""
    _, _, missions = until_new_missions(scenario, plan(scenario, time_limit=5), DIES_AT)
    site = site_of(scenario)
    geometry = map_geometry_of(site.map, site.keepout_mask, site.clearance)
    legs = leg_memory(geometry, site.corner_cost).newest_first()[0]
    taken_over = len(legs.table.keys) - legs.searched
    return [f"{missions:.2f}", f"{taken_over:,}", f"{legs.searched:,}"]


PARTS = {
    "noisy": (noisy, ["map", "`init` (s)", "times `nav2_depot`"]),
    "many": (many, ["task", "whole command (s)", "value in 5 s", "value in 60 s", "over"]),
    "most": (most, ["map", "task", "whole command (s)", "peak MB", "value (s)", "bound (s)"]),
    "loss": (loss, ["map", "new missions (s)", "legs taken over", "legs found"]),
}


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--only", choices=PARTS, help="run one part")
    arguments.add_argument("--maps", type=Path, nargs="+", default=[], help="more maps for `init`")
    arguments.add_argument("--tasks", choices=TASKS, nargs="+", default=TASKS)
    arguments.add_argument("--robots", type=int, default=8, help="for the 2,000 points")
    arguments.add_argument(
        "--checkout", type=Path, default=CHECKOUT, help="run the commands of another built checkout"
    )
    args = arguments.parse_args()
    for name, (rows, header) in PARTS.items():
        if args.only in (None, name):
            print_table(header, rows(args))


if __name__ == "__main__":
    main()
