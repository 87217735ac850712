"""The planner, a simulator and every agent as ROS nodes in one process."""

from __future__ import annotations

import math
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

from rclpy.parameter import Parameter

from sweep_coverage.fleet.station.coordinator import Coordinator
from sweep_coverage.formats.names import safe_name
from sweep_coverage.formats.run.folder import RunFolder
from sweep_coverage.formats.run.summary import Summary
from sweep_coverage.model.event import Event
from sweep_coverage.ros import topics
from sweep_coverage.ros.nodes.agent_node import AgentNode
from sweep_coverage.ros.nodes.planner_node import PlannerNode
from sweep_coverage.ros.nodes.simulator_node import SimulatorNode
from sweep_coverage.ros.nodes.spinning import Host, hosting
from sweep_coverage.ros.signals import stop_requests
from sweep_coverage.ros.simulated_agent import simulated_agent

if TYPE_CHECKING:
    from sweep_coverage.console.service import Console

POSE_PERIOD = 0.2


class SimulatedFleet:
    """The nodes of one simulated fleet. Sharing a process lets it stage every kind of fault."""

    def __init__(
        self,
        host: Host,
        coordinator: Coordinator,
        folder: RunFolder,
        outbox: str,
        speed_up: float = 1.0,
        namespace: str = "/",
        live_console: Console | None = None,
        **planner_settings: Any,
    ) -> None:
        def options(namespace_of_node: str, **settings: Any) -> dict[str, Any]:
            return {
                "context": host.context,
                "namespace": namespace_of_node,
                "cli_args": [
                    "--ros-args",
                    "-r",
                    f"/clock:={topics.within(namespace, topics.CLOCK)}",
                ],
                "parameter_overrides": [Parameter(key, value=settings[key]) for key in settings],
            }

        scenario = coordinator.scenario
        self._speed_up = speed_up
        self._folder, self._next_poses = folder, 0.0
        self._restarts: Counter[str] = Counter()
        seed = planner_settings.get("seed", 0)
        self.simulator = SimulatorNode(scenario, **options(namespace, speed_up=speed_up, seed=seed))
        self.simulator.after_step = self._after_step
        host.add(self.simulator)
        self.planner = PlannerNode(
            coordinator,
            live_console,
            **options(namespace, use_sim_time=True, simulated=True, **planner_settings),
        )
        host.add(self.planner)
        self.agents = {}
        shared = simulated_agent(scenario, outbox)
        for robot in scenario.robots:
            home = topics.within(namespace, safe_name(robot.name))
            agent = AgentNode(**options(home, robot=robot.name, **shared))
            self.agents[robot.name] = agent
            host.add(agent)

    def _after_step(self, events: Iterable[Event]) -> None:
        world = self.simulator.world
        for event in events:
            self.planner.coordinator.record(event)
        for name in world.robots:
            agent, is_down = self.agents[name], world.is_dead(name) or world.is_restarting(name)
            agent.cut_off = is_down or world.is_cut_off(name)
            if self._restarts[name] != world.faults.restarts[name]:
                self._restarts[name] = world.faults.restarts[name]
                agent.restart()
        if (time := self.planner.coordinator.time) >= self._next_poses:
            self._next_poses = time + POSE_PERIOD - 0.01
            self._folder.write_poses(time, ((name, world.pose(name)) for name in world.robots))
        # Solving takes real seconds, which must not count as many simulated ones.
        limit = 1.0 if self.planner.is_solving else math.inf
        self.simulator.speed_up = min(self._speed_up, limit)


def run_fleet(
    coordinator: Coordinator,
    folder: RunFolder,
    duration: float | None,
    speed_up: float,
    watch: Callable[[], None] = lambda: None,
    live_console: Console | None = None,
    **planner_settings: Any,
) -> Summary:
    """Run until the work is done, the simulated time is up, or a signal comes."""

    def is_over() -> bool:
        watch()
        return stopping() or coordinator.finished or coordinator.time >= (duration or math.inf)

    with stop_requests() as stopping, tempfile.TemporaryDirectory() as outbox, hosting() as host:
        fleet = SimulatedFleet(
            host, coordinator, folder, outbox, speed_up, "/", live_console, **planner_settings
        )
        host.spin_until(lambda: is_over() or fleet.simulator.finished)
        if fleet.simulator.failure:
            raise fleet.simulator.failure
    assert fleet.planner.summary is not None
    return fleet.planner.summary
