"""A small building, for visits from a distance and for areas."""

import numpy as np

from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.occupancy import OccupancyMap
from sweep_coverage.model.scenario import Robot, Scenario

ROVER = Robot("r1", 0.5, radius=0.2, turn_rate=1.5, acceleration=0.8, start=Pose(1.0, 3.0))


def building(origin=(0.0, 0.0, 0.0)):
    """A hall of 6 m by 6 m with a pillar, a room through a door, and a vault that has only a slit.

    The pillar is 1 m square, about (3, 1.5). The wall at x = 6 is 0.2 m thick, with the door from
    y = 1 to 2, and the slit from 4.4 to 4.7. The vault is the part of x > 6.2 above y = 3.2.
    """
    cells = np.zeros((120, 200), np.int8)
    cells[20:40, 50:70] = cells[:, 120:124] = cells[60:64, 124:] = 100
    cells[20:40, 120:124] = cells[88:94, 120:124] = 0
    return OccupancyMap(cells, 0.05, Pose(*origin))


BUILDING = building()


def indoors(*points, task="patrol", **fields):
    return Scenario(task, points, **{"robots": (ROVER,), "map": BUILDING, **fields})
