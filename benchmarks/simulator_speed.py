"""CPU time to simulate 8 robots on the traffic maps, with and without lasers, beside a peer."""

from __future__ import annotations

import json
import logging
import os
import signal
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from types import FrameType
from typing import Any

import sweep_coverage
from benchmarks.common import data_folder, parser, print_table, public_map
from benchmarks.traffic import MAPS, ROBOTS, patrol
from sweep_coverage.model.scenario import Simulation
from sweep_coverage.planning.planner import plan
from sweep_coverage.simulation.simulator import STEP, Simulator

FLEET = 8
POINTS = 40
CONDITIONS: dict[str, dict[str, Any]] = {"no laser": {}, "lasers": {"laser": True}}
PACKAGE = Path(sweep_coverage.__file__).parent
TURN = 30.0
"""Simulated seconds that each contender runs before the next, so that all share any slowdown."""


def serve(data: str, name: str, seed: int, condition: str) -> None:
    """Simulate up to each time on standard input, and answer with the CPU time so far.

    The peer runs this too, on its own modules, so it uses only what commit 86000cb has.
    """
    if not PACKAGE.is_relative_to(Path.cwd()):
        raise SystemExit(f"{Path.cwd()} is not a checkout of sweep_coverage")
    logging.getLogger("sweep_coverage").setLevel(logging.ERROR)
    scenario = patrol(public_map(Path(data), name), ROBOTS["small"], seed, FLEET, POINTS)
    scenario = replace(scenario, simulation=Simulation(**CONDITIONS[condition]))
    chosen = plan(scenario, iterations=200, seed=seed)
    samples: Counter[str] = Counter()
    signal.signal(signal.SIGPROF, lambda _, frame: samples.update([folder_of(frame)]))
    signal.setitimer(signal.ITIMER_PROF, 0.002, 0.002)
    began = time.process_time()
    simulator = Simulator(scenario, chosen, seed=seed)
    print(flush=True)
    for line in sys.stdin:
        simulator.run(float(line))
        metres = sum(body.travelled for body in simulator.world.bodies.values())
        answer = {"seconds": time.process_time() - began, "metres": metres, "samples": samples}
        print(json.dumps(answer), flush=True)
    signal.setitimer(signal.ITIMER_PROF, 0)


def folder_of(frame: FrameType | None) -> str:
    """Name the package's folder that is running. Libraries and kernels count for their caller."""
    while frame is not None:
        if frame.f_code.co_filename.startswith(str(PACKAGE)):
            parts = Path(frame.f_code.co_filename).relative_to(PACKAGE).parent.parts
            if parts != ("model",):
                return "/".join(parts[:2])
        frame = frame.f_back
    return "other"


def race(
    contenders: dict[str, tuple[Path, str]], data: Path, name: str, seed: int, duration: float
) -> dict[str, Any]:
    """Run each checkout and condition in a process of its own, by turns. Return their answers."""
    workers, answers = {}, {}
    try:
        for label, (checkout, condition) in contenders.items():
            call = f"runpy.run_path({__file__!r})['serve']{(str(data), name, seed, condition)!r}"
            workers[label] = worker = subprocess.Popen(
                [sys.executable, "-c", f"import runpy; {call}"],
                cwd=checkout,
                env={**os.environ, "PYTHONPATH": str(checkout), "OPENBLAS_NUM_THREADS": "1"},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                text=True,
            )
            _answer(label, worker)
        for turn in range(1, max(1, round(duration / TURN)) + 1):
            for label, worker in workers.items():
                print(turn * TURN, file=worker.stdin, flush=True)
                answers[label] = json.loads(_answer(label, worker)) | {"time": turn * TURN}
    finally:
        for worker in workers.values():
            worker.communicate()
    return answers


def _answer(label: str, worker: subprocess.Popen[str]) -> str:
    assert worker.stdout is not None
    if not (line := worker.stdout.readline()):
        raise SystemExit(f"the run for {label!r} failed")
    return str(line)


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--peer", type=Path, help="a compiled checkout of commit 86000cb")
    arguments.add_argument("--maps", nargs="+", default=MAPS, help="folders under maps/")
    arguments.add_argument("--duration", type=float, default=1800, help="simulated seconds")
    arguments.add_argument("--seed", type=int, default=0)
    args = arguments.parse_args()
    contenders = {condition: (PACKAGE.parent, condition) for condition in CONDITIONS}
    if args.peer:
        contenders["peer"] = (args.peer.resolve(), "no laser")
    maps, duration = (args.maps[:1], 300) if args.quick else (args.maps, args.duration)
    costs: dict[str, dict[str, float]] = {}

    def rows() -> Iterator[list[object]]:
        for name in maps:
            answers = race(contenders, data_folder(args.data).resolve(), name, args.seed, duration)
            for label, answer in answers.items():
                cost = 1e6 * answer["seconds"] / (FLEET * answer["time"] / STEP)
                samples = answer["samples"]
                for folder, count in samples.items():
                    share = count / sum(samples.values()) / len(maps)
                    by_label = costs.setdefault(folder, dict.fromkeys(contenders, 0.0))
                    by_label[label] += cost * share
                gain = f"{answers['peer']['seconds'] / answer['seconds']:.2f}" if args.peer else ""
                pace = answer["time"] / answer["seconds"]
                yield [name, label, f"{answer['metres']:.0f}", f"{cost:.1f}", f"{pace:.0f}", gain]

    header = ["map", "run", "driven (m)", "µs per robot and step", "x real time", "x peer"]
    print_table(header, rows())
    print_table(
        ["µs per robot and step in", *contenders],
        ([folder, *(f"{cost:.1f}" for cost in costs[folder].values())] for folder in sorted(costs)),
    )


if __name__ == "__main__":
    main()
