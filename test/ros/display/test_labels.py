from itertools import combinations

import numpy as np
import pytest
import shapely

from sweep_coverage.ros.display.labels import LABEL_PIXELS, Label, LabelLayout, printable
from sweep_coverage.ros.display.view import Rectangle, View

VIEW = View(Rectangle(0, 0, 900, 700), 1.0, (450, 680))
NOTHING = np.empty((0, 4))


def label(index, x, y, *wordings, is_urgent=False):
    return Label("names", index, (x, y), 6.0, wordings or (f"point_{index}: 28 s",), is_urgent)


@pytest.mark.parametrize("seed", range(3))
def test_labels_stay_in_view_beside_their_subjects_and_off_each_other(seed):
    places = np.random.default_rng(seed).uniform((0, 0), (900, 650), (60, 2))
    headline = Rectangle(100, 670, 800, 690)
    labels = [label(index, *place) for index, place in enumerate(places)]
    placed = LabelLayout(VIEW).place(labels, [headline], np.hstack([places - 6, places + 6]))
    assert len(placed) > 55
    boxes = [shapely.box(*each.box) for each in placed]
    assert not any(a.intersects(b) for a, b in combinations([shapely.box(*headline), *boxes], 2))
    for each, box in zip(placed, boxes, strict=True):
        assert shapely.box(*VIEW.window).contains(box)
        assert 6 <= box.distance(shapely.Point(each.label.subject)) < 8 + LABEL_PIXELS


def test_a_label_keeps_its_side_and_a_newcomer_goes_round_it():
    layout, point = LabelLayout(VIEW), label(1, 400, 300)
    (before,) = layout.place([point], [], NOTHING)
    newcomer, after = layout.place([label(2, 402, 300), point], [], NOTHING)
    assert after == before
    assert newcomer.side != before.side
    assert layout.place([newcomer.label], [], NOTHING) == [newcomer]


def test_a_label_spares_a_point_if_it_can():
    below = np.array([Rectangle.around((400, 285), 10, 10)])
    assert LabelLayout(VIEW).place([label(1, 400, 300)], [], below)[0].box.bottom > 300
    around = np.array([Rectangle(0, 0, 900, 299), Rectangle(0, 301, 900, 700)])
    assert LabelLayout(VIEW).place([label(1, 400, 300)], [], around)


def test_with_no_room_a_label_is_shortened_or_left_out_unless_it_is_urgent():
    walls = [Rectangle(0, 250, 380, 350), Rectangle(420, 250, 900, 350)]
    long = "r1: stalled: it does not move"

    def words(*wordings, **options):
        placed = LabelLayout(VIEW).place([label(1, 400, 300, *wordings, **options)], walls, NOTHING)
        return [each.words for each in placed]

    assert words(long, "r1") == ["r1"]
    assert words(long) == []
    assert words(long, is_urgent=True) == [long]


def test_letters_that_rviz_lacks_are_replaced():
    assert printable("Kühlraum Süd, Straße 炉") == "Kuhlraum Sud, Strasse ?"
