"""What a plan sees from a distance, as plain arrays and images for any drawing."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from PIL import Image, ImageColor

from sweep_coverage.model.geometry import Floats
from sweep_coverage.model.mission import Mission
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.site.floor import Floor

FLOOR_SEEN = "#eaf3ea"
FLOOR_NOT_SEEN = "#b0209b"


def sight_lines(scenario: Scenario, missions: Iterable[Mission]) -> Floats:
    """Return the place and then the point of each visit from a distance, leaving out an area's."""
    targets = {point.name: point.position for point in scenario.given_points if point.within}
    routes = {id(mission.waypoints): mission.waypoints for mission in missions}
    visits = (at for route in routes.values() for at in route if at.point in targets)
    lines = {(at.position, targets[at.point or ""]): None for at in visits}
    return np.array(list(lines), dtype=float).reshape(-1, 2, 2)


def floor_image(floor: Floor, missions: Iterable[Mission]) -> Image.Image:
    """Return the floor that is seen and that is not, to be placed as ``floor.grid`` is."""
    colours = [ImageColor.getcolor(colour, "RGBA") for colour in (FLOOR_NOT_SEEN, FLOOR_SEEN)]
    pixels = np.array(colours, dtype=np.uint8)[floor.seen_along(missions).astype(np.intp)]
    return Image.fromarray(floor.image(pixels, 0))
