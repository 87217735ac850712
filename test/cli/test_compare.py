import pytest

from sweep_coverage.cli import compare
from sweep_coverage.cli.main import main
from sweep_coverage.planning.registry import ALGORITHMS

POINTS = """
points:
  - {name: a, x: 0, y: 0}
  - {name: b, x: 4, y: 0}
  - {name: c, x: 4, y: 3}
"""
ROBOTS = """
robots:
  - {name: r1, x: 1, y: 0}
  - {name: r2, x: 3, y: 2}
"""
SENSING = "sensing: {range: 3}\n"
KEYS = {
    "sweep": "",
    "patrol": "",
    "place": SENSING + "robot: {max_travel: 2}",
    "guard": SENSING,
    "schedule": SENSING + "robot: {energy: 10}",
}


def compared(tmp_path, capsys, task, keys):
    path = tmp_path / "scenario.yaml"
    path.write_text(f"version: 1\ntask: {task}\n{POINTS}{keys}\n")
    status = main(["compare", str(path), "--iterations", "50"])
    printed = capsys.readouterr()
    return status, {line.split()[0]: line for line in printed.out.splitlines()}, printed.err


@pytest.mark.parametrize("task", ALGORITHMS)
def test_every_algorithm_has_a_row_and_the_default_is_best(tmp_path, capsys, task):
    status, rows, _ = compared(tmp_path, capsys, task, ROBOTS + KEYS[task])
    assert status == 0
    assert list(rows)[2:] == list(ALGORITHMS[task])
    gaps = [float(cell[:-1]) for row in rows.values() for cell in row.split() if cell[-1] == "%"]
    assert gaps[0] == min(gaps)


def test_an_algorithm_that_declines_says_why(tmp_path, capsys):
    _, rows, _ = compared(tmp_path, capsys, "sweep", ROBOTS)
    assert "declined: tsp-s needs free starts" in rows["tsp-s"]
    assert "%" in rows["ssr"]


def test_fleet_sizes_are_compared(tmp_path, capsys):
    _, rows, _ = compared(tmp_path, capsys, "patrol", "patrol: {max_period: 9}")
    assert rows["algorithm"].split()[1] == "robots"
    assert rows["osweep"].split()[1] == "2"
    assert rows["No"] == "No fleet of fewer than 2 robots meets max_period."


def test_no_plan_at_all_is_an_error(tmp_path, capsys):
    status, rows, error = compared(tmp_path, capsys, "sweep", ROBOTS + "robot: {max_travel: 0.1}")
    assert (status, rows) == (3, {})
    assert "max_travel" in error


def test_an_interrupt_keeps_the_rows_so_far(tmp_path, capsys, monkeypatch):
    planner = compare.plan_with_progress

    def interrupted(scenario, args, stop):
        result = planner(scenario, args, stop=stop)
        stop.set()
        return result

    monkeypatch.setattr(compare, "plan_with_progress", interrupted)
    status, rows, _ = compared(tmp_path, capsys, "patrol", ROBOTS)
    assert (status, list(rows)[2:]) == (0, ["search"])
