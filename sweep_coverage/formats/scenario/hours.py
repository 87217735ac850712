"""A scenario's ``hours`` and ``timezone``."""

from __future__ import annotations

import re
import zoneinfo
from collections.abc import Sequence
from typing import Any

from sweep_coverage.formats.document import Document
from sweep_coverage.formats.names import shown, suggestion
from sweep_coverage.model.hours import DAYS, Window
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.model.task import TASKS

_TIME = re.compile(r"([01]?[0-9]|2[0-3]):[0-5][0-9]")


def read_hours(entries: Sequence[dict[str, Any]]) -> tuple[Window, ...]:
    """Return the windows of a document that passes the schema."""
    return tuple(Window(at["from"], at["to"], tuple(at.get("days", DAYS))) for at in entries)


def hours_content(hours: Sequence[Window]) -> list[dict[str, Any]]:
    """Return windows as they stand in a file."""
    return [{"days": list(at.days), "from": at.start, "to": at.end} for at in hours]


def check_hours(document: Document, scenario: Scenario) -> None:
    """Raise ``InputError`` for a time that no clock shows, or a zone that is not known."""
    if scenario.hours and TASKS[scenario.task].works_shifts:
        problem = f"the task {scenario.task!r} takes none, since its shifts have their own clock"
        raise document.error(["hours"], problem)
    for index, window in enumerate(scenario.hours):
        for key, time in (("from", window.start), ("to", window.end)):
            if not (_TIME.fullmatch(time) or (key, time) == ("to", "24:00")):
                problem = f'must be a time such as "22:00", not {shown(time)}{_number_hint(time)}'
                raise document.error(["hours", index, key], problem)
    if (zone := scenario.timezone) is not None:
        try:
            zoneinfo.ZoneInfo(zone)
        except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
            problem = f"there is no time zone {shown(zone)}.{_zone_hint(zone)}"
            raise document.error(["timezone"], problem) from None


def _number_hint(time: str) -> str:
    """A YAML 1.1 tool that saves the file again turns an unquoted 22:00 into 1320."""
    if not (re.fullmatch("[0-9]{2,4}", time) and 60 <= int(time) <= 24 * 60):
        return ""
    hours, minutes = divmod(int(time), 60)
    return f". Other YAML tools turn {hours}:{minutes:02} into that, unless it is in quotes"


def _zone_hint(zone: str) -> str:
    known = sorted(zoneinfo.available_timezones())
    if not known:
        return " This computer knows none: install tzdata."
    cities = [name for name in known if name.lower().endswith(f"/{zone.lower()}")]
    if cities:
        return f" Did you mean {cities[0]!r}?"
    return suggestion(zone, known) or " Give an IANA name, such as Europe/Berlin."
