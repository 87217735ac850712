"""map_server maps: a YAML file and an image, read as Nav2 Jazzy reads them."""

from __future__ import annotations

import io
import logging
import os
import re
import warnings
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np
import yaml
from numpy.typing import NDArray
from PIL import Image

from sweep_coverage.formats import limits
from sweep_coverage.formats.document import Document
from sweep_coverage.formats.files import named_file, read_bytes, similar_file, write_atomically
from sweep_coverage.formats.names import shown, suggestion
from sweep_coverage.formats.schema import known_keys, validate
from sweep_coverage.formats.yaml_document import parse_yaml, read_yaml
from sweep_coverage.model.errors import InputError
from sweep_coverage.model.geometry import Flags, Pose
from sweep_coverage.model.occupancy import FREE, OCCUPIED, UNKNOWN, OccupancyMap

_log = logging.getLogger(__name__)

IMAGE_SUFFIXES = (".pgm", ".png", ".bmp", ".jpg", ".jpeg", ".tif", ".tiff", ".gif", ".ppm", ".pbm")
_IMAGE_FORMATS = ("PPM", "PNG", "BMP", "JPEG", "TIFF", "GIF")
_SAVED_UNKNOWN = 205
"""The grey in which map savers write unknown space."""
_WHITE = 255
_LONGEST_SETTINGS = 100_000
"""Bytes. A map's YAML file has a few hundred."""


def load_map(path: str | Path, *, mask: bool = False) -> OccupancyMap:
    """Read a map. In a keep-out ``mask``, as in Nav2's filter, unknown cells forbid nothing."""
    document = _read_settings(Path(path))
    settings = document.data
    grey, transparent = _read_image(_image_path(document))
    values = _cell_values(settings)
    cells = values[grey]
    if transparent is not None and settings["mode"] != "raw":
        cells[transparent] = UNKNOWN
    if mask:
        cells[cells == UNKNOWN] = FREE
    elif settings["mode"] != "raw" and not settings["negate"] and values[_SAVED_UNKNOWN] == FREE:
        _warn_of_freed_space(document, int(((grey == _SAVED_UNKNOWN) & (cells == FREE)).sum()))
    origin = Pose(*map(float, settings["origin"]))
    if origin.yaw:
        _log.warning(
            "%s: the yaw of %g rad is applied here, as in RViz, but Nav2's costmap and AMCL "
            "ignore it, so robots that use them will disagree about where things are.",
            document.where(["origin"]),
            origin.yaw,
        )
    cells = np.ascontiguousarray(cells[::-1])
    return OccupancyMap(cells, float(settings["resolution"]), origin, _blocked_from(settings))


def is_map(path: Path) -> bool:
    """Say whether a file is meant as a map, though it may be a faulty one, and not as points."""
    if path.suffix.lower() in IMAGE_SUFFIXES:
        return True
    content = read_bytes(path, limits.MAX_DATA_BYTES)
    if len(content) > _LONGEST_SETTINGS:
        return False
    # The keys are ASCII, so the encoding need not be known.
    text = content.replace(b"\xa0", b" ").replace(b"\0", b"").decode("ascii", "ignore")
    try:
        settings = parse_yaml(text, path).data
        keys = set(settings) if isinstance(settings, dict) else set()
    except InputError:
        keys = set(re.findall(r"(?m)^(\w+) *[:=]", text))
    known = {key.lower() for key in keys} & known_keys("map")
    return "image" in known or bool(known & {"occupied_thresh", "free_thresh"})


def explored_part(path: Path, grid: OccupancyMap) -> OccupancyMap:
    """Return the map loaded from ``path`` with what was saved as unknown blocked in any case."""
    grey, _ = _read_image(map_image(path))
    return replace(grid, cells=np.where(grey[::-1] == _SAVED_UNKNOWN, np.int8(UNKNOWN), grid.cells))


def save_map(grid: OccupancyMap, path: Path) -> None:
    """Write a map, and a PNG of the same name, that ``load_map`` reads back cell for cell."""
    cells = grid.cells[::-1]
    trinary = grid.blocked_from == OCCUPIED and not ((cells > FREE) & (cells < OCCUPIED)).any()
    grey = cells.astype(np.uint8)
    if trinary:
        shades = np.full(_WHITE + 1, _SAVED_UNKNOWN, dtype=np.uint8)
        shades[[FREE, OCCUPIED]] = 254, 0
        grey = shades[grey]
    image = io.BytesIO()
    Image.fromarray(grey).save(image, "PNG")
    settings = {
        "image": path.with_suffix(".png").name,
        "mode": "trinary" if trinary else "raw",
        "resolution": float(grid.resolution),
        "origin": [float(grid.origin.x), float(grid.origin.y), float(grid.origin.yaw)],
        "negate": 0,
        "occupied_thresh": 0.65 if trinary else grid.blocked_from / OCCUPIED,
        "free_thresh": 0.196 if trinary else 0.0,
    }
    write_atomically(path.with_suffix(".png"), image.getvalue())
    write_atomically(path, yaml.safe_dump(settings, sort_keys=False, default_flow_style=None))


