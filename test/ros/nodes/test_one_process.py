"""`sweep-coverage run`, as a user meets it."""

import signal
import subprocess
import sys
from dataclasses import replace

import pytest
from support.fleet import ring, robots, scenario_of
from support.ros import require_ros

from sweep_coverage.cli.main import main
from sweep_coverage.formats.run.folder import read_run
from sweep_coverage.formats.scenario.writer import save_scenario
from sweep_coverage.model.scenario import Fault, Robot, Sensing

require_ros()

SMALL = {"points": ring(6, radius=2.5), "robots": robots(2)}
WATCH = {"points": ring(3, radius=2.0), "sensing": Sensing(1.5)}
SCENARIOS = {
    "patrol": scenario_of(**SMALL),
    "sweep": scenario_of("sweep", **SMALL),
    "place": scenario_of("place", robots=robots(2, max_travel=3.0), **WATCH),
    "guard": scenario_of("guard", robots=robots(3), **WATCH),
    "schedule": scenario_of(
        "schedule", robots=robots(3, energy=10.0), points=ring(3, 1.0), sensing=Sensing(5.0)
    ),
    "smallest fleet": scenario_of(
        points=ring(6, 2.5), robots=(), max_period=9.0, default_robot=Robot("robot")
    ),
}


def command(tmp_path, scenario, *flags):
    save_scenario(scenario, tmp_path / "site.yaml")
    files = [str(tmp_path / "site.yaml"), "-o", str(tmp_path / "run")]
    return ["run", *files, "--iterations", "50", *flags]


def in_a_process(arguments, preamble=""):
    code = f"import sys; {preamble}from sweep_coverage.cli.main import main; sys.exit(main())"
    return [sys.executable, "-c", code, *arguments]


@pytest.mark.parametrize("name", SCENARIOS)
def test_every_task_is_carried_out_as_planned(domain, tmp_path, capsys, name):
    assert main(command(tmp_path, SCENARIOS[name], "--duration", "60", "--speed-up", "200")) == 0
    summary = read_run(tmp_path / "run").summary
    assert summary.measured == pytest.approx(summary.planned, rel=0.15)
    assert not summary.incidents
    assert "against the first plan" in capsys.readouterr().out


def test_every_kind_of_fault_is_staged_and_survived(domain, tmp_path):
    faults = (
        Fault(5.0, "link", "r1", duration=6.0),
        Fault(20.0, "restart", "r2"),
        Fault(25.0, "blocked", point="p0", duration=30.0),
        Fault(70.0, "lost", "r1"),
    )
    scenario = scenario_of("patrol", *faults, **SMALL)
    assert main(command(tmp_path, scenario, "--duration", "120", "--speed-up", "200")) == 0
    events = list(read_run(tmp_path / "run").events())
    kinds = {event.kind for event in events}
    assert {"lost", "returned", "restarted", "blocked"} <= kinds
    assert "contact" not in kinds
    late = [event for event in events if event.kind == "visit" and event.time > 75]
    assert {event.robot for event in late} == {"r2"}
    beside_the_dead = {
        event.point for event in events if event.kind == "blocked" and event.time > 70
    }
    assert len({event.point for event in late} | beside_the_dead) == 6
    assert len(beside_the_dead) <= 2


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_another_process_hears_every_point_and_a_signal_stops_the_robots(
    probe, start, tmp_path, number
):
    from geometry_msgs.msg import Twist
    from support.ros_fleet import Heard

    heard, commands = Heard(probe), probe.hear(Twist, "r1/cmd_vel")
    run = start(in_a_process(command(tmp_path, SCENARIOS["patrol"], "--speed-up", "10")))
    heard.until_visited([point.name for point in SMALL["points"]])
    commands.clear()
    probe.until(lambda: commands and commands[-1].linear.x > 0.5)
    assert run.stop(number) == 0
    probe.until(lambda: commands[-1] == Twist())
    assert "Traceback" not in run.output
    assert read_run(tmp_path / "run").summary.visits >= 6


def test_actions_learn_their_point_and_a_failing_one_is_no_visit(domain, tmp_path):
    points = tuple(replace(point, action="take photo") for point in ring(2, radius=2.5))
    scenario = scenario_of(
        "sweep", Fault(0.0, "action", point="p1"), points=points, robots=robots(1)
    )
    assert main(command(tmp_path, scenario, "--speed-up", "200")) == 0
    events = [event for event in read_run(tmp_path / "run").events() if event.action]
    assert {(event.kind, event.point, event.action.message) for event in events} == {
        ("visit", "p0", "simulated at p0"),
        ("action_failed", "p1", "a simulated fault"),
    }


def test_an_older_rclpy_without_the_events_executor_serves_too(domain, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "rclpy.experimental.events_executor", None)
    assert main(command(tmp_path, SCENARIOS["sweep"], "--speed-up", "200")) == 0
    assert read_run(tmp_path / "run").summary.visits == 6


def test_names_that_ros_forbids_still_work(domain, tmp_path):
    odd = tuple(
        replace(robot, name=name) for robot, name in zip(robots(2), ("007", "Küche/2"), strict=True)
    )
    scenario = replace(SCENARIOS["sweep"], robots=odd)
    assert main(command(tmp_path, scenario, "--speed-up", "200")) == 0
    visits = [event for event in read_run(tmp_path / "run").events() if event.kind == "visit"]
    assert {visit.robot for visit in visits} == {"007", "Küche/2"}


def test_an_earlier_run_is_never_overwritten(domain, tmp_path):
    assert main(command(tmp_path, SCENARIOS["sweep"], "--duration", "0.1")) == 0
    before = (tmp_path / "run" / "events.jsonl").read_bytes()
    assert main(command(tmp_path, SCENARIOS["sweep"])) == 2
    assert (tmp_path / "run" / "events.jsonl").read_bytes() == before


def test_without_ros_it_says_what_to_do(tmp_path):
    arguments = in_a_process(command(tmp_path, SCENARIOS["sweep"]), "sys.modules['rclpy'] = None; ")
    result = subprocess.run(arguments, capture_output=True, text=True, check=False)
    assert result.returncode == 1
    assert result.stderr.splitlines()[-1].startswith("error: run needs ROS 2")
    assert not (tmp_path / "run").exists()
