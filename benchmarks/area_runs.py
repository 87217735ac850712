"""Patrols of whole floors in the simulator, judged from the robots' true poses.

The cells' waits are worked out here, without the planner's ledger, whose share is shown beside.
"""

from __future__ import annotations

import logging
import math
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.area import SECONDS, area_patrol
from benchmarks.common import parser, print_table
from sweep_coverage import Plan, Scenario, load_plan, plan, save_plan
from sweep_coverage.fleet.station.ledger.promised_floor import promised_floor, spot_waits
from sweep_coverage.fleet.station.replan import ReplanRequest
from sweep_coverage.model.event import INCIDENT_KINDS
from sweep_coverage.model.geometry import Position
from sweep_coverage.model.scenario import Fault, Simulation
from sweep_coverage.simulation.simulator import Simulator
from sweep_coverage.site.floor import Floor, floor_of

CASES = ("exact", "drift", "lost")
ITERATIONS = 20_000
PERIODS, LOST_AFTER = 5, 2.2
LOOK_PERIOD, LOOK_SPACING = 0.3, 0.05
LATE = 1.15


class TrueWaits:
    """Each cell's longest wait after its first sighting."""

    def __init__(self, floor: Floor) -> None:
        self._floor = floor
        self._last, self._longest = np.full((2, len(floor.cells)), np.nan)
        self._views: dict[str, tuple[Position, np.ndarray]] = {}

    def look(self, now: float, robot: str, place: Position) -> None:
        if robot not in self._views or math.dist(self._views[robot][0], place) > LOOK_SPACING:
            self._views[robot] = (place, self._floor.seen_from(place))
        cells = self._views[robot][1]
        self._longest[cells] = np.fmax(self._longest[cells], now - self._last[cells])
        self._last[cells] = now

    def longest(self, now: float) -> np.ndarray:
        """It is NaN for a cell that was never seen."""
        return np.asarray(np.fmax(self._longest, now - self._last))


def planned(scenario: Scenario, file: Path | None) -> Plan:
    if file is not None and file.exists():
        return load_plan(file)
    found = plan(scenario, iterations=ITERATIONS)
    if file is not None:
        save_plan(found, file)
    return found


def staged(scenario: Scenario, case: str, period: float) -> Scenario:
    if case == "drift":
        return replace(scenario, simulation=Simulation(pose_drift=0.07, laser=True))
    lost = Fault(LOST_AFTER * period, "lost", scenario.robots[0].name)
    return replace(scenario, simulation=Simulation((lost,) if case == "lost" else ()))


def run(scenario: Scenario, first: Plan, seed: int) -> list[object]:
    floor = floor_of(scenario)
    assert floor is not None
    simulator = Simulator(scenario, first, seed=seed, solve=partial(ReplanRequest.solve, seed=seed))
    truth, world, events, seconds = TrueWaits(floor), simulator.world, [], 0.0
    while simulator.time < PERIODS * first.value:
        began = time.process_time()
        events += simulator.run(simulator.time + LOOK_PERIOD)
        seconds += time.process_time() - began
        for name in world.robots:
            if not world.is_dead(name):
                truth.look(simulator.time, name, world.pose(name).position)
    summary, longest = simulator.close(), truth.longest(simulator.time)
    assert summary.floor is not None
    last, ratios = simulator.coordinator.plan or first, longest / first.value
    held = simulator.coordinator.ledger.floor
    assert held is not None
    promised = held.promised & promised_floor(floor, first.missions, scenario.tolerance)
    told = [at.kind for at in events if at.kind in INCIDENT_KINDS and not at.point]
    return [
        f"{first.value:.0f}" + f", then {last.value:.0f}" * (last is not first),
        f"{first.figures['share_seen']:.2%}",
        f"{np.isfinite(longest).mean():.2%}",
        f"{summary.floor.share_seen:.2%}",
        f"{(summary.longest_revisit_wait or math.inf) / first.value:.2f}",
        f"{promised.mean():.2%}",
        f"{spot_waits(floor, np.where(promised, ratios, np.nan)).max():.2f}",
        f"{(summary.floor.longest_wait or math.inf) / first.value:.2f}",
        f"{(ratios > LATE).mean():.2%}",
        f"{sum(at.kind == 'skipped' and bool(at.point) for at in events)} of {summary.visits:,}",
        ", ".join(dict.fromkeys(told)) or "none",
        f"{simulator.time / seconds:.0f}",
    ]


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--maps", nargs="+", default=list(SECONDS), help="folders of maps/")
    arguments.add_argument("--cases", nargs="+", choices=CASES, default=CASES)
    arguments.add_argument("--plans", type=Path, help="a folder that keeps the plans between runs")
    arguments.add_argument("--seed", type=int, default=0, help="of the simulation")
    args = arguments.parse_args()
    logging.getLogger("sweep_coverage").setLevel(logging.ERROR)

    def rows(name: str) -> list[list[object]]:
        scenario = area_patrol(args.data, name)
        first = planned(scenario, args.plans and args.plans / f"{name}.json")
        return [
            [f"`{name}`", case, *run(staged(scenario, case, first.value), first, args.seed)]
            for case in args.cases[: 1 if args.quick else None]
        ]

    header = ["map", "case", "period (s)", "planned share", "true share", "reported share"]
    header += ["area points' wait", "promised", "its true wait", "its reported wait"]
    header += ["floor over 1.15", "skips"]
    print_table(
        [*header, "alerts", "times real time"],
        (row for name in args.maps[: 1 if args.quick else None] for row in rows(name)),
    )


if __name__ == "__main__":
    main()
