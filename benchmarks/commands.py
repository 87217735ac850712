"""Run the command as a user does, and measure the whole of it."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely

from benchmarks.common import named_points
from sweep_coverage.formats.scenario.writer import save_scenario
from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.occupancy import OccupancyMap
from sweep_coverage.model.scenario import Robot, Scenario
from sweep_coverage.model.task import Task
from sweep_coverage.site.site import site_of

CHECKOUT = Path(__file__).parents[1]
ROBOT = Robot("robot", speed=0.5, radius=0.2, turn_rate=1.5, acceleration=0.8)


@dataclass(frozen=True)
class Finished:
    seconds: float
    megabytes: float
    silence: float
    """Seconds before the first line of output."""
    status: int
    value: float = np.nan
    bound: float = np.nan


def run_command(*arguments: object, folder: Path, checkout: Path = CHECKOUT) -> Finished:
    """Run ``sweep-coverage`` of a built checkout in a folder."""
    command = [sys.executable, "-u", "-m", "sweep_coverage", *map(str, arguments)]
    began = time.monotonic()
    with subprocess.Popen(
        command,
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(checkout)},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    ) as process:
        assert process.stdout is not None
        process.stdout.readline()
        silence = time.monotonic() - began
        process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    seconds, megabytes = time.monotonic() - began, usage.ru_maxrss / 1024
    return Finished(seconds, megabytes, silence, os.waitstatus_to_exitcode(status))


def run_plan(scenario: Scenario, limit: float, *flags: str, checkout: Path = CHECKOUT) -> Finished:
    """Plan from a scenario's file to a plan's."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _save(scenario, folder)
        arguments = ("plan", "site.yaml", "-o", "plan.json", "--time-limit", limit, *flags)
        finished = run_command(*arguments, folder=folder, checkout=checkout)
        if finished.status:
            return finished
        plan = json.loads((folder / "plan.json").read_text())
    return replace(finished, value=plan["value"], bound=plan["bound"])


def _save(scenario: Scenario, folder: Path) -> None:
    """Write ``site.yaml``, with its points in a table."""
    save_scenario(replace(scenario, points=()), folder / "site.yaml")
    if scenario.path is None:
        positions = [point.position for point in scenario.points]
        np.savetxt(folder / "points.csv", positions, "%.3f", ",", header="x,y", comments="")
        with (folder / "site.yaml").open("a") as file:
            file.write("points: points.csv\n")


def on_map(task: Task, grid: OccupancyMap, points: int, robots: int) -> Scenario:
    """Return points and starts that are spread evenly over the largest part of a map's floor."""
    empty = Scenario(task, (), (ROBOT,), map=grid)
    floor = max(shapely.get_parts(site_of(empty).free_space), key=lambda part: part.area)
    shapely.prepare(floor)
    random, places = np.random.default_rng(0), np.empty((0, 2))
    while len(places) < points + robots:
        tried = random.uniform(floor.bounds[:2], floor.bounds[2:], (10_000, 2)).round(3)
        places = np.vstack([places, tried[shapely.contains_xy(floor, *tried.T)]])
    fleet = tuple(
        replace(ROBOT, name=f"r{number + 1}", start=Pose(x, y))
        for number, (x, y) in enumerate(places[:robots].tolist())
    )
    return replace(empty, points=named_points(places[robots : robots + points]), robots=fleet)
