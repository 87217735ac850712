"""Building, planning, checking and simulating with the public names alone."""

import inspect
import json
import math
import re
import threading
from dataclasses import fields, is_dataclass, replace
from pathlib import Path

import numpy as np
import pytest

import sweep_coverage
from sweep_coverage import (
    Charger,
    Fault,
    GuardedPath,
    InputError,
    InvalidPlanError,
    OccupancyMap,
    Point,
    Pose,
    Robot,
    Scenario,
    Sensing,
    Simulation,
    check_plan,
    load_scenario,
    plan,
    simulate,
)
from sweep_coverage.cli.main import main
from sweep_coverage.formats.scenario.built import checked_scenario

ROOT = Path(__file__).parents[1]
POINTS = (Point("a", 3.0, 0.0), Point("b", 3.0, 4.0))
ROBOT = Robot("r1", start=Pose(0.0, 0.0))
SWEEP = Scenario("sweep", POINTS, (ROBOT,))
FLOOR = np.zeros((10, 10), dtype=np.int8)


def test_a_sweep_is_planned_checked_and_simulated():
    found = plan(SWEEP, iterations=10)
    assert found.value == check_plan(SWEEP, found) == pytest.approx(7.0)
    summary = simulate(SWEEP, found)
    assert summary.measured == pytest.approx(7.0, abs=1.0)
    assert [point.visits for point in summary.points] == [1, 1]


def test_lists_generators_and_numpy_values_serve(tmp_path):
    loose = Scenario(
        "sweep",
        (
            Point(np.str_(name), *at)
            for name, at in zip("ab", np.array([[3, 0], [3, 4]]), strict=True)
        ),
        [Robot("r1", np.float32(1), start=Pose(0, 0), max_travel=math.inf)],
        keepout=[np.array([[6, 6], [7, 6], [7, 7]])],
        map=OccupancyMap(np.zeros((10, 10)), 1, Pose(-1, -1)),
    )
    assert simulate(loose, iterations=10, output=tmp_path / "run").planned == pytest.approx(7.0)
    stored = load_scenario(tmp_path / "run/scenario/scenario.yaml")
    assert (stored.points, stored.robots) == (POINTS, (ROBOT,))


def test_a_path_gives_its_own_points():
    path = GuardedPath([(0, 1), (0, 1), (2, 1)])
    found = plan(Scenario("guard", (), [ROBOT], path=path, sensing=Sensing(5)), iterations=10)
    assert [point.position for point in found.points] == [(0, 1), (1, 1), (2, 1)]


@pytest.mark.parametrize("example", sorted(ROOT.glob("config/*.yaml")), ids=lambda file: file.stem)
def test_checking_leaves_a_loaded_scenario_as_it_is(example):
    scenario = load_scenario(example)
    assert checked_scenario(scenario, check_faults=True) == scenario


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"task": "patrl"}, "no task 'patrl'. Did you mean 'patrol'"),
        ({"task": None}, "scenario.task: must be text"),
        ({"task": "place"}, "scenario.sensing: place needs it"),
        ({"task": "schedule", "sensing": Sensing(5)}, "needs 'energy'"),
        ({"task": "place", "sensing": Sensing(5, 6)}, "sure_range: must be at most the range"),
        ({"task": "place", "sensing": Sensing(-5)}, "sensing.range"),
        ({"points": []}, "no points"),
        ({"points": [(1, 2)]}, "points[0]: must be a Point, not (1, 2)"),
        ({"points": [Point("a", math.nan, 0)]}, "points[0].x: must be a finite number, not nan"),
        ({"points": [Point("a", "1", 0)]}, "points[0].x: must be a finite number, not '1'"),
        ({"points": [Point("a", 1e30, 0)]}, "points[0].x"),
        ({"points": [Point("a", 1, 0, dwell=-1)]}, "points[0].dwell"),
        ({"points": [Point("", 1, 0)]}, "must not be blank"),
        ({"points": POINTS * 2}, "points[2].name: 'a' is already the name of points[0]"),
        ({"robots": 3}, "robots: must be a tuple or a list, not 3"),
        ({"robots": []}, "no robots"),
        ({"robots": [ROBOT, ROBOT]}, "'r1' is already the name of robots[0]"),
        ({"robots": [replace(ROBOT, speed=-1)]}, "robots[0].speed"),
        ({"robots": [replace(ROBOT, speed=None)]}, "robots[0].speed"),
        ({"robots": [replace(ROBOT, turn_rate=0)]}, "robots[0].turn_rate"),
        ({"robots": [replace(ROBOT, start=(0, 0))]}, "start: must be a Pose"),
        ({"robots": [Robot("r1")]}, "or set free_starts=True"),
        ({"default_robot": Robot("any", radius=-1)}, "robot.radius"),
        ({"chargers": [Charger("c", 0, 0)] * 2}, "already the name of chargers[0]"),
        ({"margin": -1}, "margin"),
        ({"task": "patrol", "robots": [], "max_period": -1}, "max_period"),
        ({"return_to_start": "no"}, "must be True or False"),
        ({"keepout": [(6, 6), (7, 6), (7, 7)]}, "keepout[0][0]: must be a tuple or a list"),
        ({"keepout": [[(6, 6), (7, 7)]]}, "keepout[0]"),
        ({"keepout": [[(6, 6), (7, 7), (7, 6), (6, 7)]]}, "crosses itself"),
        ({"path": GuardedPath([(1, 1), (1, 1)])}, "no length"),
        ({"path": GuardedPath([(0, 0), (1, 1)], 0)}, "path.spacing"),
        ({"path": GuardedPath([(0, 0), (1, 1)], 1e-8)}, "more than the limit"),
        ({"map": "office.yaml"}, "such as load_map returns"),
        ({"map": OccupancyMap(FLOOR, 0, Pose(0, 0))}, "map.resolution"),
        ({"map": OccupancyMap(FLOOR[0], 1, Pose(0, 0))}, "rows and columns"),
        ({"map": OccupancyMap(FLOOR + math.nan, 1, Pose(0, 0))}, "from -1 to 100"),
        ({"simulation": Simulation(message_loss=2)}, "message_loss"),
        ({"simulation": Simulation([Fault(1, "fire", "r1")])}, "faults[0].kind"),
    ],
)
@pytest.mark.parametrize("use", [plan, simulate])
def test_what_a_file_would_be_refused_for_is_named(use, change, complaint):
    with pytest.raises(InputError, match=re.escape(complaint)):
        use(replace(SWEEP, **change), iterations=10)


