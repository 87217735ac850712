"""The patrol of `cumberland` that papers on multi-robot patrolling use, with and without losses."""

from __future__ import annotations

import logging
from bisect import bisect_right
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.common import data_folder, named_points, parser, print_table, public_map
from benchmarks.floor_trial import FloorTrial
from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Fault, Robot, Scenario, Simulation
from sweep_coverage.planning.planner import plan

ROBOT = Robot("robot", speed=0.52, radius=0.2, turn_rate=1.5, acceleration=0.8)
ROBOTS, DURATION, LOSSES = 6, 1800, (300, 1100)
LAST = 300
"""Seconds at the end of a run over which its final figure is averaged."""


def vertices(path: Path) -> tuple[Point, ...]:
    """Read a graph file of patrolling_sim, which gives places in pixels."""
    words = iter(path.read_text().split())
    count, _, _, resolution, east, north = (float(next(words)) for _ in range(6))
    places = []
    for _ in range(int(count)):
        _, x, y, neighbours = (float(next(words)) for _ in range(4))
        places.append((east + x * resolution, north + y * resolution))
        for _ in range(3 * int(neighbours)):
            next(words)
    return named_points(np.array(places))


def mean_idleness(trial: FloorTrial, points: tuple[Point, ...]) -> np.ndarray:
    """Return, for each second, the mean time since a point's last visit or else since the start."""
    visits = [[0.0, *sorted(trial.visits[point.name])] for point in points]
    seconds = range(DURATION)
    return np.array(
        [[now - times[bisect_right(times, now) - 1] for now in seconds] for times in visits]
    ).mean(axis=0)


def run(data: Path | None, seed: int, *, has_losses: bool) -> list[float]:
    """Robots start on random vertices."""
    points = vertices(data_folder(data) / "maps" / "cumberland" / "cumberland.graph")
    starts = np.random.default_rng(seed).choice(len(points), ROBOTS, replace=False)
    robots = tuple(
        replace(ROBOT, name=f"r{number + 1}", start=Pose(*points[at].position))
        for number, at in enumerate(starts)
    )
    losses = [(at, robots[number].name) for number, at in enumerate(LOSSES) if has_losses]
    world = Simulation(tuple(Fault(at, "lost", name) for at, name in losses))
    scenario = Scenario(
        "patrol", points, robots, map=public_map(data, "cumberland"), simulation=world
    )
    first = plan(scenario, iterations=1000, seed=seed)
    trial = FloorTrial(scenario, first, seed)
    for at, name in losses:
        # The published runs delete a robot that is lost, so here it is carried away.
        trial.go(at + 3)
        in_force = trial.coordinator.latest_scenario
        rest = tuple(robot for robot in in_force.robots if robot.name != name)
        trial.coordinator.reload(trial.time, replace(in_force, robots=rest))
        trial.go(at + 6)
        del trial.agents[name]
        trial.world.remove(name)
    trial.go(DURATION)
    idleness, contacts = mean_idleness(trial, points), len(trial.events("contact"))
    return [first.value, idleness.mean(), idleness[-LAST:].mean(), trial.longest_wait(), contacts]


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--seeds", type=int, default=3)
    args = arguments.parse_args()
    logging.getLogger("sweep_coverage").setLevel(logging.ERROR)

    def row(has_losses: bool) -> list[str]:
        seeds = range(1 if args.quick else args.seeds)
        runs = [run(args.data, seed, has_losses=has_losses) for seed in seeds]
        figures = (" ".join(f"{at:.0f}" for at in column) for column in zip(*runs, strict=True))
        return ["two" if has_losses else "none", *figures]

    header = ["losses", "planned period (s)", "mean idleness (s)", f"in the last {LAST} s"]
    print_table([*header, "longest wait (s)", "contacts"], map(row, (False, True)))


if __name__ == "__main__":
    main()
