"""A floor that is to be seen, and the points that stand for its parts."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cached_property

from sweep_coverage.model.geometry import Polygon
from sweep_coverage.model.point import Point

DEFAULT_SHARE = 0.99

_AREA_POINT_NAME = re.compile(r"area_[0-9]+")


@dataclass(frozen=True, slots=True)
class Area:
    """All the floor that the fleet can reach, or a ``polygon``, to see from ``within`` metres."""

    within: float
    polygon: Polygon | None = None
    max_period: float | None = None
    """The limit of each part of it, as a point's is."""
    share: float = DEFAULT_SHARE
    """How much of the floor a plan must see."""


@dataclass(frozen=True, eq=False)
class DividedArea:
    """The area points that were added to a scenario. ``site.floor.Floor`` adds their cells."""

    points: tuple[Point, ...]

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(point.name for point in self.points)

    @cached_property
    def index_of(self) -> dict[str, int]:
        """Each name's place in ``names``."""
        return {name: index for index, name in enumerate(self.names)}


def area_point_name(index: int) -> str:
    return f"area_{index}"


def is_area_point_name(name: str) -> bool:
    return _AREA_POINT_NAME.fullmatch(name) is not None
