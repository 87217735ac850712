"""Patrols on a real floor: wandering poses, crates, a stalled robot, a pose jump, and people."""

from __future__ import annotations

import logging
import math
import random
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import pairwise
from pathlib import Path

from benchmarks.common import parser, print_table, public_map
from benchmarks.floor_trial import FloorTrial
from benchmarks.traffic import MAPS, ROBOTS, patrol
from sweep_coverage.formats.scenario.loader import load_scenario
from sweep_coverage.model.errors import InputError
from sweep_coverage.model.geometry import Polygon
from sweep_coverage.model.plan import Plan
from sweep_coverage.model.scenario import Fault, Obstacle, Scenario, Simulation
from sweep_coverage.planning.planner import plan
from sweep_coverage.site.site import site_of

OFFICE = Path(__file__).parents[1] / "config" / "office_patrol.yaml"
SITES = (*MAPS, "office")
FLEETS = (8, 3, 5)
"""Seed by seed, and round again."""
ITERATIONS = 300
CRATE = 0.3
PASSING = 3.0
"""The most metres that a crate which can be passed adds to a leg."""
_map = cache(public_map)


@dataclass(frozen=True)
class Outcome:
    ratio: float
    """The longest wait that counts, over the period that it is held against."""
    whole_run: float
    """The longest wait of any point at any time, over the first plan's period."""
    contacts: int
    cut_off: int = 0


@cache
def planned(data: Path | None, site: str, seed: int) -> tuple[Scenario, Plan]:
    """Return a patrol of 40 random points, or of the office's own, by 3 to 8 robots."""
    size = FLEETS[seed % len(FLEETS)]
    if site == "office":
        office = load_scenario(OFFICE)
        scattered = patrol(office.map, ROBOTS["small"], seed, size, 0, office.keepout)
        scenario = replace(scattered, points=office.points)
    else:
        scenario = patrol(_map(data, site), ROBOTS["small"], seed, size, 40)
    return scenario, plan(scenario, iterations=ITERATIONS, seed=seed)


def lap_time(first: Plan) -> float:
    return first.value * len(first.missions)


def crates_on_routes(
    scenario: Scenario, first: Plan, count: int, chance: random.Random, most_detour: float
) -> list[Obstacle]:
    """Return crates that stand right on the routes and cut off no point.

    None makes the leg that it stands on more than ``most_detour`` metres longer.
    """
    site, crates = site_of(scenario), []
    legs = [
        leg for at in first.missions for leg in pairwise(stop.position for stop in at.waypoints)
    ]
    places = [at.position for at in scenario.points]
    for start, end in chance.choices(legs, [math.dist(*leg) for leg in legs], k=40 * count):
        share = chance.random()
        x, y = (a + (b - a) * share for a, b in zip(start, end, strict=True))
        crowded = site.with_keepout(map(_zone, [*crates, Obstacle(x, y, CRATE)]))
        regions = set(crowded.regions(places).tolist())
        detour = crowded.distances(start, end)[0, 0] - math.dist(start, end)
        if len(regions) == 1 and -1 not in regions and detour <= most_detour:
            crates.append(Obstacle(x, y, CRATE))
            if len(crates) == count:
                break
    return crates


def _zone(crate: Obstacle) -> Polygon:
    room, turns = crate.radius + 0.1, (n * math.tau / 8 for n in range(8))
    return tuple((crate.x + room * math.cos(at), crate.y + room * math.sin(at)) for at in turns)


def _run(scenario: Scenario, first: Plan, seed: int, until: float, **world: object) -> FloorTrial:
    trial = FloorTrial(replace(scenario, simulation=Simulation(laser=True, **world)), first, seed)  # type: ignore[arg-type]
    trial.go(until)
    return trial


def _against_first_plan(trial: FloorTrial, first: Plan, since: float = 0.0) -> Outcome:
    whole_run = trial.longest_wait() / first.value
    return Outcome(trial.longest_wait(since) / first.value, whole_run, len(trial.events("contact")))


def _duration(first: Plan) -> float:
    return max(900.0, 2.5 * lap_time(first))


def calm(scenario: Scenario, first: Plan, seed: int) -> Outcome:
    return _against_first_plan(_run(scenario, first, seed, _duration(first)), first)


