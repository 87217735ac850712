"""Advice for a table with no header: which of its columns to name."""

from __future__ import annotations

from collections.abc import Sequence

from sweep_coverage.formats.points.number_rows import (
    LONGITUDE_FIRST,
    columns_entry,
    counts_rows,
    read_rows,
    rises_steadily,
)
from sweep_coverage.formats.points.numbers import parse_number
from sweep_coverage.formats.points.source import Source


def number_in(cell: str) -> float | None:
    """Return a cell's number, whichever its decimal mark, or None if it holds something else."""
    try:
        return parse_number(cell.replace(",", "."))
    except ValueError:
        digits = cell.strip()
        return float(digits) if digits.isdecimal() and len(digits) < 30 else None


def column_advice(rows: Sequence[Sequence[str]], source: Source) -> str:
    """Return a sentence on how to number the columns of rows that are all of one length."""
    cells = list(zip(*rows, strict=True))
    parsed = {at: [number_in(cell) for cell in column] for at, column in enumerate(cells)}
    columns = {
        at: [value for value in column if value is not None]
        for at, column in parsed.items()
        if None not in column
    }
    places = list(columns)
    names = [
        at
        for at, column in enumerate(cells)
        if set(parsed[at]) == {None} and len(set(column)) == len(column) > 1
    ]
    if len(places) < 2:
        return f"Add one, or number them, as in {source.setting('columns: {x: N, y: N}')}."

    def advice(chosen: list[int], *, is_hedged: bool = False) -> str:
        reading = read_rows(list(zip(*(columns[at] for at in chosen), strict=True)))
        roles = {role: chosen[index] for role, index in reading.roles.items()}
        if "yaw" in roles and (reading.doubt or not any(columns[roles["yaw"]])):
            del roles["yaw"]
        is_recognised = len(chosen) < 4 or len(roles) > 2 or "lat" in roles
        if len(names) == 1:
            roles["name"] = names[0]
        setting = source.setting(columns_entry(roles))
        if LONGITUDE_FIRST in reading.doubt:
            return f"{setting} if latitude comes first"
        return setting if is_recognised or is_hedged else f"{setting} if x and y come first"

    if len(places) > 2:
        first = columns[places[0]]
        whole = [all(cell.strip().isdecimal() for cell in cells[at]) for at in places[:3]]
        stands_out = whole == [True, False, False] and len(set(first)) == len(first)
        if counts_rows(first) and (first[0] > 1e9 or (stands_out and len(rows) > 2)):
            return f"Add one, or write {advice(places[1:])}."
        is_pose = "qw" in read_rows(list(zip(*columns.values(), strict=True))).roles
        is_pose = is_pose and len(places) in (4, 7)
        if not is_pose and (counts_rows(first) or stands_out or rises_steadily(first)):
            return (
                f"Add one. Or, if column {places[0] + 1} is a label or a time, write "
                f"{advice(places[1:], is_hedged=True)}; if it is a coordinate, "
                f"{advice(places, is_hedged=True)}."
            )
    return f"Add one, or write {advice(places)}."
