"""CSV and TSV: a point to a row."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from sweep_coverage.formats.limits import MAX_POINTS
from sweep_coverage.formats.names import from_csv_cell, shown
from sweep_coverage.formats.points import numbers
from sweep_coverage.formats.points.angles import QUATERNION, named_quaternion_yaw
from sweep_coverage.formats.points.column_titles import DEGREES, METRES_IN, TIME_ROLES
from sweep_coverage.formats.points.degrees import are_degrees
from sweep_coverage.formats.points.headerless import number_in
from sweep_coverage.formats.points.source import Features, Source, action_in
from sweep_coverage.formats.points.table_layout import (
    TableLayout,
    find_layout,
    is_route_export,
    split_rows,
)

_MARKS = {"point": ".", "comma": ","}
_TOTAL = re.compile(r"((grand )?totals?|sum|summe|gesamt|totale|totaal):?", re.IGNORECASE)
MOST_LINES = 10 * MAX_POINTS
"""Spreadsheets can save a million empty rows below the last point."""


def read_table(content: bytes, source: Source) -> Features:
    """Read the points of a delimited table."""
    return read_table_text(source.text(content), source)


def read_table_text(text: str, source: Source) -> Features:
    """Read the points of a table that is already decoded."""
    features = Features(source, geographic=False, tabular=True)
    if text.count("\n") > MOST_LINES:
        source.check_count(MOST_LINES)
    lines = io.StringIO(text).readlines()
    layout = find_layout(lines, source)
    rows = _data_rows(lines, layout, features)
    if rows and source.wants_points and is_route_export(layout.header):
        rows = _exported_points(rows, layout, features)
    if not rows:
        raise source.error(layout.first_line, "there are no points below the header")
    cells = {
        role: [row[column.index] if column.index < len(row) else "" for row in rows]
        for role, column in layout.columns.items()
    }
    names = cells.pop("name", [""] * len(rows))
    features.names = [from_csv_cell(name) for name in names]
    actions = cells.pop("action", [""] * len(rows))
    features.actions = [action_in(from_csv_cell(cell)) if cell else None for cell in actions]
    features.angles = _angles(cells, layout, features)
    is_stated = "within" in source.columns
    if not (is_stated or any(map(numbers.begins_as_number, cells.get("within", ())))):
        cells.pop("within", None)  # Other programs use that title for the name of a place.
    numeric = {role: cells[role] for role in cells.keys() - {"yaw", *QUATERNION}}
    _NumberColumns(numeric, layout, features).fill(rows[-1][0])
    return features


def _exported_points(
    rows: list[tuple[str, ...]], layout: TableLayout, features: Features
) -> list[tuple[str, ...]]:
    """Return a row for each point of a plan's routes: its own, or else that of its first visit."""
    first: dict[str, int] = {}
    column, stage = map(
        [title.strip().lower() for title in layout.header].index, ("point", "stage")
    )
    for index, row in enumerate(rows):
        if name := "".join(row[column : column + 1]).strip():
            is_own = row[stage : stage + 1] == ("point",)
            first[name] = index if is_own else first.get(name, index)
    if not first:
        features.source.warn(None, "these routes visit no points, so their corners are read.")
        return rows
    features.kind = "an export of routes"
    features.remarks.append(f"{len(rows) - len(first):,} corners and repeats left out")
    features.places = [features.places[index] for index in first.values()]
    return [rows[index] for index in first.values()]


def _angles(
    cells: dict[str, list[str]], layout: TableLayout, features: Features
) -> list[tuple[object, str] | None]:
    """Return the headings as written: those of the yaw column, else of the quaternions."""
    stated = features.source.columns
    roles = [role for role in QUATERNION if role in cells]
    if "yaw" in cells and ("yaw" in stated or "qw" not in stated):
        title = "" if is_route_export(layout.header) else layout.title("yaw")
        return [(cell, title) for cell in cells["yaw"]]
    angles: list[tuple[object, str] | None] = [None] * len(features.places)
    for index, row in enumerate(zip(*(cells[role] for role in roles), strict=True)):
        parts = {role: number_in(cell) for role, cell in zip(roles, row, strict=True)}
        known = {role: value for role, value in parts.items() if value is not None}
        if len(known) == len(parts):
            yaw = named_quaternion_yaw(known, layout.title("qw"))
            angles[index] = None if yaw is None else (yaw, "")
        elif layout.title("qw").lower() != "w" and "".join(row).strip():
            angles[index] = list(row), ""
    if any(angles):
        features.remarks.append("headings from quaternions")
    return angles


