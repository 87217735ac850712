"""What each robot's battery holds, and how fast it falls."""

from __future__ import annotations

from dataclasses import dataclass

from sweep_coverage.fleet.messages import within_limits
from sweep_coverage.fleet.station.roster import Member
from sweep_coverage.model.battery import charge_time_of, reserve_of, usable_share
from sweep_coverage.model.scenario import Robot

DRAIN_DOUBT = 1.25
"""The drain that is allowed for, over that which ``endurance`` gives, until it is measured."""
ASSUMED_ENDURANCE = 3600.0
MEASURED_DROP = 0.05
"""The fall in charge over which drain is measured."""
LEAP = 0.2
"""A sudden rise of this share means that the earlier reading was wrong, or the battery changed."""


@dataclass(slots=True)
class _Gauge:
    level: float
    since: float
    drain: float = 0.0


class Gauges:
    def __init__(self) -> None:
        self._gauges: dict[str, _Gauge] = {}

    def measure(self, time: float, member: Member) -> None:
        level = level_of(member)
        gauge = self._gauges.setdefault(member.name, _Gauge(level, time))
        if gauge.level - level >= MEASURED_DROP:
            gauge.drain = max((gauge.level - level) / (time - gauge.since), 0.9 * gauge.drain)
        if not 0 <= gauge.level - level < MEASURED_DROP or member.recalled:
            gauge.level, gauge.since = level, time

    def drain(self, member: Member) -> float:
        """Return the share of its charge that a robot is to be expected to use in a second."""
        gauge, endurance = self._gauges.get(member.name), member.robot.endurance
        if gauge is None or not gauge.drain:
            return DRAIN_DOUBT / endurance if endurance else 1 / ASSUMED_ENDURANCE
        return max(1.05 * gauge.drain, 1 / endurance if endurance else 0.0)

    def seconds_to_reserve(self, member: Member) -> float:
        return (level_of(member) - reserve_of(with_own_settings(member))) / self.drain(member)

    def has_leapt(self, time: float, member: Member) -> bool:
        """Say whether a reading has risen faster than any charging could."""
        gauge = self._gauges.get(member.name)
        if gauge is None:
            return False
        could_gain = 2 * (time - gauge.since) / charge_time_of(member.robot)
        return level_of(member) - gauge.level > LEAP + could_gain


def level_of(member: Member) -> float:
    """Return the share of its usable charge that a robot has left."""
    if member.battery is None:
        return 1.0
    return usable_share(with_own_settings(member), member.battery)


def with_own_settings(member: Member) -> Robot:
    return within_limits(member.robot, member.status.limits) if member.status else member.robot