def drift(scenario: Scenario, first: Plan, seed: int) -> Outcome:
    return _against_first_plan(
        _run(scenario, first, seed, _duration(first), pose_drift=0.07), first
    )


def crates(scenario: Scenario, first: Plan, seed: int, most_detour: float = PASSING) -> Outcome:
    """Six that can be passed, there from the start. Waits count from the second lap."""
    placed = tuple(crates_on_routes(scenario, first, 6, random.Random(seed), most_detour))
    trial = _run(scenario, first, seed, _duration(first), obstacles=placed)
    return _against_first_plan(trial, first, since=lap_time(first))


def crates_anywhere(scenario: Scenario, first: Plan, seed: int) -> Outcome:
    """These may shut doors and corridors, so that no plan could keep the first one's period."""
    return crates(scenario, first, seed, math.inf)


def stalled(scenario: Scenario, first: Plan, seed: int) -> Outcome:
    """The fresh plan goes round the stalled robot, and leaves out what that one cuts off."""
    at = 3 * first.value + seed
    trial = _run(scenario, first, seed, at + 30, faults=(Fault(at, "stalled", "r2"),))
    (x, y), half = trial.world.pose("r2").position, scenario.radius
    body = ((x - half, y - half), (x + half, y - half), (x + half, y + half), (x - half, y + half))
    cut_off = {event.point or "" for event in trial.events("blocked")}
    rest = replace(
        scenario,
        keepout=(*scenario.keepout, body),
        points=tuple(point for point in scenario.points if point.name not in cut_off),
        robots=tuple(replace(robot, start=None) for robot in scenario.robots if robot.name != "r2"),
    )
    try:
        fresh = plan(rest, iterations=ITERATIONS).value
    except InputError:  # It stands in the only way between two parts of the site.
        fresh = plan(replace(rest, keepout=scenario.keepout), iterations=ITERATIONS).value
    trial.go(at + 7 * fresh)
    return replace(
        _against_first_plan(trial, first),
        ratio=trial.longest_wait(at + 2 * fresh, cut_off) / fresh,
        cut_off=len(cut_off),
    )


def pose_jump(scenario: Scenario, first: Plan, seed: int) -> Outcome:
    at = 3 * first.value + seed
    faults = (Fault(at, "pose_jump", "r2", duration=3.0),)
    trial = _run(scenario, first, seed, at + 6 * first.value, faults=faults)
    return _against_first_plan(trial, first, since=at + 2 * first.value)


def people(scenario: Scenario, first: Plan, seed: int) -> Outcome:
    return _against_first_plan(_run(scenario, first, seed, _duration(first), people=10), first)


CONDITIONS: dict[str, Callable[[Scenario, Plan, int], Outcome]] = {
    each.__name__: each
    for each in (calm, drift, crates, crates_anywhere, stalled, pose_jump, people)
}


def _measure(data: Path | None, condition: str, case: tuple[str, int]) -> Outcome:
    return CONDITIONS[condition](*planned(data, *case), case[1])


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--sites", nargs="+", default=SITES)
    arguments.add_argument("--conditions", nargs="+", choices=CONDITIONS, default=CONDITIONS)
    arguments.add_argument("--seeds", type=int, default=3, help="runs on each site")
    arguments.add_argument("--jobs", type=int, default=1, help="processes")
    args = arguments.parse_args()
    logging.getLogger("sweep_coverage").setLevel(logging.ERROR)
    seeds = range(1 if args.quick else args.seeds)

    def rows() -> Iterator[list[object]]:
        with ProcessPoolExecutor(args.jobs) as pool:
            for condition in args.conditions:
                cases = [(site, seed) for site in args.sites for seed in seeds]
                found = list(pool.map(partial(_measure, args.data, condition), cases))
                by_site = (found[at : at + len(seeds)] for at in range(0, len(found), len(seeds)))
                yield [
                    condition,
                    *(" ".join(f"{run.ratio:.2f}" for run in runs) for runs in by_site),
                    f"{max(run.whole_run for run in found):.2f}",
                    sum(run.cut_off for run in found),
                    sum(run.contacts for run in found),
                ]

    print_table(
        ["conditions", *args.sites, "worst of any time", "points cut off", "contacts"], rows()
    )


if __name__ == "__main__":
    main()
