"""What has been seen of an area: ``floor.npz``, and the poses since then in ``floor_poses.bin``."""

from __future__ import annotations

import io
import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, fields
from pathlib import Path

import numpy as np

from sweep_coverage.formats.files import write_atomically
from sweep_coverage.formats.run.event_log import append_whole
from sweep_coverage.model.errors import InputError
from sweep_coverage.model.geometry import Flags, Floats

FLOOR, FLOOR_POSES = "floor.npz", "floor_poses.bin"
VERSION = 1
_NUMBER = np.dtype("<f8")


@dataclass(frozen=True, eq=False)
class FloorRecord:
    """Times are the run's. Each array has a value for each of the ``cells``."""

    time: float
    began: float
    ended: float
    """Those of the present round. It ends at infinity while it lasts."""
    cells: Floats
    last: Floats
    """When it was last seen in this round, or NaN."""
    longest: Floats
    longest_promised: Floats
    promised_from: Floats
    was_promised: Flags


def write_floor(folder: Path, record: FloorRecord) -> None:
    """Store a record, which takes the place of the poses that led to it."""
    data = io.BytesIO()
    arrays = {field.name: getattr(record, field.name) for field in fields(record)}
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, values in (arrays | {"version": VERSION}).items():
            with archive.open(f"{name}.npy", "w") as member:
                np.save(member, values)
    write_atomically(folder / FLOOR, data.getvalue())
    (folder / FLOOR_POSES).unlink(missing_ok=True)


def append_floor_poses(folder: Path, poses: Sequence[tuple[float, float, float]]) -> None:
    """Add rows of time, x and y."""
    with (folder / FLOOR_POSES).open("ab", buffering=0) as file:
        append_whole(file, np.array(poses, dtype=_NUMBER).tobytes(), sync=False)


def read_floor(folder: Path) -> tuple[FloorRecord, Floats] | None:
    """Return the record and the rows of later poses, or None where the folder has no record."""
    path = folder / FLOOR
    if not path.exists():
        return None
    try:
        # A running planner may replace both, and poses that are read twice do no harm.
        data = (folder / FLOOR_POSES).read_bytes()
    except OSError:
        data = b""
    try:
        with np.load(path) as stored:
            if (version := int(stored["version"])) > VERSION:
                raise ValueError(f"its version is {version}, and this release reads {VERSION}")
            arrays = [stored[field.name] for field in fields(FloorRecord)]
        (time, began, ended), (cells, *columns) = map(float, arrays[:3]), arrays[3:]
        if cells.shape[1:] != (2,) or any(each.shape != cells.shape[:1] for each in columns):
            raise ValueError("its arrays differ in length")
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"{path}: cannot be read: {error}") from None
    whole_rows = len(data) // (3 * _NUMBER.itemsize)
    poses = np.frombuffer(data, _NUMBER, 3 * whole_rows).reshape(-1, 3)
    return FloorRecord(time, began, ended, cells, *columns), poses[np.isfinite(poses).all(axis=1)]
