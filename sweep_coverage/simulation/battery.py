"""A simulated robot's battery."""

from __future__ import annotations

import math

from sweep_coverage.fleet.station.charging import ASSUMED_CHARGE_TIME
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.model.task import TASKS
from sweep_coverage.simulation.body_kernel import Body

DOCK_REACH = 0.3
"""Metres from a charger within which a robot that stands still is charged."""
STANDBY_AFTER = 30.0
STANDBY_SHARE = 0.1
"""Of the working drain, for a robot that is parked. One that holds a post is working."""


class Battery:
    """Starts full, and drains evenly with time."""

    def __init__(self, body: Body, scenario: Scenario) -> None:
        assert body.robot.endurance is not None
        self.level = 1.0
        self._body = body
        self._drain = scenario.simulation.drain_factor / body.robot.endurance
        self._gain = 1 / (body.robot.charge_time or ASSUMED_CHARGE_TIME)
        self._chargers = [(charger.x, charger.y) for charger in scenario.chargers]
        self._standby_after = math.inf
        if TASKS[scenario.task].visits:
            self._standby_after = STANDBY_AFTER + max(point.dwell for point in scenario.points)
        self._still_for = 0.0

    def step(self, dt: float) -> None:
        body = self._body
        self._still_for = 0.0 if body.linear or body.angular else self._still_for + dt
        here = body.pose.position
        if self._still_for and any(math.dist(here, at) <= DOCK_REACH for at in self._chargers):
            self.level = min(1.0, self.level + self._gain * dt)
        else:
            share = STANDBY_SHARE if self._still_for > self._standby_after else 1.0
            self.level = max(0.0, self.level - share * self._drain * dt)
