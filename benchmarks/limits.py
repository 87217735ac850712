"""Patrols in which points have their own limits, against one loop and a plain construction."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.common import named_points, parser, points_on_map, print_table, public_map
from sweep_coverage.model.plan import Plan
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Robot, Scenario
from sweep_coverage.planning.planner import plan
from sweep_coverage.planning.routing.missions import Loop, loop_share
from sweep_coverage.planning.routing.travel import Travel
from sweep_coverage.planning.walks.construction import Pattern, woven
from sweep_coverage.site.site import site_of

SIDE, UNIT = 100.0, 3600.0
"""The unit is long enough for every limit to be met. It only scales the value."""
LOOP_ITERATIONS = 5000
SECTORS_TRIED = (1, 3, 9, 27)
Mix = Callable[[np.random.Generator, int], np.ndarray]


def classes(limits: Sequence[float], shares: Sequence[float]) -> Mix:
    def mix(random: np.random.Generator, count: int) -> np.ndarray:
        ends = np.maximum(np.round(np.cumsum(shares) * count), 1)
        return np.array(limits, dtype=float)[np.searchsorted(ends, np.arange(count), "right")]

    return mix


MIXES: dict[str, Mix] = {
    "1, 2, 8": classes((1, 2, 8), (0.1, 0.2, 0.7)),
    "1, 3, 12": classes((1, 3, 12), (0.05, 0.25, 0.7)),
    "2, 3, 5, 7": classes((2, 3, 5, 7), (0.25, 0.25, 0.25, 0.25)),
    "1 to 10": lambda random, count: 10 ** random.random(count),
    "one at 1, 20": classes((1, 20), (0.0, 1.0)),
}


def instance(
    site: str, mix: str, count: int, robots: int, seed: int, data: Path | None = None
) -> Scenario:
    """``site`` is "square", "clusters", or the name of a public map."""
    random = np.random.default_rng([seed, count, robots])
    scenario, places = Scenario("patrol", (), ()), random.uniform(0, SIDE, (count, 2))
    if site == "clusters":
        places = random.normal(places[random.integers(5, size=count)], SIDE / 20)
    points = named_points(places)
    if site not in ("square", "clusters"):
        robot = Robot("robot", speed=0.5, radius=0.2, turn_rate=1.0, acceleration=0.5)
        scenario = replace(scenario, map=public_map(data, site), default_robot=robot)
        points = tuple(
            replace(at, dwell=3.0) for at in points_on_map(site_of(scenario), count, seed)
        )
    limits = (UNIT * MIXES[mix](random, count)).tolist()
    limited = (replace(at, max_period=limit) for at, limit in zip(points, limits, strict=True))
    return replace(scenario, points=tuple(limited)).with_fleet(robots)


def without_limits(points: Sequence[Point]) -> tuple[Point, ...]:
    return tuple(replace(point, max_period=None) for point in points)


def baselines(scenario: Scenario) -> tuple[float, float]:
    """Return the value of one shared loop, and the best of that loop woven by powers of two."""
    alone = replace(scenario, points=without_limits(scenario.points), robots=scenario.robots[:1])
    route = plan(alone, iterations=LOOP_ITERATIONS).missions[0].waypoints
    numbers = {point.name: at for at, point in enumerate(scenario.points)}
    tour = np.array([numbers[at.point] for at in route if at.point], dtype=np.int32)
    travel, team = Travel(scenario, site_of(scenario)), range(len(scenario.robots))
    strides = 2 ** np.floor(np.log2(travel.limits[tour] / travel.limits.min()) + 1e-9)
    patterns = [
        Pattern(2**power, 1.0, sectors)
        for power in range(int(math.log2(strides.max())) + 1)
        for sectors in (SECTORS_TRIED if power else (1,))
    ]
    values = [
        loop_share(travel, Loop(woven(tour, strides, at, len(team)), team)) for at in patterns
    ]
    return values[0], min(values)


def rows(
    cases: Sequence[tuple[str, str, int, int]], seeds: range, seconds: float, data: Path | None
) -> Iterator[list[object]]:
    gains = []
    for case in cases:
        runs = []
        for seed in seeds:
            scenario = instance(*case, seed, data)
            loop, construction = baselines(scenario)
            began = time.monotonic()
            found: Plan = plan(scenario, time_limit=seconds)
            taken = time.monotonic() - began
            runs.append([1 - construction / loop, 1 - found.value / loop, found.gap, taken])
        gains += runs
        yield [*case, *_cells(runs)]
    yield ["mean", "", "", "", *_cells(gains)]


def _cells(runs: list[list[float]]) -> list[str]:
    *shares, seconds = np.mean(runs, axis=0)
    return [*(f"{share:.1%}" for share in shares), f"{seconds:.1f}"]


TABLES = {
    "square": [("square", "1, 2, 8", count, k) for count in (40, 70, 100) for k in (1, 2, 3, 4)],
    "others": [
        ("square", "1, 3, 12", 80, 2),
        ("square", "2, 3, 5, 7", 80, 3),
        ("square", "1 to 10", 80, 1),
        ("square", "one at 1, 20", 50, 1),
        ("square", "one at 1, 20", 50, 3),
        ("square", "1, 2, 8", 200, 12),
        ("clusters", "1, 2, 8", 80, 1),
        ("clusters", "1 to 10", 80, 4),
        ("nav2_depot", "1, 3, 12", 60, 2),
        ("nav2_warehouse", "1, 2, 8", 60, 3),
    ],
    "large": [("square", "1, 2, 8", 2000, 1), ("square", "1, 2, 8", 2000, 8)],
}


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("tables", nargs="*", default=list(TABLES), help=", ".join(TABLES))
    arguments.add_argument("--seeds", type=int, default=2, help="instances for each row")
    arguments.add_argument("--first-seed", type=int, default=1000)
    args = arguments.parse_args()
    header = ["site", "limits", "points", "robots", "construction", "search", "gap", "seconds"]
    for name in args.tables:
        cases = TABLES[name][:2] if args.quick else TABLES[name]
        seconds = (30 if name == "large" else 5) / (10 if args.quick else 1)
        seeds = range(args.first_seed, args.first_seed + args.seeds)
        print_table(header, rows(cases, seeds, seconds, args.data))


if __name__ == "__main__":
    main()
