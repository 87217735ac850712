"""Mennell's close-enough tours against their records, as patrols of one ideal robot."""

from __future__ import annotations

import csv
import fnmatch
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.common import data_folder, parser, print_table
from sweep_coverage import Plan, Point, Robot, Scenario, plan
from sweep_coverage.model.geometry import Floats

MOST_SMALL = 500
"""Discs, beside the depot."""
SECONDS_SMALL, SECONDS_LARGE = 10.0, 30.0
SLACK = 1e-5
QUICK = ("bubbles1", "kroD100_or10", "team1_100rdmRad")


class Instance(NamedTuple):
    name: str
    discs: Floats
    """Rows of x, y and radius. The first is the depot."""
    record: float
    is_proven: bool

    @property
    def is_small(self) -> bool:
        return len(self.discs) - 1 <= MOST_SMALL

    @property
    def scenario(self) -> Scenario:
        points = (
            Point(f"p{index}", x, y, within=radius or None)
            for index, (x, y, radius) in enumerate(self.discs.tolist())
        )
        return Scenario("patrol", tuple(points), (Robot("robot"),))


class Result(NamedTuple):
    instance: Instance
    length: float
    bound: float
    seconds: float

    @property
    def over(self) -> float:
        return self.length / self.instance.record - 1

    @property
    def gap(self) -> float:
        return 1 - self.bound / self.length


def instances(data: Path | None) -> Iterator[Instance]:
    folder = data_folder(data)
    with (folder / "close_enough_records.csv").open() as table:
        for row in csv.DictReader(table):
            name = row["instance"]
            discs = np.loadtxt(folder / "close_enough" / f"{name}.csv", delimiter=",", skiprows=1)
            yield Instance(name, discs, float(row["best_known"]), row["proven_optimal"] == "yes")


def verified_length(instance: Instance, found: Plan) -> float:
    """Return the length of the closed tour, once it is seen to touch every disc."""
    (mission,) = found.missions
    corners = np.array([complex(at.x, at.y) for at in mission.waypoints])
    legs = np.roll(corners, -1) - corners
    offsets = (instance.discs[:, :2] @ (1, 1j))[:, None] - corners
    along = (offsets * legs.conj()).real / np.maximum(np.abs(legs) ** 2, 1e-300)
    nearest = np.abs(offsets - np.clip(along, 0, 1) * legs).min(axis=1)
    length = float(np.abs(legs).sum())
    assert (nearest <= instance.discs[:, 2] + SLACK).all(), f"{instance.name}: a disc is missed"
    assert abs(length - found.value) <= SLACK + 1e-6 * length, f"{instance.name}: wrong value"
    # Records are given to six figures.
    assert found.bound <= instance.record * (1 + 1e-5), f"{instance.name}: bound over the record"
    return length


def run(instance: Instance, scale: float, seed: int) -> Result:
    limit = scale * (SECONDS_SMALL if instance.is_small else SECONDS_LARGE)
    began = time.monotonic()
    found = plan(instance.scenario, time_limit=limit, seed=seed)
    seconds = time.monotonic() - began
    return Result(instance, verified_length(instance, found), found.bound, seconds)


def summary(results: list[Result]) -> Iterator[list[object]]:
    for is_small, label in ((True, f"up to {MOST_SMALL}"), (False, "more")):
        if group := [result for result in results if result.instance.is_small == is_small]:
            overs, gaps = [at.over for at in group], [at.gap for at in group]
            figures = [f"{np.mean(overs):+.2%}", f"{max(overs):+.2%}"]
            matched = sum(over < 1e-4 for over in overs)
            yield [label, len(group), *figures, matched, f"{np.mean(gaps):.1%}", f"{max(gaps):.1%}"]


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--only", nargs="+", metavar="NAME", help="names, or such as 'bubbles*'")
    arguments.add_argument("--size", choices=("small", "large"), help=f"up to {MOST_SMALL} or more")
    arguments.add_argument("--scale", type=float, default=1.0, help="multiplies the time limits")
    arguments.add_argument("--seed", type=int, default=0)
    args = arguments.parse_args()
    patterns = args.only or (QUICK if args.quick else ["*"])
    chosen = [
        instance
        for instance in instances(args.data)
        if any(fnmatch.fnmatch(instance.name, pattern) for pattern in patterns)
        and args.size in (None, "small" if instance.is_small else "large")
    ]
    if not chosen:
        raise SystemExit(f"no instance of that size is named {' or '.join(patterns)}")
    results: list[Result] = []

    def row(instance: Instance) -> list[object]:
        results.append(result := run(instance, args.scale, args.seed))
        record = f"{instance.record:g}" + " (optimal)" * instance.is_proven
        figures = [f"{result.length:.6g}", f"{result.over:+.2%}", f"{result.gap:.1%}"]
        size = len(instance.discs) - 1
        return [f"`{instance.name}`", size, record, *figures, f"{result.seconds:.1f}"]

    header = ["instance", "discs", "record", "tour", "over", "gap to bound", "seconds"]
    print_table(header, map(row, chosen))
    header = ["discs", "instances", "mean over", "worst", "within 0.01%", "mean gap", "widest gap"]
    print_table(header, summary(results))


if __name__ == "__main__":
    main()
