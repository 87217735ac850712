"""How many boxes each public map becomes, and what they cost Gazebo's server if it is installed."""

from __future__ import annotations

import logging
import os
import resource
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.common import parser, points_on_map, print_table, public_map
from sweep_coverage.model.geometry import Flags, Pose
from sweep_coverage.model.occupancy import OccupancyMap
from sweep_coverage.model.scenario import Robot, Scenario
from sweep_coverage.report.palette import robot_colour
from sweep_coverage.simulation.gazebo.scenery import MOST_WALLS
from sweep_coverage.simulation.gazebo.walls import cover
from sweep_coverage.simulation.gazebo.world_files import PHYSICS_STEPS, write_gazebo_files
from sweep_coverage.site.site import Site

MAPS = ("nav2_depot", "nav2_warehouse", "izs_carpark_rgba", "stata_basement", "willow")
SECONDS = 10


def stacked_runs(blocked: Flags) -> int:
    """Count the boxes of the usual method, which merges equal runs in neighbouring rows."""
    count, below = 0, set()
    for row in blocked:
        ends = np.flatnonzero(np.diff(row, prepend=False, append=False)).tolist()
        runs = set(zip(ends[::2], ends[1::2], strict=True))
        count, below = count + len(runs - below), runs
    return count


def server_seconds(world: Path, steps: int) -> float:
    """Return the CPU seconds that the server takes to load a world and step it."""
    private = {"GZ_IP": "127.0.0.1", "GZ_PARTITION": f"benchmark_{os.getpid()}"}
    command = ["gz", "sim", "-s", "-r", "--iterations", str(steps), str(world)]
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run(command, env={**os.environ, **private}, check=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def server_cost(grid: OccupancyMap) -> list[str]:
    if shutil.which("gz") is None:
        return ["-", "-"]
    points = points_on_map(Site(grid, (), None, 0.3), 4, seed=0, apart=1.0)
    robots = tuple(Robot(at.name, 0.5, 0.2, start=Pose(at.x, at.y)) for at in points)
    with tempfile.TemporaryDirectory() as folder:
        scenario = Scenario("patrol", points, robots, map=grid)
        world = write_gazebo_files(scenario, None, Path(folder), robot_colour, 1000.0).world
        loading = server_seconds(world, 1)
        running = server_seconds(world, round(SECONDS / PHYSICS_STEPS[0])) - loading
    return [f"{loading:.1f}", f"{running / SECONDS:.2f}"]


def row(name: str, grid: OccupancyMap) -> list[str]:
    started = time.process_time()
    boxes = len(cover(grid.blocked, MOST_WALLS).rectangles)
    seconds = time.process_time() - started
    counts = (grid.cells.size, grid.blocked.sum(), stacked_runs(grid.blocked), boxes)
    return [name, *(f"{count:,}" for count in counts), f"{seconds:.2f}", *server_cost(grid)]


def main() -> None:
    args = parser(__doc__).parse_args()
    logging.disable(logging.WARNING)
    header = ["map", "cells", "blocked", "stacked runs", "boxes", "merging, CPU s"]
    header += ["loading, CPU s", "CPU s per simulated s"]
    names = MAPS[:1] if args.quick else MAPS
    print_table(header, (row(name, public_map(args.data, name)) for name in names))


if __name__ == "__main__":
    main()
