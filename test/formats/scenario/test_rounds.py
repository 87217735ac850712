"""The keys of an inspection round: each point's limit and action, docks, gauges and hours."""

import json
from dataclasses import replace

import pytest
from support.files import refusal, write

from sweep_coverage import InputError, Window, load_plan, load_scenario, plan, save_plan
from sweep_coverage.cli.main import main
from sweep_coverage.formats.scenario.writer import save_scenario

ROUND = """
task: patrol
patrol: {max_period: 900}
timezone: Europe/Berlin
hours:
  - {days: [mon, tue], from: 22:00, to: 6:00}
  - {from: "12:00", to: "24:00"}
robot: {empty_level: 0.1}
robots: [{name: r1, x: 0, y: 0, reserve: 0.25}]
chargers: [{x: 0, y: 1, yaw: 3.1}]
datum: {lat: 50, lon: 8}
points:
  - {name: boiler, x: 4, y: 2, max_period: 30, yaw: 1.5, action: thermal}
  - {name: door, x: 9, y: 0, action: none}
  - {name: hall, x: 9, y: 9}
"""
PLAIN = "task: patrol\nrobots: 1\npoints: [[0, 0], [1, 1]]\n"
FILES = {
    "a.csv": "name,x,y,Max period (min),Action\nboiler,4,2,5,thermal\nhall,9,9,,\n",
    "b.csv": "name;x;y;max_period;action\nboiler;4;2;0:05:00; thermal\nhall;9;9;-;-\n",
    "a.yaml": "boiler: {x: 4, y: 2, max_period: 5 min, action: thermal}\n"
    "hall: {x: 9, y: 9, action: true}",
    "a.geojson": json.dumps(
        {
            "type": "FeatureCollection",
            "features": [
                {
                    "type": "Feature",
                    "geometry": {"type": "Point", "coordinates": at},
                    "properties": keys,
                }
                for at, keys in (
                    ([8.0, 50.0], {"maxPeriod": 300, "action": "thermal"}),
                    ([8.001, 50.0], {"maxPeriod": None}),
                )
            ],
        }
    ),
}


def read(tmp_path, text):
    return load_scenario(write(tmp_path / "scenario.yaml", text))


def details(points):
    return [(at.max_period, at.action) for at in points]


def test_every_key_is_read_and_written_again(tmp_path, caplog):
    scenario = read(tmp_path, ROUND)
    assert details(scenario.points) == [(30, "thermal"), (None, "none"), (None, None)]
    assert scenario.hours == (Window("22:00", "6:00", ("mon", "tue")), Window("12:00", "24:00"))
    assert [at.minutes for at in scenario.hours] == [(1320, 1800), (720, 1440)]
    robot = scenario.robots[0]
    assert (robot.empty_level, robot.reserve, scenario.chargers[0].yaw) == (0.1, 0.25, 3.1)
    assert not caplog.text
    save_scenario(scenario, tmp_path / "again.yaml")
    assert replace(load_scenario(tmp_path / "again.yaml"), source=scenario.source) == scenario


@pytest.mark.parametrize("name", FILES)
def test_limits_and_actions_come_from_columns_and_properties(tmp_path, caplog, name):
    write(tmp_path / name, FILES[name])
    scenario = read(tmp_path, f"task: patrol\npoints: {name}")
    assert details(scenario.points) == [(300, "thermal"), (None, None)]
    assert "has no max_period, so the longest of the others, 300 s, is taken" in caplog.text


@pytest.mark.parametrize("name", ["plan.json", "a.csv", "a.geojson", "a.yaml", "a.plan"])
def test_plans_and_exports_keep_them(tmp_path, name):
    scenario = read(tmp_path, ROUND)
    found = plan(scenario, iterations=50)
    save_plan(found, tmp_path / "plan.json")
    assert load_plan(tmp_path / "plan.json") == found
    if name != "plan.json":
        assert main(["export", str(tmp_path / "plan.json"), "-o", str(tmp_path / name)]) == 0
    points = read(tmp_path, f"task: patrol\nrobots: 1\npoints: {name}").points
    assert details(sorted(points, key=lambda at: at.name)) == details(scenario.points)


REFUSED = {
    "turn 22:00 into that": "hours: [{from: 1320, to: '06:00'}]",
    "hours[0].to: must be a time such as": "hours: [{from: '08:00', to: '25:00'}]",
    "Did you mean 'mon'?": "hours: [{days: [monday], from: '08:00', to: '09:00'}]",
    "Did you mean 'Europe/Berlin'?": "timezone: berlin",
    "no time zone '../etc'": "timezone: ../etc",
    "robot.reserve: must be at most 0.9": "robot: {reserve: 20}",
    "needs the key 'point' or 'robot'": "simulation: {faults: [{at: 1, kind: action}]}",
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusals(tmp_path, message):
    assert message in refusal(read, tmp_path, PLAIN + REFUSED[message])


def test_a_limit_of_zero_in_a_table_is_refused_with_its_line(tmp_path):
    write(tmp_path / "a.csv", "x,y,max_period\n1,2,60\n3,4,0\n")
    message = refusal(read, tmp_path, "task: patrol\npoints: a.csv")
    assert "line 3: max_period is '0', but must be above 0" in message


def test_a_built_scenario_is_held_to_the_same_rules(tmp_path):
    with pytest.raises(InputError, match="must be a time such as"):
        plan(replace(read(tmp_path, PLAIN), hours=[Window("9", "17")]))
