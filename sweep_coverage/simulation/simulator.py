"""A whole fleet in one loop, with no ROS and no waiting."""

from __future__ import annotations

import math
from collections.abc import Callable
from datetime import datetime
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from sweep_coverage.fleet.messages import Assignment, Control, Status
from sweep_coverage.fleet.robot.agent import Agent
from sweep_coverage.fleet.station.coordinator import Coordinator
from sweep_coverage.fleet.station.replan import RECOVERY_SECONDS, Outcome, ReplanRequest
from sweep_coverage.fleet.timing import EARLY
from sweep_coverage.formats.run.folder import RunFolder
from sweep_coverage.formats.run.summary import Summary
from sweep_coverage.model.event import Event
from sweep_coverage.model.plan import Plan
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.model.working_hours import first_opening, moment_of
from sweep_coverage.simulation.equipment import Equipment
from sweep_coverage.simulation.network import Channel
from sweep_coverage.simulation.world import World

STEP = 0.1
STEPS_PER_TURN = 2
"""The coordinator steps, and poses are written, at 5 Hz."""
SAVE_PERIOD = 600.0
"""A simulation is run again rather than resumed, so its state is seldom saved."""


class Simulator:
    """Steps the coordinator, the agents and the world together.

    A re-plan always takes one simulated second, so that a seed replays a run exactly, provided
    that ``solve`` is limited by iterations and not by time. The run begins at the date ``start``,
    or else when the scenario's working hours next do.
    """

    def __init__(
        self,
        scenario: Scenario,
        plan: Plan,
        folder: RunFolder | None = None,
        *,
        seed: int = 0,
        solve: Callable[[ReplanRequest], Outcome] | None = None,
        start: datetime | None = None,
    ) -> None:
        self.world = World(scenario, seed)
        self.coordinator = Coordinator(
            scenario,
            folder,
            plan,
            run=f"simulated_{seed}",
            save_period=SAVE_PERIOD,
            writes_poses=False,
            start=moment_of(scenario, start or first_opening(scenario)),
        )
        self.agents: dict[str, Agent] = {}
        self._equipment = Equipment(scenario, self.world)
        self._folder = folder
        self._solve = solve or partial(ReplanRequest.solve, seed=seed)
        self._solved: tuple[float, Outcome] | None = None
        self._to_robots: Channel[Assignment | Control] = Channel(scenario.simulation, f"{seed} out")
        self._to_planner: Channel[Status | Event] = Channel(scenario.simulation, f"{seed} in")
        self._restarted = {f.robot for f in scenario.simulation.faults if f.kind == "restart"}
        self._outboxes = TemporaryDirectory(prefix="sweep_coverage_") if self._restarted else None
        self._restarts: dict[str, int] = {}
        self._steps = 0

    @property
    def time(self) -> float:
        return self.world.time

    def run(self, until: float = math.inf) -> list[Event]:
        """Step up to a time, or until a sweep or a schedule is over. Return the events."""
        events = []
        while self.time < until - EARLY:
            events += self.step()
            if self._steps % 10 == 0 and self.coordinator.finished:
                break
        return events

    def step(self) -> list[Event]:
        time, world, coordinator = self.time, self.world, self.coordinator
        is_planners_turn = self._steps % STEPS_PER_TURN == 0
        events = self._step_coordinator(time) if is_planners_turn else []
        if len(self.agents) < len(world.bodies) or self._restarted:
            self._start_agents()
        self._step_agents(time)
        for _, report in self._to_planner.arrivals(time):
            coordinator.receive(time, report)
        if self._folder is not None and is_planners_turn:
            self._folder.write_poses(time, [(name, at.pose) for name, at in world.bodies.items()])
        for event in world.step(STEP):
            coordinator.record(event)
        self._steps += 1
        return events

    def close(self) -> Summary:
        if self._outboxes is not None:
            self._outboxes.cleanup()
        return self.coordinator.close(self.time)

    def _step_coordinator(self, time: float) -> list[Event]:
        if self._solved is not None and time >= self._solved[0] - EARLY:
            self.coordinator.adopt(time, self._solved[1])
            self._solved = None
        output = self.coordinator.step(time)
        if output.request is not None:
            self._solved = (time + RECOVERY_SECONDS, self._solve(output.request))
        for message in output.messages:
            if isinstance(message, Assignment):
                self.world.place(message)
            for name in (message.robot,) if isinstance(message, Assignment) else message.answers:
                self._to_robots.send(time, name, message)
        return output.events

    def _start_agents(self) -> None:
        for name in self.world.robots:
            restarts = self.world.faults.restarts[name]
            if self._restarts.get(name) != restarts:
                self._restarts[name] = restarts
                keeps_files = self._outboxes if name in self._restarted else None
                outbox = Path(keeps_files.name) if keeps_files else None
                self.agents[name] = self._equipment.new_agent(
                    name, outbox=outbox, period=STEP, session=restarts + 1
                )

    def _step_agents(self, time: float) -> None:
        world, agents = self.world, self.agents
        down = deaf = world.flat
        if world.faults.active:
            down = {name for name in agents if world.is_dead(name) or world.is_restarting(name)}
            deaf = down | {name for name in agents if world.is_cut_off(name)}
        for name, message in self._to_robots.arrivals(time):
            if name in agents and name not in deaf:
                agents[name].receive(time, message)
        for name, agent in agents.items():
            if name in down:
                world.command(name, 0.0, 0.0)
                continue
            output = self._equipment.step(agent, time)
            if output.messages and name not in deaf:
                for report in output.messages:
                    self._to_planner.send(time, name, report)