def _data_rows(lines: list[str], layout: TableLayout, features: Features) -> list[tuple[str, ...]]:
    """Return the rows that have a position, and note their lines in ``features``."""
    source, width = features.source, len(layout.header)
    first, second = sorted(layout.columns[axis].index for axis in layout.axes)
    reader: Any = split_rows(lines[layout.first_line :], layout.delimiter)
    rows, unplaced, line = [], [], layout.first_line + 1
    try:
        for row in reader:
            start, line = line, layout.first_line + reader.line_num + 1
            if line > start + 1:
                _check_quotes(lines[start - 1 : line - 1], start, layout, source)
            if len(row) > second and (row[first].strip() or row[second].strip()):
                if row[0].startswith("#") and not any(map(str.isdigit, row[first] + row[second])):
                    continue
                if row == layout.header and not any(map(str.isdigit, row[first])):
                    continue
                if len(row) > width and "".join(row[width:]).strip():
                    raise source.error(
                        start,
                        f"{shown(lines[start - 1].strip())} has {len(row)} cells, but the header "
                        f"has {width}. Put quotes round any cell that holds {layout.delimiter!r}.",
                    )
                rows.append(tuple(row))  # The garbage collector stops walking tuples of text.
                features.places.append(start)
                source.check_count(len(rows))
            elif any(map(str.isalnum, "".join(row))) and not row[0].startswith("#"):
                if _is_cut_short(row, first):
                    problem = f"{shown(lines[start - 1].strip())} lacks {' or '.join(layout.axes)}"
                    raise source.error(start, f"{problem}; the header is {shown(layout.header)}")
                unplaced.append(start)
    except csv.Error as error:
        raise source.error(line, f"a quote is never closed, or a cell is huge: {error}") from None
    source.warn_of_unplaced(unplaced)
    return rows


def _is_cut_short(row: list[str], first_axis: int) -> bool:
    """Tell a row that lost a coordinate, or has another delimiter, from a note or a footer."""
    if len(row) > first_axis and any(map(str.isdigit, row[first_axis])):
        return len(row) > 1 or not any(map(str.isalpha, row[0]))
    return len(row) == 1 and any(row[0].count(mark) > 1 for mark in ",;\t|")


def _check_quotes(lines: list[str], start: int, layout: TableLayout, source: Source) -> None:
    """Refuse a row that runs over several lines only because a stray quote swallowed them."""
    try:
        list(split_rows(lines, layout.delimiter, strict=True))
    except csv.Error:
        raise source.error(start, f"a quote in {shown(lines[0].strip())} is not closed") from None


