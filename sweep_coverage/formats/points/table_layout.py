"""Find a table's delimiter, its header, and the columns that matter."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import Any

from sweep_coverage.formats.names import shown, suggestion
from sweep_coverage.formats.points.angles import QUATERNION, quaternion_columns
from sweep_coverage.formats.points.column_titles import (
    AMOUNT_ROLES,
    DEGREES,
    METRES_IN,
    ROLES,
    Column,
    column_in,
    find_columns,
    split_heading,
)
from sweep_coverage.formats.points.headerless import column_advice, number_in
from sweep_coverage.formats.points.source import Source
from sweep_coverage.model.errors import InputError

_DELIMITERS = ",;\t| "
_HEADER_WITHIN = 100
"""Lines from the top."""
_LONGEST_HEADER = 40_000
_PAIRS = (("x", "y"), ("lon", "lat"))


@dataclass(frozen=True)
class TableLayout:
    """How a table is set out. ``columns`` holds x and y, or lon and lat, and any other roles."""

    delimiter: str
    header: list[str]
    first_line: int
    """The index of the line after the header."""
    columns: dict[str, Column]

    @property
    def axes(self) -> tuple[str, str]:
        return _PAIRS[0] if "x" in self.columns else _PAIRS[1]

    def title(self, role: str) -> str:
        """Return a column's heading, with any unit from the row below it, or else its number."""
        column = self.columns[role]
        title = "".join(self.header[column.index : column.index + 1]).strip()
        if not title or _is_number(title):
            return f"column {column.index + 1}"
        return title if split_heading(title)[1] == column.unit else f"{title} ({column.unit})"


def split_rows(
    lines: Sequence[str], delimiter: str, *, strict: bool = False
) -> Iterator[list[str]]:
    """Return a ``csv.reader`` over lines that keep their ends."""
    rows = (line.strip() + "\n" for line in lines) if delimiter == " " else lines
    return csv.reader(rows, delimiter=delimiter, skipinitialspace=True, strict=strict)


def find_layout(lines: Sequence[str], source: Source) -> TableLayout:
    """Take as the header the first line that names two coordinates and has numbers below them."""
    if any(source.columns.get(role, "").isdigit() for pair in _PAIRS for role in pair):
        return _numbered_layout(lines, source)
    if (header := find_header(lines, source)) is None:
        raise _no_header(lines, source)
    number, delimiter, row, pairs = header
    columns = _columns(row, number + 1, _choose(pairs, row, number + 1, source), source)
    return _with_units_row(TableLayout(delimiter, row, number + 1, columns), lines)


def find_header(
    lines: Sequence[str], source: Source
) -> tuple[int, str, list[str], list[tuple[str, str]]] | None:
    """Return the header's index, delimiter, cells and pairs of coordinates, if there is one."""
    best = None
    for number, delimiter, row in _top_rows(lines):
        if pairs := [pair for pair in _wanted_pairs(source) if _indices(pair, row, source)]:
            below = _first_row(lines[number + 1 : number + _HEADER_WITHIN], delimiter)
            indices = _indices(pairs[0], row, source)
            fits = all(any(map(str.isdigit, "".join(below[at : at + 1]))) for at in indices)
            # Titles and headings split at spaces too, so such a header must match cell for cell.
            if delimiter == " " and not (fits and len(below) == len(row)):
                continue
            if fits or best is None or number > best[0] >= number - 3:
                best = number, delimiter, row, pairs
            if fits:
                break
    return best


def is_route_export(header: Sequence[str]) -> bool:
    """Say whether a table is a plan's routes, as ``export`` writes them."""
    return {title.strip().lower() for title in header} >= {"robot", "stage", "order", "point"}


def _wanted_pairs(source: Source) -> list[tuple[str, str]]:
    return [pair for pair in _PAIRS if pair[0] in source.columns] or list(_PAIRS)


def _indices(pair: tuple[str, str], header: list[str], source: Source) -> list[int]:
    """Return the columns of a pair of coordinates, or nothing unless both are there."""
    found = [_find(role, header, source) for role in pair]
    return [columns[0].index for columns in found] if all(found) else []


