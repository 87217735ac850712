"""The comments in which a Nav2 export keeps what its format has no keys for."""

from __future__ import annotations

import json
import re
from typing import Any

CORNER_NOTE = "  # not a point"
_NOTE = re.compile(r"^ +(waypoint\d+): +# (?:not a point|point (\{.*\})) *$", re.MULTILINE)


def point_note(details: dict[str, Any]) -> str:
    """Return the comment for a waypoint that visits a point."""
    return f"  # point {json.dumps(details, ensure_ascii=not details['name'].isprintable())}"


def read_notes(text: str) -> dict[str, dict[str, Any] | None]:
    """Return the details of each noted waypoint's point, or None for one that visits none."""
    notes = {}
    for key, details in _NOTE.findall(text):
        try:
            notes[key] = json.loads(details) if details else None
        except (ValueError, RecursionError):
            continue  # It is then someone's own comment.
    return notes