def test_a_fault_of_an_absent_robot_matters_only_to_a_simulation():
    scenario = replace(SWEEP, simulation=Simulation([Fault(1, "lost", "r9")]))
    found = plan(scenario, iterations=10)
    with pytest.raises(InputError, match="no robot is named 'r9'"):
        simulate(scenario, found)


@pytest.mark.parametrize(
    "wrong", [{"duration": 0}, {"duration": math.inf}, {"seed": -1}, {"output": 3}, {"plan": "p"}]
)
def test_a_wrong_argument_of_simulate_is_named(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        simulate(SWEEP, **{"plan": plan(SWEEP, iterations=10), **wrong})


@pytest.mark.parametrize("use", [check_plan, simulate])
def test_a_plan_that_misstates_its_value_is_refused(use):
    with pytest.raises(InvalidPlanError, match="value is 6"):
        use(SWEEP, replace(plan(SWEEP, iterations=10), value=6.0))


def test_stop_ends_a_simulation_early():
    patrol, stop = replace(SWEEP, task="patrol"), threading.Event()
    stop.set()
    assert simulate(patrol, plan(patrol, iterations=10), duration=600, stop=stop).duration < 10


def test_the_function_and_the_verb_make_the_same_run(tmp_path):
    file = tmp_path / "site.yaml"
    content = {"task": "patrol", "points": [[0, 0], [3, 4]], "robots": [{"x": 1, "y": 0}]}
    file.write_text(json.dumps({**content, "simulation": {"pose_noise": 0.02}}))
    flags = ["--iterations", "10", "--seed", "3"]
    assert main(["simulate", str(file), "-o", str(tmp_path / "verb"), *flags]) == 0
    simulate(load_scenario(file), output=tmp_path / "function", iterations=10, seed=3)
    for name in ("summary.json", "poses.csv"):
        assert (tmp_path / "verb" / name).read_text() == (tmp_path / "function" / name).read_text()


@pytest.mark.parametrize("name", sweep_coverage.__all__)
def test_the_manual_has_every_public_name_with_its_arguments(name):
    public = getattr(sweep_coverage, name)
    page = (ROOT / "docs/python.md").read_text("utf-8")
    assert f"`{name}" in page
    if is_dataclass(public) or inspect.isfunction(public):
        section = page.split(f"### `{name}`\n")[1].split("\n#")[0]
        arguments = (
            [field.name for field in fields(public)]
            if is_dataclass(public)
            else inspect.signature(public).parameters
        )
        assert not [argument for argument in arguments if f"`{argument}`" not in section]
