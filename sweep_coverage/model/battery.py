"""The levels between which a battery is worked, as shares of the charge that can be used."""

from __future__ import annotations

from sweep_coverage.model.scenario import Robot, Scenario

DEFAULT_RESERVE = 0.15
FULL = 0.98
ASSUMED_CHARGE_TIME = 3600.0
STANDBY_SHARE = 0.1
"""Of the working drain, for a robot that is parked."""
CHANGEOVER = 45.0
"""Seconds that a turn at a charger takes, beyond the drives, to dock, undock and hand over."""


def has_batteries(scenario: Scenario) -> bool:
    return any(robot.endurance for robot in scenario.robots or (scenario.default_robot,))


def reserve_of(robot: Robot) -> float:
    """Return the share with which a robot should reach a charger."""
    return DEFAULT_RESERVE if robot.reserve is None else robot.reserve


def usable_share(robot: Robot, gauge: float) -> float:
    """Return how much of the charge above the motors' cut-out is left, at a gauge's reading."""
    empty = robot.empty_level or 0.0
    return max(gauge - empty, 0.0) / (1 - empty)


def charge_time_of(robot: Robot) -> float:
    """Return the seconds on a charger from empty to full."""
    return robot.charge_time or ASSUMED_CHARGE_TIME


def recharge_seconds(robot: Robot) -> float:
    """Return the seconds on a charger from the reserve until it is fit for work."""
    return charge_time_of(robot) * (FULL - reserve_of(robot))
