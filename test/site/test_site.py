import math
from itertools import combinations

import numpy as np
import pytest
import shapely
from support.floors import drawn_map, obstacles_of, shortest_lengths

from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.motion import Motion, timetable
from sweep_coverage.model.occupancy import OccupancyMap
from sweep_coverage.model.plan import Waypoint
from sweep_coverage.site.site import Site

TWO_ROOMS = drawn_map("""
    ...#...
    .......
    ...#...
    ...#..?
""")


def cluttered(seed):
    random = np.random.default_rng(seed)
    cells = np.where(random.random((9, 11)) < 0.12, 100, 0).astype(np.int8)
    grid = OccupancyMap(cells, 0.7, Pose(-3.0, 2.0, random.choice([0.0, 0.4, -2.0])))
    zones = [tuple(map(tuple, grid.to_world(random.uniform(2, 7, (3, 2)))))] * (seed % 2)
    site = Site(grid, zones, clearance=random.uniform(0.1, 0.3), corner_cost=seed % 3)
    places = grid.to_world(random.uniform(0, (11, 9), (40, 2)))
    return site, obstacles_of(grid, zones), places


@pytest.mark.parametrize("seed", range(6))
def test_paths_keep_clear_and_are_within_two_percent_of_the_shortest(seed):
    site, obstacles, places = cluttered(seed)
    places = places[site.is_free(places)][:10]
    legs, regions = site.legs(places), site.regions(places)
    shortest = shortest_lengths(obstacles, site.clearance, places)
    assert np.array_equal(np.isfinite(legs.lengths), regions[:, None] == regions)
    assert np.all(legs.lengths >= shortest - 1e-4)
    assert np.all(legs.lengths <= 1.02 * shortest)
    for start, end in combinations(np.flatnonzero(regions == regions[0]), 2):
        line = shapely.LineString(legs.path(start, end))
        assert line.length == pytest.approx(legs.lengths[end, start])
        assert line.distance(obstacles) >= site.clearance - 1e-6


@pytest.mark.parametrize("seed", range(6))
def test_clearance_agrees_with_plain_geometry(seed):
    site, obstacles, places = cluttered(seed)
    gaps = shapely.distance(shapely.points(places), obstacles)
    assert site.wall_distance(places) == pytest.approx(gaps, abs=1e-6)
    assert np.array_equal(site.is_free(places), gaps >= site.clearance)
    starts, ends = places[np.array(list(combinations(range(len(places)), 2))).T]
    runs = shapely.linestrings(np.stack([starts, ends], axis=1))
    clear = shapely.distance(runs, obstacles) >= site.clearance
    assert np.array_equal(site.is_clear(starts, ends), clear)


def test_leg_times_and_headings_are_those_of_their_paths():
    site, _, places = cluttered(1)
    places = places[site.regions(places) == np.bincount(site.regions(places) + 1)[1:].argmax()]
    legs, motion = site.legs(places[:8]), Motion(0.8, turn_rate=1.2, acceleration=0.5)
    times = legs.times(motion)
    for start, end in np.argwhere(~np.eye(8, dtype=bool)):
        path = legs.path(start, end)
        timed = timetable([Waypoint(*place) for place in path], motion, loop=False)
        assert times[start, end] == pytest.approx(timed.duration)
        first_run = complex(*np.subtract(path[1], path[0]))
        assert np.exp(1j * legs.headings[start, end]) == pytest.approx(first_run / abs(first_run))


def test_a_door_admits_only_robots_that_fit():
    ends = [(1.5, 1.0), (5.0, 1.5)]
    assert len(Site(TWO_ROOMS, clearance=0.45).path(*ends)) > 2
    wide = Site(TWO_ROOMS, clearance=0.55)
    assert wide.path(*ends) is None
    assert wide.distances(ends[0], ends[1])[0, 0] == math.inf
    assert len(set(wide.regions(ends))) == 2


