import math
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
import shapely

from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.motion import Motion, timetable
from sweep_coverage.model.occupancy import OccupancyMap
from sweep_coverage.model.plan import Waypoint
from sweep_coverage.site.site import Site

LEAST, PREFERRED = 0.3, 0.55


def floor(*boxes):
    """Return a room of 12 by 8 m, with walls given as left, bottom, right and top."""
    cells = np.zeros((160, 240), dtype=np.int8)
    for left, bottom, right, top in np.round(np.array(boxes).reshape(-1, 4) * 20).astype(int):
        cells[bottom:top, left:right] = 100
    return OccupancyMap(cells, 0.05, Pose(0.0, 0.0, 0.0))


def site_with(*boxes):
    return Site(floor(*boxes), (), None, LEAST, 0.3, PREFERRED)


def least_room(site, path):
    return shapely.distance(shapely.LineString(path), site.edge_tree.geometries).min()


def crossing(path, x):
    return shapely.LineString(path).intersection(shapely.LineString([(x, 0), (x, 8)])).y


@pytest.mark.parametrize("kind", ["wall", "mask", "zone"])
def test_a_path_rounds_an_obstacle_at_the_preferred_clearance_with_few_corners(kind):
    block = (5, 0, 7, 5)
    site = {
        "wall": site_with(block),
        "mask": Site(None, (), floor(block), LEAST, 0.3, PREFERRED),
        "zone": site_with().with_keepout([((5, 0), (7, 0), (7, 5), (5, 5))]),
    }[kind]
    assert least_room(site, site.path((2, 3), (10, 3))) < LEAST + 0.01
    path = site.roomy_path((2, 3), (10, 3))
    assert (path[0], path[-1]) == ((2, 3), (10, 3))
    assert PREFERRED - 0.03 < least_room(site, path) < PREFERRED + 0.05
    assert len(path) <= 4


def test_a_door_is_taken_square_on_through_its_middle():
    site = site_with((5.9, 0, 6.1, 3.55), (5.9, 4.45, 6.1, 8))
    path = site.roomy_path((4, 1), (8, 7))
    assert crossing(path, 6.0) == pytest.approx(4.0, abs=0.03)
    assert abs(crossing(path, 6.1) - crossing(path, 5.9)) < 0.2 * math.tan(math.radians(15))
    assert least_room(site, path) > 0.42


def test_a_narrow_corridor_is_taken_down_its_middle():
    path = site_with((3, 0, 9, 3.55), (3, 4.45, 9, 8)).roomy_path((1, 1), (11, 1))
    assert [crossing(path, x) for x in (3.5, 6, 8.5)] == pytest.approx([4.0] * 3, abs=0.03)


def test_a_narrow_gap_is_avoided_where_the_way_round_is_short():
    wall, ends = (5.9, 0, 6.1, 3.65), ((1, 4), (11, 4))
    pillar = site_with(wall, (5.8, 4.35, 6.2, 4.75))
    assert len(pillar.path(*ends)) == 2
    assert least_room(pillar, pillar.roomy_path(*ends)) > PREFERRED - 0.03
    only_door = site_with(wall, (5.9, 4.35, 6.1, 8))
    assert only_door.roomy_path(*ends) == list(ends)


def test_a_long_leg_between_points_by_a_wall_leaves_the_wall():
    assert crossing(site_with().roomy_path((1, 0.31), (11, 0.31)), 6) > PREFERRED - 0.03


def test_with_no_preferred_margin_or_no_share_of_it_the_path_is_the_shortest():
    site, ends = site_with((5, 0, 7, 5)), ((2, 3), (10, 3))
    assert site.roomy_path(*ends, 0.0) == site.path(*ends)
    assert Site(site.map, (), None, LEAST, 0.3, 0.1).roomy_path(*ends) == site.path(*ends)
    assert least_room(site, site.roomy_path(*ends, 0.5)) == pytest.approx(0.425, abs=0.03)


@pytest.mark.parametrize("seed", range(6))
def test_the_least_clearance_is_always_kept_and_a_path_repeats(seed):
    random = np.random.default_rng(seed)
    corners = random.uniform(0, (12, 8), (45, 2))
    grid = floor(*np.hstack([corners, corners + random.uniform(0.05, 0.8, (45, 2))]))
    grid = replace(grid, origin=Pose(-3.0, 2.0, seed * 0.4))
    least = random.uniform(0.02, 0.3)
    zone = tuple(map(tuple, grid.to_world(random.uniform(40, 100, (3, 2)))))
    site = Site(grid, [zone], None, least, seed % 2, least + random.choice([0.01, 0.25, 1.5]))
    places = grid.to_world(random.uniform(0, (240, 160), (40, 2)))
    legs = list(combinations(places[site.is_free(places)][:7], 2))
    paths = [site.roomy_path(*leg) for leg in legs]
    assert [path is None for path in paths] == [site.path(*leg) is None for leg in legs]
    assert min(least_room(site, path) for path in paths if path) >= least - 1e-6
    assert paths == [site.roomy_path(*leg) for leg in legs]


@pytest.mark.parametrize("dock", [(0.21, 4.0), (0.21, 0.25), (4.85, 5.15)])
def test_a_place_inside_the_margin_is_left_and_entered_without_nearing_the_wall(dock):
    site = site_with((5, 0, 7, 5))
    out, back = site.roomy_path(dock, (10, 3)), site.roomy_path((10, 3), dock)
    assert out[0] == back[-1] == dock
    assert out[1] == back[-2] == tuple(site.exits(dock)[0])
    assert math.dist(*out[:2]) < 0.15
    assert least_room(site, out[:2]) == pytest.approx(site.wall_distance(dock)[0])
    assert least_room(site, out[1:]) >= LEAST - 1e-6


def test_there_is_no_way_out_of_a_wall_or_a_long_slot():
    site = site_with((3, 0, 9, 3.75), (3, 4.25, 9, 8))
    assert site.roomy_path((6, 4), (1, 1)) is None
    assert site.roomy_path((3.05, 1), (1, 1)) is None


def test_legs_and_distances_count_the_way_out():
    site, motion = site_with((5, 0, 7, 5)), Motion(0.5, 1.0, 0.8)
    places = [(0.21, 4.0), (10, 3), (11.8, 6.0), (2, 2), (4.8, 1.0)]
    legs = site.legs(places)
    for start, end in combinations(range(len(places)), 2):
        path = legs.path(start, end)
        seconds = timetable([Waypoint(*at) for at in path], motion, loop=False).duration
        assert (path[0], path[-1]) == (places[start], places[end])
        assert legs.times(motion)[start, end] == pytest.approx(seconds)
    assert site.distances(places[0], places[1])[0, 0] == pytest.approx(legs.lengths[0, 1])
