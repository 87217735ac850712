"""What `preferred_margin` costs a patrol in period, and how much less its routes skim walls."""

from __future__ import annotations

import statistics
import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import shapely

from benchmarks.common import parser, print_table, public_map
from benchmarks.traffic import MAPS, ROBOTS, patrol
from sweep_coverage.formats.scenario.loader import load_scenario
from sweep_coverage.model.plan import Plan
from sweep_coverage.model.scenario import DEFAULT_PREFERRED_MARGIN, Scenario
from sweep_coverage.planning.planner import plan
from sweep_coverage.site.site import site_of

OFFICE = Path(__file__).parents[1] / "config" / "office_patrol.yaml"
NEAR = 0.15
"""Metres from a robot's edge to a wall or zone that count as skimming it."""


def skimming(scenario: Scenario, chosen: Plan) -> list[float]:
    """Return the share of each loop's length on which the robot's edge is near a wall."""
    shares = []
    for route in {mission.waypoints for mission in chosen.missions if len(mission.waypoints) > 1}:
        loop = shapely.LineString([at.position for at in (*route, route[0])])
        samples = shapely.line_interpolate_point(loop, np.arange(0, loop.length, 0.02))
        room = site_of(scenario).wall_distance(shapely.get_coordinates(samples))
        shares.append(float((room < scenario.radius + NEAR).mean()))
    return shares


def easing_milliseconds(scenario: Scenario, chosen: Plan) -> float:
    """Return the mean CPU time that the margin adds to finding one of the plan's legs again."""
    site = site_of(scenario)
    routes = {mission.waypoints for mission in chosen.missions}
    legs = [leg for route in routes for leg in pairwise(at.position for at in route if at.point)]
    seconds = []
    for share in (0.0, 1.0):
        began = time.process_time()
        for start, end in legs:
            site.roomy_path(start, end, share)
        seconds.append(time.process_time() - began)
    return 1000 * (seconds[1] - seconds[0]) / len(legs)


def rows(name: str, scenarios: list[Scenario], margins: list[float]) -> Iterator[list[str]]:
    shortest: list[float] = []
    for margin in (0.0, *margins):
        cases = [replace(scenario, preferred_margin=margin) for scenario in scenarios]
        planned = [(case, plan(case, iterations=300)) for case in cases]
        periods = [chosen.value for _, chosen in planned]
        shortest = shortest or periods
        shares = [share for pair in planned for share in skimming(*pair)]
        yield [
            name,
            f"{margin:g}",
            f"{statistics.mean(periods):.1f}",
            f"{sum(periods) / sum(shortest) - 1:+.1%}",
            f"{statistics.mean(shares):.1%}",
            f"{max(shares):.1%}",
            f"{statistics.mean(easing_milliseconds(*pair) for pair in planned):.1f}"
            if margin
            else "",
        ]


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--margins", type=float, nargs="+", default=[DEFAULT_PREFERRED_MARGIN])
    given = arguments.parse_args()
    sites = {"office": [load_scenario(OFFICE)]}
    for name in MAPS:
        grid, seeds = public_map(given.data, name), range(1 if given.quick else 3)
        sites[name] = [patrol(grid, ROBOTS["small"], seed, 3, 40) for seed in seeds]
    print_table(
        [
            "site",
            "preferred margin (m)",
            "period (s)",
            "cost",
            f"within {NEAR} m of a wall",
            "worst route",
            "added ms a leg",
        ],
        (row for name, scenarios in sites.items() for row in rows(name, scenarios, given.margins)),
    )


if __name__ == "__main__":
    main()
