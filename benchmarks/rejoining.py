"""The waits that follow when a robot that was lost comes back to a patrol."""

from __future__ import annotations

import logging
from dataclasses import replace
from pathlib import Path

from benchmarks.common import parser, print_table
from benchmarks.floor import SITES, planned
from benchmarks.floor_trial import FloorTrial
from sweep_coverage.model.scenario import Fault, Simulation

PERIODS_AWAY = 5
PERIODS_BACK = 5


def rejoin(data: Path | None, site: str, seed: int) -> tuple[float, float]:
    """Return the longest wait after the return, and in the last period and a half.

    The first is over the period of the robots that had been left, and the second over that of all.
    Points that the lost robot had cut off are left out of the first.
    """
    scenario, first = planned(data, site, seed)
    lost_at, away = 2 * first.value + seed, PERIODS_AWAY * first.value
    fault = Fault(lost_at, "lost", "r2", duration=away)
    trial = FloorTrial(replace(scenario, simulation=Simulation((fault,))), first, seed)
    trial.go(back_at := lost_at + away)
    without = trial.coordinator.plan
    assert without is not None
    trial.go(back_at + PERIODS_BACK * first.value)
    kept = {point.name for point in without.points}
    waits = (end - start for point, start, end in trial.waits() if end > back_at and point in kept)
    last = trial.longest_wait(trial.time - 1.5 * first.value)
    return max(waits) / without.value, last / first.value


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--sites", nargs="+", default=SITES)
    arguments.add_argument("--seeds", type=int, default=3, help="runs on each site")
    args = arguments.parse_args()
    logging.getLogger("sweep_coverage").setLevel(logging.ERROR)

    def row(site: str) -> list[str]:
        runs = [rejoin(args.data, site, seed) for seed in range(1 if args.quick else args.seeds)]
        return [site, *(" ".join(f"{run[at]:.2f}" for run in runs) for at in (0, 1))]

    header = ["site", "longest wait / period without it", "at the end / first period"]
    print_table(header, map(row, args.sites))


if __name__ == "__main__":
    main()