def map_image(path: Path) -> Path:
    """Return the image that a map's YAML file names."""
    return _image_path(_read_settings(path))


def _read_settings(path: Path) -> Document:
    if path.suffix.lower() in IMAGE_SUFFIXES:
        raise InputError(
            f"{path}: an image has no scale. Give the map's YAML file, which holds its "
            f"resolution and origin.{similar_file(path.with_suffix('.yaml'))}"
        )
    document = read_yaml(path, text_keys={"image", "mode"})
    settings = document.data
    if isinstance(settings, dict):
        # Other tools keep their own keys here, so only one that looks mistyped is refused.
        missing = known_keys("map") - settings.keys()
        for key in sorted(settings.keys() - known_keys("map")):
            if hint := suggestion(key, missing, cutoff=0.8):
                raise document.error([key], f"unknown key {shown(key)}.{hint}")
        settings["mode"] = str(settings.get("mode") or "trinary").lower()
        settings.setdefault("negate", 0)
    validate(document, "map")
    if settings["mode"] != "raw" and settings["free_thresh"] > settings["occupied_thresh"]:
        raise document.error(
            ["free_thresh"],
            f"{settings['free_thresh']} is above occupied_thresh, {settings['occupied_thresh']}",
        )
    return document


def _image_path(document: Document) -> Path:
    name, source = document.data["image"], Path(document.source)
    named, beside = named_file(name, source), source.parent / PureWindowsPath(name).name
    for candidate in (named, beside):
        if os.path.isfile(candidate):
            return candidate
    raise document.error(["image"], f"there is no image {shown(name)}.{similar_file(beside)}")


def _read_image(path: Path) -> tuple[NDArray[np.uint8], Flags | None]:
    """Return each pixel's grey, and whether it is at all transparent."""
    content = read_bytes(path, limits.MAX_IMAGE_BYTES)
    too_large = f"the limit is {limits.MAX_MAP_CELLS:,} cells. Crop it, or lower its resolution."
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)
            image = Image.open(io.BytesIO(content), formats=_IMAGE_FORMATS)
        if image.width * image.height > limits.MAX_MAP_CELLS:
            raise InputError(f"{path}: the map is {image.width:,} by {image.height:,}; {too_large}")
        if image.mode.startswith("I"):
            return np.rint(np.asarray(image) / 257).clip(0, _WHITE).astype(np.uint8), None
        if not image.has_transparency_data:
            return np.asarray(image.convert("L")), None
        coloured = image.convert("RGBA")
        return np.asarray(coloured.convert("L")), np.asarray(coloured.getchannel("A")) < _WHITE
    except InputError:
        raise
    except Image.DecompressionBombError:
        raise InputError(f"{path}: the map is too large; {too_large}") from None
    except Image.UnidentifiedImageError:
        raise InputError(f"{path}: this is not a PGM, PNG, BMP, JPEG, TIFF or GIF image") from None
    except (OSError, ValueError, TypeError, SyntaxError, EOFError) as error:
        raise InputError(f"{path}: the image is damaged: {error}") from None


def _cell_values(settings: dict[str, Any]) -> NDArray[np.int8]:
    """Return the cell value of each of the 256 greys."""
    greys = np.arange(_WHITE + 1)
    if settings["mode"] == "raw":
        return np.where(greys <= OCCUPIED, greys, UNKNOWN).astype(np.int8)
    # Nav2 compares in single precision, which decides a grey that lies exactly on a threshold.
    shade = greys.astype(np.float32) / np.float32(_WHITE)
    occupancy = shade if settings["negate"] else np.float32(1) - shade
    free, occupied = np.float32(settings["free_thresh"]), np.float32(settings["occupied_thresh"])
    values = np.full(len(greys), UNKNOWN, dtype=np.int8)
    if settings["mode"] == "scale" and occupied > free:
        share = (occupancy.clip(free, occupied) - free) / (occupied - free)
        values[:] = np.floor(share * OCCUPIED + 0.5)
    values[occupancy >= occupied] = OCCUPIED
    values[occupancy <= free] = FREE
    return values


def _blocked_from(settings: dict[str, Any]) -> int:
    """Scale mode maps ``occupied_thresh`` to 100. Raw values are compared with it here."""
    if settings["mode"] == "raw":
        return max(1, round(settings["occupied_thresh"] * OCCUPIED))
    return OCCUPIED


def _warn_of_freed_space(document: Document, cell_count: int) -> None:
    if cell_count:
        _log.warning(
            "%s: %g turns %s cells that were saved as unknown (grey 205) into free space, so "
            "routes may cross them. Set it to 0.196 to keep them blocked.",
            document.where(["free_thresh"]),
            document.data["free_thresh"],
            f"{cell_count:,}",
        )
