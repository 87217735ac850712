"""An agent by itself, with the test playing the planner."""

import math
from dataclasses import replace

import pytest
from support.agent_bench import ASSIGNMENT, MISSION, Bench
from support.fleet import Exercise, robots, scenario_of

from sweep_coverage.fleet.messages import Limits
from sweep_coverage.fleet.robot.agent import Agent
from sweep_coverage.fleet.robot.agent_io import Senses
from sweep_coverage.model.errors import InputError
from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.plan import Waypoint

L_SHAPE = ((-1, -1), (6, -1), (6, 6), (4, 6), (4, 1), (-1, 1))


def test_it_drives_and_stamps_events_with_the_planners_time():
    bench = Bench()
    assert bench.step(3).linear == 1.0
    assert [(event.point, event.seq) for event in bench.events] == [("door", 1)]
    assert bench.events[0].time == pytest.approx(0.2, abs=0.002)


def test_a_clock_that_is_set_back_does_not_stop_it():
    bench = Bench()
    bench.step(3)
    bench.skew -= 3600
    assert bench.step(40).linear == 1.0


@pytest.mark.parametrize(
    ("senses", "reason"),
    [
        ({"pose": None}, "no pose"),
        ({"pose_age": 4.0}, "no pose: the last is 4 s old"),
        ({"pose": Pose(math.nan, 0.0)}, "no pose: it is not finite"),
        ({"obstacle_distance": 0.05}, "blocked by an obstacle"),
        ({"fault": "the laser is silent"}, "blocked: the laser is silent"),
    ],
)
def test_it_stops_and_says_why(senses, reason):
    bench = Bench()
    bench.step(3)
    output = bench.step(**senses)
    assert (output.linear, output.reason) == (0.0, reason)


def test_a_latched_mission_with_no_live_planner_is_not_followed():
    bench = Bench()
    bench.answers = False
    assert bench.step(10).reason == "no mission: no word from a planner"


def test_a_replayed_answer_does_not_keep_it_going():
    bench = Bench()
    bench.step(3)
    bench.answers = False
    for _ in range(30):
        bench.agent.receive(bench.time + bench.skew, bench.control)
        output = bench.step()
    assert (output.linear, output.state) == (0.0, "no_link")


@pytest.mark.parametrize("stale", [{"revision": 4}, {"revision": 10**9}, {"run": "earlier"}])
def test_a_mission_that_the_planner_does_not_name_is_refused(stale):
    bench = Bench()
    bench.step(3)
    bench.agent.receive(bench.time + bench.skew, replace(ASSIGNMENT, mission=None, **stale))
    assert bench.step(10).linear == 1.0
    assert bench.agent.assignment is ASSIGNMENT


def test_it_follows_a_new_run_once_the_old_planner_is_gone():
    bench = Bench()
    bench.step(3)
    bench.run, bench.revision = "next", 1
    bench.agent.receive(bench.time + bench.skew, replace(ASSIGNMENT, run="next", revision=1))
    bench.step(10)
    assert (bench.status.run, bench.status.undelivered) == ("run", 1)
    bench.step(30)
    assert (bench.status.run, bench.status.revision, bench.status.delivered) == ("next", 1, 0)
    assert bench.events[-1].run == "next" or not bench.status.undelivered


@pytest.mark.parametrize(
    ("changes", "options", "cause"),
    [
        ({"speed": 2.0}, {}, "too fast, at 2 m/s"),
        ({}, {"limits": Limits(speed=0.5)}, "a robot that does 0.5 m/s"),
        ({}, {"limits": Limits(radius=0.3)}, "the robot's is 0.3 m"),
        ({"speed": 0.0}, {}, "speed is 0"),
        ({"robot": "r2"}, {}, "meant for 'r2'"),
        ({"waypoints": ()}, {}, "no waypoints"),
        ({"waypoints": (Waypoint(0, 0),) * 200_001}, {}, "too large"),
        ({"waypoints": (Waypoint(math.nan, 0),)}, {}, "waypoint at (nan, 0)"),
        ({"waypoints": (Waypoint(0, 0, dwell=-1),)}, {}, "time of -1 s"),
        ({"awake": ((5, 2),)}, {}, "shift"),
        (
            {"waypoints": (Waypoint(0, 0), Waypoint(5, 5))},
            {"allowed_area": L_SHAPE},
            "to (5.00, 5.00)",
        ),
    ],
)
def test_a_bad_mission_is_refused_with_its_cause(changes, options, cause):
    bench = Bench(replace(ASSIGNMENT, mission=replace(MISSION, **changes)), **options)
    output = bench.step(6)
    assert (output.linear, output.state) == (0.0, "refused")
    assert cause in output.reason
    assert cause in bench.status.refusal.cause


def test_a_mission_inside_the_allowed_area_is_followed():
    assert Bench(allowed_area=L_SHAPE).step(3).linear == 1.0
    with pytest.raises(InputError, match="allowed area"):
        Agent("r1", allowed_area=((0, 0), (1, 1), (1, 0), (0, 1)))


def test_events_are_kept_on_disk_and_repeated_until_acknowledged(tmp_path):
    first = Bench(outbox=tmp_path)
    first.step(3)
    second = Bench(replace(ASSIGNMENT, mission=None), outbox=tmp_path)
    second.step(30)
    assert second.events == first.events * 2
    second.acknowledged = 1
    second.step(60)
    assert len(second.events) == 2


@pytest.mark.parametrize(
    ("readings", "level"),
    [([0.4], 0.4), ([40.0], 0.4), ([40.0, 0.9], 0.009), ([1.02], 1.0), ([math.nan], None)],
)
def test_battery_readings_become_fractions(readings, level):
    bench = Bench()
    for reading in readings:
        bench.step(6, battery=reading)
    assert bench.status.battery == pytest.approx(level)


def test_a_robot_with_a_lasting_fault_is_left_out_until_that_clears():
    run = Exercise(scenario_of(robots=robots(2)))
    run.run(5)
    senses = run.world.senses
    run.world.senses = lambda name: replace(senses(name), fault="no laser" if name == "r1" else "")
    run.run(22)
    assert [event.detail for event in run.events("lost")] == ["blocked: no laser"]
    assert run.views()["r1"].reason == "blocked: no laser"
    run.world.senses = senses
    run.run(45)
    assert run.events("visit", since=22, robot="r1")


def test_a_robot_that_loses_its_pose_is_given_up_and_says_so():
    run = Exercise(scenario_of(robots=robots(2)))
    run.run(5)
    senses = run.world.senses
    run.world.senses = lambda name: Senses(None) if name == "r1" else senses(name)
    run.run(12)
    assert [event.detail for event in run.events("lost")] == ["no pose"]
    assert run.views()["r1"].reason == "no pose"
