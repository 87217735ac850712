"""The published schemas of the messages and the summary. Run this module to write them afresh."""

from __future__ import annotations

import json
from pathlib import Path

from sweep_coverage.fleet.wire import MESSAGE_NAMES
from sweep_coverage.formats import records
from sweep_coverage.formats.files import write_atomically
from sweep_coverage.formats.run.summary import Summary


def schema_files() -> dict[Path, str]:
    """Return each schema's file, with the text that the code implies for it."""
    folder = Path(records.__file__).parent / "schemas"
    return {
        folder / f"{name}.schema.json": (
            json.dumps(records.schema(kind, f"sweep_coverage {name}"), indent=1) + "\n"
        )
        for kind, name in {**MESSAGE_NAMES, Summary: "summary"}.items()
    }


if __name__ == "__main__":
    for path, text in schema_files().items():
        write_atomically(path, text)
