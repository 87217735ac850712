"""Check documents against the installed JSON schemas, and put any failure in plain words."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from functools import cache
from importlib import resources
from typing import Any

from jsonschema import Draft7Validator, ValidationError, validators

from sweep_coverage.formats.document import Document
from sweep_coverage.formats.names import shown, suggestion
from sweep_coverage.model.errors import InputError

_TYPE_WORDS = {
    "array": "a list",
    "boolean": "true or false",
    "integer": "a whole number",
    "number": "a number",
    "object": "a mapping of keys to values",
    "string": "text",
}
_BOUND_WORDS = {
    "minimum": "at least",
    "maximum": "at most",
    "exclusiveMinimum": "more than",
    "exclusiveMaximum": "less than",
}
_OTHER_WORDS = {"theta": "yaw", "heading": "yaw", "orientation": "yaw"}
_LARGEST_NUMBER = 1e300
_SAMPLED = {f"#/definitions/{name}" for name in ("point", "position", "robot", "waypoint")}
"""Items whose schemas limit only keys, types, ranges and lengths. See ``_extreme_items``."""


@cache
def load_schema(name: str) -> dict[str, Any]:
    """Return ``schemas/<name>.schema.json``."""
    file = resources.files(__package__) / "schemas" / f"{name}.schema.json"
    return dict(json.loads(file.read_text(encoding="utf-8")))


def check_version(document: Document, kind: str, newest: int) -> None:
    """Refuse a file from a later release, before any of its new keys can be called mistakes."""
    version = document.data.get("version") if isinstance(document.data, dict) else None
    if isinstance(version, int | float) and version >= newest + 1:
        raise document.error(
            ["version"],
            f"this {kind} has version {shown(version)}, but this release reads only up to "
            f"version {newest}. Upgrade sweep_coverage to open it.",
        )


def validate(document: Document, name: str) -> None:
    """Raise ``InputError`` for the first value that breaks a schema."""
    first = None
    for error in _validator(name).iter_errors(document.data):
        if first is not None and error.absolute_path != first.absolute_path:
            break
        # A mistyped key also makes the right one missing. Its suggestion is the better message.
        if first is None or error.validator == "additionalProperties":
            first = error
    if first is not None:
        raise _explain(document, first, load_schema(name))


@cache
def known_keys(name: str) -> frozenset[str]:
    """Return every key that a schema has, at any depth."""
    return frozenset(key for keys in _key_sets(load_schema(name)) for key in keys)


def _key_sets(schema: Any) -> Iterator[dict[str, Any]]:
    if isinstance(schema, dict):
        yield schema.get("properties", {})
        for child in schema.values():
            yield from _key_sets(child)


@cache
def _validator(name: str) -> Any:
    schema = {key: value for key, value in load_schema(name).items() if key != "$schema"}
    types = Draft7Validator.TYPE_CHECKER.redefine("number", lambda _, value: _is_number(value))
    return validators.extend(Draft7Validator, {"items": _items}, type_checker=types)(schema)


def _is_number(value: Any) -> bool:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return False
    return isinstance(value, int) or abs(value) < _LARGEST_NUMBER


def _items(validator: Any, schema: Any, items: Any, _: Any) -> Iterator[ValidationError]:
    if isinstance(items, list):
        sampled = len(items) > 8 and schema.get("$ref") in _SAMPLED
        for index in _extreme_items(items) if sampled else range(len(items)):
            yield from validator.descend(items[index], schema, path=index)


def _extreme_items(items: list[Any]) -> list[int]:
    """Return the few indices whose items, if valid, prove that all are.

    jsonschema would take many seconds over a long list. Among items with the same keys and types,
    only those with the least or greatest number or length under some key can break a limit.
    """
    groups: dict[tuple[Any, ...], list[int]] = {}
    for index, item in enumerate(items):
        if isinstance(item, dict):
            shape = (dict, *item, *map(type, item.values()))
        else:
            shape = (list, *map(type, item)) if isinstance(item, list) else (type(item),)
        groups.setdefault(shape, []).append(index)
    chosen = set()
    for (kind, *_), indices in groups.items():
        chosen.add(indices[0])
        if kind not in (dict, list):
            continue
        rows = (items[index].values() if kind is dict else items[index] for index in indices)
        for column in zip(*rows, strict=True):
            if isinstance(column[0], str):
                column = tuple(map(len, column))
            if isinstance(column[0], int | float):
                not_numbers = [value for value in column if value != value]
                extremes = not_numbers[:1] or (min(column), max(column))
                chosen.update(indices[column.index(value)] for value in extremes)
    return sorted(chosen)


def _explain(document: Document, error: ValidationError, root: dict[str, Any]) -> InputError:
    keys, value = list(error.absolute_path), error.instance
    rule: Any = error.validator_value
    schema: Any = error.schema
    if error.validator == "additionalProperties" and isinstance(value, dict):
        key = next(key for key in value if key not in schema["properties"])
        hint = _key_hint(str(key), list(schema["properties"]), root)
        return document.error([*keys, str(key)], f"unknown key {shown(key)}.{hint}")
    return document.error(keys, _problem(str(error.validator), rule, value) or error.message[:200])


def _problem(keyword: str, rule: Any, value: Any) -> str | None:
    if keyword == "required":
        return f"the key {next(key for key in rule if key not in value)!r} is missing"
    if keyword == "dependencies":
        key, lacking = next(
            (key, other)
            for key, others in rule.items()
            for other in others
            if key in value and other not in value
        )
        return f"{key!r} is {shown(value[key])}, but {lacking!r} is missing"
    if keyword == "type":
        kinds = " or ".join(_TYPE_WORDS[kind] for kind in ([rule] if type(rule) is str else rule))
        return f"must be {kinds}, not {shown(value)}{_type_hint(rule, value)}"
    if keyword == "enum":
        words = [choice for choice in rule if isinstance(choice, str)]
        hint = suggestion(value, words) if isinstance(value, str) else ""
        *others, last = words or map(shown, rule)
        return (
            f"must be {', '.join(others)}{' or ' * bool(others)}{last}, not {shown(value)}.{hint}"
        )
    if keyword in _BOUND_WORDS:
        return f"must be {_BOUND_WORDS[keyword]} {rule:,.12g}, not {shown(value)}"
    if keyword in ("minItems", "minLength"):
        return f"needs at least {rule} {_counted(keyword, rule)}, but is {shown(value)}"
    if keyword in ("maxItems", "maxLength"):
        return f"has {len(value):,} {_counted(keyword, 2)}; the limit is {rule:,}: {shown(value)}"
    return None


def _counted(keyword: str, count: int) -> str:
    return ("item" if keyword.endswith("Items") else "character") + "s" * (count != 1)


def _type_hint(rule: Any, value: Any) -> str:
    if not isinstance(value, str):
        return ""
    if "number" in rule and re.fullmatch(r"[+-]?\d+,\d+", value):
        return ". Write decimals with a point"
    if "number" in rule and re.fullmatch(r"[+-]?[\d.]+", value):
        return ". Write it without quotes"
    if "number" in rule and re.fullmatch(r"[+-]?[\d.]+ ?[a-zA-Z°/]+", value):
        return ". Write it in metres, seconds or radians, with no unit"
    return ""


def _key_hint(key: str, allowed: list[str], root: dict[str, Any]) -> str:
    if key.isdigit():
        return " If this is part of a number, write decimals with a point."
    if ":" in key:
        return " Put a space after the colon."
    if key in _OTHER_WORDS and _OTHER_WORDS[key] in allowed:
        return f" Did you mean {_OTHER_WORDS[key]!r}?"
    alike = [choice for choice in allowed if not _has_another_word(key, choice)]
    if close := suggestion(key, alike, cutoff=0.75):
        return close
    homes = [
        name
        for name, part in root["properties"].items()
        if key in _resolve(part, root).get("properties", {})
    ]
    if homes:
        return f" It belongs under {homes[0]!r}."
    if key in root["properties"]:
        return " It belongs at the top level, not indented."
    abbreviations = [choice for choice in allowed if len(choice) > 2 and choice in key.lower()]
    if abbreviations:
        return f" Did you mean {abbreviations[0]!r}?"
    return suggestion(key, alike) or f" The keys here are {', '.join(allowed)}."


def _has_another_word(key: str, choice: str) -> bool:
    """Say whether two keys share a word but differ in another, and not by a slip of typing."""
    typed, known = (set(re.split("[_ -]", text.lower())) for text in (key, choice))
    extra, lacking = "".join(sorted(typed - known)), "".join(sorted(known - typed))
    return bool(typed & known and extra and lacking and not suggestion(extra, [lacking]))


def _resolve(part: dict[str, Any], root: dict[str, Any]) -> dict[str, Any]:
    return dict(root["definitions"][part["$ref"].rsplit("/")[-1]]) if "$ref" in part else part
