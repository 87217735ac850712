"""A class for each task: what is measured, what is left to plan again, and when it is done."""

from __future__ import annotations

from functools import cache
from importlib import import_module

from sweep_coverage.fleet.tasks.base import FleetTask
from sweep_coverage.model.task import Task


@cache
def fleet_task(task: Task) -> FleetTask:
    """Return how a fleet runs a task. For ``patrol`` it is ``PatrolTask`` in ``patrol.py``."""
    kind = getattr(import_module(f"{__name__}.{task}"), f"{task.title().replace('_', '')}Task")
    found: FleetTask = kind()
    return found
