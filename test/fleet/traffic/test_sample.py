"""A seeded sample of the traffic benchmark, through the whole fleet, on the demo building."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support.traffic import rover

from sweep_coverage.formats.scenario.loader import load_scenario
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Simulation
from sweep_coverage.planning.planner import plan
from sweep_coverage.simulation.simulator import Simulator
from sweep_coverage.site.site import site_of

OFFICE = Path(__file__).parents[3] / "config" / "office_patrol.yaml"
NOISY = Simulation(pose_noise=0.05, message_delay=0.2, message_loss=0.1)


@pytest.mark.parametrize(
    ("conditions", "seed"), [(Simulation(), 1), (NOISY, 2)], ids=["clean", "noisy"]
)
def test_eight_robots_patrol_forty_points(conditions, seed):
    office = replace(load_scenario(OFFICE), robots=(rover("any", 0, 0),), margin=None)
    site = site_of(office)
    lattice = np.mgrid[0:40:0.7, 0:30:0.7].reshape(2, -1).T
    indoors = lattice[site.regions(lattice) == site.regions(office.points[0].position)]
    places = np.random.default_rng(seed).permutation(indoors).tolist()
    scenario = replace(
        office,
        points=tuple(Point(f"p{index}", *place) for index, place in enumerate(places[:40])),
        robots=tuple(rover(f"r{index}", *place) for index, place in enumerate(places[40:48])),
        simulation=conditions,
    )
    simulator = Simulator(scenario, plan(scenario, iterations=500, seed=seed), seed=seed)

    simulator.run(400)

    summary = simulator.close()
    assert summary.incidents == {}
    assert summary.settled[-1].end - summary.settled[-1].start > 2 * summary.planned
    assert summary.measured <= 1.25 * summary.planned
