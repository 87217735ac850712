"""Small scenarios, and a simulator whose messages really pass through JSON."""

import math
from functools import partial
from itertools import pairwise

from sweep_coverage.fleet import wire
from sweep_coverage.fleet.station.coordinator import Coordinator, CoordinatorOutput
from sweep_coverage.fleet.station.replan import ReplanRequest
from sweep_coverage.formats.run.folder import RunFolder
from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Robot, Scenario, Simulation
from sweep_coverage.planning.planner import plan
from sweep_coverage.simulation.simulator import Simulator

ITERATIONS = 50


def ring(count=8, radius=4.0, dwell=0.0):
    """Return points p0, p1 and so on, round a circle about the origin."""
    turns = (math.tau * index / count for index in range(count))
    return tuple(
        Point(f"p{index}", radius * math.cos(turn), radius * math.sin(turn), dwell)
        for index, turn in enumerate(turns)
    )


def robots(count=3, **changes):
    """Return robots r1, r2 and so on, in a row near the origin."""
    limits = {"speed": 1.0, "radius": 0.2, "turn_rate": 3.0, "acceleration": 2.0} | changes
    return tuple(
        Robot(f"r{index + 1}", **{"start": Pose(1.2 * index - 1.2, 0.0)} | limits)
        for index in range(count)
    )


def scenario_of(task="patrol", *faults, world=None, **changes):
    settings = {"points": ring(), "robots": robots()} | changes
    return Scenario(task, simulation=Simulation(faults, **(world or {})), **settings)


class Exercise(Simulator):
    """Keeps every event in ``log``. With ``as_json``, each message is encoded and read back."""

    def __init__(self, scenario, folder=None, *, seed=0, as_json=False, start=None, given=None):
        self.first_plan = given or plan(scenario, iterations=ITERATIONS)
        self.folder = folder and RunFolder.create(folder, sync=False)
        solve = partial(ReplanRequest.solve, iterations=ITERATIONS)
        super().__init__(
            scenario, self.first_plan, self.folder, seed=seed, solve=solve, start=start
        )
        self.coordinator._files.period = 2.0
        self.log = []
        if as_json:
            for channel in (self._to_robots, self._to_planner):
                channel.send = partial(_send_as_json, channel.send)

    def step(self):
        events = super().step()
        self.log += events
        return events

    def events(self, kind, since=0.0, robot=None):
        return [
            event
            for event in self.log
            if event.kind == kind and event.time >= since and robot in (None, event.robot)
        ]

    def places(self):
        return {name: self.world.pose(name).position for name in self.world.robots}

    def views(self):
        return {view.name: view for view in self.coordinator.snapshot().robots}

    def longest_wait(self, since):
        """Work it out from the visits alone, without the ledger."""
        visits = self.events("visit", since)
        return max(
            later - earlier
            for point in self.coordinator.plan.points
            for earlier, later in pairwise(
                sorted([since, self.time, *(at.time for at in visits if at.point == point.name)])
            )
        )

    def kill_planner(self, seconds, damage=None):
        """Drop the coordinator without a goodbye, and resume from its folder after a time."""
        self.folder.close()
        self._folder = self._solved = None
        self.coordinator = Coordinator(self.coordinator.scenario, run="absent")
        self.coordinator.step = lambda now: _NOTHING
        self.coordinator.receive = lambda now, message: None
        self.run(self.time + seconds)
        if damage is not None:
            damage()
        self.folder = RunFolder.open(self.folder.path)
        self.coordinator = Coordinator.resume(self.folder)


_NOTHING = CoordinatorOutput([], [])


def _send_as_json(send, time, robot, message):
    send(time, robot, wire.decode(wire.encode(message), type(message)))
