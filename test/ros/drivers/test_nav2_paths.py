import math
from itertools import pairwise

import numpy as np
import pytest

from sweep_coverage.fleet.robot.agent_io import ClearedRoute
from sweep_coverage.fleet.robot.scan import Scan
from sweep_coverage.model.geometry import Pose
from sweep_coverage.ros.drivers.nav2_paths import PathKeeper, way_ahead

TOLERANCE = 0.2


class Controller:
    """Accepts every path, and notes what it and the planner are asked."""

    def __init__(self):
        self.paths, self.asked, self.cancels, self.now = [], [], 0, 0.0
        self.keeper = PathKeeper(self, self.asked.append, TOLERANCE, stall_timeout=4.0)
        self.keeper.lookout.radius = 0.2

    def is_ready(self):
        return True

    def send(self, ticket, poses):
        self.paths.append(poses)

    def cancel(self):
        self.cancels += 1

    def step(self, x, route, seconds=0.1):
        self.now += seconds
        self.keeper.follow(self.now, Pose(x, 0.0), route)
        self.keeper.answered(self.now, self.keeper.ticket, accepted=True)

    def end(self, outcome, cause=""):
        self.keeper.ended(self.now, self.keeper.ticket, outcome, cause)

    def see(self, x, thing, scans=2):
        """Scan from x on the axis, with one thing in sight or none."""
        east, north = (math.inf, 0.0) if thing is None else (thing[0] - x, thing[1])
        scan = Scan([math.hypot(east, north)], math.atan2(north, east), 0.1, 0.05, 12.0)
        for _ in range(scans):
            self.keeper.lookout.see(self.now, scan, Pose(x, 0.0))


@pytest.fixture
def nav2():
    return Controller()


def along(end, speed=0.5, **more):
    return ClearedRoute(((end, 0.0),), speed, start=(0.0, 0.0), **more)


def test_the_way_starts_beside_the_robot_and_passes_gentle_visits_up_to_a_sharp_turn():
    route = along(2.0, onward=((2.0, 0.0), (3.0, 1.0), (2.0, 1.0)))
    assert list(way_ahead(route, (0.5, 0.1)).coords) == [(0.5, 0.0), (2.0, 0.0), (3.0, 1.0)]
    assert way_ahead(along(0.0), (0.3, 0.0)).length == pytest.approx(0.3)


def test_a_path_is_dense_never_outruns_the_claim_and_is_renewed_only_as_it_runs_short(nav2):
    for step in range(600):
        x, front = step / 20, step // 5 / 4 + 2.4
        nav2.step(x, along(front))
        assert x + 0.9 < nav2.paths[-1][-1].x <= front + 1e-9
    assert 60 / len(nav2.paths) > 2.5
    assert max(b.x - a.x for a, b in pairwise(nav2.paths[0])) <= 0.05 + 1e-9
    assert nav2.cancels == 0


def test_with_no_route_the_goal_is_cancelled_once_and_nav2_is_left_alone(nav2):
    nav2.step(0.0, along(2.0))
    for _ in range(100):
        nav2.step(0.0, ClearedRoute())
    assert (len(nav2.paths), nav2.cancels, nav2.keeper.problem) == (1, 1, "")


def test_a_heading_is_one_goal_where_the_robot_stands(nav2):
    nav2.step(0.0, along(2.0, yaw=1.0))
    for _ in range(10):
        nav2.step(1.9, along(2.0, yaw=1.0, is_turning=True))
    assert [set(path) for path in nav2.paths[1:]] == [{Pose(1.9, 0.0, 1.0)}]


def test_paths_run_past_their_end_for_a_goal_checker_that_stops_short(nav2):
    nav2.step(0.0, along(2.0))
    nav2.step(1.75, along(2.0))
    nav2.end("succeeded")
    nav2.step(1.75, along(2.0))
    assert nav2.paths[-1][-1].x - 0.25 == pytest.approx(2.0 - TOLERANCE / 2)


def test_the_path_ends_before_an_obstacle_and_the_robot_waits_there_until_it_goes(nav2):
    nav2.step(0.0, along(2.4))
    nav2.see(0.0, (1.5, 0.02), scans=1)
    nav2.step(0.0, along(2.4))
    assert len(nav2.paths) == 1
    nav2.see(0.0, (1.5, 0.02))
    nav2.step(0.0, along(2.4))
    assert nav2.paths[-1][-1].x == pytest.approx(1.2, abs=0.05)

    for _ in range(100):
        nav2.see(1.12, (1.5, 0.02))
        nav2.step(1.12, along(2.4))
    assert (len(nav2.paths), nav2.cancels, nav2.keeper.problem) == (2, 1, "")
    assert nav2.keeper.lookout.obstacle_distance == 0

    nav2.see(1.12, None)
    nav2.step(1.12, along(2.4))
    assert nav2.paths[-1][-1].x == 2.4
    assert nav2.keeper.lookout.obstacle_distance == math.inf


def test_something_that_only_grazes_the_path_is_left_to_nav2(nav2):
    nav2.see(0.0, (0.4, 0.15))
    nav2.step(0.0, along(2.4))
    assert nav2.paths[-1][-1].x == 2.4
    assert nav2.keeper.lookout.obstacle_distance is None


@pytest.mark.parametrize(("bulge", "farthest"), [(0.3, 0.7 * TOLERANCE), (0.8, 0.0)])
def test_after_a_failure_the_planners_way_round_is_taken_only_within_the_claim(
    nav2, bulge, farthest
):
    nav2.step(0.0, along(2.4))
    assert not nav2.asked
    nav2.end("aborted", "it is stuck")
    nav2.step(0.0, along(2.4))
    assert nav2.keeper.problem == "Nav2 aborted the goal: it is stuck"
    assert [goal.position for goal in nav2.asked] == [(1.5, 0.0)]

    xs = np.linspace(0.0, 1.5, 31)
    nav2.keeper.take_way_round(list(zip(xs, bulge * np.sin(xs / 1.5 * math.pi), strict=True)))
    nav2.step(0.0, along(2.4), seconds=1.0)
    assert len(nav2.paths) == 2
    assert max(pose.y for pose in nav2.paths[-1]) == pytest.approx(farthest)


def test_a_robot_that_is_told_to_crawl_gets_longer_to_make_headway(nav2):
    for step in range(300):
        nav2.step(0.0025 * step, along(2.4, speed=0.025))
    assert nav2.cancels == 0
    for _ in range(42):
        nav2.step(0.75, along(2.4))
    assert nav2.keeper.problem == "Nav2 has made no headway for 4 s"
