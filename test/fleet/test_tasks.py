"""Each task, carried out as planned."""

import math
from dataclasses import replace
from itertools import combinations

import pytest
from support.fleet import Exercise, ring, robots, scenario_of

from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.point import GuardedPath, Point
from sweep_coverage.model.scenario import Fault, Robot, Sensing

PATH = GuardedPath(((-3.0, 3.0), (3.0, 3.0)), spacing=1.0)


def placing(*faults, **changes):
    fleet = robots(3, max_travel=6.0)
    return scenario_of("place", *faults, robots=fleet, sensing=Sensing(1.8), **changes)


def guarding(*faults, count=3):
    settings = {"points": PATH.samples(), "path": PATH, "sensing": Sensing(2.0)}
    return scenario_of("guard", *faults, robots=robots(count), **settings)


def scheduling(*faults, **changes):
    """Any one robot covers both points, so the lifetime is the sum of the energies."""
    points = (Point("a", 0.0, 1.0), Point("b", 0.0, -1.0))
    fleet = robots(3, energy=20.0)
    return scenario_of(
        "schedule", *faults, points=points, robots=fleet, sensing=Sensing(3.0), **changes
    )


def test_a_patrol_keeps_to_its_planned_period():
    run = Exercise(scenario_of(), as_json=True)
    run.run(90)
    summary = run.close()
    assert summary.incidents == {}
    assert summary.measured == pytest.approx(run.first_plan.value, rel=0.15)
    assert summary.measured == pytest.approx(run.longest_wait(run.events("settled")[0].time))


def test_a_visit_is_made_only_where_the_robot_truly_is():
    run = Exercise(scenario_of(world={"pose_noise": 0.05}))
    points, checked = {point.name: point.position for point in ring()}, 0
    while run.time < 40:
        for event in run.step():
            if event.kind == "visit":
                checked += 1
                assert math.dist(run.places()[event.robot], points[event.point]) < 0.2
    assert checked > 10


def test_a_short_patrol_claims_no_measurement():
    run = Exercise(scenario_of())
    run.run(8)
    assert run.close().measured is None


@pytest.mark.parametrize("returns", [False, True])
def test_a_sweep_ends_by_itself_with_each_point_visited_once(returns):
    run = Exercise(scenario_of("sweep", return_to_start=returns, points=ring(dwell=1.0)))
    run.run(200)
    assert run.coordinator.finished
    assert sorted(event.point for event in run.events("visit")) == [at.name for at in ring()]
    assert run.close().measured == pytest.approx(run.first_plan.value, rel=0.2)


@pytest.mark.parametrize("task", ["patrol", "sweep"])
def test_robots_with_free_starts_appear_apart_where_their_missions_begin(task):
    points = (*ring(), Point("neighbour", 4.0, 0.8))
    run = Exercise(
        scenario_of(task, points=points, robots=robots(10, start=None), free_starts=True)
    )
    run.step()
    assert len(run.places()) == 10
    assert min(math.dist(*pair) for pair in combinations(run.places().values(), 2)) >= 0.9
    run.run(20)
    assert {event.point for event in run.events("visit")} == {point.name for point in points}
    assert not run.events("contact")


def test_a_fleet_sized_by_the_plan_patrols_within_the_period_asked_for():
    run = Exercise(scenario_of(robots=(), max_period=9.0, default_robot=Robot("robot")))
    run.run(50)
    assert len(run.places()) == 3
    assert run.close().measured <= 9.0


def test_posted_robots_report_the_weight_that_was_planned():
    run = Exercise(placing(world={"pose_noise": 0.03}), as_json=True)
    run.run(20)
    assert run.close().measured == run.first_plan.value == 6
    covers = {name for event in run.events("posted") for name in event.covers}
    assert covers == run.coordinator.snapshot().covered
    assert {view.state for view in run.views().values()} == {"posted"}


@pytest.mark.parametrize("limits", [{}, {"turn_rate": None, "acceleration": None}])
def test_ideal_points_stop_on_posts_at_the_very_edge_of_their_range(limits):
    fleet = robots(3, max_travel=6.0, radius=0.0, **limits)
    run = Exercise(scenario_of("place", robots=fleet, sensing=Sensing(1.8)), as_json=True)
    run.run(20)
    for mission in run.first_plan.missions:
        assert math.dist(run.places()[mission.robot], mission.waypoints[-1].position) < 1e-9
    assert run.close().measured == run.first_plan.value == 6


