import math
from dataclasses import replace

import numpy as np
import pytest
import yaml
from support.fleet import robots, scenario_of
from support.ros import ROOT

from sweep_coverage import Charger, OccupancyMap, Point, Pose, Sensing
from sweep_coverage.ros.display.view import BORDER_PIXELS, VIEW_PIXELS, extent, rviz_config, view_of


def padded(yaw):
    """A room of 8 by 6 m, from (10, 20), on a map of 50 m that is otherwise unknown."""
    cells = np.full((100, 100), -1, dtype=np.int8)
    cells[40:52, 20:36] = 0
    grid = OccupancyMap(cells, 0.5, Pose(0.0, 0.0, yaw))
    x, y = grid.to_world((25, 45)).tolist()
    return scenario_of(map=grid, points=(Point("p", x, y),), robots=robots(1, start=Pose(x, y)))


def test_the_padding_of_a_map_is_left_out():
    assert extent(padded(0.0)) == (10, 20, 18, 26)
    assert extent(padded(math.pi / 2)) == pytest.approx((-26, 10, -20, 18))


def test_the_open_plane_holds_chargers_zones_and_what_the_sensors_reach():
    zone = ((0.0, -9.0), (1.0, -9.0), (1.0, -8.0))
    scenario = scenario_of(chargers=(Charger("dock", 12.0, 0.0),), keepout=(zone,))
    assert extent(scenario) == pytest.approx((-4, -9, 12, 4))
    watching = replace(scenario, task="place", sensing=Sensing(2.0))
    assert extent(watching) == pytest.approx((-6, -9, 14, 6))


@pytest.mark.parametrize("corner", [(900.0, 10.0), (10.0, 900.0), (30.0, 25.0)])
def test_the_site_fills_the_view_within_a_border_and_below_the_headline(corner):
    scenario = scenario_of(points=(Point("a", -5.0, -5.0), Point("b", *corner)))
    config = yaml.safe_load(rviz_config(ROOT / "config/fleet.rviz", scenario))
    camera = config["Visualization Manager"]["Views"]["Current"]
    centre, half = np.array([camera["X"], camera["Y"]]), np.array(VIEW_PIXELS) / 2
    borders = half - np.abs(np.array([(-5, -5), corner]) - centre) * camera["Scale"]
    assert borders.min() == pytest.approx(BORDER_PIXELS)
    view = view_of(scenario)
    assert corner[1] + 20 * view.pixel < view.headline_at[1] < view.window.top - 20 * view.pixel
