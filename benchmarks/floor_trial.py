"""A simulated patrol that is judged by where the robots truly were."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Set
from functools import partial
from itertools import pairwise

from sweep_coverage.fleet.messages import Status
from sweep_coverage.fleet.station.replan import ReplanRequest
from sweep_coverage.model.event import Event
from sweep_coverage.model.plan import Plan
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.simulation.simulator import Simulator

REACH = 0.4
"""A reported visit counts only if the robot truly was within this many metres of the point."""
REPLAN_ITERATIONS = 100


class FloorTrial(Simulator):
    """Listens to what the agents send, before the network can lose it."""

    def __init__(self, scenario: Scenario, first: Plan, seed: int) -> None:
        solve = partial(ReplanRequest.solve, iterations=REPLAN_ITERATIONS, seed=seed)
        super().__init__(scenario, first, seed=seed, solve=solve)
        self.log: list[Event] = []
        self.visits: dict[str, list[float]] = defaultdict(list)
        self.false_visits = 0
        self.reported: dict[tuple[str, str | None, int | None], float] = {}
        self._places = {point.name: point.position for point in scenario.points}
        self._send, self._to_planner.send = self._to_planner.send, self._overhear  # type: ignore[method-assign]

    def _overhear(self, time: float, robot: str, message: Status | Event) -> None:
        if (
            isinstance(message, Event)
            and (key := (robot, message.stream, message.seq)) not in self.reported
        ):
            self.reported[key] = time
            if message.kind == "visit" and message.point is not None:
                self._judge_visit(robot, message.point, message.time)
        self._send(time, robot, message)

    def _judge_visit(self, robot: str, point: str, time: float) -> None:
        if self.time - time > 1.0:
            self.visits[point].append(time)  # It was made while cut off, and is long past.
        elif math.dist(self.world.pose(robot).position, self._places[point]) <= REACH:
            self.visits[point].append(self.time)
        else:
            self.false_visits += 1

    def go(self, until: float) -> None:
        self.log += self.run(until)

    def events(self, *kinds: str) -> list[Event]:
        return [event for event in self.log if event.kind in kinds]

    def waits(self) -> Iterator[tuple[str, float, float]]:
        """Yield each wait after a point's first visit. One never visited waits from the start."""
        for point in self._places:
            for start, end in pairwise([*sorted(self.visits[point] or [0.0]), self.time]):
                yield point, start, end

    def longest_wait(self, since: float = 0.0, without: Set[str] = frozenset()) -> float:
        """Return the longest wait, or part of a wait, from a time on."""
        return max(
            end - max(start, since) for point, start, end in self.waits() if point not in without
        )

    def lost_events(self, before: float) -> int:
        """Return how many events that robots made before a time are not in the planner's log."""
        logged = {(event.robot, event.stream, event.seq) for event in self.log}
        return sum(time < before and key not in logged for key, time in self.reported.items())
