import math

import pytest

from sweep_coverage.fleet.robot.agent_io import ClearedRoute, Senses
from sweep_coverage.fleet.robot.driver_failures import DriverWatch
from sweep_coverage.fleet.robot.pilot.follower import Follower
from sweep_coverage.fleet.traffic.protocol import Step
from sweep_coverage.model.geometry import Pose

HERE = Pose(0.0, 0.0)
ROUTE = ClearedRoute(((2.0, 0.0),), 0.5)
PAUSED = ("paused", "paused by the operator")


class Clocked:
    def __init__(self):
        self.watch, self.time, self.trials = DriverWatch(), 0.0, []

    def run(self, seconds, pose=HERE, route=ROUTE, halt=None, has_work=True, **senses):
        """Return the verdict of the last step."""
        for _ in range(round(10 * seconds)):
            self.time += 0.1
            verdict = self.watch.judge(
                self.time, pose, Senses(pose, **senses), route, halt, has_work=has_work
            )
            self.trials += self.watch.trial.corners
        return verdict


@pytest.mark.parametrize(("seen_free", "seconds"), [(math.inf, 4.0), (None, 8.5)])
def test_a_lasting_failure_is_a_stall_and_sooner_where_the_way_is_clear(seen_free, seconds):
    robot, failing = Clocked(), {"driver_problem": "it cannot", "obstacle_distance": seen_free}
    assert robot.run(seconds - 0.2, **failing) is None
    assert robot.run(0.4, **failing) == ("stalled", "stalled: it cannot")


def test_a_clear_second_way_is_not_charged_with_the_failure_of_the_first():
    robot = Clocked()
    robot.run(5, driver_problem="it cannot")
    assert robot.run(3, obstacle_distance=math.inf) is None


def test_waiting_at_an_obstacle_or_for_clearance_is_no_stall():
    robot = Clocked()
    assert robot.run(1, driver_problem="it cannot") is None
    assert robot.run(60, obstacle_distance=0.0) is None
    assert robot.run(60, route=ClearedRoute()) is None


def test_a_stalled_robot_is_tried_with_a_turn_but_never_while_paused():
    robot = Clocked()
    robot.run(9, driver_problem="it cannot")
    assert robot.run(10, halt=PAUSED)[0] == "stalled"
    assert not robot.trials
    assert robot.run(2)[0] == "stalled"
    assert robot.watch.trial.is_turning
    assert robot.run(0.1, pose=Pose(0.0, 0.0, 0.6 * robot.watch.trial.yaw)) is None
    assert not robot.watch.trial.corners


def test_a_driver_that_is_out_of_order_stalls_only_a_robot_with_somewhere_to_go():
    robot, blocked = Clocked(), ("blocked", "blocked: no server")
    down = {"route": ClearedRoute(), "halt": blocked, "fault": "no server"}
    assert robot.run(60, has_work=False, **down) == blocked
    assert robot.run(10.2, **down) == ("stalled", "stalled: no server")
    assert robot.run(0.1, route=ClearedRoute()) is None


@pytest.mark.parametrize(
    ("place", "outcome"),
    [
        ((1.0, 0.19), "driving"),
        ((1.0, 0.21), "cramped"),
        ((0.65, 0.0), "driving"),
        ((0.55, 0.0), "cramped"),
        ((1.83, 0.18), "reached"),
        ((1.83, -0.18), "driving"),
    ],
)
def test_a_robot_that_another_driver_steers_may_use_its_claim_and_no_more(place, outcome):
    follower = Follower(0.05, 0.2, lambda step: False, False)
    follower.track.restart((0.0, 0.0), [Step(2.0, 0.0), Step(2.0, 2.0)])
    for x, y in ((1.0, 0.0), place):
        follower.observe(0.05, Pose(x, y))
        last = follower.follow(1.0, math.inf)
    assert last == outcome
