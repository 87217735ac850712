"""Coverage planning for fleets of mobile sensor robots. Only what ``__all__`` lists is public."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sweep_coverage.api import check_plan, plan, simulate
    from sweep_coverage.formats.maps.map_file import load_map
    from sweep_coverage.formats.plan_file import load_plan, save_plan
    from sweep_coverage.formats.run.summary import Summary
    from sweep_coverage.formats.scenario.loader import load_scenario
    from sweep_coverage.model.area import Area
    from sweep_coverage.model.errors import (
        CoverageError,
        InputError,
        InvalidPlanError,
        NoPlanError,
        UnsupportedError,
    )
    from sweep_coverage.model.geometry import Datum, Pose
    from sweep_coverage.model.hours import Window
    from sweep_coverage.model.occupancy import OccupancyMap
    from sweep_coverage.model.plan import Mission, Plan, Waypoint
    from sweep_coverage.model.point import GuardedPath, Point
    from sweep_coverage.model.scenario import (
        Charger,
        Door,
        Fault,
        Obstacle,
        ObstacleHandling,
        Robot,
        Scenario,
        Sensing,
        Simulation,
    )

__version__ = "0.1.0"
__all__ = [
    "Area",
    "Charger",
    "CoverageError",
    "Datum",
    "Door",
    "Fault",
    "GuardedPath",
    "InputError",
    "InvalidPlanError",
    "Mission",
    "NoPlanError",
    "Obstacle",
    "ObstacleHandling",
    "OccupancyMap",
    "Plan",
    "Point",
    "Pose",
    "Robot",
    "Scenario",
    "Sensing",
    "Simulation",
    "Summary",
    "UnsupportedError",
    "Waypoint",
    "Window",
    "check_plan",
    "load_map",
    "load_plan",
    "load_scenario",
    "plan",
    "save_plan",
    "simulate",
]

# Loaded on first use, so that `sweep-coverage --help` does not wait for numpy and scipy.
_HOMES = {
    "Area": "model.area",
    "Charger": "model.scenario",
    "CoverageError": "model.errors",
    "Datum": "model.geometry",
    "Door": "model.scenario",
    "Fault": "model.scenario",
    "GuardedPath": "model.point",
    "InputError": "model.errors",
    "InvalidPlanError": "model.errors",
    "Mission": "model.plan",
    "NoPlanError": "model.errors",
    "Obstacle": "model.scenario",
    "ObstacleHandling": "model.scenario",
    "OccupancyMap": "model.occupancy",
    "Plan": "model.plan",
    "Point": "model.point",
    "Pose": "model.geometry",
    "Robot": "model.scenario",
    "Scenario": "model.scenario",
    "Sensing": "model.scenario",
    "Simulation": "model.scenario",
    "Summary": "formats.run.summary",
    "UnsupportedError": "model.errors",
    "Waypoint": "model.plan",
    "Window": "model.hours",
    "check_plan": "api",
    "load_map": "formats.maps.map_file",
    "load_plan": "formats.plan_file",
    "load_scenario": "formats.scenario.loader",
    "plan": "api",
    "save_plan": "formats.plan_file",
    "simulate": "api",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
