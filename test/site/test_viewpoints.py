import math
import re
from dataclasses import replace

import numpy as np
import pytest
from support.files import refusal
from support.views import BUILDING, ROVER, indoors

from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Scenario, Sensing
from sweep_coverage.planning.checker.line_of_sight import in_sight
from sweep_coverage.site.place_checks import check_places
from sweep_coverage.site.site import site_of
from sweep_coverage.site.viewpoints import viewpoints

ZONE = ((0.5, 4.0), (2.5, 4.0), (2.5, 6.0), (0.5, 6.0))


def places_of(scenario):
    return viewpoints(scenario, site_of(scenario))


def vet(scenario):
    check_places(scenario, site_of(scenario))


def test_a_point_that_can_be_stood_on_is_its_own_viewpoint():
    points = Point("plain", 3.0, 1.5), Point("free", 4.0, 4.0, within=2.0)
    assert places_of(indoors(*points)).tolist() == [[3.0, 1.5], [4.0, 4.0]]


def test_every_place_that_is_found_will_do():
    rng = np.random.default_rng(0)
    targets, ranges = rng.uniform((0, 0), (10, 6), (300, 2)), rng.uniform(0.3, 4.0, 300)
    points = [Point(f"p{n}", *targets[n], within=ranges[n]) for n in range(300)]
    scenario = indoors(*points, keepout=(ZONE,))
    site, places = site_of(scenario), places_of(scenario)
    found = ~np.isnan(places[:, 0])
    assert 200 < found.sum() < 290
    assert (site.regions(places[found]) == site.regions(ROVER.start.position)).all()
    assert (np.hypot(*(places - targets).T) <= ranges - 0.1)[found].all()
    assert in_sight(BUILDING, places[found], targets[found], 0.1).all()
    # Nor does a fine grid of places have one for those that are left.
    grid = np.mgrid[0:10:0.07, 0:6:0.07].reshape(2, -1).T
    grid = grid[site.regions(grid) == site.regions(ROVER.start.position)]
    for target, within in zip(targets[~found], ranges[~found], strict=True):
        near = grid[np.hypot(*(grid - target).T) <= within - 0.1]
        near = near[site.sees(near, target)]
        assert not in_sight(BUILDING, near, np.tile(target, (len(near), 1)), 0.1).any()


def test_a_gauge_on_a_wall_is_seen_from_the_preferred_margin():
    (place,) = places_of(indoors(Point("gauge", 6.02, 3.0, within=3.0)))
    assert 6.0 - place[0] >= 0.5
    assert math.dist(place, (6.02, 3.0)) < 0.8


def test_a_point_is_seen_through_a_slit():
    (place,) = places_of(indoors(Point("safe", 8.5, 4.9, within=4.0)))
    assert place[0] < 6.0


def test_a_fleet_with_no_start_begins_where_it_sees_the_points():
    rover = replace(ROVER, start=None)
    (place,) = places_of(indoors(Point("dial", 9.99, 3.5, within=1.0), robots=(rover,)))
    assert (place > (9.0, 3.2)).all()


def test_a_point_in_a_zone_of_the_open_plane_is_seen_from_outside():
    scenario = Scenario("patrol", (Point("pit", 1.5, 5.0, within=1.5),), (ROVER,), keepout=(ZONE,))
    assert site_of(scenario).is_free(places_of(scenario)).all()


@pytest.mark.parametrize("place", [(1.5, 5.5), (8.5, 4.9), (6.02, 3.0)])
def test_a_point_out_of_range_is_given_the_within_that_would_do(place):
    point = Point("odd", *place, within=0.3)
    text = refusal(vet, indoors(point, keepout=(ZONE,)))
    assert re.match(r"point 'odd' at .* can be seen from nowhere within 0.3 m", text)
    within = float(re.search(r"`within: (.+)` would do", text)[1])
    vet(indoors(replace(point, within=within), keepout=(ZONE,)))
    assert refusal(vet, indoors(replace(point, within=within - 0.25), keepout=(ZONE,)))


def test_a_point_deep_in_a_wall_is_given_a_place_on_its_face():
    text = refusal(vet, indoors(Point("odd", 3.1, 1.5, within=3.0)))
    assert "in a wall, 0.38 m behind any face" in text
    x, y = re.search(r"face, at \((.+), (.+)\)", text).groups()
    vet(indoors(Point("odd", float(x), float(y), within=3.0)))


@pytest.mark.parametrize(
    ("place", "tolerance", "cause"),
    [
        ((6.3, 3.3), 0.1, "walls hide it from every place"),
        ((-1.0, 3.0), 0.1, "it is off the map"),
        ((9.5, 4.55), 0.8, "shows only through a gap that a robot 0.8 m off"),
    ],
)
def test_other_causes_are_named(place, tolerance, cause):
    sensing = Sensing(5.0, tolerance=tolerance)
    assert cause in refusal(vet, indoors(Point("odd", *place, within=5.0), sensing=sensing))
