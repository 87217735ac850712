from pathlib import Path

import pytest
from support.ros import ROOT

from sweep_coverage.cli.main import main
from sweep_coverage.formats.scenario.loader import load_scenario
from sweep_coverage.model.errors import InputError
from sweep_coverage.ros.launching.gazebo import gazebo_processes

OFFICE = str(ROOT / "config/office_patrol.yaml")


@pytest.fixture
def processes(tmp_path, monkeypatch):
    """Those of a launch on a desktop that has Gazebo and RViz."""
    monkeypatch.setattr("shutil.which", lambda name: f"/usr/bin/{name}")
    monkeypatch.setenv("DISPLAY", ":0")
    for name in ("WAYLAND_DISPLAY", "GZ_PARTITION"):
        monkeypatch.delenv(name, raising=False)

    def launched(**arguments):
        given = {"output": str(tmp_path / "run"), **arguments}
        return gazebo_processes(given, ROOT / "config")

    return launched


def executables(processes):
    return [process.executable for process in processes]


def test_it_starts_everything_on_the_world_that_the_command_writes(processes, tmp_path):
    server, bridge, window, relay, *fleet = processes()
    assert executables(fleet) == ["planner", "agent", "agent", "agent", "rviz2"]
    assert all(process.parameters["use_sim_time"] for process in fleet)
    assert (server.arguments[:3], window.arguments) == (("sim", "-s", "-r"), ("sim", "-g"))
    assert [each.essential for each in (server, bridge, relay, window)] == [True, True, True, False]
    main(["gazebo", OFFICE, "-o", str(tmp_path)])
    for path in map(Path, (server.arguments[-1], bridge.parameters["config_file"])):
        assert path.read_text() == (tmp_path / path.name).read_text()


def test_gui_and_rviz_false_leave_no_window(processes):
    started = executables(processes(gui="false", rviz="False"))
    assert started == ["gz", "parameter_bridge", "gazebo_relay", "planner", *["agent"] * 3]


def test_without_a_display_it_says_so_and_runs_headless(processes, monkeypatch, caplog):
    monkeypatch.delenv("DISPLAY")
    assert executables(processes()).count("gz") == 1
    assert "without Gazebo's window" in caplog.text


def test_a_fleet_in_a_namespace_has_its_own_gazebo_on_loopback(processes):
    server, bridge, window, relay, planner, *_ = processes(namespace="east", speed_up="3")
    for process in (server, bridge, window):
        assert process.environment["GZ_IP"] == "127.0.0.1"
        assert process.environment["GZ_PARTITION"] == "east"
    assert (bridge.namespace, relay.namespace) == ("/east/gazebo", "/east")
    assert planner.remappings["/clock"] == "/east/clock"
    assert "<real_time_factor>3<" in Path(server.arguments[-1]).read_text()


def test_the_users_network_and_partition_are_respected(processes, monkeypatch):
    monkeypatch.setenv("GZ_PARTITION", "mine")
    assert processes(namespace="east", network="true")[0].environment == {}


def test_the_smallest_fleet_is_the_same_for_gazebo_the_relay_and_the_planner(processes, tmp_path):
    path = tmp_path / "sized.yaml"
    points = "[{x: 0, y: 0}, {x: 10, y: 0}, {x: 10, y: 10}, {x: 0, y: 10}]"
    path.write_text(f"{{version: 1, task: patrol, patrol: {{max_period: 21}}, points: {points}}}")
    server, _, _, relay, planner, *rest = processes(scenario=str(path), time_limit="0.5")
    assert Path(server.arguments[-1]).read_text().count("systems::DiffDrive") == 2
    assert len(load_scenario(relay.parameters["scenario"]).robots) == 2
    assert executables(rest).count("agent") == 2
    assert Path(planner.parameters["plan"]).is_file()


@pytest.mark.parametrize(
    ("name", "value"), [("gui", "maybe"), ("speed_up", "0"), ("scenario", "absent.yaml")]
)
def test_a_bad_argument_is_named_before_the_world_is_written(processes, tmp_path, name, value):
    with pytest.raises(InputError, match=value):
        processes(**{name: value})
    assert not (tmp_path / "run").exists()


def test_a_missing_gazebo_is_named(processes, monkeypatch):
    monkeypatch.setattr("shutil.which", lambda name: None)
    with pytest.raises(InputError, match="install Gazebo Harmonic"):
        processes()
