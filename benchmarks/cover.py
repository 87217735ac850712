"""The cover that robots truly give, with 2 cm of pose noise, against the cover that was planned.

Cover is computed from the simulator's true poses. For place and guard it is the least at any step
of a hold, which begins once every robot has arrived. For a schedule it is the time until the first
gap, with robots awake when they say so. Each case is also planned and run with no tolerance.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from benchmarks.common import named_points, parser, points_on_map, print_table, public_map
from sweep_coverage.formats.scenario.loader import load_scenario
from sweep_coverage.model.geometry import Flags, Pose
from sweep_coverage.model.occupancy import OccupancyMap
from sweep_coverage.model.plan import Plan
from sweep_coverage.model.point import GuardedPath
from sweep_coverage.model.scenario import Robot, Scenario, Sensing
from sweep_coverage.model.task import TASKS
from sweep_coverage.planning.planner import plan
from sweep_coverage.simulation.simulator import Simulator
from sweep_coverage.site.sensing import is_covered, joint_detection
from sweep_coverage.site.site import Site, site_of

EXAMPLES = ("fire_watch", "fence_guard", "pipeline_shifts")
MAPS = ("nav2_depot", "aws_hospital", "willow")
POSE_NOISE = 0.02
LEAST_SHARE = 0.98
ITERATIONS = 200
HOLD_SECONDS, MOST_SECONDS = 10.0, 900.0
ROBOT = Robot("", speed=0.7, radius=0.2, turn_rate=1.5, acceleration=0.8)
SENSING = Sensing(6.0)
PATH_METRES = 40.0


def covered(scenario: Scenario, simulator: Simulator, robots: set[str]) -> Flags:
    """Return which points some robots cover from where they truly are."""
    assert scenario.sensing is not None
    positions = [simulator.world.pose(name).position for name in sorted(robots)]
    targets = [point.position for point in scenario.points]
    chances = joint_detection(site_of(scenario), scenario.sensing, positions, targets)
    return is_covered(scenario.sensing, chances)


def true_weight(scenario: Scenario, simulator: Simulator) -> float:
    """Return the least weight that is covered during the hold."""
    robots, posted = {robot.name for robot in scenario.robots}, set()
    while posted != robots and simulator.time < MOST_SECONDS:
        posted |= {event.robot for event in simulator.step() if event.kind == "posted"}
    weights = np.array([point.weight for point in scenario.points])
    least, until = math.inf, simulator.time + HOLD_SECONDS
    while simulator.time < until:
        least = min(least, float(weights @ covered(scenario, simulator, robots)))
        simulator.step()
    return least


def true_lifetime(scenario: Scenario, simulator: Simulator) -> float:
    """Return the seconds from when every point is first covered until one is not."""
    awake: set[str] = set()
    began = None
    most_seconds = MOST_SECONDS + sum(robot.energy or 0.0 for robot in scenario.robots)
    while simulator.time < most_seconds:
        for event in simulator.step():
            if event.kind == "awake" and event.robot:
                awake.add(event.robot)
            elif event.kind == "asleep" and event.robot:
                awake.discard(event.robot)
        if covered(scenario, simulator, awake).all():
            began = simulator.time if began is None else began
        elif began is not None:
            return simulator.time - began
    raise SystemExit("the schedule never began, or outlasted its robots' energy")


def planned_and_true(scenario: Scenario, seeds: range) -> tuple[Plan, float, float]:
    """Return a plan, the cover that it promises, and the least that any seed's run gave."""
    scenario = replace(scenario, simulation=replace(scenario.simulation, pose_noise=POSE_NOISE))
    first = plan(scenario, iterations=ITERATIONS)
    measure = true_lifetime if scenario.task == "schedule" else true_weight
    true = min(measure(scenario, Simulator(scenario, first, seed=seed)) for seed in seeds)
    return first, len(scenario.points) if scenario.task == "guard" else first.value, true


def row(name: str, scenario: Scenario, seeds: range, shares: list[float]) -> list[object]:
    first, planned, true = planned_and_true(scenario, seeds)
    shares.append(true / planned)
    amount = TASKS[scenario.task].objective.amount
    cells = [name, scenario.task, f"{planned:g}", f"{true:g}", f"{true / planned:.1%}"]
    if not scenario.tolerance:
        return [*cells, amount(first.value), "", "", ""]
    assert scenario.sensing is not None
    bare = replace(scenario, sensing=replace(scenario.sensing, tolerance=0.0))
    other, planned, true = planned_and_true(bare, seeds)
    change = f"{first.value / other.value - 1:+.1%}"
    return [*cells, amount(first.value), amount(other.value), change, f"{true / planned:.1%}"]


def cases_on(grid: OccupancyMap) -> Iterator[Scenario]:
    """Yield a place case with a third of its points on walls, and a guard case along a route."""
    site = Site(grid, clearance=0.4)
    starts = points_on_map(site, 12, seed=1, apart=1.5)
    robots = tuple(replace(ROBOT, name=at.name, start=Pose(*at.position)) for at in starts)
    floor = np.array([point.position for point in points_on_map(site, 60, seed=2)])
    edges = site.edge_tree.geometries[site.edge_tree.nearest(shapely.points(floor[:20]))]
    on_walls = shapely.get_coordinates(shapely.centroid(edges))
    points = named_points(np.vstack([on_walls, floor[20:]]))
    yield Scenario("place", points, robots[:6], map=grid, sensing=SENSING)
    apart = site.distances(floor[:1], floor)[0]
    line = site.path(floor[0], floor[np.abs(apart - PATH_METRES).argmin()])
    assert line is not None
    path = GuardedPath(tuple(line), 0.5)
    yield Scenario("guard", path.samples(), robots, map=grid, sensing=SENSING, path=path)


def main() -> None:
    arguments = parser(__doc__).parse_args()
    seeds = range(1 if arguments.quick else 3)
    config = Path(__file__).parents[1] / "config"
    cases = [(name, load_scenario(config / f"{name}.yaml")) for name in EXAMPLES]
    for name in MAPS[: 1 if arguments.quick else None]:
        cases += [(name, case) for case in cases_on(public_map(arguments.data, name))]
    header = ["case", "task", "planned cover", "true cover", "true share", "value"]
    header += ["value with no tolerance", "change", "true share with no tolerance"]
    shares: list[float] = []
    print_table(header, (row(name, scenario, seeds, shares) for name, scenario in cases))
    if min(shares) < LEAST_SHARE:
        raise SystemExit(f"true cover fell to {min(shares):.1%} of planned")


if __name__ == "__main__":
    main()
