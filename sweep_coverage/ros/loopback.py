"""Keeping a simulated fleet's commands on its own computer.

Limiting discovery is not enough: Zenoh ignores the limit, and on DDS any host that lists ours as a
static peer gets through. So a simulation always runs on Fast DDS, with sockets bound to loopback,
and each of its processes checks that before it sends anything.
"""

from __future__ import annotations

import logging
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from ipaddress import IPv4Address, IPv6Address, ip_address
from pathlib import Path

from sweep_coverage.model.errors import CoverageError

log = logging.getLogger(__name__)

MIDDLEWARE = "rmw_fastrtps_cpp"
_PROFILE = str(Path(__file__).with_name("loopback.xml"))
LOOPBACK_ONLY = {
    "RMW_IMPLEMENTATION": MIDDLEWARE,
    "FASTRTPS_DEFAULT_PROFILES_FILE": _PROFILE,
    "FASTDDS_DEFAULT_PROFILES_FILE": _PROFILE,
    "SKIP_DEFAULT_XML_FILE": "1",
    # Any other range makes ROS add to the profile. LOCALHOST adds a socket on every interface.
    "ROS_AUTOMATIC_DISCOVERY_RANGE": "SYSTEM_DEFAULT",
    "ROS_STATIC_PEERS": "",
    "ROS_DISCOVERY_SERVER": "",
}
"""The environment in which a node can reach only the nodes on its own computer."""
_OVERRIDING = (
    "FASTDDS_ENVIRONMENT_FILE",
    "RMW_FASTRTPS_USE_QOS_FROM_XML",
    "ROS2_EASY_MODE",
    "ROS_LOCALHOST_ONLY",
    "ROS_SUPER_CLIENT",
)


def loopback_environment() -> dict[str, str]:
    """Return what to add to this process's environment, for a simulation."""
    if (chosen := os.environ.get("RMW_IMPLEMENTATION") or MIDDLEWARE) != MIDDLEWARE:
        log.warning(
            f"the simulation runs on {MIDDLEWARE} and not on {chosen}, to keep it from real robots;"
            f" set RMW_IMPLEMENTATION={MIDDLEWARE} for the tools that you use with it"
        )
    return {**LOOPBACK_ONLY, **{name: "" for name in _OVERRIDING if name in os.environ}}


def check_loopback(middleware: str) -> None:
    """Refuse to go on if this process was meant to keep to loopback, and has not."""
    if any(os.environ.get(name, "") != value for name, value in LOOPBACK_ONLY.items()):
        return
    exposed = [str(address) for address in _bound_addresses() if not address.is_loopback]
    if middleware != MIDDLEWARE or exposed:
        cause = f"listens on {exposed[0]}" if exposed else f"runs on {middleware}"
        raise CoverageError(
            f"the simulation could reach real robots, because ROS {cause}, so it does not start"
        )


def _bound_addresses() -> Iterator[IPv4Address | IPv6Address]:
    """Yield the address of each of this process's UDP sockets, where Linux tells them."""
    own = set()
    for descriptor in Path("/proc/self/fd").glob("*"):
        with suppress(OSError):
            own.add(os.readlink(descriptor))
    for table in Path("/proc/self/net").glob("udp*"):
        for columns in map(str.split, table.read_text().splitlines()[1:]):
            if f"socket:[{columns[9]}]" in own:
                digits = columns[1].partition(":")[0]
                words = (int(digits[at : at + 8], 16) for at in range(0, len(digits), 8))
                yield ip_address(b"".join(word.to_bytes(4, sys.byteorder) for word in words))
