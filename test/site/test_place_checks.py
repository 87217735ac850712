import re
from dataclasses import replace

import pytest
from support.floors import drawn_map

from sweep_coverage.model.errors import InputError
from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Charger, Robot, Scenario
from sweep_coverage.site.place_checks import check_places
from sweep_coverage.site.site import site_of

SITE = Scenario(
    "patrol",
    (Point("near", 2.0, 1.0),),
    (Robot("r1", radius=0.2, start=Pose(2.0, 2.0)),),
    map=drawn_map("....#.. ....#.. ?...#.. ....#.."),
    keepout=(((2, 3), (3, 3), (3, 4), (2, 4)),),
)


def vet(scenario):
    check_places(scenario, site_of(scenario))


@pytest.mark.parametrize(
    ("place", "cause"),
    [
        ((4.5, 1.0), "in a wall"),
        ((0.5, 1.5), "in unknown space"),
        ((-7.0, 0.5), "off the map"),
        ((2.5, 3.5), "in a keep-out zone"),
        ((3.9, 1.0), "0.1 m from a wall"),
        ((1.1, 1.5), r"0.1 m from unknown space at \(1.00, 1.50\)"),
        ((1.9, 2.9), "0.141 m from a keep-out zone"),
        ((2.0, 0.1), "0.1 m from the map's edge"),
        ((6.0, 2.0), "out of reach: no gap 0.6 m wide leads there;"),
    ],
)
def test_an_unusable_point_is_named_with_a_place_that_works(place, cause):
    with pytest.raises(InputError, match=f"point 'odd' is at .*{cause}") as caught:
        vet(replace(SITE, points=(*SITE.points, Point("odd", *place))))
    x, y = re.search(r"usable place is \((.+), (.+)\)", str(caught.value)).groups()
    vet(replace(SITE, points=(Point("odd", float(x), float(y)),)))


def test_the_nearest_place_is_on_the_robots_side_of_the_wall():
    with pytest.raises(InputError, match=r"usable place is \(3.6\d, 1\)"):
        vet(replace(SITE, points=(Point("odd", 4.9, 1.0),)))


def test_starts_and_chargers_are_vetted_too():
    with pytest.raises(InputError, match=r"robot 'r9' starts at \(4.5, 2\), in a wall"):
        vet(replace(SITE, robots=(Robot("r9", start=Pose(4.5, 2.0)),)))
    with pytest.raises(InputError, match=r"charger 'dock' is at \(6, 2\), out of reach"):
        vet(replace(SITE, chargers=(Charger("dock", 6.0, 2.0),)))


def test_a_target_may_be_on_a_wall_but_not_off_the_map():
    targets = (Point("painting", 4.1, 1.0), Point("stray", 40.0, 1.0))
    with pytest.raises(InputError, match="stray") as caught:
        vet(replace(SITE, task="place", points=targets))
    assert "painting" not in str(caught.value)


SMALL, BIG = (Robot(name, radius=size, start=Pose(2, 2)) for name, size in (("s", 0.2), ("b", 0.5)))
DOOR = drawn_map("....#.. ....... ....#.. ....#..")


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"robots": (SMALL, BIG)}, r"largest robot, 'b'\), though 's' alone would fit"),
        ({"keepout": (((4, 0), (5, 0), (5, 4), (4, 4)),)}, "a keep-out zone closes the way"),
        ({"map": drawn_map("....#.. ....?.. ....#.. ....#..")}, "except through unknown space"),
    ],
)
def test_what_closes_a_door_is_named(changes, cause):
    scenario = replace(SITE, map=DOOR, keepout=(), points=(Point("store", 6.0, 2.0),))
    vet(scenario)
    with pytest.raises(InputError, match=f"'store' is at .*out of reach: .*{cause}"):
        vet(replace(scenario, **changes))
