"""Small input files for the tests of the readers."""

import os
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from sweep_coverage.formats.points.reader import read_features
from sweep_coverage.formats.points.source import Source
from sweep_coverage.formats.scenario.loader import load_scenario
from sweep_coverage.model.errors import InputError

VERSION_1 = Path(__file__).parents[1] / "formats" / "version_1"


def write(path, content):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def features_of(path, content, **keys):
    return read_features(Source(write(path, content), **keys))


def scenario_of(folder, text):
    return load_scenario(write(folder / "site.yaml", text))


def refusal(function, *args, **keywords):
    """Return the message with which a call is refused."""
    with pytest.raises(InputError) as caught:
        function(*args, **keywords)
    return str(caught.value)


def write_map(folder, pixels, picture="floor.png", **keys):
    """Write an image, top row first, and its YAML file. A key that is None is left out."""
    image = pixels if isinstance(pixels, Image.Image) else Image.fromarray(np.uint8(pixels))
    image.save(folder / picture)
    usual = {"resolution": 0.1, "origin": [0, 0, 0], "occupied_thresh": 0.65, "free_thresh": 0.196}
    settings = {"image": picture, **usual, "negate": 0, **keys}
    lines = (f"{key}: {value}\n" for key, value in settings.items() if value is not None)
    return write(folder / "floor.yaml", "".join(lines))


def public_files(pattern):
    """Return files of the public data, to parametrize a test that skips without it."""
    if folder := os.environ.get("SWEEP_COVERAGE_DATA"):
        return sorted(Path(folder).glob(pattern))
    absent = pytest.mark.skip(reason="needs the public data, named by SWEEP_COVERAGE_DATA")
    return [pytest.param(Path("absent"), marks=absent)]
