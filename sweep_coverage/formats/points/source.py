"""What every reader of points, lines and polygons takes and returns."""

from __future__ import annotations

import logging
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from sweep_coverage.formats.limits import MAX_POINTS
from sweep_coverage.formats.names import shown, suggestion
from sweep_coverage.formats.points.column_titles import find_column
from sweep_coverage.formats.points.numbers import parse_amount
from sweep_coverage.formats.text import decode
from sweep_coverage.model.errors import InputError
from sweep_coverage.model.geometry import Position

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Source:
    """A file, and the scenario's keys that settle how to read it."""

    path: Path
    key: str = "points"
    """The scenario's key that names the file."""
    encoding: str | None = None
    decimal: str | None = None
    units: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    on_map: bool = False
    """Whether the scenario has a map and no datum, so that it has no use for degrees."""

    def text(self, content: bytes, declared: str | None = None) -> str:
        """Decode the file, given any encoding that it declares."""
        remedy = f"name its code page, as in {self.setting('encoding: cp1250')}"
        return decode(content, self.path, self.encoding or declared, remedy)

    def setting(self, entry: str) -> str:
        """Return what to write in the scenario to read the file with one more key."""
        return f"`{self.key}: {{file: {self.path.name}, {entry}}}`"

    def where(self, place: int | str | None = None) -> str:
        """Return the file's name with a line number, or with a place such as ``features[3]``."""
        if place is None:
            return str(self.path)
        return f"{self.path}, line {place}" if isinstance(place, int) else f"{self.path}: {place}"

    def error(self, place: int | str | None, problem: str) -> InputError:
        """Return the error to raise about a place in the file."""
        return InputError(f"{self.where(place)}: {problem}")

    def warn(self, place: int | str | None, problem: str) -> None:
        """Log a warning about a place in the file."""
        _log.warning("%s: %s", self.where(place), problem)

    def check_count(self, count: int) -> None:
        """Refuse more points than the limit."""
        if count > MAX_POINTS:
            raise self.error(None, f"it has more than the limit of {MAX_POINTS:,} points")

    def warn_of_unplaced(self, places: Sequence[int | str]) -> None:
        """Say which records were left out because they have no position."""
        if places:
            others = f", as are {len(places) - 1:,} more like it" if len(places) > 1 else ""
            self.warn(places[0], f"this has no position, and is left out{others}.")


@dataclass(frozen=True)
class Shape:
    """A line or a polygon."""

    name: str
    place: int | str
    corners: Sequence[Position]
    holes: Sequence[Sequence[Position]] = ()


@dataclass
class Features:
    """A file's content, in metres or, where ``geographic``, as (longitude, latitude).

    The lists from ``positions`` to ``weights`` have an entry for each point.
    """

    source: Source
    geographic: bool
    tabular: bool = False
    positions: list[Position] = field(default_factory=list)
    places: list[int | str] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    dwells: list[float | None] = field(default_factory=list)
    weights: list[float | None] = field(default_factory=list)
    lines: list[Shape] = field(default_factory=list)
    polygons: list[Shape] = field(default_factory=list)
    _property_keys: dict[tuple[str, ...], dict[str, tuple[str, float]]] = field(
        default_factory=dict, repr=False
    )

    def add_point(
        self, position: Position, place: int | str, properties: Mapping[str, object]
    ) -> None:
        """Add a point, with the name, dwell and weight that its properties give."""
        self.source.check_count(len(self.positions) + 1)
        self.positions.append(position)
        self.places.append(place)
        self.names.append(self.name_in(properties))
        self.dwells.append(self._amount("dwell", place, properties))
        self.weights.append(self._amount("weight", place, properties))

    def name_in(self, properties: Mapping[str, object]) -> str:
        """Return the name among a feature's properties, or nothing."""
        key, _ = self._keys(properties).get("name", ("", 1.0))
        value = properties.get(key)
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        return str(value) if isinstance(value, str | int | float) else ""

    def check_properties_exist(self) -> None:
        """Refuse a ``columns`` entry that no feature has as a property."""
        found = {role for roles in self._property_keys.values() for role in roles}
        for role, heading in self.source.columns.items():
            if role not in found:
                keys: Iterable[str] = {key for keys in self._property_keys for key in keys}
                problem = f"columns.{role} is {shown(heading)}, but no feature has that property."
                raise self.source.error(None, problem + suggestion(heading, keys))

    def _keys(self, properties: Mapping[str, object]) -> dict[str, tuple[str, float]]:
        keys = tuple(key for key, value in properties.items() if value is not None and value != "")
        if keys not in self._property_keys:
            self._property_keys[keys] = {
                role: (keys[column.index], column.scale or 1.0)
                for role in ("name", "dwell", "weight")
                if (column := find_column(role, keys, self.source.columns.get(role)))
            }
        return self._property_keys[keys]

    def _amount(
        self, role: str, place: int | str, properties: Mapping[str, object]
    ) -> float | None:
        if role not in (keys := self._keys(properties)):
            return None
        key, scale = keys[role]
        try:
            return parse_amount(str(properties[key]), role, scale)
        except ValueError as error:
            raise self.source.error(place, f"{role} is {shown(properties[key])}, {error}") from None
