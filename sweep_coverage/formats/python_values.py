"""Give a value that a program built the exact types that its annotations state."""

from __future__ import annotations

import dataclasses
import math
import os
import reprlib
import types
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from numbers import Real
from pathlib import Path
from typing import Any, Literal, TypeVar, Union, cast, get_args, get_origin, get_type_hints

import numpy as np

from sweep_coverage.model.area import DividedArea
from sweep_coverage.model.errors import InputError
from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.occupancy import OCCUPIED, UNKNOWN, OccupancyMap

Value = TypeVar("Value")
Converter = Callable[[Any, str], Any]
"""Takes a value and its place, such as ``scenario.robots[2].speed``."""

_NO_LIMIT_IF_INFINITE = (".max_travel", ".turn_rate", ".acceleration", ".endurance")


def conformed(value: object, kind: type[Value], where: str) -> Value:
    """Return a value with tuples for lists and floats for any finite numbers, at every depth.

    Anything else of the wrong type raises an InputError that names its place.
    """
    return cast(Value, _converter(cast(Any, kind))(value, where))


def _refusal(where: str, wanted: str, value: object) -> InputError:
    return InputError(f"{where}: must be {wanted}, not {reprlib.repr(value)}")


@cache
def _converter(kind: Any) -> Converter:
    origin, parts = get_origin(kind), get_args(kind)
    if kind in _PLAIN:
        return _PLAIN[kind]
    if origin is Literal:
        return _text
    if origin in (Union, types.UnionType):
        return _optional(_converter(parts[0]))
    if origin is tuple:
        return _sequence(parts)
    if origin in (Mapping, dict):
        return _mapping(_converter(parts[1]))
    return _record(kind)


def _number(value: Any, where: str) -> float:
    if type(value) is float or (isinstance(value, Real) and not isinstance(value, bool)):
        try:
            if math.isfinite(value):
                return float(value)
        except OverflowError:
            pass
    raise _refusal(where, "a finite number", value)


def _whole_number(value: Any, where: str) -> int:
    if not _number(value, where).is_integer():
        raise _refusal(where, "a whole number", value)
    return int(value)


def _flag(value: Any, where: str) -> bool:
    if not isinstance(value, int | np.bool_) or value not in (0, 1):
        raise _refusal(where, "True or False", value)
    return bool(value)


def _text(value: Any, where: str) -> str:
    if not isinstance(value, str) or value.encode(errors="replace").decode() != value:
        raise _refusal(where, "text", value)
    return str(value)


def _path(value: Any, where: str) -> Path:
    if not isinstance(value, str | os.PathLike):
        raise _refusal(where, "a path", value)
    return Path(value)


def _map(value: Any, where: str) -> OccupancyMap:
    """A sound map is returned as it is, since what is worked out from it is cached by identity."""
    if not isinstance(value, OccupancyMap):
        raise _refusal(where, "an OccupancyMap, such as load_map returns", value)
    cells = value.cells
    if not (isinstance(cells, np.ndarray) and cells.ndim == 2 and cells.size):
        raise _refusal(f"{where}.cells", "a numpy array of rows and columns", cells)
    if cells.dtype.kind not in "iuf" or not UNKNOWN <= cells.min() <= cells.max() <= OCCUPIED:
        raise _refusal(f"{where}.cells", f"numbers from {UNKNOWN} to {OCCUPIED}", cells)
    resolution = _number(value.resolution, f"{where}.resolution")
    if resolution <= 0:
        raise _refusal(f"{where}.resolution", "above 0", resolution)
    origin = conformed(value.origin, Pose, f"{where}.origin")
    blocked_from = _whole_number(value.blocked_from, f"{where}.blocked_from")
    if cells.dtype == np.int8:
        return value
    return OccupancyMap(np.floor(cells).astype(np.int8), resolution, origin, blocked_from)


def _divided_area(value: Any, where: str) -> DividedArea:
    if not isinstance(value, DividedArea):
        raise _refusal(where, "left as load_scenario set it", value)
    return value


def _optional(convert: Converter) -> Converter:
    def convert_optional(value: Any, where: str) -> Any:
        is_infinite = isinstance(value, float) and value == math.inf
        if value is None or (is_infinite and where.endswith(_NO_LIMIT_IF_INFINITE)):
            return None
        return convert(value, where)

    return convert_optional


def _sequence(parts: tuple[Any, ...]) -> Converter:
    any_length = parts[-1] is Ellipsis
    converters = [_converter(part) for part in parts if part is not Ellipsis]

    def convert(value: Any, where: str) -> tuple[Any, ...]:
        is_scalar = isinstance(value, str | bytes) or getattr(value, "ndim", 1) == 0
        if is_scalar or isinstance(value, Mapping) or not isinstance(value, Iterable):
            raise _refusal(where, "a tuple or a list", value)
        items = tuple(value)
        if not any_length and len(items) != len(converters):
            raise _refusal(where, f"{len(converters)} values", value)
        return tuple(
            converters[0 if any_length else index](item, f"{where}[{index}]")
            for index, item in enumerate(items)
        )

    return convert


def _mapping(convert_item: Converter) -> Converter:
    def convert(value: Any, where: str) -> dict[str, Any]:
        if not isinstance(value, Mapping):
            raise _refusal(where, "a dict", value)
        return {key: convert_item(item, f"{where}[{key!r}]") for key, item in value.items()}

    return convert


def _record(kind: Any) -> Converter:
    hints = get_type_hints(kind)

    @cache
    def converters() -> dict[str, Converter]:
        """Made on first use, since a plan may hold another."""
        return {field.name: _converter(hints[field.name]) for field in dataclasses.fields(kind)}

    def convert(value: Any, where: str) -> Any:
        if not isinstance(value, kind):
            raise _refusal(where, f"a {kind.__name__}", value)
        parts = converters().items()
        return kind(**{key: each(getattr(value, key), f"{where}.{key}") for key, each in parts})

    return convert


_PLAIN: dict[Any, Converter] = {
    float: _number,
    int: _whole_number,
    bool: _flag,
    str: _text,
    Path: _path,
    OccupancyMap: _map,
    DividedArea: _divided_area,
}
