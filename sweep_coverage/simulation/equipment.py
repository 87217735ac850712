"""What joins an agent to its simulated robot: sensors, wheels, actions and a docker."""

from __future__ import annotations

from pathlib import Path

from sweep_coverage.fleet.messages import Limits
from sweep_coverage.fleet.robot.agent import Agent
from sweep_coverage.fleet.robot.agent_io import AgentOutput
from sweep_coverage.fleet.robot.point_actions import ActionRules
from sweep_coverage.model.event import ActionReply
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.simulation.actions import simulated_reply
from sweep_coverage.simulation.docker import STAGING, SimulatedDocker
from sweep_coverage.simulation.world import World


class Equipment:
    """Robots dock by themselves where every charger has a yaw."""

    def __init__(self, scenario: Scenario, world: World) -> None:
        self._scenario, self._world = scenario, world
        self._docks = bool(scenario.chargers) and all(
            at.yaw is not None for at in scenario.chargers
        )
        self._dockers: dict[str, SimulatedDocker] = {}
        self._replies: dict[str, ActionReply] = {}

    def new_agent(self, name: str, *, outbox: Path | None, period: float, session: int) -> Agent:
        if self._docks and name not in self._dockers:
            self._dockers[name] = SimulatedDocker(name, self._scenario, self._world)
        return Agent(
            name,
            limits=Limits(staging=STAGING if self._docks else None),
            actions=ActionRules(allows_any=True),
            outbox=outbox,
            period=period,
            session=session,
        )

    def step(self, agent: Agent, time: float) -> AgentOutput:
        """Give an agent its robot's readings, and carry out what it decides."""
        world, name = self._world, agent.name
        senses, docker = world.senses(name), self._dockers.get(name)
        if self._replies:
            senses.action_reply = self._replies.pop(name, None)
        if docker is not None:
            docker.sense(senses)
        output = agent.step(time, senses)
        if not output.has_let_go:
            world.command(name, output.linear, output.angular)
        if output.action is not None:
            self._replies[name] = simulated_reply(name, output.action.point, world.faults.in_force)
        if docker is not None:
            if output.dock is not None:
                docker.obey(output.dock)
            docker.drive()
        return output
