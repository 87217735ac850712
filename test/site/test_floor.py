import logging
from dataclasses import replace

import numpy as np
import pytest
from support.files import refusal
from support.views import BUILDING, ROVER, building, indoors

from sweep_coverage.model.area import Area
from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.mission import Mission, Waypoint
from sweep_coverage.model.occupancy import OccupancyMap
from sweep_coverage.model.point import Point
from sweep_coverage.planning.checker.line_of_sight import in_sight
from sweep_coverage.site.floor import floor_of, share_seen
from sweep_coverage.site.floor_division import with_floor
from sweep_coverage.site.place_checks import check_places
from sweep_coverage.site.site import site_of

WHOLE = with_floor(indoors(Point("desk", 1.0, 1.0), area=Area(3.0, max_period=90.0)))
FLOOR = floor_of(WHOLE)


def box(west, south, east, north):
    return ((west, south), (east, south), (east, north), (west, north))


def square_metres(scenario):
    return floor_of(with_floor(scenario)).square_metres


def loop(*corners):
    return Mission("r1", 0.5, tuple(Waypoint(*corner) for corner in corners), loop=True)


def test_the_floor_has_the_corners_of_rooms_and_nothing_of_the_vault():
    x, y = FLOOR.cells.T
    assert len(x) * FLOOR.cell_size**2 == pytest.approx(36 - 1 + 0.2 + 3.8 * 3, abs=0.1)
    assert np.hypot(x, y).min() < 0.11
    assert not ((x > 6.3) & (y > 3)).any()


def test_area_points_follow_the_given_ones_and_can_all_be_visited():
    assert WHOLE.given_points == WHOLE.points[:1]
    assert WHOLE.points[1:] == FLOOR.points
    assert {(point.within, point.max_period) for point in FLOOR.points} == {(3.0, 90.0)}
    assert any(point.x > 6.2 for point in FLOOR.points)
    check_places(WHOLE, site_of(WHOLE))


def test_a_cell_belongs_to_a_near_point_on_its_own_side_of_a_wall():
    owners = np.array([point.position for point in FLOOR.points])[FLOOR.parts]
    assert set(FLOOR.parts) == set(range(len(FLOOR.names)))
    assert np.hypot(*(owners - FLOOR.cells).T).max() < 2.5
    by_the_wall = (abs(FLOOR.cells[:, 0] - 6.1) < 0.4) & (abs(FLOOR.cells[:, 1] - 3.5) < 0.7)
    assert ((owners[:, 0] > 6.1) == (FLOOR.cells[:, 0] > 6.1))[by_the_wall].all()


def test_samples_stand_for_equal_floor_and_are_not_judged():
    in_room = FLOOR.cells[:, 0] > 6.2
    assert in_room[FLOOR.samples].mean() == pytest.approx(in_room.mean(), abs=0.005)
    judged = FLOOR.judged(WHOLE)
    assert not judged[FLOOR.samples].any()
    assert judged.sum() + len(FLOOR.samples) == len(FLOOR.cells)


@pytest.mark.parametrize("origin", [(0.0, 0.0, 0.0), (5.0, -2.0, 0.7)])
def test_what_is_seen_from_a_place_is_what_the_checker_sees(origin):
    grid = building(origin)
    place = grid.to_world((93.3, 27.1))
    rover = replace(ROVER, start=Pose(*place))
    floor = floor_of(with_floor(indoors(area=Area(3.0), map=grid, robots=(rover,))))
    seen = in_sight(grid, np.tile(place, (len(floor.cells), 1)), floor.cells, 0.0)
    seen &= np.hypot(*(floor.cells - place).T) <= 3.0
    assert floor.seen_from(place).tolist() == np.flatnonzero(seen).tolist()
    assert not len(floor.seen_from((-50.0, 80.0)))


def test_a_route_sees_from_all_along_its_legs():
    start, end = np.array([1.0, 3.0]), np.array([5.0, 2.5])
    wanted = np.zeros(len(FLOOR.cells), dtype=bool)
    for place in np.linspace(start, end, 100):
        wanted[FLOOR.seen_from(place)] = True
    assert (FLOOR.seen_along([loop(start, end)]) != wanted).mean() < 0.002


