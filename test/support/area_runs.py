"""Two rooms whose whole floor is to be seen, by robots that start in the western one."""

from dataclasses import replace

from support.two_rooms import ROOMS, ROVER

from sweep_coverage.model.area import Area
from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.scenario import Scenario, Simulation
from sweep_coverage.site.floor_division import with_floor


def whole_floor(task="patrol", robots=1, world=None, points=(), **fields):
    fleet = tuple(
        replace(ROVER, name=f"r{number + 1}", start=Pose(1.0, 3.0 + 1.5 * number))
        for number in range(robots)
    )
    simulation = Simulation(**(world or {}))
    fields = {"map": ROOMS, "area": Area(2.0), "simulation": simulation} | fields
    return with_floor(Scenario(task, points, fleet, **fields))
