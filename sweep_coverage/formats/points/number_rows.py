"""What the numbers of a row mean where no header says, judged by all the rows together."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from sweep_coverage.formats.points.angles import FULL_TURN, QUATERNION, is_unit
from sweep_coverage.formats.points.degrees import huddle_like_degrees

Rows = Sequence[Sequence[float]]
LONGITUDE_FIRST = "longitude may come first"
_UNREAD_HEADING = "one of the other numbers may be a heading"


@dataclass(frozen=True)
class RowReading:
    """The index of each role in a row. ``doubt`` says what else the numbers could mean."""

    roles: dict[str, int]
    doubt: str = ""


def read_rows(rows: Rows, may_be_degrees: bool = True) -> RowReading:
    """Return the likely meaning of rows of one length that begin with a position."""
    width, columns = len(rows[0]), list(zip(*rows, strict=True))
    if may_be_degrees and huddle_like_degrees(np.array([row[:2] for row in rows])):
        roles = {"lon": 0, "lat": 1} if abs(rows[0][0]) > 90 else {"lat": 0, "lon": 1}
        doubts = [LONGITUDE_FIRST] * (max(map(abs, rows[0][:2])) <= 90)
        doubts += [_UNREAD_HEADING] * any(len(set(column)) > 1 for column in columns[2:])
        return RowReading(roles, " and ".join(doubts))
    position = {"x": 0, "y": 1}
    if width == 2:
        return RowReading(position)
    for start in (3, 2):
        if width >= start + 4 and all(is_unit(row[start : start + 4]) for row in rows):
            w_first = all(abs(row[start + 2]) < 0.2 for row in rows) and any(
                abs(value) > 0.2 for value in columns[start]
            )
            order = ("qw", *QUATERNION[:3]) if w_first else QUATERNION
            return RowReading(position | {role: start + at for at, role in enumerate(order)})
    if width in (4, 5) and all(is_unit(row[-2:]) for row in rows):
        return RowReading(position | {"qz": width - 2, "qw": width - 1})
    if width == 3:
        if len(rows) > 1 and len(set(columns[2])) == 1 and not _is_square(columns[2][0]):
            return RowReading(position, "the third number, taken for a height, may be a heading")
        # Typed heights are round and positive. Headings soon go negative, or to a right angle.
        are_heights = all(at > 0 and at == round(at, 1) and not _is_square(at) for at in columns[2])
        return RowReading(position | {"yaw": 2}, "the third number may be a height" * are_heights)
    if width == 6 and max(map(abs, columns[3] + columns[4])) < 0.2:
        return RowReading(position | {"yaw": 5})
    if width == 4 and max(columns[2]) - min(columns[2]) < 0.05:
        return RowReading(position | {"yaw": 3}, "the last number may be other than a heading")
    return RowReading(position, _UNREAD_HEADING)


def columns_entry(roles: Mapping[str, int]) -> str:
    """Return the ``columns`` key that gives roles these indices."""
    return "columns: {" + ", ".join(f"{role}: {at + 1}" for role, at in roles.items()) + "}"


def likely_row_lengths(numbers: Sequence[float]) -> list[int]:
    """Return how many numbers of a flat list could make a point, the likeliest first."""
    for length, start in ((7, 3), (4, 2)):
        rows = [numbers[at : at + length] for at in range(0, len(numbers), length)]
        if len(numbers) % length == 0 and all(is_unit(row[start:]) for row in rows):
            return [length]
    thirds = numbers[2::3]
    are_angles = max(map(abs, thirds), default=0) <= FULL_TURN or all(map(_is_square, thirds))
    return [length for length in ((3, 2) if are_angles else (2, 3)) if len(numbers) % length == 0]


def counts_rows(column: Sequence[float]) -> bool:
    """Say whether a column goes up in ones, or holds the times at which the rows were logged."""
    steps = [after - before for before, after in pairwise(column)]
    if column[0] > 1e9:
        return all(step >= 0 for step in steps)
    return column[0].is_integer() and all(step == 1 for step in steps)


def rises_steadily(column: Sequence[float]) -> bool:
    """Say whether a column could be seconds from the start of a log, or a serial number."""
    steps = [after - before for before, after in pairwise(column)]
    return len(steps) > 1 and min(steps) > 0


def _is_square(angle: float) -> bool:
    """Say whether an angle is a multiple of 45°, in degrees or in radians."""
    return angle % 45 == 0 or abs(math.remainder(angle, math.pi / 4)) < 0.006
