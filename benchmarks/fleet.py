"""The simulated fleet: speed, waits against the plan, and the loss of a robot."""

from __future__ import annotations

import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from benchmarks.common import parser, points_on_map, print_table, public_map
from sweep_coverage.fleet.station.replan import RECOVERY_SECONDS, Outcome, ReplanRequest
from sweep_coverage.formats.run.folder import RunFolder
from sweep_coverage.formats.run.summary import Summary
from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.plan import Plan
from sweep_coverage.model.scenario import Charger, Fault, Robot, Scenario, Simulation
from sweep_coverage.planning.planner import plan
from sweep_coverage.simulation.simulator import Simulator
from sweep_coverage.site.site import site_of

ROBOT = Robot("robot", speed=0.5, radius=0.2, turn_rate=1.5, acceleration=0.8)
ITERATIONS = 500
SOLVE = partial(ReplanRequest.solve, iterations=ITERATIONS)
Rows = Iterator[list[object]]


def patrol(
    data: Path | None, site: str, robots: int, points: int, seed: int, chargers: int = 0
) -> Scenario:
    """Return a patrol of random points, from random starts."""
    empty = Scenario("patrol", (), (ROBOT,), map=public_map(data, site))
    places = points_on_map(site_of(empty), robots + chargers, seed + 1000, apart=1.5)
    return replace(
        empty,
        points=points_on_map(site_of(empty), points, seed, apart=0.3),
        robots=tuple(
            replace(ROBOT, name=f"r{number + 1}", start=Pose(at.x, at.y))
            for number, at in enumerate(places[:robots])
        ),
        chargers=tuple(Charger(f"dock_{at.name}", at.x, at.y) for at in places[robots:]),
    )


def speed(data: Path | None, quick: bool) -> Rows:
    duration = 120 if quick else 1200
    for site in ("nav2_depot", "cumberland"):
        scenario = patrol(data, site, robots=8, points=40, seed=0)
        first = plan(scenario, iterations=ITERATIONS)
        with tempfile.TemporaryDirectory() as folder:
            simulator = Simulator(scenario, first, RunFolder.create(folder, sync=False))
            wall, processor = time.perf_counter(), time.process_time()
            simulator.run(duration)
            simulator.close()
            wall, processor = time.perf_counter() - wall, time.process_time() - processor
        yield [site, f"{duration / wall:.0f}", f"{duration / processor:.0f}"]


def waits(data: Path | None, quick: bool) -> Rows:
    for seed in range(1 if quick else 5):
        scenario = patrol(data, "nav2_depot", robots=4, points=30, seed=seed)
        simulator = Simulator(scenario, plan(scenario, iterations=ITERATIONS), solve=SOLVE)
        simulator.run(600 if quick else 3600)
        summary = simulator.close()
        yield [
            seed,
            f"{summary.first_planned:.1f}",
            _over(summary.longest_revisit_wait, summary.first_planned),
            _over(summary.measured, summary.first_planned),
            f"{summary.time_to_cover:.0f}",
            summary.incidents or "none",
        ]


def loss(data: Path | None, quick: bool) -> Rows:
    for site in ("nav2_depot",) if quick else ("nav2_depot", "nav2_warehouse", "aws_hospital"):
        yield [site, *_lose_one(patrol(data, site, robots=8, points=500, seed=0), quick)]


def until_new_missions(
    scenario: Scenario, first: Plan, dies_at: float
) -> tuple[Simulator, float, float]:
    """Lose robot r3. Return when that was noticed, and the further seconds to new missions."""
    solving = []

    def solve(request: ReplanRequest) -> Outcome:
        started = time.perf_counter()
        outcome = request.solve()
        solving.append(time.perf_counter() - started)
        return outcome

    scenario = replace(scenario, simulation=Simulation((Fault(dies_at, "lost", "r3"),)))
    simulator = Simulator(scenario, first, solve=solve)
    simulator.run(dies_at)
    solving.clear()
    before = {name: agent.assignment for name, agent in simulator.agents.items() if name != "r3"}
    events, slowest_step = [], 0.0
    while any(simulator.agents[name].assignment is old for name, old in before.items()):
        started, solved = time.perf_counter(), sum(solving)
        events += simulator.step()
        slowest_step = max(slowest_step, time.perf_counter() - started - sum(solving) + solved)
    noticed = next(event.time for event in events if event.kind == "lost")
    # The simulator charges a fixed time for solving. The real time stands in for it here.
    missions = simulator.time - noticed - RECOVERY_SECONDS + solving[0] + slowest_step
    return simulator, noticed, missions


def _lose_one(scenario: Scenario, quick: bool) -> list[object]:
    fresh = plan(replace(scenario, robots=scenario.robots[:-1]), iterations=ITERATIONS)
    first, dies_at = plan(scenario, iterations=ITERATIONS), 60.05
    simulator, noticed, missions = until_new_missions(scenario, first, dies_at)
    simulator.run(simulator.time + (3.5 if quick else 5) * fresh.value)
    summary = simulator.close()
    return [
        f"{noticed - dies_at:.2f}",
        f"{missions:.2f}",
        _over(_longest_reachable_wait(simulator, summary), summary.first_planned),
        _over(summary.measured, fresh.value),
        summary.incidents.get("blocked", 0),
        summary.incidents.get("contact", 0),
    ]


def _over(wait: float | None, planned: float | None) -> str:
    return f"{wait / planned:.2f}" if wait and planned else "not measured"


def _longest_reachable_wait(simulator: Simulator, summary: Summary) -> float:
    """Points that the dead robot cuts off wait for good, and are counted beside this."""
    cut_off = simulator.coordinator.snapshot().blocked
    return max(at.longest_revisit_wait or 0 for at in summary.points if at.name not in cut_off)


TABLES = {
    speed: ["map", "times real time", "by processor time"],
    waits: [
        "seed", "planned (s)", "longest wait / plan", "settled wait / plan", "time to cover (s)",
        "incidents",
    ],
    loss: [
        "map", "noticed (s)", "new missions (s more)", "longest wait / first plan",
        "settled wait / fresh plan", "points cut off", "contacts",
    ],
}  # fmt: skip


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--only", choices=[table.__name__ for table in TABLES])
    args = arguments.parse_args()
    for table, header in TABLES.items():
        if args.only in (None, table.__name__):
            print_table(header, table(args.data, args.quick))


if __name__ == "__main__":
    main()
