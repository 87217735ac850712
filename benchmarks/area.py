"""Patrols of whole floors, against greedy viewpoints that the search for plain points then tours.

Both peers take places from a lattice, each time the one that sees most unseen floor. One stops
when the places alone see enough. The other stops as soon as its patrol does, counting what is
seen on the way. The time to choose the places is not charged to them.
"""

from __future__ import annotations

import heapq
import logging
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.common import named_points, parser, points_on_map, print_table, public_map
from sweep_coverage import Area, Plan, Pose, Robot, Scenario, plan
from sweep_coverage.model.geometry import Floats
from sweep_coverage.site.floor import floor_of, share_seen
from sweep_coverage.site.floor_division import with_floor
from sweep_coverage.site.site import site_of

SECONDS = {"cumberland": 20.0, "nav2_warehouse": 30.0, "aws_hospital": 30.0, "willow": 30.0}
ROBOT = Robot("robot", speed=0.5, radius=0.2, turn_rate=1.5, acceleration=0.8)
ROBOTS, WITHIN, SHARE = 3, 4.0, 0.98
LATTICE = 0.4
"""Metres between the places that the peers choose from."""
TRIAL_SHARE = 0.2
"""Of the time limit, for each patrol that the second peer tries."""


def area_patrol(data: Path | None, name: str) -> Scenario:
    """Return the scenario with its area points. Robots start in the map's largest part."""
    bare = Scenario("patrol", (), (ROBOT,), map=public_map(data, name))
    starts = points_on_map(site_of(bare), ROBOTS, seed=0, apart=2.0)
    robots = tuple(replace(ROBOT, name=f"r{at.name}", start=Pose(at.x, at.y)) for at in starts)
    return with_floor(replace(bare, robots=robots, area=Area(WITHIN)))


def usable_places(scenario: Scenario) -> Floats:
    """Return the lattice's places that the robots can drive to."""
    site, floor = site_of(scenario), floor_of(scenario)
    assert floor is not None
    assert scenario.robots[0].start is not None
    axes = [np.arange(axis.min(), axis.max(), LATTICE) for axis in floor.cells.T]
    lattice = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
    return np.asarray(
        lattice[site.regions(lattice) == site.regions(scenario.robots[0].start.position)]
    )


def greedy_viewpoints(scenario: Scenario) -> Floats:
    """Return places in the order chosen, until they see the share wanted or none adds to it."""
    places, floor = usable_places(scenario), floor_of(scenario)
    assert floor is not None
    views = [floor.seen_from(place).astype(np.int32) for place in places]
    unseen = np.ones(len(floor.cells), dtype=bool)
    # A place's gain only falls, so one that leads when it is counted again is the best.
    queue = [(-len(view), index) for index, view in enumerate(views)]
    heapq.heapify(queue)
    chosen = []
    while queue and queue[0][0] and unseen.mean() > 1 - SHARE:
        stated, index = heapq.heappop(queue)
        if (gain := int(unseen[views[index]].sum())) == -stated:
            chosen.append(index)
            unseen[views[index]] = False
        else:
            heapq.heappush(queue, (-gain, index))
    return places[chosen]


def patrol_of(scenario: Scenario, places: Floats, seconds: float, seed: int) -> Plan:
    plain = Scenario("patrol", named_points(places), scenario.robots, map=scenario.map)
    return plan(plain, time_limit=seconds, seed=seed)


def cut_short(scenario: Scenario, whole: Plan, seconds: float, seed: int) -> Plan:
    """Bisect on the number of viewpoints, and return the quickest patrol that sees enough."""
    places = np.array([point.position for point in whole.points])
    best, too_few, enough = whole, 0, len(places)
    while enough - too_few > 1:
        count = (too_few + enough) // 2
        tried = patrol_of(scenario, places[:count], seconds * TRIAL_SHARE, seed)
        if share_seen(scenario, tried.missions) < SHARE:
            too_few = count
        else:
            best, enough = min(best, tried, key=lambda found: found.value), count
    return best


def rows(scenario: Scenario, seconds: float, seed: int, only: str | None) -> Iterator[list[object]]:
    def figures(found: Plan) -> list[object]:
        seen = share_seen(scenario, found.missions)
        return [len(found.points), f"{found.value:.1f}", f"{seen:.2%}"]

    ours = None
    if only != "peers":
        began = time.monotonic()
        ours = plan(scenario, time_limit=seconds, seed=seed)
        took = time.monotonic() - began
        yield ["`area`", *figures(ours), f"{ours.bound:.1f}", "", f"{took:.1f}"]
    if only != "area":
        whole = patrol_of(scenario, greedy_viewpoints(scenario), seconds, seed)
        peers = {"greedy": whole, "greedy, cut short": cut_short(scenario, whole, seconds, seed)}
        for label, peer in peers.items():
            shorter = f"{1 - ours.value / peer.value:.1%}" if ours else ""
            yield [label, *figures(peer), "", shorter, ""]


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--maps", nargs="+", default=list(SECONDS), help="folders of maps/")
    arguments.add_argument("--only", choices=("area", "peers"), help="run one side")
    arguments.add_argument("--scale", type=float, default=1.0, help="multiplies the time limits")
    arguments.add_argument("--seed", type=int, default=0)
    args = arguments.parse_args()
    logging.getLogger("sweep_coverage").setLevel(logging.ERROR)
    header = ["map", "plan", "points", "period (s)", "seen", "bound (s)", "`area` is shorter by"]
    print_table(
        [*header, "seconds"],
        (
            [f"`{name}`", *row]
            for name in args.maps[: 1 if args.quick else None]
            for row in rows(
                area_patrol(args.data, name),
                args.scale * SECONDS.get(name, max(SECONDS.values())),
                args.seed,
                args.only,
            )
        ),
    )


if __name__ == "__main__":
    main()
