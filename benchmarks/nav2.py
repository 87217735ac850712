"""Two robots patrol for ten minutes on real Nav2 and AMCL, in real time, with a point blocked."""

from __future__ import annotations

import os
import tempfile
from dataclasses import replace
from itertools import product
from pathlib import Path

from benchmarks.common import data_folder, parser, points_on_map, print_table
from benchmarks.nav2_trial import Figures, nav2_trial
from sweep_coverage.formats.maps.map_file import load_map
from sweep_coverage.formats.scenario.loader import load_scenario
from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.scenario import Obstacle, Scenario, Simulation
from sweep_coverage.planning.planner import plan
from sweep_coverage.ros.loopback import loopback_environment
from sweep_coverage.site.site import Site

CONFIG = Path(__file__).parents[1] / "config"
SITES, CONTROLLERS = ("office", "nav2_depot"), ("mppi", "rpp")
SECONDS = 600.0
BLOCKED_AT = 300.0
POSE_ERROR = 0.1
HEADER = (
    *("site", "controller", "planned wait, s", "longest wait", "inside the claim", "contacts"),
    *("to skip the blocked point, s", "farthest visit, m", "AMCL's error, m", "seconds a goal"),
)


def patrol(site: str, data: Path | None) -> tuple[Scenario, Path, str]:
    """Return a scenario, its map's file, and the point on which a crate is put down."""
    scenario = load_scenario(CONFIG / "office_patrol.yaml")
    robots = tuple(replace(robot, pose_error=POSE_ERROR) for robot in scenario.robots[:2])
    scenario, map_file = replace(scenario, robots=robots), CONFIG / "maps" / "office.yaml"
    blocked = next(point for point in scenario.points if point.name == "meeting_room")
    if site != "office":
        map_file = next((data_folder(data) / "maps" / site).glob("*.yaml"))
        grid = load_map(map_file)
        *points, one, other = points_on_map(Site(grid, (), None, 0.55), 22, seed=0, apart=2.0)
        robots = tuple(
            replace(robot, start=Pose(at.x, at.y))
            for robot, at in zip(robots, (one, other), strict=True)
        )
        scenario, blocked = Scenario("patrol", tuple(points), robots, map=grid), points[0]
    crate = Obstacle(blocked.x, blocked.y, 0.3, at=BLOCKED_AT)
    simulation = Simulation(laser=True, obstacles=(crate,))
    return replace(scenario, simulation=simulation), map_file, blocked.name


def measure(
    site: str, controller: str, data: Path | None, folder: Path, seconds: float = SECONDS
) -> Figures:
    scenario, map_file, blocked = patrol(site, data)
    first, folder = plan(scenario, iterations=2000), folder / f"{site}_{controller}"
    nav2 = {"controller": controller, "navigator": "false"}
    with nav2_trial(scenario, first, map_file, folder, nav2) as trial:
        trial.run(seconds)
    return trial.figures(blocked, BLOCKED_AT)


def cells(figures: Figures) -> list[str]:
    return [
        f"{figures.planned_wait:.0f}",
        f"{figures.longest_wait / figures.planned_wait:.2f}",
        f"{figures.share_inside_claim:.2%}",
        str(figures.contacts),
        "-" if figures.seconds_to_skip is None else f"{figures.seconds_to_skip:.1f}",
        f"{figures.farthest_visit:.2f}",
        f"{figures.pose_error:.2f}",
        f"{figures.seconds_a_goal:.1f}",
    ]


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--site", choices=SITES, help="run on this one only")
    arguments.add_argument("--controller", choices=CONTROLLERS, help="run with this one only")
    arguments.add_argument("--output", type=Path, help="a folder in which to keep runs and logs")
    args = arguments.parse_args()
    os.environ.update(loopback_environment())
    runs = list(
        product(
            [args.site] if args.site else SITES,
            [args.controller] if args.controller else CONTROLLERS,
        )
    )
    seconds, runs = (60.0, runs[:1]) if args.quick else (SECONDS, runs)
    with tempfile.TemporaryDirectory() as scratch:
        folder = (args.output or Path(scratch)).absolute()
        rows = ([*run, *cells(measure(*run, args.data, folder, seconds))] for run in runs)
        print_table(HEADER, rows)


if __name__ == "__main__":
    main()
