"""What the console costs a planner with 200 robots and 5,000 points, and how its page keeps up."""

from __future__ import annotations

import gc
import gzip
import http.client
import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import numpy as np
from playwright.sync_api import sync_playwright
from std_msgs.msg import String

from benchmarks.common import parser, print_table
from benchmarks.scaling import PLANNER, STEP, Crowd, patrol, usage
from sweep_coverage.fleet import wire
from sweep_coverage.formats.run.folder import read_run
from sweep_coverage.formats.scenario.writer import save_scenario
from sweep_coverage.ros import qos
from sweep_coverage.ros.loopback import loopback_environment
from sweep_coverage.ros.nodes.spinning import hosting

POINTS_A_ROBOT, VIEWERS = 25, 10
SPEED = 4.0
"""So that most points are soon visited, and their statuses change all the time."""
TOKEN = secrets.token_hex(16)
HEADERS = {"Authorization": f"Bearer {TOKEN}", "Accept-Encoding": "gzip"}
# Gives the time of each frame for some seconds, turning the wheel in each if told to.
FRAMES = """([seconds, zoom]) => new Promise((done) => {
  const times = [], map = document.getElementById("map");
  const frame = (now) => {
    times.push(now);
    const deltaY = 6 * Math.cos((now - times[0]) / 600);
    if (zoom) map.dispatchEvent(new WheelEvent("wheel", { deltaY, clientX: 400, clientY: 400 }));
    if (now - times[0] < 1000 * seconds) requestAnimationFrame(frame); else done(times);
  };
  requestAnimationFrame(frame);
})"""

Client = Callable[[int, threading.Event], None]


def asking(path: str, period: float) -> Client:
    """Return a client that asks for a path again and again, and for layers as the page does."""

    def client(port: int, stop: threading.Event) -> None:
        connection, layers = http.client.HTTPConnection("127.0.0.1", port), {}

        def get(path: str) -> bytes:
            connection.request("GET", path, headers=HEADERS)
            response = connection.getresponse()
            assert response.status == 200, response.read()
            return response.read()

        stop.wait(secrets.randbelow(500) / 1000)
        while not stop.is_set():
            began, content = time.monotonic(), get(path)
            if path == "/page/live":
                revisions = json.loads(gzip.decompress(content))["layers"]
                for name, _ in revisions.items() - layers.items():
                    get(f"/page/layers/{name}")
                layers = revisions
            stop.wait(began + period - time.monotonic())
        connection.close()

    return client


def stuck(port: int, stop: threading.Event) -> None:
    """Ask for the whole state many times, and read none of it."""
    request = f"GET /api/v1/state HTTP/1.1\r\nHost: a\r\nAuthorization: Bearer {TOKEN}\r\n\r\n"
    with socket.create_connection(("127.0.0.1", port)) as connection:
        connection.sendall(30 * request.encode())
        stop.wait()


LOADS: dict[str, list[Client]] = {
    "nobody": [],
    "ten pages, and `/metrics` every 15 s": [asking("/page/live", 0.5)] * VIEWERS
    + [asking("/metrics", 15.0)],
    "ten pages, and a client that never reads": [asking("/page/live", 0.5)] * VIEWERS + [stuck],
    "ten programs that take the whole state": [asking("/api/v1/state", 0.5)] * VIEWERS,
}


def frame_rates(address: str, seconds: float, picture: Path | None) -> list[list[Any]]:
    with sync_playwright() as playwright:
        path = shutil.which("chromium")
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])
        page = browser.new_page(viewport={"width": 1400, "height": 860})
        page.goto(f"{address}#token={TOKEN}")
        page.wait_for_selector("#point-list li")
        page.wait_for_timeout(1000)
        if picture:
            page.screenshot(path=picture)
        rows = []
        for name, zoom in (("watching", False), ("zooming without a pause", True)):
            gaps = np.diff(page.evaluate(FRAMES, [seconds, zoom]))
            figures = (1000 / gaps.mean(), np.percentile(gaps, 99), gaps.max())
            rows.append([name, *(f"{figure:.0f}" for figure in figures)])
        browser.close()
    return rows


def measure(size: int, seconds: float, picture: Path | None) -> None:
    def loads() -> Iterator[list[Any]]:
        unwatched = None
        for name, clients in LOADS.items():
            stop, began, (used, _) = threading.Event(), crowd.world.time, usage(planner.pid)
            answers.clear()
            running = [pool.submit(client, urlsplit(address).port, stop) for client in clients]
            try:
                host.spin_until(lambda began=began: crowd.world.time > began + seconds)
            finally:
                stop.set()
            cores = (usage(planner.pid)[0] - used) / (crowd.world.time - began)
            unwatched = unwatched or cores
            times = [json.loads(message)["time"] for message in answers]
            gap = max(later - earlier for earlier, later in pairwise(times))
            for client in running:
                client.result()
            yield [name, f"{cores:.2f}", f"{cores - unwatched:.2f}", f"{gap:.2f}"]

    with tempfile.TemporaryDirectory() as folder, hosting() as host, ThreadPoolExecutor(12) as pool:
        scenario, answers, visits = patrol(size, POINTS_A_ROBOT), [], set()
        fast = (
            replace(one, speed=SPEED, turn_rate=None, acceleration=None) for one in scenario.robots
        )
        scenario = replace(scenario, robots=tuple(fast))
        save_scenario(scenario, Path(folder) / "site.yaml")
        crowd = Crowd(host, scenario)
        crowd.every(STEP, crowd.step)
        crowd.listen(String, wire.CONTROL_TOPIC, lambda m: answers.append(m.data), qos.REPEATED)
        crowd.listen(
            String,
            wire.EVENTS_TOPIC,
            lambda m: visits.add(json.loads(m.data).get("point")),
            qos.RELIABLE,
        )
        settings = ["-p", "scenario:=site.yaml", "-p", "output:=run", "-p", "console:=0"]
        command = [sys.executable, PLANNER, "--ros-args", *settings, "--log-level", "error"]
        with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as planner:
            try:
                assert planner.stdout is not None
                address = planner.stdout.readline().split()[1]
                enough = 0.9 * len(scenario.points)
                host.spin_until(lambda: len(visits) > enough or planner.poll() is not None)
                # A collection among all the agents' missions would silence every agent at once.
                gc.disable()
                print(f"{size} robots, {len(scenario.points):,} points\n")
                print_table(["who asks", "cores", "added", "longest gap in control (s)"], loads())
                page = pool.submit(frame_rates, address, seconds / 2, picture)
                host.spin_until(page.done)
                header = ["the page", "frames a second", "99th percentile (ms)", "longest (ms)"]
                print_table(header, page.result())
            finally:
                planner.terminate()
        summary = read_run(Path(folder) / "run").summary
        assert summary is not None
        print(f"Robots lost: {summary.incidents.get('lost', 0)}")


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--picture", type=Path, help="save a picture of the page there")
    args = arguments.parse_args()
    os.environ.update(loopback_environment(), SWEEP_COVERAGE_TOKEN=TOKEN)
    os.environ.pop("SWEEP_COVERAGE_WEBHOOK", None)
    measure(*((20, 2.0) if args.quick else (200, 12.0)), args.picture)


if __name__ == "__main__":
    main()
