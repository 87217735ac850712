import math

import pytest

from sweep_coverage.model.geometry import Pose
from sweep_coverage.ros.drivers.nav2_goals import GoalKeeper, goal_on

ELBOW = [(5.0, 0.0), (5.0, 5.0)]
ORIGIN = Pose(0.0, 0.0)


class Server:
    """Notes what a navigator is asked."""

    def __init__(self):
        self.ready, self.goals, self.ticket, self.cancels = True, [], 0, 0

    def is_ready(self):
        return self.ready

    def send(self, ticket, goal):
        self.ticket = ticket
        self.goals.append(goal)

    def cancel(self):
        self.cancels += 1


@pytest.fixture
def server():
    return Server()


@pytest.fixture
def keeper(server):
    """A keeper whose first goal, the corner of the elbow, was accepted at time zero."""
    keeper = GoalKeeper(server, tolerance=0.3, stall_timeout=10.0)
    keeper.follow(0.0, ORIGIN, ELBOW)
    keeper.answered(0.0, server.ticket, accepted=True)
    return keeper


def test_the_goal_is_the_next_corner_until_that_is_near():
    assert goal_on(ELBOW, (0.0, 0.0), 1.0) == Pose(5.0, 0.0, 0.0)
    near = goal_on(ELBOW, (4.75, 0.0), 1.0)
    assert (near.x, near.y, near.yaw) == pytest.approx((5.0, 0.75, math.pi / 2))
    assert goal_on([(5.0, 0.0), (5.0, 0.2)], (4.75, 0.0), 1.0).position == (5.0, 0.2)


def test_steps_in_a_line_make_one_goal_and_a_hairpin_is_driven_in_full():
    assert goal_on([(1.0, 0.0), (2.0, 0.0), *ELBOW], (0.0, 0.02), 1.0).position == pytest.approx(
        (5, 0)
    )
    assert goal_on([(5.0, 0.0), (0.0, 0.5)], (4.5, 0.0), 1.0).position == (5.0, 0.0)


def test_a_robot_rounds_a_corner_without_reaching_a_goal_or_leaving_its_lane(server, keeper):
    x = y = now = 0.0
    while math.dist((x, y), ELBOW[1]) > 0.25:
        now += 0.1
        route = ELBOW[1:] if x >= 5.0 - 0.3 else ELBOW
        keeper.follow(now, Pose(x, y), route)
        keeper.answered(now, server.ticket, accepted=True)
        goal = server.goals[-1]
        gap = math.dist((x, y), goal.position)
        assert gap > 0.25, "Nav2 would have stopped here"
        x, y = x + 0.04 * (goal.x - x) / gap, y + 0.04 * (goal.y - y) / gap
        assert min(abs(y), abs(x - 5.0)) < 0.3
    assert server.cancels == 0
    assert len(server.goals) <= 6
    assert all(goal.x == pytest.approx(5.0) for goal in server.goals)


def test_the_goal_follows_the_end_of_the_cleared_stretch(server):
    keeper = GoalKeeper(server, 0.3, 10.0)
    for now, cleared in enumerate((2.0, 2.0, 3.0)):
        keeper.follow(now, ORIGIN, [(cleared, 0.0)])
        keeper.answered(now, server.ticket, accepted=True)
    assert [goal.x for goal in server.goals] == [2.0, 3.0]


def test_a_goal_that_is_no_longer_cleared_is_replaced_at_once(server, keeper):
    keeper.follow(0.05, ORIGIN, [(2.0, 0.0)])
    assert server.goals[-1].x == 2.0


@pytest.mark.parametrize(("pose", "route"), [(ORIGIN, []), (None, ELBOW)])
def test_without_clearance_or_a_pose_the_goal_is_cancelled_once(server, keeper, pose, route):
    keeper.follow(0.1, pose, route)
    keeper.follow(0.2, pose, route)
    keeper.ended(0.3, server.ticket, "cancelled")
    assert (server.cancels, len(server.goals), keeper.problem) == (1, 1, "")


def test_it_waits_for_a_server_that_is_not_up(server):
    server.ready = False
    keeper = GoalKeeper(server, 0.3, 10.0)
    keeper.follow(0.0, ORIGIN, ELBOW)
    assert (server.goals, keeper.fault) == ([], "Nav2's action server is not up")
    server.ready = True
    keeper.follow(60.0, ORIGIN, ELBOW)
    assert (len(server.goals), keeper.problem) == (1, "")


@pytest.mark.parametrize("outcome", ["aborted", "cancelled"])
def test_a_failed_goal_is_sent_again_and_headway_clears_the_problem(server, keeper, outcome):
    keeper.ended(1.0, server.ticket, outcome)
    keeper.follow(1.1, ORIGIN, ELBOW)
    assert (len(server.goals), keeper.problem) == (1, f"Nav2 {outcome} the goal")
    keeper.follow(2.0, ORIGIN, ELBOW)
    keeper.answered(2.0, server.ticket, accepted=True)
    assert len(server.goals) == 2
    assert keeper.problem
    keeper.follow(3.0, Pose(0.3, 0.0), ELBOW)
    assert keeper.problem == ""


def test_a_server_that_rejects_everything_is_asked_ever_less_often(server):
    keeper = GoalKeeper(server, 0.3, 10.0)
    for tick in range(600):
        keeper.follow(tick / 10, ORIGIN, ELBOW)
        keeper.answered(tick / 10, server.ticket, accepted=False)
    assert 10 < len(server.goals) < 20
    assert keeper.problem == "Nav2 rejected the goal"


def test_the_abort_of_a_pre_empted_goal_is_no_failure(server, keeper):
    first = server.ticket
    keeper.follow(1.0, Pose(4.5, 0.0), ELBOW)
    keeper.ended(1.1, first, "aborted")
    assert (len(server.goals), server.cancels, keeper.problem) == (2, 0, "")


def test_a_stalled_goal_is_cancelled(server, keeper):
    keeper.follow(10.5, Pose(0.05, 0.0), ELBOW)
    assert (server.cancels, keeper.problem) == (1, "Nav2 has made no headway for 10 s")


def test_a_goal_that_gets_no_answer_is_given_up(server):
    keeper = GoalKeeper(server, 0.3, 60.0)
    keeper.follow(0.0, ORIGIN, ELBOW)
    keeper.follow(6.0, ORIGIN, ELBOW)
    assert (server.cancels, keeper.problem) == (1, "Nav2 does not answer")


def test_success_short_of_the_goal_is_not_believed(server, keeper):
    for now in range(1, 12, 2):
        keeper.ended(now, server.ticket, "succeeded")
        keeper.follow(now + 1.5, Pose(4.3, 0.0), ELBOW[:1])
    assert len(server.goals) == 7
    assert "short of the goal" in keeper.problem
