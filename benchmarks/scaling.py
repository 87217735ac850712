"""How many agents one planner node serves over DDS, and whether its memory stays flat.

The agents are the real `fleet.Agent`s on the real topics, but they share one node and one simulated
world, since 200 processes would not fit beside the planner on a small computer. Linux only.
"""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from rclpy.parameter import Parameter
from rosgraph_msgs.msg import Clock
from std_msgs.msg import String
from visualization_msgs.msg import MarkerArray

from benchmarks.common import named_points, parser, print_table
from sweep_coverage.fleet import wire
from sweep_coverage.fleet.messages import Assignment, Control
from sweep_coverage.fleet.robot.agent import Agent
from sweep_coverage.formats.run.folder import read_run
from sweep_coverage.formats.scenario.writer import save_scenario
from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.scenario import Robot, Scenario
from sweep_coverage.ros import qos, topics
from sweep_coverage.ros.conversions import time_message
from sweep_coverage.ros.loopback import LOOPBACK_ONLY
from sweep_coverage.ros.nodes.node import FleetNode
from sweep_coverage.ros.nodes.planner_node import PlannerNode
from sweep_coverage.ros.nodes.spinning import Host, hosting
from sweep_coverage.simulation.world import World

PLANNER = Path(__file__).parents[1] / "scripts" / "planner"
STEP = 0.1
MISSIONS_A_STEP = 1
POINTS_A_ROBOT = 5
CELL = 6.0
"""Metres between neighbouring points and starts, on average."""
HOUR = 3600.0


def patrol(size: int, points_a_robot: int = POINTS_A_ROBOT) -> Scenario:
    """Return a patrol on the open plane, with as much room for each robot whatever their number."""
    random, count = np.random.default_rng(0), size * (points_a_robot + 1)
    side = int(np.ceil(np.sqrt(count)))
    cells = np.column_stack(np.divmod(random.permutation(side * side)[:count], side))
    places = CELL * (cells + random.uniform(0.15, 0.85, (count, 2)))
    robots = tuple(
        Robot(f"r{index + 1}", 0.5, 0.2, turn_rate=1.5, acceleration=0.8, start=Pose(x, y))
        for index, (x, y) in enumerate(places[:size].tolist())
    )
    return Scenario("patrol", named_points(places[size:]), robots)


class Crowd(FleetNode):
    """Every agent, with its robot."""

    def __init__(self, host: Host, scenario: Scenario) -> None:
        super().__init__("crowd", context=host.context)
        self.world, self.control_bytes, self.moving_steps = World(scenario), 0, 0
        self.agents = {robot.name: Agent(robot.name, period=STEP) for robot in scenario.robots}
        self._unread: dict[str, str] = {}
        self._outlets = {
            wire.STATUS_TOPIC: self.create_publisher(String, wire.STATUS_TOPIC, qos.REPEATED),
            wire.EVENTS_TOPIC: self.create_publisher(String, wire.EVENTS_TOPIC, qos.RELIABLE),
        }
        self.listen(String, wire.CONTROL_TOPIC, self._hear_control, qos.REPEATED)
        for name in self.agents:
            self.listen(
                String, wire.mission_topic(name), partial(self._hear_mission, name), qos.LATCHED
            )
        host.add(self)

    def step(self) -> None:
        """Real agents read their missions at once, but here reading them all would silence all."""
        self.world.step(STEP)
        for name in list(self._unread)[:MISSIONS_A_STEP]:
            self.agents[name].receive_text(self.world.time, self._unread.pop(name), Assignment)
        for name, agent in self.agents.items():
            output = agent.step(self.world.time, self.world.senses(name))
            self.world.command(name, output.linear, output.angular)
            self.moving_steps += bool(output.linear or output.angular)
            for message in output.messages:
                self._outlets[wire.topic_of(message)].publish(String(data=wire.encode(message)))

    def _hear_mission(self, name: str, message: String) -> None:
        self._unread[name] = message.data

    def _hear_control(self, message: String) -> None:
        self.control_bytes += len(message.data)
        control = wire.decode(message.data, Control)
        for name in control.answers:
            self.agents[name].receive(self.world.time, control)