def test_parts_that_a_replan_drops_are_not_judged():
    hall = [loop((1.0, 0.5), (5.0, 0.5), (5.0, 5.0), (1.0, 5.0))]
    rest = replace(WHOLE, points=tuple(point for point in WHOLE.points if point.x < 6))
    assert floor_of(rest) is FLOOR
    assert share_seen(WHOLE, hall) < 0.9 < 0.99 < share_seen(rest, hall)


def test_an_image_has_each_value_at_its_place():
    image = FLOOR.image(FLOOR.cells[:, 0])
    column, row = FLOOR.grid.to_grid((8.02, 1.0)).astype(int)
    assert image[row, column] == pytest.approx(8.02, abs=0.06)
    assert np.isnan(image).sum() == image.size - len(FLOOR.cells)


def test_polygons_and_zones_bound_the_floor():
    area, zone = Area(2.0, box(0, 3, 5, 6)), box(1, 4, 2, 5)
    assert square_metres(indoors(area=area)) == pytest.approx(15)
    assert square_metres(indoors(area=area, keepout=(zone,))) == pytest.approx(14)
    assert square_metres(indoors(area=area, map=None)) == pytest.approx(15)
    assert square_metres(indoors(area=area, map=None, keepout=(zone,))) == pytest.approx(14)


def test_most_area_points_outlast_a_new_zone():
    changed = with_floor(replace(WHOLE, keepout=(box(9, 0, 10, 1),)))
    assert len(set(changed.points) & set(WHOLE.points)) > 0.7 * len(WHOLE.points)


def test_a_fleet_with_no_start_keeps_indoors():
    cells = np.zeros((100, 100), np.int8)
    cells[20:80, 20:80] = 100
    cells[21:79, 21:79] = 0
    grid, rover = OccupancyMap(cells, 0.1, Pose(0, 0)), replace(ROVER, start=None)
    assert square_metres(indoors(area=Area(3), map=grid, robots=(rover,))) == pytest.approx(5.8**2)


def test_floor_of_a_polygon_that_is_out_of_reach_is_warned_of(caplog):
    with caplog.at_level(logging.WARNING):
        with_floor(indoors(area=Area(2.5, box(6, 0, 10, 6))))
    assert "no robot can reach 11 m² of the 22 m²" in caplog.text


@pytest.mark.parametrize(
    ("area", "fields", "cause"),
    [
        (Area(3.0, box(7, 4, 9, 5)), {}, "no robot can reach the floor in its polygon"),
        (Area(3.0, box(2.6, 1.1, 3.4, 1.9)), {}, "only walls and unknown space"),
        (Area(3.0, box(20, 4, 29, 5)), {}, "off the map, which is from (0, 0) to (10, 6)"),
        (Area(3.0, box(4, 4, 5, 5)), {"keepout": (box(3, 3, 5.5, 5.5),)}, "in a keep-out zone"),
        (Area(3.0, box(1, 4.01, 5, 4.02)), {}, "narrower than a cell"),
        (Area(0.2), {}, "Raise `within` to 0.6 or more"),
        (Area(1.0, box(0, 0, 900, 900)), {"map": None}, "Raise `within` to 18"),
        (Area(3.0), {"margin": 9.0}, "no place on the site has 9.2 m of clearance"),
    ],
)
def test_an_area_that_cannot_be_seen_is_refused_with_the_cause(area, fields, cause):
    assert cause in refusal(with_floor, indoors(area=area, **{"map": BUILDING, **fields}))


def test_the_cells_of_a_coarse_map_are_split():
    hall = OccupancyMap(np.zeros((6, 4), np.int8), 1.0, Pose(0, 0))
    floor = floor_of(with_floor(indoors(map=hall, area=Area(3.0))))
    assert floor.cell_size <= 0.2
    assert floor.square_metres == pytest.approx(24, rel=0.01)
