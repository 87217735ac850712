import numpy as np
import pytest
from PIL import Image
from support.files import public_files, refusal, write, write_map

from sweep_coverage.formats.maps.map_file import load_map, save_map

GREYS = [[0, 50, 100, 150, 205, 254]]


@pytest.mark.parametrize(
    ("keys", "cells"),
    [
        ({}, [100, 100, -1, -1, -1, 0]),
        ({"negate": 1}, [0, -1, -1, -1, 100, 100]),
        ({"negate": "true"}, [0, -1, -1, -1, 100, 100]),
        ({"mode": "Scale"}, [100, 100, 91, 48, 0, 0]),
        ({"mode": "raw"}, [0, 50, 100, -1, -1, -1]),
        ({"free_thresh": 0.25}, [100, 100, -1, -1, 0, 0]),
    ],
)
def test_greys_become_cells_and_survive_saving(tmp_path, keys, cells):
    grid = load_map(write_map(tmp_path, GREYS, origin=[1, -2, 0.5], **keys))
    assert grid.cells.tolist() == [cells]
    save_map(grid, tmp_path / "copy.yaml")
    copy = load_map(tmp_path / "copy.yaml")
    assert (copy.cells.tolist(), copy.blocked.tolist()) == ([cells], grid.blocked.tolist())
    assert (copy.origin, copy.resolution) == (grid.origin, 0.1)


def test_the_top_row_of_the_image_is_the_last_of_the_map(tmp_path):
    assert load_map(write_map(tmp_path, [[0], [254]], "floor.pgm")).cells.tolist() == [[0], [100]]


def test_any_transparency_is_unknown(tmp_path):
    pixels = [[[255, 255, 255, 255], [255, 255, 255, 254], [0, 0, 0, 0], [0, 0, 0, 255]]]
    assert load_map(write_map(tmp_path, pixels)).cells.tolist() == [[0, -1, -1, 100]]


@pytest.mark.parametrize(
    "content",
    [
        b"P2\n# by hand\n3 1\n255\n0 205\n254\n",
        b"P2 3 1 15 0 8 15\n",
        b"P5 3 1 65535\n\x00\x00\x80\x00\xff\xff",
    ],
)
def test_ascii_and_other_depths_of_pgm(tmp_path, content):
    path = write_map(tmp_path, GREYS, "floor.pgm")
    write(tmp_path / "floor.pgm", content)
    assert load_map(path).cells.tolist() == [[100, -1, 0]]


@pytest.mark.parametrize("mode", ["P", "1", "RGB", "LA"])
def test_other_kinds_of_png(tmp_path, mode):
    image = Image.fromarray(np.uint8([[0, 255]])).convert(mode)
    assert load_map(write_map(tmp_path, image)).cells.tolist() == [[100, 0]]


@pytest.mark.parametrize("image", ["/home/someone/maps/floor.png", r"C:\maps\floor.png"])
def test_an_image_path_from_another_machine(tmp_path, image):
    assert load_map(write_map(tmp_path, GREYS, image=image)).cells.shape == (1, 6)


def test_warnings_about_freed_space_and_yaw(tmp_path, caplog):
    load_map(write_map(tmp_path, GREYS))
    load_map(write_map(tmp_path, [[0, 254]], free_thresh=0.25))
    assert not caplog.text
    load_map(write_map(tmp_path, GREYS, free_thresh=0.25, origin=[0, 0, 3.14]))
    assert "free_thresh: 0.25 turns 1 cells" in caplog.text
    assert "yaw of 3.14" in caplog.text


def test_unknown_cells_of_a_mask_forbid_nothing(tmp_path):
    assert load_map(write_map(tmp_path, [[0, 205]]), mask=True).blocked.tolist() == [[True, False]]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"resolution": 0}, "line 2: resolution: must be more than 0, not 0"),
        ({"resolution": None}, "the key 'resolution' is missing"),
        ({"origin": [1, 2]}, "origin: needs at least 3 items"),
        ({"negate": None, "negat": 1}, "Did you mean 'negate'?"),
        ({"mode": "trinery"}, "Did you mean 'trinary'?"),
        ({"free_thresh": 0.9}, "0.9 is above occupied_thresh"),
        ({"image": "flor.png"}, "no image 'flor.png'. Did you mean 'floor.png'?"),
    ],
)
def test_bad_settings(tmp_path, keys, message):
    assert message in refusal(load_map, write_map(tmp_path, GREYS, **keys))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"P5 50 50 255\nshort", "damaged"),
        (b"hello", "not a PGM"),
        (b"P5 11000 11000 255\n", "11,000 by 11,000; the limit is 100,000,000 cells"),
        (b"P5 90000 90000 255\n", "the limit is 100,000,000 cells"),
    ],
)
def test_bad_images(tmp_path, content, message):
    path = write_map(tmp_path, GREYS)
    write(tmp_path / "floor.png", content)
    assert message in refusal(load_map, path)


def test_an_image_in_place_of_its_yaml_file(tmp_path):
    write_map(tmp_path, GREYS)
    assert "Did you mean 'floor.yaml'?" in refusal(load_map, tmp_path / "floor.png")


@pytest.mark.parametrize("path", public_files("maps/*/*.yaml"), ids=lambda path: path.parent.name)
def test_public_maps_load(path):
    assert 0.02 < load_map(path).blocked.mean() < 0.96
