"""Lost robots, bad links, blocked points and restarts."""

import math
from collections import defaultdict
from dataclasses import replace

import pytest
from support.fleet import ITERATIONS, Exercise, ring, robots, scenario_of

from sweep_coverage.fleet.messages import Limits
from sweep_coverage.fleet.robot.agent import Agent
from sweep_coverage.fleet.station.replan import ReplanRequest
from sweep_coverage.formats.run.folder import read_run
from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Fault
from sweep_coverage.planning.planner import plan

BAD_NETWORK = {"message_delay": 0.2, "message_loss": 0.1}


def assert_each_event_once(events, agents):
    """Every number up to the last that each agent gave out is there, and none twice."""
    numbers = defaultdict(list)
    for event in events:
        if event.seq is not None:
            numbers[event.robot].append(event.seq)
    for name, agent in agents.items():
        outbox = agent._reporter.outbox
        assert len(numbers[name]) >= outbox.delivered > 3
        assert numbers[name] == list(range(1, len(numbers[name]) + 1))


@pytest.mark.parametrize("world", [{}, BAD_NETWORK])
def test_a_silent_robot_is_noticed_and_the_rest_share_its_work(world):
    scenario = scenario_of("patrol", Fault(20.5, "lost", "r2"), points=ring(radius=6), world=world)
    run = Exercise(scenario)
    run.run(25.5)
    (lost,) = run.events("lost")
    assert lost.time <= 23.5
    assert {agent.assignment.revision > 3 for agent in run.agents.values()} == {True, False}
    run.run(130)
    summary = run.close()
    fresh = plan(replace(scenario, robots=scenario.robots[:2]), iterations=ITERATIONS)
    assert summary.measured <= 1.25 * fresh.value
    assert summary.plans == 2
    assert "contact" not in summary.incidents


