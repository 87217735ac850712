from dataclasses import replace

import pytest
from support.fleet import ring, robots, scenario_of

from sweep_coverage import check_plan, load_plan, plan, save_plan
from sweep_coverage.model.hours import Window
from sweep_coverage.model.scenario import Charger

DOCKS = tuple(Charger(f"dock_{number}", 2.0 * number, -2.0) for number in range(3))


def patrol(count=4, charge_time=1800.0, chargers=2, **changes):
    fleet = robots(count, endurance=7200.0, charge_time=charge_time)
    return scenario_of(points=ring(12, 15.0), robots=fleet, chargers=DOCKS[:chargers], **changes)


def planned(scenario):
    return plan(scenario, iterations=20)


@pytest.mark.parametrize(
    ("charge_time", "chargers", "away", "needed"),
    [(1800, 2, 1, 1), (3600, 2, 2, 2), (7000, 3, 3, 2), (7000, 1, 4, 2), (3600, 1, 3, 2)],
)
def test_as_few_robots_are_away_as_the_energy_allows(charge_time, chargers, away, needed):
    made = planned(patrol(charge_time=charge_time, chargers=chargers))
    assert made.figures["robots_away"] == away
    assert made.figures["chargers_needed"] == needed
    assert any("queue" in text for text in made.warnings) == (chargers == 1)
    if away < 4:
        assert made.figures["sustained_period"] == pytest.approx(4 * made.value / (4 - away))
    else:
        assert made.figures["sustained_period"] > 4 * made.value + 0.83 * charge_time


def test_the_ideal_value_is_as_without_batteries_and_the_plan_file_keeps_both(tmp_path):
    scenario = patrol()
    made = planned(scenario)
    assert made.value == pytest.approx(planned(replace(scenario, robots=robots(4))).value)
    save_plan(made, tmp_path / "plan.json")
    loaded = load_plan(tmp_path / "plan.json")
    check_plan(scenario, loaded)
    assert loaded.sustained.missions == made.sustained.missions


def test_fleet_sizing_adds_the_robots_that_are_charging():
    scenario = patrol(charge_time=3600.0, chargers=3)
    sized = replace(scenario, robots=(), default_robot=replace(scenario.robots[0], start=None))
    made = planned(replace(sized, max_period=36.0))
    assert (len(made.sustained.missions), len(made.missions)) == (3, 5)
    assert made.figures["sustained_period"] <= 36
    assert (made.figures["chargers_needed"], made.warnings) == (2, ())

    short = planned(replace(sized, max_period=36.0, chargers=DOCKS[:1]))
    assert short.figures["sustained_period"] > 36
    assert "needs 2 chargers" in short.warnings[0]
    assert "miss their limits: p0" in short.warnings[1]

    (warning,) = planned(replace(sized, max_period=36.0, chargers=())).warnings
    assert "with 2 chargers, 5 robots would keep 3 at work" in warning


def test_no_robot_is_away_where_batteries_outlast_the_working_hours():
    made = planned(patrol(hours=(Window("22:00", "23:00"),), timezone="UTC"))
    assert (made.sustained, made.figures["sustained_period"]) == (None, made.value)
    assert planned(patrol(hours=(Window("22:00", "06:00"),), timezone="UTC")).sustained


def test_a_robot_that_would_slow_every_loop_takes_no_turn():
    scenario = patrol()
    fleet = (replace(scenario.robots[0], speed=0.1), *scenario.robots[1:])
    on_duty = planned(replace(scenario, robots=fleet)).sustained.missions
    assert [(mission.robot, mission.speed) for mission in on_duty] == [("r2", 1.0), ("r3", 1.0)]
