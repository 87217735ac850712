import numpy as np
import pytest
import shapely

from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.occupancy import OccupancyMap
from sweep_coverage.site.areas import area_clear_of, area_near, cell_area


@pytest.mark.parametrize("cells_of_reach", [0.02, 0.5, 0.8, 1.0, 1.5, 2.37, 4.0])
@pytest.mark.parametrize("share_blocked", [0.0, 0.01, 0.08, 0.5, 1.0])
def test_grown_cells_are_those_of_a_plain_buffer(cells_of_reach, share_blocked):
    random = np.random.default_rng(int(100 * cells_of_reach))
    cells = np.where(random.random((24, 31)) < share_blocked, 100, 0).astype(np.int8)
    grid, reach = OccupancyMap(cells, 0.25, Pose(-3.0, 2.0, 0.4)), 0.25 * cells_of_reach
    rows, columns = np.nonzero(cells)
    squares = shapely.box(columns, rows, columns + 1, rows + 1)
    grown = shapely.union_all(shapely.buffer(squares, cells_of_reach, quad_segs=6))
    floor = shapely.box(0, 0, 31, 24).buffer(-cells_of_reach).difference(grown)
    for found, expected in (
        (area_clear_of(grid, reach, walled_in=True), floor),
        (area_near(grid, reach), grown),
    ):
        assert found.is_valid
        in_cells = shapely.set_precision(shapely.transform(found, grid.to_grid), 1e-6)
        assert shapely.symmetric_difference(in_cells, expected, grid_size=1e-6).area < 1e-3


def test_slivers_that_no_robot_fits_leave_no_trace():
    cells = np.full((60, 60), -1, dtype=np.int8)
    cells[:20] = 0
    cells[20:, ::2] = 0
    grid = OccupancyMap(cells, 0.05, Pose(0.0, 0.0))
    assert cell_area(grid, blocked=False).bounds[3] == pytest.approx(3.0)
    (floor,) = area_clear_of(grid, 0.3, walled_in=True).geoms
    assert floor.bounds == pytest.approx((0.3, 0.3, 2.7, 0.7), abs=0.01)
