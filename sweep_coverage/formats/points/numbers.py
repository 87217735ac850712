"""Numbers as people and spreadsheets spell them.

Each failure is a ``ValueError`` whose text completes "x is '...', ".
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from string import ascii_letters

from sweep_coverage.formats.limits import MAX_COORDINATE
from sweep_coverage.formats.points.column_titles import METRES_IN, SECONDS_IN, TIME_ROLES

NO_VALUE = {"", "-", "na", "n/a", "#n/a", "null", "none"}
SHORTEST_PERIOD = 1e-9

_LARGEST = 1e12
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_SPACED = re.compile(r"[+-]?\d{1,3}([ '\u2019]\d{3})+([.,]\d+)?")
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{2,3})*,\d{3}(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
"""By decimal mark, a number whose thousands are set off by the other mark."""
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_WITH_UNIT = re.compile(r"(.*[\d.]) ?([a-zA-Z]+)")
_CLOCK = re.compile(r"(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)")
_ANGLE = re.compile(
    r"([NSEW+-]?) ?([\d.,]+) ?(?:[°o: ] ?(?:([\d.,]+) ?['\u2019\u2032: ]? ?"
    r"(?:(?<![\d.,])([\d.,]+) ?[\"'\u201d\u2032]{0,2})?)?)? ?([NSEW]?)"
)
_LONGEST_CELL = 64


class AmbiguousNumberError(ValueError):
    """A value such as 1,234, where nothing shows which mark is the decimal one."""


def evident_marks(cells: Iterable[str]) -> set[str]:
    """Return the marks that some cell uses in a way that only a decimal mark can be used."""
    marks = set()
    for cell in cells:
        last = max(cell.rfind("."), cell.rfind(","))
        if last >= 0 and cell[last] not in marks and cell.count(cell[last]) == 1:
            number = _tidy(cell).rstrip(ascii_letters + " ")
            if not could_be_thousands(number):
                marks.add(cell[last])
    return marks


def could_be_thousands(cell: str) -> bool:
    """Say whether a cell is like 1.234 or 1,234."""
    return _EITHER.fullmatch(cell) is not None


def parse_number(cell: str, mark: str | None = ".") -> float:
    """Read a number. ``mark`` is the decimal mark, or None if each number must show its own."""
    text = _tidy(cell)
    if _SPACED.fullmatch(text):
        text = re.sub("[ '\u2019]", "", text)
    if mark is None:
        if could_be_thousands(text):
            raise AmbiguousNumberError("where the mark could set off decimals or thousands")
        mark = "," if text.rfind(",") > text.rfind(".") else "."
        mark = {".": ",", ",": "."}[mark] if text.count(mark) > 1 else mark
    other = "," if mark == "." else "."
    if _GROUPED[mark].fullmatch(text):
        text = text.replace(other, "")
    if other in text or not _PLAIN.fullmatch(text := text.replace(mark, ".")):
        raise ValueError("which is not a number")
    if abs(value := float(text)) > _LARGEST:
        raise ValueError(f"which is past the limit of {_LARGEST:g}")
    return value


def parse_measure(cell: str, units: dict[str, float], scale: float, mark: str | None) -> float:
    """Read a number times ``scale`` or, where it carries one of ``units``, times that."""
    if (parts := _WITH_UNIT.fullmatch(_tidy(cell))) and parts[2].lower() in units:
        cell, scale = parts[1], units[parts[2].lower()]
    return parse_number(cell, mark) * scale


def parse_length(cell: str, scale: float, mark: str | None) -> float:
    """Read a coordinate, in metres."""
    return parse_measure(cell, METRES_IN, scale, mark)


def parse_amount(cell: str, role: str, scale: float, mark: str | None = None) -> float:
    """Read a weight, seconds or metres. None may be negative, and no max_period 0."""
    if role in TIME_ROLES and (clock := _CLOCK.fullmatch(_tidy(cell))):
        value = 3600 * float(clock[1]) + 60 * float(clock[2]) + float(clock[3])
    else:
        mark = mark if mark or "," in cell else "."
        units = SECONDS_IN if role in TIME_ROLES else METRES_IN if role == "within" else {}
        value = parse_measure(cell, units, scale, mark)
    if role == "max_period" and value < SHORTEST_PERIOD:
        raise ValueError("but must be above 0. Leave it blank for no limit of its own")
    if not 0 <= value <= largest_amount(role):
        raise ValueError(f"but must be from 0 to {largest_amount(role):g}")
    return value


def largest_amount(role: str) -> float:
    return MAX_COORDINATE if role == "within" else _LARGEST


def begins_as_number(cell: str) -> bool:
    """Tell a distance, even a mistyped one, from a name such as "Hall 3"."""
    return re.match(r"[+-]?[.,]?\d", _tidy(cell)) is not None


def parse_degrees(cell: str, hemispheres: str) -> float:
    """Read decimal degrees, or such as 26°31'36"N. ``hemispheres`` is "NS" or "EW"."""
    text = _tidy(cell)
    parts = _ANGLE.fullmatch(text)
    if parts is None:
        return parse_number(text.replace(",", "."))
    before, *amounts, after = parts.groups(default="0")
    degrees, minutes, seconds = (parse_number(amount.replace(",", ".")) for amount in amounts)
    if (before and after) or max(minutes, seconds) >= 60:
        raise ValueError("which is not an angle")
    if (side := before or after) not in ("", "+", "-", *hemispheres):
        raise ValueError(f"but must lie to the {' or '.join(hemispheres)}")
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if side in ("-", "S", "W") else 1)


def _tidy(cell: str) -> str:
    text = cell.strip()
    if len(text) > _LONGEST_CELL:
        return ""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("\u2212", "-").replace("\u2013", "-")
        text = text.strip("\u200b\u200e\ufeff ")
    # Spreadsheets keep a number as text by writing ="1.5" or '1.5.
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text.removeprefix("'")