@pytest.mark.parametrize("clusters", [[(0, 0)], [(-9, 0), (9, 0)], [(-9, 0), (9, 0), (0, 14)]])
def test_a_large_patrol_among_obstacles_gets_a_stopgap_first(clusters):
    points = tuple(
        Point(f"{at.name}_{x}", x + at.x / 2, y + at.y / 2)
        for x, y in clusters
        for at in ring(120 // len(clusters))
    )
    zone = ((20.0, 20.0), (21.0, 20.0), (21.0, 21.0))
    run = Exercise(scenario_of("patrol", Fault(1, "lost", "r2"), points=points, keepout=(zone,)))
    while len(run.events("plan")) < 2:
        run.step()
    stopgap = run.coordinator.plan
    assert stopgap.algorithm == "stopgap"
    assert {mission.robot for mission in stopgap.missions} == {"r1", "r3"}
    run.run(10)
    fresh = plan(scenario_of(points=points, robots=robots(2)), iterations=ITERATIONS)
    assert run.coordinator.plan.value <= min(stopgap.value, 1.1 * fresh.value)
    assert len(run.events("plan")) <= 3


@pytest.mark.parametrize("starved", ["p1", "p4", "p7"])
def test_a_new_patrol_begins_at_the_point_that_has_waited_longest(starved):
    scenario = scenario_of(robots=robots(1))
    request = ReplanRequest("test", scenario, scenario.robots, waits={starved: 99.0})
    (mission,) = request.solve(iterations=ITERATIONS).plan.missions
    place = next(point.position for point in ring() if point.name == starved)
    assert mission.approach[-1].position == pytest.approx(place)


def test_a_point_under_a_dead_robot_is_reported_and_patrolled_again_when_it_wakes():
    fleet = (*robots(2), replace(robots()[2], start=Pose(4.0, 0.0)))
    run = Exercise(scenario_of("patrol", Fault(0.1, "lost", "r3", duration=30), robots=fleet))
    run.run(25)
    assert [event.point for event in run.events("blocked")] == ["p0"]
    assert run.coordinator.snapshot().blocked == {"p0"}
    run.run(70)
    assert [event.point for event in run.events("unblocked")] == ["p0"]
    assert "p0" in {event.point for event in run.events("visit", since=35)}
    assert run.events("visit", since=35, robot="r3")


def test_a_flapping_link_causes_few_plans_and_the_robot_is_taken_back_at_last():
    flaps = [Fault(10 + 9 * flap, "link", "r2", duration=4) for flap in range(8)]
    run = Exercise(scenario_of("patrol", *flaps))
    run.run(85)
    assert len(run.events("lost")) == 8
    assert len(run.events("plan")) <= 4
    run.run(400)
    assert run.events("visit", since=380, robot="r2")
    assert not run.events("contact")


def test_a_robot_that_is_cut_off_stops():
    run = Exercise(scenario_of("patrol", Fault(10, "link", "r1"), robots=robots(radius=0.0)))
    run.run(13.5)
    stopped = run.places()["r1"]
    run.run(20)
    assert run.places()["r1"] == stopped


def test_a_new_robot_is_taken_in():
    run = Exercise(scenario_of(robots=robots(2)))
    run.run(15)
    run.world.add(replace(robots()[2], name="visitor", start=Pose(0.0, -7.0)))
    run.run(80)
    assert [event.robot for event in run.events("joined")] == ["visitor"]
    assert run.events("visit", robot="visitor")
    assert run.close().measured < 0.8 * run.first_plan.value


def test_a_robot_slower_than_the_scenario_says_refuses_and_is_planned_at_its_own_speed():
    run = Exercise(scenario_of())
    run.step()
    run.agents["r2"] = Agent("r2", limits=Limits(speed=0.8), session=9)
    run.run(40)
    (refused,) = run.events("refused")
    assert "too fast" in refused.detail
    assert run.agents["r2"].assignment.mission.speed == 0.8
    assert run.events("visit", robot="r2")


def test_a_robot_that_refuses_its_area_is_left_out():
    run = Exercise(scenario_of())
    run.step()
    run.agents["r2"] = Agent("r2", allowed_area=((-2, -2), (2, -2), (2, 2), (-2, 2)), session=9)
    run.run(40)
    assert len(run.events("refused")) == 1
    assert "allowed area" in run.views()["r2"].reason
    assert {mission.robot for mission in run.coordinator.plan.missions} == {"r1", "r3"}
    assert max(map(abs, run.places()["r2"])) <= 2


@pytest.mark.parametrize("task", ["patrol", "sweep"])
def test_a_blocked_point_is_skipped_reported_and_tried_again(task):
    run = Exercise(scenario_of(task, Fault(0, "blocked", point="p2", duration=100)))
    run.run(100)
    assert "p2" in {event.point for event in run.events("skipped")}
    assert {event.point for event in run.events("visit")} == {at.name for at in ring()} - {"p2"}
    run.run(260)
    assert "p2" in {event.point for event in run.events("visit")}
    assert not run.events("contact")


@pytest.mark.parametrize("seed", range(3))
def test_each_visit_counts_once_across_loss_repeats_and_restarts(tmp_path, seed):
    restarts = [Fault(at + seed, "restart", "r1") for at in (12, 31)]
    world = {"message_delay": 0.3, "message_loss": 0.25}
    run = Exercise(scenario_of("patrol", *restarts, world=world), tmp_path, seed=seed, as_json=True)
    send = run._to_planner.send
    run._to_planner.send = lambda *message: (send(*message), send(*message))
    run.run(24 + seed)
    run.kill_planner(6)
    run.run(70)
    summary = run.close()
    events = list(read_run(tmp_path).events())
    assert_each_event_once(events, run.agents)
    assert summary.visits == sum(event.kind == "visit" for event in events)
    assert summary.incidents["resumed"] == 1
    assert "contact" not in summary.incidents
    assert run.events("visit", since=55, robot="r1")


def test_a_restarted_agent_carries_on_with_its_sweep():
    run = Exercise(scenario_of("sweep", Fault(9, "restart", "r1"), robots=robots(1)))
    run.run(120)
    assert sorted(event.point for event in run.events("visit")) == [at.name for at in ring()]
    assert len(run.events("restarted")) == 1


def test_a_resumed_sweep_keeps_its_history_after_a_torn_line(tmp_path):
    def tear():
        with (tmp_path / "events.jsonl").open("a") as log:
            log.write('{"version":1,"kind":"vis')

    run = Exercise(scenario_of("sweep", robots=robots(1)), tmp_path)
    run.run(12)
    run.kill_planner(5, tear)
    run.run(120)
    assert run.coordinator.finished
    assert [point.visits for point in run.close().points] == [1] * 8


def test_a_pause_outlives_the_planner(tmp_path):
    run = Exercise(scenario_of(), tmp_path)
    run.run(10)
    run.coordinator.pause(run.time)
    run.run(12)
    paused_at = run.places()
    run.kill_planner(2)
    run.run(25)
    assert run.places() == paused_at
    run.coordinator.resume_work(run.time)
    run.run(40)
    assert all(run.events("visit", since=25, robot=name) for name in paused_at)


def test_a_stalled_planner_does_not_give_its_robots_up():
    run = Exercise(scenario_of())
    run.run(10)
    assert "lost" not in {event.kind for event in run.coordinator.step(run.time + 60).events}


def test_a_planner_whose_disk_fails_acknowledges_nothing_until_it_mends(tmp_path, monkeypatch):
    def fail(events):
        raise OSError(28, "No space left on device")

    run = Exercise(scenario_of(), tmp_path)
    run.run(2)
    with monkeypatch.context() as patch:
        patch.setattr(run.folder, "write_events", fail)
        run.run(20)
        assert all(agent._reporter.outbox.delivered == 0 for agent in run.agents.values())
    run.run(30)
    run.close()
    assert_each_event_once(read_run(tmp_path).events(), run.agents)


def test_robots_that_never_appear_are_planned_around():
    run = Exercise(scenario_of("patrol", Fault(0, "lost", "r2")))
    run.run(45)
    assert run.events("lost")[0].detail == "it was never heard"
    assert run.longest_wait(25) < 20
    assert math.dist(run.places()["r2"], (0, 0)) == 0
