"""What every reader of points, lines and polygons takes and returns."""

from __future__ import annotations

import logging
import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from sweep_coverage.formats.limits import MAX_POINTS
from sweep_coverage.formats.names import plain_name, shown, suggestion
from sweep_coverage.formats.points.column_titles import METRES_IN, find_column, split_heading
from sweep_coverage.formats.points.numbers import NO_VALUE, begins_as_number, parse_amount
from sweep_coverage.formats.text import decode
from sweep_coverage.model.errors import InputError
from sweep_coverage.model.geometry import Position

_log = logging.getLogger(__name__)

FILE_KEYS = (
    *("encoding", "decimal", "units", "columns"),
    *("angles", "quaternion", "section", "row_length"),
)
"""The keys of a scenario, and the fields of a ``Source``, that say how to read a file."""
_PROPERTY_ROLES = ("name", "dwell", "weight", "yaw", "max_period", "action", "within")


def action_in(value: object) -> str | None:
    """Return an action's name. Other programs' flags and structures under that key are none."""
    if not isinstance(value, str) or value.strip().lower() in NO_VALUE - {"none"}:
        return None
    return plain_name(value) or None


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
    angles: str | None = None
    quaternion: str | None = None
    section: str | None = None
    row_length: int | None = None
    has_flags: bool = False
    """Whether the keys come from the flags of ``init``, so that advice names those too."""
    assumed: dict[str, Any] = field(default_factory=dict, compare=False)
    """The keys that would state what the reader has had to guess."""

    @property
    def wants_points(self) -> bool:
        """Whether places to visit are wanted, and not the corners of a path or zone."""
        return self.key == "points"

    def within_scale(self, title: str) -> float:
        """Return the metres in a ``within`` of 1, by its title, else the file's ``units``."""
        unit = split_heading(title)[1] or self.units
        if unit not in (None, "degrees", *METRES_IN):
            problem = f"the unit of within, {shown(unit)}, is not known. Use m, cm, mm, km or ft."
            raise self.error(None, problem)
        return METRES_IN.get(unit or "m", 1.0)

    def settled_keys(self) -> dict[str, Any]:
        """Return the keys with which the file is read again as it has been, and with no guess."""
        stated = {key: getattr(self, key) for key in FILE_KEYS if getattr(self, key)}
        keys = self.assumed | stated
        if columns := {**self.assumed.get("columns", {}), **self.columns}:
            keys["columns"] = {
                role: int(title) if str(title).isdecimal() else title
                for role, title in columns.items()
            }
        return keys

    def text(self, content: bytes, declared: str | None = None) -> str:
        """Decode the file, given any encoding that it declares."""
        remedy = f"name its code page, as in {self.setting('encoding: cp1250')}"
        return decode(content, self.path, self.encoding or declared, remedy)

    def setting(self, entry: str) -> str:
        """Return what to write in the scenario to read the file with one more key."""
        text = f"`{self.key}: {{file: {self.path.name}, {entry}}}`"
        if not self.has_flags:
            return text
        key, _, value = entry.partition(": ")
        argument = shlex.quote(value.strip("{}'"))
        return f"{text} (for init, `--{key.replace('_', '-')} {argument}`)"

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

    The lists from ``positions`` to ``yaws`` have an entry for each point.
    """

    source: Source
    geographic: bool
    tabular: bool = False
    positions: list[Position] = field(default_factory=list)
    places: list[int | str] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    dwells: list[float | None] = field(default_factory=list)
    weights: list[float | None] = field(default_factory=list)
    periods: list[float | None] = field(default_factory=list)
    withins: list[float | None] = field(default_factory=list)
    actions: list[str | None] = field(default_factory=list)
    angles: list[tuple[object, str] | None] = field(default_factory=list)
    """Each heading as it is written, with its column's title. With no title it is in radians."""
    yaws: list[float | None] = field(default_factory=list)
    """The headings in radians, which ``read_features`` works out from ``angles``."""
    kind: str = ""
    """The format, in words."""
    remarks: list[str] = field(default_factory=list)
    """What else there is to say of how the file was read."""
    lines: list[Shape] = field(default_factory=list)
    polygons: list[Shape] = field(default_factory=list)
    _property_keys: dict[tuple[str, ...], dict[str, tuple[str, float]]] = field(
        default_factory=dict, repr=False
    )

    def add_point(
        self, position: Position, place: int | str, properties: Mapping[str, object]
    ) -> None:
        """Add a point, with the name, heading and so on that its properties give."""
        self.source.check_count(len(self.positions) + 1)
        self.positions.append(position)
        self.places.append(place)
        self.names.append(self.name_in(properties))
        self.dwells.append(self._amount("dwell", place, properties))
        self.weights.append(self._amount("weight", place, properties))
        self.periods.append(self._amount("max_period", place, properties))
        self.withins.append(self._within(place, properties))
        key, _ = self._keys(properties).get("action", ("", 1.0))
        self.actions.append(action_in(properties[key]) if key else None)
        title, _ = self._keys(properties).get("yaw", ("", 1.0))
        self.angles.append((properties[title], title) if title else None)

    def where(self, index: int) -> str:
        """Return a point's place in the file, and its name if it has one."""
        name = self.names[index]
        return self.source.where(self.places[index]) + (f" ({shown(name)})" if name else "")

    def keep(self, indices: Sequence[int]) -> None:
        """Leave out all points but these."""
        for name in (
            "positions",
            "places",
            "names",
            "dwells",
            "weights",
            "periods",
            "withins",
            "actions",
            "angles",
        ):
            values = getattr(self, name)
            setattr(self, name, [values[index] for index in indices])

    def drop_repeats(self) -> None:
        """Keep only the first of points with the same position, heading and dwell."""
        first: dict[tuple[object, ...], int] = {}
        for index, key in enumerate(
            zip(self.positions, map(str, self.angles), self.dwells, strict=True)
        ):
            first.setdefault(key, index)
        if repeats := len(self.positions) - len(first):
            self.remarks.append(f"{repeats:,} repeat{'s' * (repeats > 1)} left out")
            self.keep(list(first.values()))

    def summary(self) -> str:
        """Say what was read."""
        count = len(self.positions)
        what = f"{count:,} point{'s' * (count != 1)}" if count else "a line"
        frame = "latitude and longitude" if self.geographic else "x and y"
        return "; ".join([f"{what} in {frame}, from {self.kind}", *self.remarks])

    def name_in(self, properties: Mapping[str, object]) -> str:
        """Return the name among a feature's properties, or nothing."""
        key, _ = self._keys(properties).get("name", ("", 1.0))
        value = properties.get(key)
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        return str(value) if isinstance(value, str | int | float) else ""

    def check_properties_exist(self, besides: Iterable[str] = ()) -> None:
        """Refuse a ``columns`` entry that no feature has as a property."""
        found = {role for roles in self._property_keys.values() for role in roles}.union(besides)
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
                for role in _PROPERTY_ROLES
                if (column := find_column(role, keys, self.source.columns.get(role)))
            }
        return self._property_keys[keys]

    def _within(self, place: int | str, properties: Mapping[str, object]) -> float | None:
        """Other programs use that key for the name of a place, which is no distance."""
        key, _ = self._keys(properties).get("within", ("", 1.0))
        text = str(properties.get(key, "")).strip()
        is_stated = "within" in self.source.columns
        if not key or text.lower() in NO_VALUE or not (is_stated or begins_as_number(text)):
            return None
        return self._amount("within", place, properties)

    def _amount(
        self, role: str, place: int | str, properties: Mapping[str, object]
    ) -> float | None:
        if role not in (keys := self._keys(properties)):
            return None
        key, scale = keys[role]
        scale = self.source.within_scale(key) if role == "within" else scale
        if role == "max_period" and str(properties[key]).strip().lower() in NO_VALUE:
            return None
        try:
            return parse_amount(str(properties[key]), role, scale)
        except ValueError as error:
            raise self.source.error(place, f"{role} is {shown(properties[key])}, {error}") from None
