"""Find the example scenarios that ship with the package, and copy one out."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from sweep_coverage.formats.files import write_atomically
from sweep_coverage.formats.maps.map_file import map_image
from sweep_coverage.formats.names import shown, suggestion
from sweep_coverage.formats.scenario.loader import read_scenario_document
from sweep_coverage.model.errors import CoverageError, InputError

_TASK = re.compile(r"^task: *(\w+)", re.MULTILINE)


def example_folder() -> Path:
    """Return ``config`` in a checkout, or ``share/sweep_coverage/config`` of the installation."""
    package = Path(__file__).absolute().parents[2]
    checkout = package.resolve().parent
    if (checkout / "setup.py").is_file() and (checkout / "config").is_dir():
        return checkout / "config"
    for prefix in package.parents:
        if (folder := prefix / "share" / package.name / "config").is_dir():
            return folder
    raise CoverageError(
        f"the examples are not installed: no share/{package.name} is above {package}"
    )


def list_examples() -> dict[str, tuple[str, str]]:
    """Return each example's task and opening sentence, by name."""
    examples = {}
    for path in sorted(example_folder().glob("*.yaml")):
        text = path.read_text(encoding="utf-8")
        if task := _TASK.search(text):
            comment = re.findall(r"#(.*)", re.split(r"^[^#]", text, maxsplit=1, flags=re.M)[0])
            sentences = re.split(r"(?<=\.) ", " ".join(" ".join(comment).split()))
            examples[path.stem] = task[1], sentences[0]
    return examples


def copy_example(name: str, target: Path) -> list[Path]:
    """Copy an example to ``target`` and its files beside it, and return those newly written.

    Examples share maps, so a file that is there already may stay if it is the same.
    """
    names = list(list_examples())
    if name.removesuffix(".yaml") not in names:
        hint = suggestion(name, names) or f" The examples are {', '.join(names)}."
        raise InputError(f"--example: there is none named {shown(name)}.{hint}")
    folder = example_folder()
    scenario = folder / f"{name.removesuffix('.yaml')}.yaml"
    copies = {}
    for source in _needed_files(scenario):
        copy = target.parent / source.relative_to(folder)
        if not (copy.is_file() and copy.read_bytes() == source.read_bytes()):
            copies[copy] = source
    copies[target] = scenario
    for copy in copies:
        if os.path.lexists(copy):
            raise InputError(f"{copy}: the file already exists. Use -o to copy to another folder.")
    for copy, source in copies.items():
        write_atomically(copy, source.read_bytes(), overwrite=False)
    return list(copies)


def _needed_files(scenario: Path) -> Iterator[Path]:
    data = read_scenario_document(scenario).data
    for key in ("map", "keepout_mask"):
        if key in data:
            yield scenario.parent / data[key]
            yield map_image(scenario.parent / data[key])
    for key in ("points", "path", "keepout"):
        yield from (scenario.parent / name for name in _file_names(data.get(key)))


def _file_names(entry: Any) -> Iterator[str]:
    if isinstance(entry, str):
        yield entry
    elif isinstance(entry, dict):
        yield from _file_names(entry.get("file", entry.get("line")))
    elif isinstance(entry, list):
        for item in entry:
            yield from _file_names(item)
