"""What an operator can ask of a running fleet."""

import math
from dataclasses import replace

import pytest
from support.fleet import Exercise, ring, robots, scenario_of

from sweep_coverage.formats.run.folder import read_run
from sweep_coverage.formats.scenario.loader import load_scenario
from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Fault

ZONE = ((6.0, -1.0), (8.0, -1.0), (8.0, 1.0), (6.0, 1.0))


@pytest.fixture
def run(tmp_path):
    exercise = Exercise(scenario_of(keepout=(ZONE,)), tmp_path / "run")
    exercise.run(10)
    yield exercise
    exercise.close()


@pytest.mark.parametrize(("command", "plans"), [("pause", 1), ("stop", 2)])
def test_robots_stand_until_work_is_resumed(run, command, plans):
    assert getattr(run.coordinator, command)(run.time).success
    run.run(11)
    stood = run.places()
    run.run(20)
    assert run.places() == stood
    assert all("by the operator" in view.reason for view in run.views().values())
    assert run.coordinator.resume_work(run.time).success
    run.run(70)
    assert len(run.events("plan")) == plans
    assert run.coordinator.summary().measured < 1.2 * run.first_plan.value


def test_robots_go_home_and_back_to_work(run):
    run.coordinator.home(run.time)
    run.run(35)
    for robot in robots():
        assert math.dist(run.places()[robot.name], robot.start.position) < 0.1
        assert run.views()[robot.name].reason == "at home"
    run.coordinator.resume_work(run.time)
    run.run(60)
    assert len({event.point for event in run.events("visit", since=35)}) == 8


def test_a_reload_changes_the_points_and_the_fleet(run):
    points = (*ring()[:4], Point("new", 0.0, -6.0))
    assert run.coordinator.reload(run.time, scenario_of(points=points, robots=robots(2))).success
    run.run(50)
    later = run.events("visit", since=14)
    assert {event.point for event in later} == {point.name for point in points}
    assert {event.robot for event in later} == {"r1", "r2"}
    assert read_run(run.folder.path).scenario_changed_at(2).points[-1].name == "new"


@pytest.mark.parametrize(
    ("changed", "cause"),
    [
        (scenario_of("sweep"), "cannot change from patrol to sweep"),
        (scenario_of(points=(Point("bad", 7.0, 0.0),), keepout=(ZONE,)), "in a keep-out zone"),
    ],
)
def test_a_bad_reload_leaves_the_plan_in_force(run, changed, cause):
    reply = run.coordinator.reload(run.time, changed)
    assert not reply.success
    assert cause in reply.message
    run.run(25)
    assert run.coordinator.plan is run.first_plan
    assert len({event.point for event in run.events("visit", since=10)}) == 8


def test_a_reload_without_a_dead_robot_frees_the_place_where_it_stood():
    fleet = (*robots(2), replace(robots()[2], start=Pose(4.0, 0.0)))
    run = Exercise(scenario_of("patrol", Fault(0.1, "lost", "r3"), robots=fleet))
    run.run(15)
    assert run.coordinator.snapshot().blocked == {"p0"}
    run.world.remove("r3")
    del run.agents["r3"]
    run.coordinator.reload(run.time, scenario_of(robots=robots(2)))
    run.run(45)
    assert "p0" in {event.point for event in run.events("visit")}


def test_a_reload_that_has_no_plan_leaves_the_plan_in_force():
    run = Exercise(scenario_of("sweep"))
    run.run(2)
    too_far = replace(run.coordinator.scenario, robots=robots(max_travel=1.0))
    assert run.coordinator.reload(run.time, too_far).success
    run.run(60)
    assert "reload" in run.events("plan_failed")[0].detail
    assert run.coordinator.plan is run.first_plan
    assert run.coordinator.finished


def test_added_points_are_patrolled_and_can_be_saved(run, tmp_path):
    assert run.coordinator.add_point(run.time, 0.0, 6.0).success
    run.step()
    assert run.coordinator.add_point(run.time, 0.0, -6.0).success
    run.run(50)
    assert {"added_1", "added_2"} <= {event.point for event in run.events("visit")}
    assert run.coordinator.save_points(run.time).success
    (tmp_path / "again.yaml").write_text(
        "version: 1\ntask: patrol\npoints: run/points.csv\nrobots: 1"
    )
    assert load_scenario(tmp_path / "again.yaml").points == run.coordinator.scenario.points


@pytest.mark.parametrize(
    ("place", "cause"),
    [((7.0, 0.0), "nearest usable place"), ((4.0, 0.0), "already"), ((math.nan, 0.0), "no place")],
)
def test_a_point_that_cannot_be_used_is_refused(run, place, cause):
    reply = run.coordinator.add_point(run.time, *place)
    assert not reply.success
    assert cause in reply.message
