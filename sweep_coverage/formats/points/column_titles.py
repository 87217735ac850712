"""What a column or property holds, and in which unit, judged by its heading."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache


def _spellings(*units: tuple[float, str]) -> dict[str, float]:
    return {word: scale for scale, words in units for word in words.split()}


METRES_IN = _spellings(
    (1.0, "m metre metres meter meters"),
    (0.01, "cm centimetres centimeters"),
    (0.001, "mm millimetres millimeters"),
    (1000.0, "km kilometres kilometers"),
    (0.3048, "ft foot feet"),
    (0.0254, "in inch inches"),
)
SECONDS_IN = _spellings(
    (1.0, "s sec secs second seconds"),
    (0.001, "ms"),
    (60.0, "min mins minute minutes"),
    (3600.0, "h hr hour hours"),
)
DEGREES = _spellings((1.0, "° deg degree degrees dd decimaldegrees wgs84 n e °n °e degn dege"))
RADIANS = _spellings((1.0, "rad rads radian radians"))

_QUATERNION_FORMS = "q{0} quat{0} quaternion{0} orientation{0} orient{0} ori{0} o{0} rot{0} {0}q"
_AXIS_FORMS = "{0} {0}coord {0}coordinate {0}pos {0}position coord{0} pos{0} position{0} point{0}"
_AXIS_FORMS += " pose{0} map{0} goal{0} target{0} waypoint{0} wp{0} world{0} p{0}"
_MESSAGE_PREFIX = re.compile(r"\A(field)?(pose)*(?=(position|orientation)[xyzw]\Z)")
"""What ``rostopic echo -p`` and bag converters put before the fields of a pose."""
_HEADINGS = {
    "x": [*_AXIS_FORMS.format("x").split(), "easting", "east"],
    "y": [*_AXIS_FORMS.format("y").split(), "northing", "north"],
    "lat": ["lat", "latitude", "gpslat", "gpslatitude", "decimallatitude"],
    "lon": ["lon", "longitude", "lng", "long", "gpslon", "gpslongitude", "decimallongitude"],
    "name": ["name", "pointname", "label", "title", "point", "waypoint", "id", "pointid"],
    "dwell": ["dwell", "dwelltime"],
    "weight": ["weight"],
    "max_period": ["maxperiod", "maximumperiod"],
    "within": ["within"],
    "action": ["action"],
    "yaw": [
        *("yaw", "theta", "yawangle", "poseyaw", "posetheta", "th", "psi", "heading"),
        *("orientation", "angle", "rotation", "direction", "bearing", "rz"),
    ],
    **{f"q{axis}": _QUATERNION_FORMS.format(axis).split() for axis in "xyzw"},
}
"""For each role, its headings from the most to the least telling."""
_UNITS = {
    "x": METRES_IN | DEGREES,
    "y": METRES_IN | DEGREES,
    "lat": DEGREES,
    "lon": DEGREES,
    "dwell": SECONDS_IN,
    "max_period": SECONDS_IN,
    "within": METRES_IN,
    "yaw": RADIANS | DEGREES,
}
ROLES = tuple(_HEADINGS)
TIME_ROLES = ("dwell", "max_period")
AMOUNT_ROLES = (*TIME_ROLES, "weight", "within")


@dataclass(frozen=True)
class Column:
    """A column, with the unit in its heading. ``scale`` is None if that unit is not known."""

    index: int
    unit: str
    scale: float | None


def find_column(role: str, headings: Sequence[str], stated: str | None = None) -> Column | None:
    """Return the first of ``find_columns``, if there is one."""
    return next(iter(find_columns(role, headings, stated)), None)


def find_columns(role: str, headings: Sequence[str], stated: str | None = None) -> list[Column]:
    """Return the columns that best fit a role, or those with the ``stated`` heading."""
    parts = [split_heading(heading) for heading in headings]
    if stated is not None:
        wanted = stated.strip().casefold()
        indices = [at for at, text in enumerate(headings) if text.strip().casefold() == wanted]
        indices = indices or _indices(parts, split_heading(stated)[0])
    else:
        indices = next(filter(None, (_indices(parts, word) for word in _HEADINGS[role])), [])
    return [column_in(role, index, parts[index][1]) for index in indices]


def column_in(role: str, index: int, unit: str) -> Column:
    """Return a column whose values are in a unit, which may be blank."""
    return Column(index, unit, _UNITS[role].get(unit) if unit and role in _UNITS else 1.0)


@lru_cache(maxsize=4096)
def split_heading(heading: str) -> tuple[str, str]:
    """Return a heading's word and unit: ``X (m)``, ``x_m`` and ``x in m`` give ``("x", "m")``."""
    text = unicodedata.normalize("NFKC", heading[:200]).casefold()
    unit = ""
    if bracketed := re.search(r"[(\[]([^()\[\]]*)[)\]]", text):
        unit = "".join(re.findall(r"[^\W_]+|°", bracketed[1].removeprefix("in ")))
        text = text[: bracketed.start()]
    words = re.findall(r"[^\W_]+|°", text)
    if not unit and len(words) > 1 and any(words[-1] in units for units in _UNITS.values()):
        unit = words.pop()
        words = words[:-1] if words[-1] == "in" else words
    word = _MESSAGE_PREFIX.sub("", "".join(words))
    if run_on := re.fullmatch("(yaw|theta|heading|angle)(deg|degrees|rad|radians)", word):
        return run_on[1], run_on[2]
    return word, unit


def _indices(parts: list[tuple[str, str]], word: str) -> list[int]:
    return [index for index, (found, _) in enumerate(parts) if word and found == word]
