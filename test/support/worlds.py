"""Scenarios for Gazebo worlds."""

from support.floors import drawn_map

from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.point import GuardedPath, Point
from sweep_coverage.model.scenario import Charger, Robot, Scenario
from sweep_coverage.report.palette import robot_colour
from sweep_coverage.simulation.gazebo.world_files import write_gazebo_files

AWKWARD_NAMES = (
    *("world", "site", "site__scenery", "__model__", "a::b", "a b", "a-b", "no", "007", "巡逻"),
    *("<%= exit %>", '"/><include><uri>x</uri></include>', "--> ]]> &amp;"),
)


def awkward_scenario():
    """Has every kind of mark, robots with and without a radius, and names that mean something."""
    return Scenario(
        "patrol",
        tuple(Point(name, 1.0 + n, 2.0) for n, name in enumerate(AWKWARD_NAMES)),
        tuple(
            Robot(name, radius=0.2 * (n % 2), start=Pose(1.0 + n, 1.0))
            for n, name in enumerate(AWKWARD_NAMES)
        ),
        map=drawn_map("##?? #... ....", resolution=5.0, origin=(0.0, -1.0, 0.01)),
        keepout=(((8.0, 4.0), (9.0, 4.0), (9.0, 6.0)),),
        keepout_mask=drawn_map("...# ...."),
        path=GuardedPath(((0.0, 0.0), (3.0, 4.0), (3.0, 4.0), (7.0, 4.0))),
        chargers=tuple(Charger(name, 1.0 + n, 3.0) for n, name in enumerate(AWKWARD_NAMES)),
    )


def write_world(scenario, folder, plan=None):
    return write_gazebo_files(scenario, plan, folder, robot_colour)
