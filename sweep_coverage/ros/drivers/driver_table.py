"""Every driver, by the name that the ``driver`` parameter takes.

A driver is imported only when it is chosen, so launch files can read the names without ROS.
"""

from __future__ import annotations

from pkgutil import resolve_name
from typing import TYPE_CHECKING, cast

if TYPE_CHECKING:
    from sweep_coverage.ros.drivers.driver import Driver

DRIVERS = {
    "velocity": "sweep_coverage.ros.drivers.velocity:VelocityDriver",
    "nav2": "sweep_coverage.ros.drivers.nav2:Nav2Driver",
}


def driver_named(name: str) -> type[Driver]:
    """Return the class of a driver in ``DRIVERS``."""
    return cast("type[Driver]", resolve_name(DRIVERS[name]))
