"""Long runs with random mixes of every fault. Each run is replayed exactly by its seed."""

from __future__ import annotations

import logging
import math
import random
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from pathlib import Path

from benchmarks.common import parser, print_table
from benchmarks.floor import SITES, planned
from benchmarks.floor_trial import FloorTrial
from sweep_coverage.model.plan import Plan
from sweep_coverage.model.scenario import Door, Fault, Obstacle, Scenario, Simulation

PLANS_A_SITE = 6
RUNS_IN_A_ROW = 12
"""On one site, which saves working on its map again."""
FAULTY_PERIODS = 6
RECOVERY_PERIODS = 3
JUDGED_PERIODS = 2
RECOVERED = 1.25
LATE = 1.5
GRACE = 3.0
"""Seconds by which the planner's clock of a wait may differ, since reports take time."""
ROBOT_FAULTS = {"lost": 90, "link": 40, "restart": 10, "stalled": 90, "pose_jump": 12}
"""The most seconds that each kind lasts."""


@dataclass(frozen=True)
class Verdict:
    seed: int
    robot_hours: float
    recovery: float
    """The longest wait from three periods after the faults end, over the first plan's period."""
    longest: float
    """The same over the whole run."""
    failures: tuple[str, ...]


def random_mix(scenario: Scenario, first: Plan, seed: int, until: float) -> Simulation:
    """Return a world with a share of every trouble. All that has an end is over by ``until``."""
    chance = random.Random(seed)

    def span(longest: float) -> tuple[float, float]:
        at = chance.uniform(0, until - 2)
        return at, chance.uniform(1, min(longest, until - at))

    def on_route() -> tuple[float, float, float]:
        (x, y), (to_x, to_y) = chance.choices(legs, [math.dist(*leg) for leg in legs])[0]
        share = chance.random()
        return x + (to_x - x) * share, y + (to_y - y) * share, math.atan2(to_y - y, to_x - x)

    legs = [
        leg for at in first.missions for leg in pairwise(stop.position for stop in at.waypoints)
    ]
    faults, obstacles, doors = [], [], []
    for kind in chance.choices(list(ROBOT_FAULTS), k=chance.randint(2, 8)):
        at, lasts = span(ROBOT_FAULTS[kind])
        faults.append(Fault(at, kind, chance.choice(scenario.robots).name, duration=lasts))  # type: ignore[arg-type]
    for point in chance.sample(scenario.points, chance.randint(0, 2)):
        at, lasts = span(2 * first.value)
        faults.append(Fault(at, "blocked", point=point.name, duration=lasts))
    for _ in range(chance.randint(0, 4)):
        obstacles.append(Obstacle(*on_route()[:2], chance.uniform(0.1, 0.5), *span(until)))
    for _ in range(chance.randint(0, 2)):
        x, y, heading = on_route()
        east, north = -math.sin(heading), math.cos(heading)
        doors.append(Door(((x - east, y - north), (x + east, y + north)), *span(2 * first.value)))
    return Simulation(
        tuple(faults),
        pose_noise=chance.choice([0, 0, 0.01, 0.03]),
        message_delay=chance.choice([0, 0, 0.1, 0.2]),
        message_loss=chance.choice([0, 0, 0.05, 0.1]),
        pose_drift=chance.choice([0, 0.03, 0.05, 0.07]),
        command_lag=chance.choice([0, 0, 0.1, 0.2]),
        laser=True,
        people=chance.choice([0, 0, 3, 10]),
        obstacles=tuple(obstacles),
        doors=tuple(doors),
    )


def trial_of(scenario: Scenario, first: Plan, seed: int) -> FloorTrial:
    calm_at = FAULTY_PERIODS * first.value
    trial = FloorTrial(
        replace(scenario, simulation=random_mix(scenario, first, seed, calm_at)), first, seed
    )
    trial.world.calm_at = calm_at
    return trial


def judge(scenario: Scenario, first: Plan, seed: int) -> Verdict:
    """Run one mix. Noise, lag and the poor network last to the end."""
    trial, period = trial_of(scenario, first, seed), first.value
    recovered_at = trial.world.calm_at + RECOVERY_PERIODS * period
    trial.go(recovered_at + JUDGED_PERIODS * period)
    recovery = trial.longest_wait(recovered_at) / period
    failures = [
        f"contact: {at.robot} {at.detail} at {at.time:.0f} s" for at in trial.events("contact")
    ]
    if recovery > RECOVERED:
        failures.append(f"not recovered: {recovery:.2f} times the plan")
    failures += [f"untold: {name} from {start:.0f} s" for name, start in _untold(trial, period)]
    if lost := trial.lost_events(before=trial.time - 10):
        failures.append(f"events lost: {lost}")
    hours = trial.time * len(scenario.robots) / 3600
    return Verdict(seed, hours, recovery, trial.longest_wait() / period, tuple(failures))


def _untold(trial: FloorTrial, period: float) -> Iterator[tuple[str, float]]:
    """Yield the waits of 1.5 times the first plan's period that no ``late`` incident tells of.

    One incident serves for an unbroken run of such waits at its point.
    """
    incidents, told_until = trial.events("late"), {}
    for name, start, end in trial.waits():
        is_told = any(at.point == name and start <= at.time <= end + GRACE for at in incidents)
        if is_told or (told_until.get(name) == start and end - start > LATE * period - GRACE):
            told_until[name] = end
        elif end - start > LATE * period + GRACE:
            yield name, start


def case_of(data: Path | None, seed: int) -> tuple[Scenario, Plan]:
    return planned(data, SITES[seed // RUNS_IN_A_ROW % len(SITES)], seed % PLANS_A_SITE)


def _verdict(data: Path | None, seed: int) -> Verdict:
    try:
        return judge(*case_of(data, seed), seed)
    except Exception as error:
        return Verdict(seed, 0.0, 0.0, 0.0, (f"crash: {error!r}",))


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--hours", type=float, default=1000, help="robot-hours to simulate")
    arguments.add_argument("--first-seed", type=int, default=0)
    arguments.add_argument("--seeds", type=int, nargs="+", help="run only these")
    arguments.add_argument("--jobs", type=int, default=1, help="processes")
    args = arguments.parse_args()
    logging.getLogger("sweep_coverage").setLevel(logging.ERROR)
    seeds = args.seeds or range(args.first_seed, args.first_seed + 10 * math.ceil(args.hours))
    verdicts: list[Verdict] = []
    with ProcessPoolExecutor(args.jobs) as pool:
        for verdict in pool.map(partial(_verdict, args.data), seeds):
            verdicts.append(verdict)
            hours = sum(each.robot_hours for each in verdicts)
            if verdict.failures:
                print(
                    f"seed {verdict.seed}, {hours:.0f} robot-hours in:",
                    "; ".join(verdict.failures[:4]),
                    flush=True,
                )
            if hours >= (5 if args.quick else args.hours):
                pool.shutdown(cancel_futures=True)
                break
    kinds = Counter(
        kind for at in verdicts for kind in {text.split(":")[0] for text in at.failures}
    )
    names = ["contact", "not recovered", "untold", "events lost", "crash"]
    worst = [
        f"{max(at.recovery for at in verdicts):.2f}",
        f"{max(at.longest for at in verdicts):.2f}",
    ]
    print_table(
        ["runs", "robot-hours", *names, "worst wait once recovered", "worst wait of any time"],
        [[len(verdicts), f"{hours:.0f}", *(kinds[name] for name in names), *worst]],
    )


if __name__ == "__main__":
    main()
