"""Rays and distances, against shapely."""

import math

import numpy as np
import pytest
import shapely

from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.occupancy import OccupancyMap
from sweep_coverage.simulation.scene import add_shapes, empty_scene


@pytest.mark.parametrize("seed", range(4))
def test_ranges_and_distances_are_those_of_the_true_shapes(seed):
    chance = np.random.default_rng(seed)
    cells = np.where(chance.random((30, 40)) < 0.04, 100, 0).astype(np.int8)
    cells[10, 5:30] = -1
    site = OccupancyMap(cells, 0.25, Pose(-3, 2, seed * 0.9))
    corners = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
    solids = [shapely.Polygon(site.to_world(corners + at[::-1])) for at in np.argwhere(cells)]
    solids.append(shapely.LinearRing(site.to_world(corners * (40, 30))))
    scene = empty_scene(site)
    disc, line = add_shapes(scene, 2)
    centre, *ends = site.to_world(chance.random((3, 2)) * (40, 30))
    scene.put(disc, *centre, 0.4)
    scene.shapes[line] = (*ends[0], *ends[1], 0.05)
    solids += [shapely.Point(centre).buffer(0.4, 256), shapely.LineString(ends).buffer(0.05, 64)]
    solid = shapely.GeometryCollection(solids)
    for here in site.to_world(chance.random((5, 2)) * (40, 30)):
        gap, yaw = solid.distance(shapely.Point(here)), chance.uniform(-4, 4)
        assert max(0, scene.distance(*here, 9.0, -1)) == pytest.approx(gap, abs=1e-4)
        if gap:
            angles = yaw + np.radians(np.arange(-180, 180))
            tips = here + 6 * np.column_stack([np.cos(angles), np.sin(angles)])
            rays = shapely.linestrings([(here, tip) for tip in tips])
            beams, met = shapely.STRtree(solids).query(rays, "intersects")
            hits = shapely.intersection(rays[beams], np.array(solids)[met])
            wanted = np.full(360, math.inf)
            np.minimum.at(wanted, beams, shapely.distance(hits, shapely.Point(here)))
            ranges = scene.scan(*here, yaw, -1, 0.0, 6.0, 0)
            assert ranges == pytest.approx(wanted, abs=1e-3)


def test_a_laser_on_a_wall_off_the_map_or_nowhere_gives_sound_readings():
    cells = np.zeros((8, 8), np.int8)
    cells[4, 4] = 100
    scene = empty_scene(OccupancyMap(cells, 1.0, Pose(0, 0)))
    on_the_edge = scene.scan(5.0, 4.5, 0.0, -1, 0.05, 12.0, 0)
    assert on_the_edge[[10, 180]] == pytest.approx([-math.inf, 3.0], abs=1e-4)
    for x in (4.5, -1e9):
        assert (scene.scan(x, 4.5, 1e300, -1, 0.05, 12.0, 0) == -math.inf).all()
    assert np.isnan(scene.scan(1.0, 1.0, math.nan, -1, 0.05, 12.0, 0)).all()
