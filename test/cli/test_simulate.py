import csv
import json
import shutil

import pytest

from sweep_coverage.cli.main import main
from sweep_coverage.fleet.station.ledger.ledger import Ledger
from sweep_coverage.formats.run.folder import read_run

SCENARIO = """
version: 1
task: patrol
points: [{x: 0, y: 0}, {x: 5, y: 0}, {x: 5, y: 5}, {x: 0, y: 5}]
robot: {speed: 1, radius: 0.2, turn_rate: 3, acceleration: 2}
robots: [{name: r1, x: 2, y: 2}, {name: r2, x: 3, y: 3}]
simulation:
  pose_noise: 0.03
  message_delay: 0.2
  message_loss: 0.1
  faults: [{at: 10, robot: r2, kind: link, duration: 8}]
"""


@pytest.fixture
def simulate(tmp_path):
    def run(name, *flags, text=SCENARIO):
        (tmp_path / "site.yaml").write_text(text)
        arguments = [tmp_path / "site.yaml", "-o", tmp_path / name, "--iterations", 20, *flags]
        return main(["simulate", *map(str, arguments)])

    return run


def test_it_prints_planned_against_measured_and_leaves_a_whole_folder(simulate, tmp_path, capsys):
    assert simulate("run", "--duration", 80) == 0
    printed = capsys.readouterr().out
    summary = json.loads((tmp_path / "run/summary.json").read_text())
    first_row = printed.split(" plans\n")[1].split()
    assert first_row[:3] == ["longest", "wait", f"{summary['longest_revisit_wait']:.4g}"]
    excess = summary["longest_revisit_wait"] / summary["first_planned"] - 1
    assert excess > 0.3 > summary["measured"] / summary["planned"] - 1
    assert f"{excess:+.1%} against the first plan" in printed
    assert f"longest settled wait       {summary['measured']:.4g} s" in printed
    assert "r2 lost" in printed
    with (tmp_path / "run/poses.csv").open() as poses:
        rows = list(csv.DictReader(poses))
    assert (list(rows[0]), len(rows)) == (["t", "robot", "x", "y", "yaw"], 2 * 5 * 80)
    assert (tmp_path / "run/run.png").stat().st_size > 1000

    (tmp_path / "site.yaml").unlink()
    moved = read_run(shutil.move(tmp_path / "run", tmp_path / "elsewhere"))
    replayed = Ledger.replay(moved).summary(80, {}, {})
    assert (replayed.plans, replayed.measured) == (3, summary["measured"])


def test_a_seed_replays_a_run_exactly(simulate, tmp_path, monkeypatch):
    monkeypatch.setattr("sweep_coverage.cli.run_output._save_picture", lambda *_: None)
    for name, seed in (("one", 1), ("again", 1), ("other", 2)):
        assert simulate(name, "--duration", 30, "--seed", seed) == 0
    for file in ("events.jsonl", "poses.csv", "summary.json"):
        one, again, other = (
            (tmp_path / name / file).read_text() for name in ("one", "again", "other")
        )
        assert one == again != other


def test_an_earlier_run_is_never_overwritten(simulate, tmp_path, capsys):
    (tmp_path / "run").mkdir()
    (tmp_path / "run/events.jsonl").write_text("history")
    assert simulate("run") == 2
    assert "never overwritten" in capsys.readouterr().err
    assert (tmp_path / "run/events.jsonl").read_text() == "history"


def test_a_scenario_with_no_plan_does_not_use_up_the_folder(simulate, tmp_path):
    text = "version: 1\ntask: sweep\npoints: [{x: 9, y: 0}]\nrobots: [{x: 0, y: 0, max_travel: 1}]"
    assert simulate("run", text=text) == 3
    assert simulate("run", text=text.replace("1}", "10}")) == 0