def usage(pid: int) -> tuple[float, float]:
    """Return a process's CPU seconds, over all its threads, and its resident megabytes."""
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    seconds = (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
    return seconds, int(fields[21]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def served(size: int, seconds: float) -> list[Any]:
    """Measure a planner process in real time: unwatched, and then with a marker subscriber.

    Rates are for each second of the agents' time, so that agents which lag flatter nothing.
    """

    def share_of_a_core() -> str:
        began, (used, _) = crowd.world.time, usage(planner.pid)
        host.spin_until(lambda: crowd.world.time > began + seconds)
        return f"{(usage(planner.pid)[0] - used) / (crowd.world.time - began):.2f}"

    with tempfile.TemporaryDirectory() as folder, hosting() as host:
        scenario = patrol(size)
        save_scenario(scenario, Path(folder) / "site.yaml")
        crowd = Crowd(host, scenario)
        crowd.every(STEP, crowd.step)
        arguments = ["-p", "scenario:=site.yaml", "-p", "output:=run", "--log-level", "error"]
        with subprocess.Popen(
            [sys.executable, PLANNER, "--ros-args", *arguments], cwd=folder
        ) as planner:
            try:
                host.spin_until(
                    lambda: crowd.moving_steps > 20 * size or planner.poll() is not None
                )
                began, crowd.control_bytes, crowd.moving_steps = crowd.world.time, 0, 0
                unwatched = share_of_a_core()
                crowd.create_subscription(MarkerArray, topics.MARKERS, len, qos.NEWEST, raw=True)
                watched = share_of_a_core()
                elapsed, memory = crowd.world.time - began, usage(planner.pid)[1]
            finally:
                planner.terminate()
        summary = read_run(Path(folder) / "run").summary
        assert summary is not None
        return [
            size,
            len(scenario.points),
            unwatched,
            watched,
            f"{memory:.0f}",
            f"{crowd.control_bytes / elapsed / 1e3:.0f}",
            f"{crowd.moving_steps * STEP / elapsed / size:.0%}",
            summary.incidents.get("lost", 0),
        ]


def memory_by_hour(size: int, hours: list[float]) -> Iterator[list[Any]]:
    """Run the planner node and the crowd in this process, on simulated time, as fast as they go."""
    with (
        tempfile.TemporaryDirectory() as folder,
        hosting(["", "--ros-args", "--log-level", "error"]) as host,
    ):
        scenario = patrol(size)
        save_scenario(scenario, Path(folder) / "site.yaml")
        settings = {
            "scenario": f"{folder}/site.yaml",
            "output": f"{folder}/run",
            "use_sim_time": True,
        }
        overrides = [Parameter(name, value=value) for name, value in settings.items()]
        planner = PlannerNode(context=host.context, parameter_overrides=overrides)
        host.add(planner)
        crowd = Crowd(host, scenario)
        clock = crowd.create_publisher(Clock, "/clock", qos.NEWEST)
        crowd.listen(MarkerArray, topics.MARKERS, lambda _: None, qos.NEWEST)
        for hour in hours:
            while crowd.world.time < hour * HOUR:
                crowd.step()
                clock.publish(Clock(clock=time_message(crowd.world.time)))
                host.spin_until(lambda: planner.now() > crowd.world.time - STEP / 2)
                time.sleep(STEP if planner.is_solving else 0.0)
            yield [
                f"{hour:g}",
                f"{planner.coordinator.summary().visits:,}",
                f"{usage(os.getpid())[1]:.1f}",
            ]


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--only", choices=("agents", "memory"), help="run one of the two parts")
    args = arguments.parse_args()
    os.environ.update(LOOPBACK_ONLY)
    if args.only != "memory":
        header = [
            "agents",
            "points",
            "cores",
            "cores with RViz",
            "MB",
            "control kB/s",
            "moving",
            "lost",
        ]
        sizes, seconds = ((20,), 3.0) if args.quick else ((50, 100, 200), 15.0)
        print_table(header, (served(size, seconds) for size in sizes))
    if args.only != "agents":
        hours = [0.02, 0.05] if args.quick else [1, 6, 12, 18, 24]
        print_table(["simulated hours", "visits", "resident MB"], memory_by_hour(4, hours))


if __name__ == "__main__":
    main()
