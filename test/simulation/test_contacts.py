import math
import random

import numpy as np
import shapely

from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.occupancy import OccupancyMap
from sweep_coverage.model.scenario import Robot
from sweep_coverage.simulation.body_kernel import Body
from sweep_coverage.simulation.contacts import ContactJudge


def disc(name, x, y, radius=0.2):
    return Body(Robot(name, radius=radius), Pose(x, y))


def test_a_contact_is_reported_once_each_time_that_it_begins():
    judge, still, mover = ContactJudge(None), disc("a", 0, 0), disc("b", 0, 0, 0.3)
    found = []
    for x in (20, 5, 0.51, 0.49, 0.2, 0.6, 0.4):
        mover.pose = Pose(x, 0)
        found += [(x, contact.robot, contact.other) for contact in judge.check([still, mover])]
    assert found == [(0.49, "a", "b"), (0.4, "a", "b")]
    assert math.isclose(judge.least_gap, -0.3)


def test_robots_with_no_radius_touch_nothing():
    assert ContactJudge(None).check([disc("a", 0, 0, 0.0), disc("b", 0, 0)]) == []


def test_wall_contacts_agree_with_exact_geometry_on_a_turned_map():
    cells = np.zeros((40, 60), dtype=np.int8)
    cells[10:14, 20:40], cells[30, 10] = 100, -1
    grid = OccupancyMap(cells, 0.1, Pose(3, -2, 0.7))
    outlines = [(0, 0, 60, 40), (20, 10, 40, 14), (10, 30, 11, 31)]
    room, *walls = (
        shapely.Polygon(grid.to_world(shapely.box(*box).exterior.coords)) for box in outlines
    )
    free = room.difference(shapely.union_all(walls))
    judge, body, chance = ContactJudge(grid), disc("a", 0, 0), random.Random(0)
    was_touching, count = False, 0
    for _ in range(1000):
        x, y = grid.to_world((chance.uniform(-2, 62), chance.uniform(-2, 42)))
        body.pose, centre = Pose(x, y), shapely.Point(x, y)
        is_touching = not free.contains(centre) or free.boundary.distance(centre) < 0.2
        contacts = judge.check([body])
        assert len(contacts) == (is_touching and not was_touching)
        was_touching, count = is_touching, count + len(contacts)
    assert count > 100
