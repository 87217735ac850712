"""The state, the commands, the metrics and the report, through HTTP."""

import json
import re
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from prometheus_client.parser import text_string_to_metric_families
from support.console import fetched, until
from support.fleet import ring, robots, scenario_of

from sweep_coverage.console.commands import COMMANDS
from sweep_coverage.console.point_status import STATUSES
from sweep_coverage.formats.run.folder import read_run
from sweep_coverage.formats.scenario.writer import save_scenario
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Charger, Fault, Sensing

ODD_NAME = 'a "b" \\ <i>'
MANUAL = Path(__file__).parents[2] / "docs" / "api.md"


def samples(served):
    families = text_string_to_metric_families(served.get("metrics").decode())
    return {
        (sample.name.removeprefix("sweep_coverage_"), *sample.labels.values()): sample.value
        for family in families
        for sample in family.samples
    }


def test_each_command_shows_at_once_and_is_logged(serve, tmp_path):
    fleet = robots(endurance=3600, charge_time=600)
    scenario = scenario_of(robots=fleet, chargers=(Charger("dock", 0, -6),))
    save_scenario(replace(scenario, points=ring(5)), tmp_path / "site.yaml")
    served = serve(scenario, scenario_file=str(tmp_path / "site.yaml"))
    modes = {"pause": "paused", "stop": "stopped", "home": "home", "resume": "running"}
    for command, mode in modes.items():
        assert served.post(f"commands/{command}")["success"]
        assert served.state()["mode"] == mode
    for command, is_held in (("hold", True), ("release", False)):
        assert served.post(f"commands/{command}", {"robot": "r2"})["success"]
        assert [robot["held"] for robot in served.state()["robots"]] == [False, is_held, False]
    served.skip(100)
    assert served.post("commands/charge", {"robot": "r1"})["success"]
    until(lambda: served.state()["robots"][0]["purpose"] == "charge")
    assert served.post("commands/reload")["success"]
    until(lambda: len(served.state()["points"]) == 5)
    logged = [event.detail for event in read_run(served.folder).events() if event.kind == "command"]
    assert logged == [*modes, "hold", "release", "charge", "reload"]
    (tmp_path / "site.yaml").write_text("task: [")
    reply = served.post("commands/reload")
    assert (reply["success"], "site.yaml" in reply["message"]) == (False, True)


def test_each_point_is_judged_by_its_own_limit_in_the_state_and_the_metrics(serve):
    points = (Point(ODD_NAME, 4, 0, max_period=30, action="photo"), Point("far", -4, 0))
    fleet = robots(2, endurance=3600)
    served = serve(scenario_of(points=points, robots=fleet, max_period=1000), speed_up=0)
    served.skip(40)
    served.post("commands/pause")
    served.skip(60)
    state = until(lambda: (state := served.state())["time"] > 100 and state)
    shown = [(point["status"], point["limit"]) for point in state["points"]]
    assert shown == [("overdue", 30), ("on_time", 1000)]
    assert [alert["title"] for alert in state["alerts"]] == [f"Overdue: {ODD_NAME}"]
    measured = samples(served)
    assert measured["point_wait_seconds", ODD_NAME] == state["points"][0]["wait"] > 30
    assert measured["robot_battery_ratio", "r1"] == pytest.approx(1 - 100 / 3600, abs=0.02)
    assert measured["overdue_points",] == measured["alerts", "warning", "open"] == 1
    assert measured["mode", "paused"] == measured["incidents_total", "late"] == 1

    manual = MANUAL.read_text()
    keys = {*state, *state["points"][0], *state["robots"][0], *state["alerts"][0]}
    names = {*keys, *COMMANDS, *STATUSES, *(key[0] for key in measured)}
    assert not {name for name in names if f"`{name}`" not in manual}


def test_a_points_history_has_its_actions_results(serve):
    points = (Point("boiler", 4, 0, action="thermal"), Point("door", -4, 0))
    fault = Fault(0, "action", point="boiler", duration=30)
    served = serve(scenario_of("patrol", fault, points=points, robots=robots(1)), speed_up=0)
    served.skip(28)
    until(lambda: served.state()["points"][0]["status"] in ("action_failed", "overdue"))
    served.skip(40)
    record = served.get("api/v1/point?name=boiler")
    assert record["actions"]["failed"] >= 3
    assert record["actions"]["succeeded"] == record["visits"] >= 1
    assert record["history"][-1]["action"] == record["actions"]["latest"]
    assert record["history"][-1]["action"]["success"]


@pytest.mark.parametrize(
    ("task", "statuses"),
    [
        ("sweep", {"visited"}),
        ("place", {"covered", "left_out"}),
        ("guard", {"covered"}),
        ("schedule", {"covered"}),
    ],
)
def test_other_tasks_have_their_own_statuses_and_can_be_edited(serve, task, statuses):
    sensing = Sensing(1.0 if task == "place" else 6.0)
    served = serve(scenario_of(task, sensing=sensing, robots=robots(energy=500)))
    preview = served.edit({"op": "add_point", "x": 3.5, "y": 0.5})
    assert {"name": "points", "unit": "", "before": 8, "after": 9} in preview["figures"]
    served.skip(30)
    until(lambda: {point["status"] for point in served.state()["points"]} == statuses)
    assert len(served.state()["points"]) == 9


def test_simulate_serves_until_it_is_stopped_and_gives_the_report_so_far(tmp_path):
    save_scenario(scenario_of(), tmp_path / "site.yaml")
    flags = ["-o", tmp_path / "run", "--console", "0", "--speed-up", "5", "--iterations", "20"]
    command = [sys.executable, "-m", "sweep_coverage", "simulate", tmp_path / "site.yaml", *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            address = next(line for line in process.stdout if "Console: " in line).split()[1]
            until(lambda: fetched(address, "api/v1/state")[1]["time"] > 2)
            status, page, headers = fetched(address, "api/v1/report.html")
        finally:
            process.send_signal(signal.SIGINT)
        speed = re.search(r"at (\d+) times real time", process.stdout.read())[1]
    assert (status, process.returncode, int(speed) <= 5) == (200, 0, True)
    assert "attachment" in headers["Content-Disposition"]
    data = json.loads(re.search(rb'application/json">(.*?)</script>', page)[1])
    assert 1 < data["duration"] <= read_run(tmp_path / "run").summary.duration
    assert not (tmp_path / "run" / "report.html").exists()
