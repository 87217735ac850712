"""Launch arguments, and the processes that they call for, as plain values.

Nothing here needs ROS, or more than a robot's computer has installed.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import Field, dataclass, field, fields
from pathlib import Path
from typing import Any, TypeAlias

from sweep_coverage.formats.names import shown
from sweep_coverage.model.errors import InputError
from sweep_coverage.ros.settings import checked, holds_names

Arguments: TypeAlias = Mapping[str, str]
"""Launch arguments by name. One that was left out is missing or empty."""

PACKAGE = "sweep_coverage"
FLEET_ARGUMENT = {"namespace": "The fleet's namespace, so that two fleets can share a network."}
SIM_TIME_ARGUMENT = {"use_sim_time": "Follow /clock (default: false)."}
_NAMESPACE = re.compile(r"/|(/[A-Za-z_]\w*)+", re.ASCII)


@dataclass(frozen=True)
class Process:
    """A ROS node to start or, with no ``package``, any other program."""

    package: str | None
    executable: str
    namespace: str = "/"
    parameters: Mapping[str, Any] = field(default_factory=dict)
    parameter_file: Path | None = None
    remappings: Mapping[str, str] = field(default_factory=dict)
    arguments: tuple[str, ...] = ()
    environment: Mapping[str, str] = field(default_factory=dict)
    essential: bool = False
    """Whether everything else stops when it ends."""


def described(kind: type) -> dict[str, str]:
    """Return a node's settings as launch arguments. ``simulated`` is not the user's to give."""
    return {
        setting.name: setting.metadata["description"]
        for setting in fields(kind)
        if setting.name != "simulated"
    }


def flag(arguments: Arguments, name: str, *, default: bool) -> bool:
    text = arguments.get(name, "").lower()
    if text not in ("", "true", "false", "1", "0"):
        raise InputError(f"{name}: must be true or false, not {shown(arguments[name])}")
    return text in ("true", "1") if text else default


def node_parameters(kind: type, arguments: Arguments) -> dict[str, Any]:
    """Return the arguments that are a node's parameters, each in its type."""
    given = {}
    for setting in fields(kind):
        if text := arguments.get(setting.name):
            given[setting.name] = _value(setting, text, arguments)
    values = vars(checked(kind, given))
    return {key: list(values[key]) if type(values[key]) is tuple else values[key] for key in given}


def namespace_of(arguments: Arguments) -> str:
    namespace = "/" + arguments.get("namespace", "").strip("/")
    if not _NAMESPACE.fullmatch(namespace):
        raise InputError(f"namespace: {shown(arguments['namespace'])} is not a ROS name")
    return namespace


def _value(setting: Field[Any], text: str, arguments: Arguments) -> Any:
    if isinstance(setting.default, bool):
        return flag(arguments, setting.name, default=setting.default)
    if holds_names(setting):
        return [name.strip(" '\"") for name in text.strip("[]").split(",")]
    return text if isinstance(setting.default, str) else _numbers(text)


def _numbers(text: str) -> Any:
    """Return the number or list of numbers in the text, or else the text, to be refused."""
    try:
        if text.startswith("[") and text.endswith("]"):
            return [float(part) for part in text[1:-1].split(",")]
        return float(text)
    except ValueError:
        return text