def test_a_zone_added_later_closes_the_door_on_that_site_alone():
    site, ends = Site(TWO_ROOMS, clearance=0.2), [(1.5, 1.0), (5.0, 1.5)]
    assert site.with_keepout([((3.2, 2.2), (3.8, 2.2), (3.5, 2.8))]).path(*ends) is None
    assert site.path(*ends) is not None


def test_unknown_cells_and_all_off_the_map_block():
    free = Site(TWO_ROOMS).is_free([(6.5, 0.5), (-4, 1), (5.5, 0.5)])
    assert free.tolist() == [False, False, True]


def test_a_point_robot_cannot_slip_between_diagonal_cells():
    assert Site(drawn_map("#. .#")).path((0.5, 0.5), (1.5, 1.5)) is None


def test_a_mask_blocks_driving_but_not_sight_and_only_where_it_lies():
    site = Site(keepout_mask=drawn_map("... .#. ..."), clearance=0.1)
    assert site.is_free([(1.5, 1.5), (50, 50)]).tolist() == [False, True]
    assert site.distances((0, 1.5), (3, 1.5))[0, 0] > 3.3
    assert site.sees((0, 1.5), (3, 1.5))[0]


def test_a_zone_that_crosses_itself_blocks_both_halves():
    site = Site(keepout=[((0, 0), (2, 2), (2, 0), (0, 2))])
    assert site.is_free([(0.2, 1), (1.8, 1), (1, 0.2)]).tolist() == [False, False, True]
    assert site.distances((1, -1), (1, 3))[0, 0] == pytest.approx(2 + 2 * math.sqrt(2), rel=0.01)


def test_walls_block_sight_but_a_target_on_one_is_seen():
    targets = [(5.5, 0.5), (3.1, 0.5), (2.5, 3.5)]
    assert Site(TWO_ROOMS).sees((1.0, 0.5), targets).tolist() == [False, True, True]


def test_corners_are_merged_for_robots_that_must_stop_at_them():
    block, ends = [((0, 0), (20, 0), (20, 20), (0, 20))], [(-0.4, 15), (15, -0.4)]
    smooth = Site(keepout=block, clearance=0.3).path(*ends)
    assert len(Site(keepout=block, clearance=0.3, corner_cost=0.3).path(*ends)) == 3 < len(smooth)


@pytest.mark.parametrize("seed", range(6))
def test_no_path_doubles_back_in_a_gap_of_just_twice_the_clearance(seed):
    random = np.random.default_rng(seed)
    cells = np.where(random.random((30, 30)) < 0.08, 100, 0).astype(np.int8)
    grid = OccupancyMap(cells, 0.3, Pose(-1.35, 2.05))
    site, narrower = Site(grid, clearance=0.3), Site(grid, clearance=0.3 - 1e-4)
    places = random.uniform(0, 9, (150, 2)) + np.array([-1.35, 2.05])
    places = places[site.wall_distance(places) > 0.31]
    assert (site.legs(places).lengths <= 1.02 * narrower.legs(places).lengths + 1e-9).all()


@pytest.mark.parametrize("rings", [1, 64])
def test_wall_distances_are_those_of_the_shapes(rings, monkeypatch):
    monkeypatch.setattr("sweep_coverage.site.site.RINGS_SEARCHED", rings)
    random = np.random.default_rng(0)
    triangles = random.uniform(0, 40, (30, 1, 2)) + random.uniform(0, 2, (30, 3, 2))
    site = Site(keepout=[tuple(map(tuple, corners)) for corners in triangles], clearance=0.2)
    places = random.uniform(-30, 70, (400, 2))
    expected = shapely.distance(shapely.points(places), site.zones)
    assert site.wall_distance(places) == pytest.approx(expected)


def test_a_point_robot_gets_round_a_zone_at_coordinates_as_large_as_utms():
    origin, random = np.array([5e5, 5.4e6]), np.random.default_rng(0)
    zone = tuple(map(tuple, origin + np.array([(4, 1), (4.5, 1), (4.5, 5), (4, 5)])))
    west, east = (origin + random.uniform((x, 0), (x + 3.5, 6), (10, 2)) for x in (0, 5))
    assert np.isfinite(Site(keepout=[zone]).distances(west, east)).all()