@pytest.mark.parametrize(("push", "covered"), [(0.12, 0), (0.28, 1)])
def test_a_robot_pushed_off_its_post_is_measured_where_it_ends_up(push, covered):
    """It drives back from a push that is beyond its own tolerance."""
    fleet, points = robots(1, start=Pose(0.0, 0.0)), (Point("a", 3.0, 0.0),)
    run = Exercise(scenario_of("place", robots=fleet, points=points, sensing=Sensing(1.0)))
    run.run(10)
    assert run.coordinator.summary().measured == 1
    run.world.bodies["r1"].pose = Pose(run.places()["r1"][0] - push, 0.0)
    run.run(16)
    assert run.coordinator.summary().measured == covered
    assert run.events("posted")[-1].x == pytest.approx(run.places()["r1"][0], abs=0.02)


def test_a_guard_measures_travel_and_detection():
    run = Exercise(guarding())
    run.run(20)
    summary = run.close()
    assert summary.figures == {"uncovered": 0, "lowest_detection": 1.0}
    assert summary.measured == pytest.approx(run.first_plan.value, abs=0.2)


@pytest.mark.parametrize("overlap", [0.0, 2.0])
def test_a_schedule_lasts_as_planned_and_spends_no_more_than_its_energy(overlap):
    run = Exercise(scheduling(overlap=overlap), as_json=True)
    run.run(10)
    assert run.coordinator.summary().figures["still_covered"] == 1
    run.run(100)
    summary = run.close()
    assert run.coordinator.finished
    assert summary.measured == pytest.approx(run.first_plan.value, abs=0.2)
    assert summary.figures == {"longest_gap": 0, "still_covered": 0}
    assert max(robot.awake_time for robot in summary.robots) <= 20.11
    wakes, sleeps = run.events("awake"), run.events("asleep")
    assert sleeps[0].time - wakes[1].time == pytest.approx(overlap, abs=0.11)


def test_a_sweep_hands_on_only_unvisited_points_and_still_returns_home():
    run = Exercise(
        scenario_of("sweep", Fault(6, "lost", "r2"), points=ring(12), return_to_start=True)
    )
    run.run(10)
    done = {event.point for event in run.events("visit") if event.time < 8}
    assert done
    assert not done & {point.name for point in run.coordinator.plan.points}
    run.run(120)
    visits = [event.point for event in run.events("visit")]
    blocked = {event.point for event in run.events("blocked")}
    assert sorted([*visits, *blocked]) == sorted(point.name for point in ring(12))
    for robot in robots()[::2]:
        assert math.dist(run.places()[robot.name], robot.start.position) < 0.1


def test_a_placement_is_solved_again_within_the_travel_that_is_left():
    points = tuple(replace(at, weight=10.0 if at.name == "p0" else 1.0) for at in ring())
    first = Exercise(placing(points=points)).first_plan
    keeper = next(mission.robot for mission in first.missions if "p0" in mission.covers)
    run = Exercise(placing(Fault(15, "lost", keeper), points=points))
    run.run(45)
    summary = run.close()
    assert summary.plans == 2
    assert summary.measured == run.coordinator.plan.value
    assert all(body.travelled <= 6.1 for body in run.world.bodies.values())


def test_a_guard_closes_the_gap_or_else_covers_what_it_can():
    keeper = max(Exercise(guarding()).first_plan.missions, key=lambda at: len(at.covers)).robot
    run = Exercise(guarding(Fault(10, "lost", keeper)))
    run.run(35)
    assert run.close().figures["uncovered"] == 0

    run = Exercise(guarding(Fault(10, "lost", "r1"), count=2))
    run.run(35)
    assert run.events("plan_failed")
    assert 0 < run.close().figures["uncovered"] <= 3


def test_a_schedule_is_solved_again_from_the_energy_that_is_left():
    first = Exercise(scheduling()).first_plan
    second_shift = sorted(first.missions, key=lambda mission: mission.awake)[1].robot
    run = Exercise(scheduling(Fault(10, "lost", second_shift)))
    run.run(100)
    summary = run.close()
    assert summary.measured == pytest.approx(40, abs=1.0)
    assert summary.figures["longest_gap"] < 0.2
    assert max(robot.awake_time for robot in summary.robots) <= 20.2


def test_one_robot_on_one_point_keeps_visiting_it():
    fleet = (Robot("r1", start=Pose(1.0, 0.0)),)
    run = Exercise(scenario_of(points=(Point("only", 0.0, 0.0, dwell=2.0),), robots=fleet))
    run.run(20)
    assert run.close().measured == pytest.approx(2.0, abs=0.11)
