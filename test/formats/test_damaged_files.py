"""However a file is damaged, its reader gives sound values or one clear message."""

import io
import math
import re
import shutil
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.files import VERSION_1, write
from support.samples import GEOJSON, GPX, KML, QGC_PLAN, TABLE, TSPLIB, WAYPOINTS, WPL

from sweep_coverage.formats.maps.map_file import load_map
from sweep_coverage.formats.plan_file import load_plan
from sweep_coverage.formats.scenario.loader import load_scenario
from sweep_coverage.model.errors import InputError

EXAMPLES = 60
SCRAPS = [
    *(bytes([byte]) for byte in b"\0\n\t \"',;:.-[]{}<>&*#\xff"),
    *b"nan 1e999 -1 0 1e-320 99999999999999999999".split(),
    *b'null true [] {} "" x lat \\ud800 \xc2\xb2'.split(),
]
EDITS = st.lists(
    st.tuples(st.integers(0, 10**6), st.integers(0, 2), st.sampled_from([b"", *SCRAPS])),
    min_size=1,
    max_size=3,
)


def zipped(text):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr(zipfile.ZipInfo("doc.kml"), text, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def damaged(content, edits):
    """Replace up to two words, numbers or marks at each of some places."""
    tokens = re.findall(rb"[\w.+-]+|.", content, re.DOTALL)
    for place, count, scrap in edits:
        start = place * 7919 % len(tokens)
        tokens[start : start + count] = [scrap]
    return b"".join(tokens)


def is_sound(points):
    names = {point.name for point in points}
    numbers = [number for at in points for number in (at.x, at.y, at.dwell, at.weight, at.yaw or 0)]
    return len(names) == len(points) > 0 and all(names) and all(map(math.isfinite, numbers))


def check(folder, name, content, edits, load):
    write(folder / name, damaged(content, edits))
    try:
        outcome = load()
    except InputError as error:
        message = str(error)
        outcome = message.startswith(str(folder)) and "\n" not in message and len(message) < 1000
    assert outcome


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("damaged")


SAMPLES = {"csv": TABLE, "geojson": GEOJSON, "kml": KML, "gpx": GPX, "tsp": TSPLIB}
SAMPLES |= {"yaml": WAYPOINTS, "plan": QGC_PLAN, "waypoints": WPL}
SAMPLES = {suffix: text.encode() for suffix, text in SAMPLES.items()} | {"kmz": zipped(KML)}


@pytest.mark.parametrize("suffix", SAMPLES)
@settings(derandomize=True, database=None, deadline=None, max_examples=EXAMPLES)
@given(edits=EDITS, key=st.sampled_from(["points: ", "path: ", "points: [[0, 0]]\nkeepout: "]))
def test_points_lines_and_zones(folder, suffix, edits, key):
    path = write(folder / "site.yaml", f"task: patrol\nrobots: 1\n{key}a.{suffix}")
    check(
        folder, f"a.{suffix}", SAMPLES[suffix], edits, lambda: is_sound(load_scenario(path).points)
    )


LOADERS = {
    "scenario.yaml": lambda folder: is_sound(load_scenario(folder / "scenario.yaml").points),
    "points.csv": lambda folder: is_sound(load_scenario(folder / "scenario.yaml").points),
    "map.yaml": lambda folder: load_map(folder / "map.yaml").resolution > 0,
    "map.pgm": lambda folder: load_map(folder / "map.yaml").cells.max() <= 100,
    "plan.json": lambda folder: math.isfinite(load_plan(folder / "plan.json").value),
}


@pytest.mark.parametrize("name", LOADERS)
@settings(derandomize=True, database=None, deadline=None, max_examples=EXAMPLES)
@given(edits=EDITS)
def test_scenarios_maps_and_plans(folder, name, edits):
    shutil.copytree(VERSION_1, folder, dirs_exist_ok=True)
    check(folder, name, (VERSION_1 / name).read_bytes(), edits, lambda: LOADERS[name](folder))