def _find(role: str, header: list[str], source: Source) -> list[Column]:
    stated = source.columns.get(role)
    if stated and re.fullmatch("[1-9][0-9]{0,4}", stated):
        index = int(stated) - 1
        return [column_in(role, index, split_heading("".join(header[index : index + 1]))[1])]
    return find_columns(role, header, stated)


def _top_rows(lines: Sequence[str]) -> Iterator[tuple[int, str, list[str]]]:
    """Yield the index of each row's last line, a delimiter that it may have, and its cells."""
    top = [line[:_LONGEST_HEADER] for line in lines[:_HEADER_WITHIN]]
    for number, (line, read) in enumerate(zip(top, accumulate(map(len, top)), strict=True)):
        if read > 2 * _LONGEST_HEADER:
            return
        for delimiter in _DELIMITERS:
            if delimiter in line.strip(" \n"):
                # A quoted heading may run on over a line end.
                reader: Any = split_rows(top[number : number + 3], delimiter)
                row = next(reader)
                commented = delimiter == " " and row[0] == "#"
                yield number + reader.line_num - 1, delimiter, row[1:] if commented else row


def _first_row(lines: Sequence[str], delimiter: str) -> list[str]:
    filled = (line[:_LONGEST_HEADER] for line in lines if any(map(str.isalnum, line)))
    return next(split_rows([next(filled, "")], delimiter), [])


def _choose(
    pairs: list[tuple[str, str]], row: list[str], line: int, source: Source
) -> tuple[str, str]:
    if len(pairs) == 1:
        return pairs[0]
    in_metres = source.units != "degrees" if source.units else source.on_map
    used, other = pairs if in_metres else pairs[::-1]
    titles = (row[index].strip() for index in _indices(used, row, source))
    source.assumed["columns"] = dict(zip(used, titles, strict=True))
    if is_route_export(row):
        return used
    first, second = (_as_key(row, index) for index in _indices(other, row, source))
    choice = source.setting(f"columns: {{{other[0]}: {first}, {other[1]}: {second}}}")
    source.warn(
        line,
        f"the points have both x and y, and lon and lat. {' and '.join(used)} are used. For the "
        f"others, write {choice}.",
    )
    return used


def _as_key(row: list[str], index: int) -> str:
    """Return a column's heading if it can be typed with no quotes, else its number."""
    title = row[index].strip()
    return title if title.isidentifier() else str(index + 1)


def _columns(row: list[str], line: int, axes: tuple[str, str], source: Source) -> dict[str, Column]:
    columns = {}
    for role in (*axes, "name", *AMOUNT_ROLES, "action", "yaw", *QUATERNION):
        stated = source.columns.get(role)
        found = _find(role, row, source)
        if len(found) > 1 and role in (*axes, *AMOUNT_ROLES):
            numbers = " and ".join(str(column.index + 1) for column in found[:2])
            choice = source.setting(f"columns: {{{role}: {found[0].index + 1}}}")
            raise source.error(line, f"columns {numbers} both hold {role}. Choose, as in {choice}.")
        if found:
            columns[role] = found[0]
        elif stated:
            problem = f"columns.{role} is {shown(stated)}, but the header is {shown(row)}."
            raise source.error(line, problem + suggestion(stated, row))
        elif role in (*axes, *AMOUNT_ROLES):
            _warn_of_near_miss(role, row, line, source)
    for role, index in quaternion_columns(row, source.columns).items():
        columns.setdefault(role, column_in(role, index, ""))
    if not {"qz", "qw"} <= columns.keys():
        if stated_parts := sorted(source.columns.keys() & QUATERNION):
            raise source.error(line, f"columns.{stated_parts[0]} needs both qz and qw")
        columns = {role: column for role, column in columns.items() if role not in QUATERNION}
    return columns


