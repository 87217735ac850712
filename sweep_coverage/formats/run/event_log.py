"""Events on disk: one JSON object a line, each with the format's version."""

from __future__ import annotations

import logging
import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

from sweep_coverage.formats import records
from sweep_coverage.model.errors import InputError
from sweep_coverage.model.event import Event

log = logging.getLogger(__name__)

_BLOCK = 1 << 16
_BYTE_ORDER_MARK = b"\xef\xbb\xbf"


def read_events(path: Path) -> Iterator[Event]:
    """Yield a log's events in order. A last line torn by a crash is left out, with a warning."""
    try:
        with path.open("rb") as lines:
            for number, line in enumerate(lines, start=1):
                text = line.removeprefix(_BYTE_ORDER_MARK)
                if not text.strip():
                    continue
                try:
                    yield records.loads(text, Event, f"{path}, line {number}")
                except InputError:
                    if line.endswith(b"\n"):
                        raise
                    log.warning("%s: line %d was cut short, and is left out", path, number)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def open_to_append(path: Path) -> BinaryIO:
    """Open a file of lines, unbuffered, and drop a last line that has no end."""
    file = path.open("a+b", buffering=0)
    end = file.seek(0, os.SEEK_END)
    while end > 0:
        start = file.seek(max(0, end - _BLOCK))
        newline = file.read(end - start).rfind(b"\n")
        end = start + newline + 1
        if newline >= 0:
            break
    file.truncate(end)
    return file


def append_whole(file: BinaryIO, data: bytes, *, sync: bool) -> None:
    """Append all of ``data`` or, where that raises OSError, none of it."""
    size = file.seek(0, os.SEEK_END)
    try:
        while data:
            data = data[file.write(data) :]
        if sync:
            os.fsync(file.fileno())
    except OSError:
        file.truncate(size)
        raise


class EventLog:
    """Appends events. With ``sync``, they are on the disk when ``append`` returns.

    Open the log before reading it back: a line is part of the history only once it has its end.
    """

    def __init__(self, path: Path, *, sync: bool = True) -> None:
        self._file = open_to_append(path)
        self._sync = sync

    def append(self, events: Iterable[Event]) -> None:
        lines = "".join(records.dumps(event) + "\n" for event in events)
        append_whole(self._file, lines.encode(), sync=self._sync)

    def close(self) -> None:
        if not self._file.closed:
            os.fsync(self._file.fileno())
            self._file.close()