class _NumberColumns:
    """The cells that hold numbers, by role."""

    def __init__(
        self, cells: dict[str, list[str]], layout: TableLayout, features: Features
    ) -> None:
        self._cells, self._layout, self._features = cells, layout, features
        self._source = features.source
        self._mark = self._decimal_mark()

    def fill(self, label: str) -> None:
        """Put the numbers in the features. ``label`` is the last row's first cell."""
        features, axes = self._features, self._layout.axes
        units = {self._layout.columns[axis].unit for axis in axes}
        stated = self._source.units
        features.geographic = "lat" in axes or (
            stated == "degrees" if stated else bool(units & DEGREES.keys())
        )
        if features.geographic:
            self._check_degrees()
            parsers = [partial(numbers.parse_degrees, hemispheres=sides) for sides in ("EW", "NS")]
            across, up = map(self._parse, axes, parsers, (1.0, 1.0))
        else:
            across, up = map(self._lengths, axes)
        features.positions = list(zip(across, up, strict=True))
        features.dwells, features.weights = self._amounts("dwell"), self._amounts("weight")
        features.periods = self._amounts("max_period")
        features.withins = self._amounts("within")
        if _TOTAL.fullmatch(label.strip()):
            _drop_total(features, label)
        if not (
            features.geographic or stated or any(units) or is_route_export(self._layout.header)
        ):
            features.geographic = are_degrees(features)

    def _decimal_mark(self) -> str | None:
        if self._source.decimal:
            return _MARKS[self._source.decimal]
        columns = self._cells.values()
        semicolons = self._layout.delimiter == ";"
        if not semicolons and not any("," in "".join(column) for column in columns):
            return "."
        marks = numbers.evident_marks(cell for column in columns for cell in column)
        if marks or not semicolons:
            return marks.pop() if len(marks) == 1 else None
        used = {mark for mark in ".," for column in columns if mark in "".join(column)}
        if used == {"."} and "x" in self._cells:
            self._source.warn(
                None,
                "numbers such as 1.234 are read as decimals. If the point sets off thousands, "
                f"write {self._source.setting('decimal: comma')}.",
            )
        return used.pop() if len(used) == 1 else None

    def _check_degrees(self) -> None:
        stated = self._source.units
        for axis in self._layout.axes:
            unit = stated or self._layout.columns[axis].unit
            if unit and unit not in DEGREES:
                raise self._source.error(
                    self._layout.first_line,
                    f"{axis} must be in degrees, negative to the south and west, not {shown(unit)}."
                    f" If it is, write {self._source.setting('units: degrees')}.",
                )

    def _scale(self, role: str) -> float:
        column = self._layout.columns[role]
        if role == "within":
            return self._source.within_scale(f"within ({column.unit})")
        if role in ("x", "y") and self._source.units:
            return METRES_IN[self._source.units]
        if column.scale is None:
            example = self._source.setting("units: metres")
            remedy = "Use s, min or h" if role in TIME_ROLES else f"State one, as in {example}"
            problem = f"the unit of {role}, {shown(column.unit)}, is not known. {remedy}."
            raise self._source.error(self._layout.first_line, problem)
        return column.scale

    def _lengths(self, role: str) -> list[float]:
        scale = self._scale(role)
        return self._parse(role, partial(numbers.parse_length, scale=scale, mark=self._mark), scale)

    def _amounts(self, role: str) -> list[float | None]:
        if role not in self._cells:
            return [None] * len(self._features.places)
        scale = self._scale(role)

        def parse(cell: str) -> float | None:
            if cell.strip().lower() in numbers.NO_VALUE:
                return None
            return numbers.parse_amount(cell, role, scale, self._mark)

        least = numbers.SHORTEST_PERIOD if role == "max_period" else 0.0
        return self._parse(role, parse, scale, least)

    def _parse(
        self, role: str, parse: Callable[[str], Any], scale: float, least: float = -1e12
    ) -> list[Any]:
        cells = self._cells[role]
        if (quick := _plain_numbers(cells, self._mark)) is not None:
            values = quick * scale
            if values.min() >= least and values.max() <= numbers.largest_amount(role):
                return list(values.tolist())
        parsed: dict[str, Any] = {}
        for cell, line in zip(cells, self._features.places, strict=True):
            try:
                if cell not in parsed:
                    parsed[cell] = parse(cell)
            except ValueError as error:
                problem = f"{role} is {shown(cell)}, {error}" if cell else f"{role} is empty"
                if isinstance(error, numbers.AmbiguousNumberError):
                    problem += f". Say which, as in {self._source.setting('decimal: comma')}"
                    problem += ", or `decimal: point`."
                raise self._source.error(line, problem) from None
        return [parsed[cell] for cell in cells]


def _drop_total(features: Features, label: str) -> None:
    """Leave out a last row that only adds up the others."""
    *others, last = features.positions
    if others and np.allclose(np.sum(others, axis=0), last, rtol=1e-3):
        features.source.warn(features.places[-1], f"the row {shown(label)} is left out.")
        features.keep(range(len(others)))


def _plain_numbers(cells: list[str], mark: str | None) -> Any:
    """Read a whole column at once if it holds nothing but plain numbers, or return None."""
    text = "\0".join(cells)
    if mark is None or "_" in text or (mark == "," and "." in text):
        return None
    try:
        return np.array(list(map(float, text.replace(mark, ".").split("\0")))).clip(-1e99, 1e99)
    except ValueError:
        return None
