"""Coverage planning for fleets of mobile sensor robots. Only what ``__all__`` lists is public."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sweep_coverage.formats.plan_file import load_plan, save_plan
    from sweep_coverage.formats.scenario.loader import load_scenario
    from sweep_coverage.model.errors import InputError, NoPlanError
    from sweep_coverage.model.plan import Mission, Plan, Waypoint
    from sweep_coverage.model.scenario import Scenario
    from sweep_coverage.planning.planner import plan

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "Mission",
    "NoPlanError",
    "Plan",
    "Scenario",
    "Waypoint",
    "load_plan",
    "load_scenario",
    "plan",
    "save_plan",
]

# Loaded on first use, so that `sweep-coverage --help` does not wait for numpy and scipy.
_HOMES = {
    "InputError": "model.errors",
    "Mission": "model.plan",
    "NoPlanError": "model.errors",
    "Plan": "model.plan",
    "Scenario": "model.scenario",
    "Waypoint": "model.plan",
    "load_plan": "formats.plan_file",
    "load_scenario": "formats.scenario.loader",
    "plan": "planning.planner",
    "save_plan": "formats.plan_file",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
