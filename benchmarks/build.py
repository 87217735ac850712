"""CPU time to build a wheel or, with --race, the speed of the kernels of several builds."""

from __future__ import annotations

import json
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from statistics import median

from benchmarks.common import parser, print_table, random_points
from sweep_coverage import Pose, Robot, Scenario, Simulation, load_scenario
from sweep_coverage.planning.planner import plan
from sweep_coverage.simulation.simulator import Simulator

CHECKOUT = Path(__file__).parents[1]


def wheel_seconds(pip_flags: list[str]) -> float:
    """Build a copy of the checkout, so that nothing is left over from an earlier build."""
    with tempfile.TemporaryDirectory() as folder:
        built = shutil.ignore_patterns(".*", "build", "runs", "*.so", "*.egg-info")
        source = shutil.copytree(CHECKOUT, Path(folder, "source"), ignore=built)
        command = [sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", *pip_flags, source]
        subprocess.run(command, cwd=folder, check=True)
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def fixed_work() -> dict[str, Callable[[], float]]:
    """Return jobs that do the same whatever their speed. Each gives a result to compare."""
    fleet = tuple(Robot(f"r{index}", speed=1.0, start=Pose(50.0, 50.0)) for index in range(5))
    sweep = Scenario("sweep", random_points(500, 100.0, seed=0), fleet)
    patrol = Scenario("patrol", random_points(500, 100.0, seed=0), fleet)
    office, watch = (
        load_scenario(CHECKOUT / "config" / name)
        for name in ("office_patrol.yaml", "fire_watch.yaml")
    )
    office_plan = plan(office, iterations=100)

    def simulate(*, laser: bool) -> float:
        simulator = Simulator(replace(office, simulation=Simulation(laser=laser)), office_plan)
        simulator.run(200.0)
        return sum(body.travelled for body in simulator.world.bodies.values())

    return {
        "sweep, 500 points": lambda: plan(sweep, iterations=3000).value,
        "patrol, 500 points": lambda: plan(patrol, iterations=3000).value,
        "place, in the office": lambda: plan(watch, iterations=300).value,
        "simulate": lambda: simulate(laser=False),
        "simulate with lasers": lambda: simulate(laser=True),
    }


def serve() -> None:
    """Do each job that standard input names, and answer with its CPU time and result."""
    jobs = fixed_work()
    print(json.dumps(list(jobs)), flush=True)
    for line in sys.stdin:
        began = time.process_time()
        result = jobs[line.strip()]()
        print(json.dumps([time.process_time() - began, result]), flush=True)


def race(builds: list[Path], repeats: int) -> list[list[object]]:
    """Run the builds by turns, so that all share any slowdown. Return each one's median time."""
    with ExitStack() as stack:
        workers = [
            stack.enter_context(
                subprocess.Popen(
                    [sys.executable, "-c", "from benchmarks.build import serve; serve()"],
                    cwd=build,
                    env={**os.environ, "PYTHONPATH": f"{build}{os.pathsep}{CHECKOUT}"},
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    text=True,
                )
            )
            for build in builds
        ]
        jobs, *_ = [json.loads(worker.stdout.readline()) for worker in workers]
        rows = []
        for job in jobs:
            times, results = [[] for _ in workers], set()
            for index, worker in [*enumerate(workers)] * repeats:
                print(job, file=worker.stdin, flush=True)
                seconds, result = json.loads(worker.stdout.readline())
                times[index].append(seconds)
                results.add(result)
            rows.append([job, *(f"{median(each):.3f}" for each in times), len(results) == 1])
        return rows


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--race", nargs="+", type=Path, help="unpacked wheels of one commit")
    arguments.add_argument("--own-cython", action="store_true", help="not the newest")
    args = arguments.parse_args()
    if args.race:
        rows = race([build.resolve() for build in args.race], 2 if args.quick else 11)
        print_table(["CPU seconds", *(build.name for build in args.race), "same result"], rows)
    else:
        seconds = wheel_seconds(["--no-build-isolation"] * args.own_cython)
        print_table(["build", "CPU seconds"], [["a wheel", f"{seconds:.0f}"]])


if __name__ == "__main__":
    main()
