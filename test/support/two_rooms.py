"""A simulated world of two rooms, 10 m by 6 m in all, with a doorway 1 m wide between them."""

import numpy as np

from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.occupancy import OccupancyMap
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Robot, Scenario, Simulation
from sweep_coverage.simulation.world import World

DOORWAY = (5.05, 3.0)
ROVER = Robot("r1", radius=0.2, turn_rate=2.0, acceleration=2.0, start=Pose(1.0, 3.0))
_CELLS = np.zeros((120, 200), np.int8)
_CELLS[:50, 100:102] = _CELLS[70:, 100:102] = 100
ROOMS = OccupancyMap(_CELLS, 0.05, Pose(0.0, 0.0))


def world_with(seed=0, robots=(ROVER,), map=ROOMS, **troubles):
    points, simulation = (Point("far", 8.0, 3.0),), Simulation(**troubles)
    return World(Scenario("patrol", points, robots, map=map, simulation=simulation), seed)
