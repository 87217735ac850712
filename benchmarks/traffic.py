"""Contacts, deadlocks and waits of 8 robots that patrol 40 points for 30 simulated minutes."""

from __future__ import annotations

import logging
import math
import statistics
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from benchmarks.common import parser, points_on_map, print_table, public_map
from sweep_coverage.model.geometry import Polygon, Pose
from sweep_coverage.model.occupancy import OccupancyMap
from sweep_coverage.model.scenario import Robot, Scenario, Simulation
from sweep_coverage.planning.planner import plan
from sweep_coverage.simulation.simulator import Simulator
from sweep_coverage.site.site import site_of

MAPS = ("nav2_depot", "cumberland", "aws_hospital", "willow")
CONDITIONS = {
    "clean": Simulation(),
    "noisy": Simulation(pose_noise=0.05, message_delay=0.2, message_loss=0.1),
}
ROBOTS = {
    "small": Robot("robot", speed=0.5, radius=0.2, turn_rate=1.5, acceleration=0.8),
    "large": Robot("robot", speed=1.0, radius=0.3, turn_rate=1.5, acceleration=1.0),
}
DURATION = 1800
DEADLOCK = 120
"""Seconds for which a robot must stay in one spot for the run to count as deadlocked."""


@dataclass(frozen=True)
class Result:
    wait: float
    """The longest wait after a point's first visit, over the plan's period."""
    settled_wait: float
    time_to_cover: float
    contacts: int
    least_gap: float
    standstill: int
    cpu_seconds: float


def patrol(
    grid: OccupancyMap | None,
    robot: Robot,
    seed: int,
    robots: int,
    points: int,
    keepout: tuple[Polygon, ...] = (),
) -> Scenario:
    """Return a patrol whose robots start scattered for an even seed, and huddled for an odd."""
    scenario = Scenario("patrol", (), (robot,), robot, grid, keepout)
    site, pitch = site_of(scenario), 3.5 * robot.radius
    places = points_on_map(site, points + robots, seed, apart=pitch)
    starts = np.array([place.position for place in places[points:]])
    if seed % 2:
        bays = starts[0] + pitch * np.mgrid[-8:9, -8:9].reshape(2, -1).T
        bays = bays[site.is_free(bays)]
        starts = bays[np.argsort(site.distances(starts[0], bays)[0], kind="stable")[:robots]]
    fleet = (
        replace(robot, name=f"r{k + 1}", start=Pose(*at)) for k, at in enumerate(starts.tolist())
    )
    return replace(scenario, points=places[:points], robots=tuple(fleet))


def measure(scenario: Scenario, seed: int, duration: int = DURATION) -> Result:
    chosen = plan(scenario, iterations=1000, seed=seed)
    began = time.process_time()
    simulator = Simulator(scenario, chosen, seed=seed)
    # A plan may station a robot on one remote point, where it is meant to stand.
    movers = [mission.robot for mission in chosen.missions if len(mission.waypoints) > 1]
    spots: dict[str, tuple[Pose, int]] = {}
    standstill = 0
    for second in range(1, duration + 1):
        simulator.run(second)
        for name in movers:
            body = simulator.world.bodies[name]
            spot, since = spots.setdefault(name, (body.pose, second))
            if math.dist(spot.position, body.pose.position) > 0.3:
                spots[name] = (body.pose, second)
            standstill = max(standstill, second - since)
    summary = simulator.close()
    return Result(
        (summary.longest_revisit_wait or math.inf) / chosen.value,
        (summary.measured or math.inf) / chosen.value,
        (summary.time_to_cover or math.inf) / chosen.value,
        summary.incidents.get("contact", 0),
        simulator.world.judge.least_gap,
        standstill,
        time.process_time() - began,
    )


def summarise(results: list[Result]) -> list[object]:
    waits = [result.wait for result in results]
    return [
        len(results),
        sum(result.contacts for result in results),
        sum(result.standstill >= DEADLOCK for result in results),
        f"{statistics.median(waits):.2f}",
        f"{max(waits):.2f}",
        f"{max(result.settled_wait for result in results):.2f}",
        f"{max(result.time_to_cover for result in results):.2f}",
        f"{min(result.least_gap for result in results):.2f}",
        max(result.standstill for result in results),
        f"{DURATION * len(results) / sum(result.cpu_seconds for result in results):.0f}",
    ]


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--maps", nargs="+", default=MAPS, help="folders under maps/")
    arguments.add_argument("--conditions", nargs="+", choices=CONDITIONS, default=CONDITIONS)
    arguments.add_argument("--robot", choices=ROBOTS, default="small")
    arguments.add_argument("--seeds", type=int, default=25, help="runs on each map")
    arguments.add_argument("--robots", type=int, default=8)
    arguments.add_argument("--points", type=int, default=40)
    args = arguments.parse_args()
    logging.getLogger("sweep_coverage.formats").setLevel(logging.ERROR)

    def rows() -> Iterator[list[object]]:
        for name in args.maps:
            grid = public_map(args.data, name)
            scenarios = [
                patrol(grid, ROBOTS[args.robot], seed, args.robots, args.points)
                for seed in range(1 if args.quick else args.seeds)
            ]
            for condition in args.conditions:
                results = [
                    measure(replace(scenario, simulation=CONDITIONS[condition]), seed)
                    for seed, scenario in enumerate(scenarios)
                ]
                yield [name, condition, *summarise(results)]

    header = ["map", "conditions", "runs", "contacts", "deadlocks", "median wait / plan"]
    header += ["worst wait / plan", "worst settled wait / plan", "worst time to cover / plan"]
    header += ["least gap (m)", "longest standstill (s)", "x real time"]
    print_table(header, rows())


if __name__ == "__main__":
    main()
