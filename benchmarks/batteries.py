"""A day of patrols on batteries, judged by true poses against the period that was promised."""

from __future__ import annotations

import logging
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from benchmarks.common import parser, print_table
from benchmarks.fleet import patrol
from benchmarks.floor_trial import FloorTrial
from sweep_coverage.model.event import INCIDENT_KINDS
from sweep_coverage.model.plan import Plan
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.planning.planner import plan

ITERATIONS = 300


@dataclass(frozen=True)
class Case:
    site: str
    robots: int
    chargers: int
    endurance: float
    charge_time: float


CASES = (
    Case("nav2_depot", 4, 2, 7200, 1800),
    Case("cumberland", 4, 2, 10800, 1800),
    Case("aws_hospital", 3, 1, 7200, 1800),
    Case("willow", 5, 2, 7200, 3000),
)


def planned(data: Path | None, case: Case, seed: int) -> tuple[Scenario, Plan]:
    scenario = patrol(data, case.site, case.robots, 40, seed, case.chargers)
    battery = {"endurance": case.endurance, "charge_time": case.charge_time}
    scenario = replace(scenario, robots=tuple(replace(one, **battery) for one in scenario.robots))
    return scenario, plan(scenario, iterations=ITERATIONS, seed=seed)


def most_away(trial: FloorTrial) -> int:
    away, most = set(), 0
    for event in trial.events("recalled", "charged"):
        (away.add if event.kind == "recalled" else away.discard)(event.robot)
        most = max(most, len(away))
    return most


def _row(data: Path | None, hours: float, seed: int, case: Case) -> list[object]:
    scenario, first = planned(data, case, seed)
    trial = FloorTrial(scenario, first, seed)
    trial.go(3600 * hours)
    summary, sustained = trial.close(), first.figures["sustained_period"]
    incidents = Counter(event.kind for event in trial.events(*INCIDENT_KINDS))
    return [
        case.site,
        f"{case.robots}, {case.chargers}",
        f"{case.endurance / 60:.0f}, {case.charge_time / 60:.0f}",
        f"{first.value:.0f}",
        f"{sustained:.0f}",
        f"{first.figures['robots_away']:.0f}, {most_away(trial)}",
        len(trial.events("charged")),
        f"{min(robot.lowest_battery or 0 for robot in summary.robots):.0%}",
        f"{trial.longest_wait() / sustained:.2f}",
        f"{(summary.time_to_cover or 0) / sustained:.2f}",
        dict(incidents) or "none",
    ]


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--sites", nargs="+", default=[case.site for case in CASES])
    arguments.add_argument("--hours", type=float, default=24)
    arguments.add_argument("--seed", type=int, default=0)
    arguments.add_argument("--jobs", type=int, default=1, help="processes")
    args = arguments.parse_args()
    logging.getLogger("sweep_coverage").setLevel(logging.ERROR)
    cases = [case for case in CASES if case.site in args.sites]
    header = [
        "map", "robots, chargers", "endurance, charge (min)", "ideal (s)", "sustained (s)",
        "away: planned, most", "charges", "lowest battery", "longest wait / sustained",
        "first cover / sustained", "incidents",
    ]  # fmt: skip
    with ProcessPoolExecutor(args.jobs) as pool:
        row = partial(_row, args.data, 1 if args.quick else args.hours, args.seed)
        print_table(header, pool.map(row, cases))


if __name__ == "__main__":
    main()
