"""Keeping a simulated fleet's commands away from real robots."""

from __future__ import annotations

LOOPBACK_ONLY = {
    "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
    "ROS_STATIC_PEERS": "",
    "ROS_DISCOVERY_SERVER": "",
}
"""The environment in which a node finds only the nodes on its own computer."""
