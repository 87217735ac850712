import pytest
from support.fleet import Exercise, robots, scenario_of

from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Charger, Fault, Sensing

DOCK = Charger("dock", 0.0, -6.0)


def patrol(*faults, chargers=(DOCK,), charge_time=30.0, drain=1.2):
    fleet = robots(endurance=300.0, charge_time=charge_time)
    world = {"drain_factor": drain}
    return Exercise(scenario_of("patrol", *faults, robots=fleet, chargers=chargers, world=world))


def test_robots_charge_one_at_a_time_with_a_reserve_while_the_rest_patrol():
    run = patrol(chargers=(DOCK, Charger("spare", 0.0, 6.0)))
    run.run(500)
    summary = run.close()
    assert summary.incidents == {}
    assert min(robot.lowest_battery for robot in summary.robots) > 0.15
    assert min(robot.charges for robot in summary.robots) >= 2
    turns = [event.kind for event in run.log if event.kind in ("recalled", "charged")]
    assert set(turns[::2]) == {"recalled"}
    assert set(turns[1::2]) == {"charged"}
    assert summary.first_planned == run.first_plan.figures["sustained_period"]


def test_with_too_few_chargers_robots_wait_their_turn_and_none_runs_flat():
    run = patrol(charge_time=200.0)
    run.run(900)
    assert any("waiting for a free charger" in event.detail for event in run.events("recalled"))
    assert "flat" not in run.close().incidents


def test_a_drain_far_above_the_estimate_is_learnt():
    run = patrol(drain=1.8)
    run.run(400)
    assert "flat" not in run.close().incidents


def test_a_blocked_or_dead_robots_charger_is_passed_over():
    first = patrol(chargers=(DOCK, Charger("spare", 0.0, 8.0)))
    while not first.events("charging"):
        first.step()
    docked = first.events("charging")[0]
    run = patrol(
        Fault(docked.time + 1, "lost", docked.robot), chargers=first.coordinator.scenario.chargers
    )
    run.run(450)
    assert {event.robot for event in run.events("charged")} == {"r1", "r2", "r3"} - {docked.robot}
    assert not run.events("plan_failed")
    assert {event.robot for event in run.events("flat")} <= {docked.robot}


def test_a_posted_robot_gives_up_the_charger_that_it_stands_on():
    points = (Point("by_the_dock", DOCK.x, DOCK.y), Point("far", 0.0, 6.0))
    fleet = robots(2, endurance=150.0, charge_time=10.0)
    settings = {"points": points, "sensing": Sensing(1.5), "chargers": (DOCK,)}
    run = Exercise(scenario_of("place", robots=fleet, **settings))
    run.run(260)
    assert {event.robot for event in run.events("charged")} == {"r1", "r2"}
    assert run.close().incidents == {}


def test_without_a_charger_robots_stop_work_at_their_reserve():
    run = patrol(chargers=())
    run.run(240)
    assert len(run.events("recalled")) == 3
    assert run.events("recalled")[0].time == pytest.approx(0.85 * 300 / 1.2, abs=3)
    assert len(run.events("no_charger")) == 3


def test_the_reserve_is_a_share_of_the_charge_above_the_motors_cut_out():
    fleet = robots(1, endurance=100.0, charge_time=10.0, empty_level=0.28, reserve=0.3)
    run = Exercise(scenario_of(robots=fleet, chargers=(DOCK,)))
    run.run(100)
    (robot,) = run.close().robots
    assert robot.charges == 1
    assert 0.28 + 0.3 * 0.72 < robot.lowest_battery < 0.7


def test_an_operator_sends_one_robot_to_charge_and_is_told_why_a_second_cannot_go():
    run = patrol()
    run.run(20)
    assert run.coordinator.send_to_charge(run.time, "r2").success
    assert run.coordinator.send_to_charge(run.time, "r1").message == "no charger is free"
    assert "no robot 'r9'" in run.coordinator.send_to_charge(run.time, "r9").message
    run.run(60)
    assert run.events("charged")[0].robot == "r2"
    assert run.events("visit", since=run.events("charged")[0].time, robot="r2")


def test_one_robot_that_cannot_dock_does_not_keep_the_others_from_their_turns():
    docks = (Charger("south", 0.0, -6.0, -1.57), Charger("north", 0.0, 6.0, 1.57))
    fleet = robots(endurance=500.0, charge_time=30.0)
    run = Exercise(scenario_of("patrol", Fault(0, "dock", "r1"), robots=fleet, chargers=docks))
    run.run(520)
    assert [event.robot for event in run.events("no_charger")] == ["r1"]
    first, second = run.events("charged")[:2]
    assert {first.robot, second.robot} == {"r2", "r3"}
    assert run.events("recalled", robot=second.robot)[0].time > first.time
