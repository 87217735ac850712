"""A simulated robot's battery."""

from __future__ import annotations

import math

from sweep_coverage.model.battery import STANDBY_SHARE, charge_time_of
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.model.task import TASKS
from sweep_coverage.simulation.body_kernel import Body

DOCK_REACH = 0.3
"""Metres from a charger within which a robot that stands still is charged."""
STANDBY_AFTER = 30.0
"""Seconds after which a robot counts as parked. One that holds a post is working."""


class Battery:
    """Starts full, and drains evenly with time."""

    def __init__(self, body: Body, scenario: Scenario) -> None:
        assert body.robot.endurance is not None
        self.level = 1.0
        self._body = body
        self._drain = scenario.simulation.drain_factor / body.robot.endurance
        self._gain = 1 / charge_time_of(body.robot)
        self._chargers = [(charger.x, charger.y) for charger in scenario.chargers]
        self._standby_after = math.inf
        if TASKS[scenario.task].visits:
            self._standby_after = STANDBY_AFTER + max(point.dwell for point in scenario.points)
        self._still_for = 0.0

    @property
    def gauge(self) -> float:
        """What the robot reports. Its motors cut out at ``empty_level``, when ``level`` is 0."""
        empty = self._body.robot.empty_level or 0.0
        return empty + self.level * (1 - empty)

    def step(self, dt: float) -> None:
        body = self._body
        self._still_for = 0.0 if body.linear or body.angular else self._still_for + dt
        here = body.pose.position
        if self._still_for and any(math.dist(here, at) <= DOCK_REACH for at in self._chargers):
            self.level = min(1.0, self.level + self._gain * dt)
        else:
            share = STANDBY_SHARE if self._still_for > self._standby_after else 1.0
            self.level = max(0.0, self.level - share * self._drain * dt)
