"""Actions at points: which is called, how often, and what counts as a visit."""

from dataclasses import replace

import pytest
from support.agent_bench import ASSIGNMENT, MISSION, Bench
from support.fleet import Exercise, ring, robots, scenario_of

from sweep_coverage.fleet.robot.agent_io import ActionCall
from sweep_coverage.fleet.robot.outbox import Outbox
from sweep_coverage.fleet.robot.point_actions import ActionRules
from sweep_coverage.formats.records import LONGEST_STRING
from sweep_coverage.model.event import ActionReply
from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.scenario import Fault

DONE, FAILED = ActionReply(True, "photo 7"), ActionReply(False, "lens cap")


def bench_at_door(action="photo", outbox=None, **rules):
    door, gate = MISSION.waypoints
    mission = replace(MISSION, waypoints=(replace(door, action=action), gate))
    rules = ActionRules(**{"allowed": ["photo"], **rules})
    return Bench(replace(ASSIGNMENT, mission=mission), actions=rules, outbox=outbox)


def outcomes(bench):
    return list({event.seq: (event.kind, event.action) for event in bench.events}.values())


def test_it_stands_from_the_call_until_the_reply_which_goes_into_the_visit():
    bench = bench_at_door()
    output = bench.step(2)
    assert (output.action, output.linear, output.angular) == (ActionCall("photo", "door"), 0, 0)
    assert bench.step(8).reason == "waiting for its action at door"
    assert (len(bench.actions), bench.events) == (1, [])
    bench.step(action_reply=DONE)
    assert outcomes(bench) == [("visit", DONE)]
    assert bench.step().linear == 1.0


@pytest.mark.parametrize(
    ("action", "default", "called"),
    [
        (None, None, []),
        (None, "cam", ["cam"]),
        ("none", "cam", []),
        ("photo", "cam", ["photo"]),
    ],
)
def test_a_point_gets_its_own_action_or_the_default_or_none(action, default, called):
    bench = bench_at_door(action, default=default)
    bench.step(3)
    assert [call.action for call in bench.actions] == called
    assert outcomes(bench) == ([] if called else [("visit", None)])


def test_a_failed_action_is_tried_again_and_the_visit_counts_from_the_call_that_worked():
    bench = bench_at_door()
    bench.step(3)
    bench.step(action_reply=FAILED)
    assert bench.step(12).linear == 0
    assert bench.agent.warning == "photo failed at door: lens cap"
    bench.step(action_reply=DONE)
    assert bench.agent.warning == ""
    assert outcomes(bench) == [("action_failed", FAILED), ("visit", DONE)]
    assert bench.events[0].detail == "photo failed, try 1 of 3: lens cap"
    assert bench.events[-1].time == pytest.approx(1.4, abs=0.11)


def test_an_action_that_never_answers_is_no_visit_and_does_not_hold_the_robot_for_ever():
    bench = bench_at_door(timeout=2.0, tries=2)
    assert bench.step(60).linear == 1.0
    assert outcomes(bench) == [("action_failed", ActionReply(False, "no reply within 2 s"))] * 2


def test_an_action_that_the_robot_does_not_allow_is_never_called():
    bench = bench_at_door("open_gate")
    assert bench.step(3).linear == 1.0
    assert bench.actions == []
    ((kind, reply),) = outcomes(bench)
    assert kind == "action_failed"
    assert reply.message == bench.agent.warning
    assert reply.message == "the robot's actions parameter does not list open_gate"


def test_a_paused_robot_calls_nothing_and_gives_up_if_it_was_driven_away():
    bench = bench_at_door()
    bench.step(3)
    bench.mode = "paused"
    bench.step(action_reply=FAILED)
    for step in range(30):
        bench.step(pose=Pose(0.05 * step, 0.0))
    bench.mode = "running"
    bench.step(10, pose=Pose(1.5, 0.0))
    assert len(bench.actions) == 1
    assert outcomes(bench)[-1][1].message == "the robot was moved off the point"


def test_in_a_simulated_patrol_a_point_waits_for_as_long_as_its_action_fails():
    points = tuple(replace(point, action="photo") for point in ring(3, radius=2.0))
    fault = Fault(0.0, "action", point="p1", duration=30.0)
    run = Exercise(scenario_of("patrol", fault, points=points, robots=robots(1)))
    run.run(50)
    assert {event.point for event in run.events("action_failed")} == {"p1"}
    assert min(event.time for event in run.events("visit") if event.point == "p1") >= 30
    assert run.close().incidents["action_failed"] == len(run.events("action_failed"))


def test_a_call_in_flight_when_the_agent_stops_is_kept_as_a_failure(tmp_path):
    bench = bench_at_door(outbox=tmp_path)
    bench.step(3)
    bench.agent.close()
    (event,) = Outbox(tmp_path, "r1", "run", "any").pending
    assert event.kind == "action_failed"
    assert event.action == ActionReply(False, "the agent stopped before the reply")


def test_a_reply_too_long_or_not_text_is_mended_so_that_it_can_be_read_back(tmp_path):
    bench = bench_at_door(outbox=tmp_path)
    bench.step(3)
    bench.step(action_reply=ActionReply(False, "\ud800" + "x" * LONGEST_STRING))
    (event,) = Outbox(tmp_path, "r1", "run", "any").pending
    assert event.action.message == "?" + "x" * (LONGEST_STRING - 1)
