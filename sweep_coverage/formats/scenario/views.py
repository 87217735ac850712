"""Fit what a scenario sees from a distance to its site: its area, and its points on walls."""

from __future__ import annotations

from sweep_coverage.formats.document import Document
from sweep_coverage.formats.names import shown
from sweep_coverage.model.area import is_area_point_name
from sweep_coverage.model.errors import InputError
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.model.task import TASKS


def with_views_fitted(document: Document, scenario: Scenario) -> Scenario:
    """Add the area points after the given ones, and bring buried points to their walls' faces."""
    scenario = _with_area_points(document, scenario)
    if scenario.map is None or not scenario.has_views:
        return scenario
    # The site is imported late, since other scenarios are read without scipy or compiled code.
    from sweep_coverage.site.wall_faces import with_points_on_faces

    return with_points_on_faces(scenario)


def _with_area_points(document: Document, scenario: Scenario) -> Scenario:
    area = scenario.area
    if area is None:
        return scenario
    if not TASKS[scenario.task].visits:
        problem = f"only a sweep or a patrol can cover one, and the task is {scenario.task!r}"
        raise document.error(["area"], f"{problem}. Give it 'points' or a 'path'.")
    if area.polygon is None and scenario.map is None:
        problem = "with no 'map' to show where the floor is, it needs a 'polygon'"
        raise document.error(["area"], f"{problem}, as in `polygon: [[0, 0], [20, 0], [20, 10]]`")
    for point in scenario.points:
        if is_area_point_name(point.name):
            problem = f"the name {shown(point.name)} is kept for a part of the area. Rename it."
            raise document.error(["points"], problem)
    from sweep_coverage.site.floor_division import with_floor

    try:
        return with_floor(scenario)
    except InputError as error:
        raise document.error(["area"], str(error)) from None
