"""What the launch files start. Copies of those of release 0.1.0 import it from here.

The names are loaded on demand, since a robot's computer lacks what the planner needs.
"""

from importlib import import_module
from typing import Any

_MODULES = {
    "PLANNER_ARGUMENTS": "processes",
    "ROBOT_ARGUMENTS": "robot",
    "SIM_ARGUMENTS": "processes",
    "planner_processes": "processes",
    "robot_processes": "robot",
    "sim_processes": "processes",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