def _warn_of_near_miss(role: str, row: list[str], line: int, source: Source) -> None:
    for heading in row:
        word = split_heading(heading)[0]
        if word.startswith(role[0]) and suggestion(word, [role], cutoff=0.8):
            source.warn(line, f"the column {shown(heading)} is not used. Did you mean {role!r}?")


def _with_units_row(layout: TableLayout, lines: Sequence[str]) -> TableLayout:
    """Take in a second header row that holds units, as data loggers write."""
    below = "".join(lines[layout.first_line : layout.first_line + 1])[:_LONGEST_HEADER]
    row = next(split_rows([below], layout.delimiter), [])
    units = {
        role: "".join(row[column.index : column.index + 1]).strip("()[] ").lower()
        for role, column in layout.columns.items()
    }
    if not all(units[axis] in METRES_IN | DEGREES for axis in layout.axes):
        is_rule = not any(map(str.isalnum, below))
        return (
            replace(layout, first_line=layout.first_line + 1)
            if is_rule and below.strip()
            else layout
        )
    columns = {
        role: column_in(role, column.index, units[role].strip("-"))
        for role, column in layout.columns.items()
    }
    return replace(layout, first_line=layout.first_line + 1, columns=columns)


def _numbered_layout(lines: Sequence[str], source: Source) -> TableLayout:
    """Lay out a table whose coordinates are given by column number. It need not have a header."""
    axes = _wanted_pairs(source)[0]
    above: dict[str, list[str]] = {}
    # Commas are tried late, since under any other delimiter they may be decimal marks.
    for number, delimiter, row in sorted(_top_rows(lines), key=lambda at: (at[0], at[1] in ", ")):
        header = above.get(delimiter, [])
        indices = _indices(axes, header, source)
        if indices and all(index < len(row) and _is_number(row[index]) for index in indices):
            columns = _columns(header, max(number, 1), axes, source)
            return TableLayout(delimiter, max(header, row, key=len), number, columns)
        if any(row):
            above[delimiter] = row
    raise source.error(None, f"no row has numbers in the columns {shown(dict(source.columns))}")


def _no_header(lines: Sequence[str], source: Source) -> InputError:
    rows = [entry for entry in _top_rows(lines) if entry[1] != " "] or list(_top_rows(lines))
    if not rows:
        first = next((line.strip() for line in lines if line.strip()), None)
        problem = f"there are no columns in {shown(first)}" if first else "the file is empty"
        return source.error(None, problem)
    rows = [at for at in rows if not any("\t" in cell.strip() for cell in at[2])] or rows
    # A comma may be a decimal mark, so another delimiter that gives numbers comes first.
    number, delimiter, row = max(rows[:5], key=lambda entry: _row_rank(*entry[1:]))
    titles = (at for at in rows if at[0] < number and (at[1], len(at[2])) == (delimiter, len(row)))
    number, _, row = next(titles, (number, delimiter, row))
    if sum(map(_is_number, row)) >= 2:
        alike = (cells for _, mark, cells in rows if mark == delimiter and len(cells) == len(row))
        advice = column_advice([at for at in alike if sum(map(_is_number, at)) >= 2], source)
        problem = f"there is no header to say what {shown(row)} holds."
        return source.error(number + 1, f"{problem} {advice}")
    wanted = [source.columns.get(role, role) for role in ROLES[:4]]
    hints = (suggestion(cell, ["latitude", "longitude"], cutoff=0.8) for cell in row)
    hint = next((hint for hint in hints if hint and hint.split("'")[1] not in row), "")
    return source.error(
        number + 1,
        f"the header {shown(row)} has neither {wanted[0]} and {wanted[1]} nor {wanted[2]} and "
        f"{wanted[3]}.{hint} Other headings are named as in "
        f"{source.setting('columns: {x: HEADING, y: HEADING}')}.",
    )


def _row_rank(delimiter: str, row: list[str]) -> tuple[bool, bool, int]:
    is_numeric = sum(map(_is_number, row)) >= 2
    return is_numeric, is_numeric and delimiter != ",", len(row)


def _is_number(cell: str) -> bool:
    return number_in(cell) is not None
