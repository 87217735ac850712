"""What programs written against release 0.1.0 rely on. Add to these tables; never change them."""

import inspect
from dataclasses import MISSING, fields
from pkgutil import resolve_name

import pytest

import sweep_coverage
from sweep_coverage.model.scenario import Robot, Simulation

# Each class's required fields, then its optional ones with their defaults, in order.
CLASSES = {
    "geometry.Pose": ("x y", {"yaw": 0.0}),
    "geometry.Datum": ("lat lon", {}),
    "point.Point": ("name x y", {"dwell": 0.0, "weight": 1.0}),
    "point.GuardedPath": ("line", {"spacing": 1.0}),
    "occupancy.OccupancyMap": ("cells resolution origin", {"blocked_from": 100}),
    "scenario.Robot": (
        "name",
        {
            "speed": 1.0,
            "radius": 0.0,
            "turn_rate": None,
            "acceleration": None,
            "start": None,
            "max_travel": None,
            "energy": None,
            "endurance": None,
            "charge_time": None,
        },
    ),
    "scenario.Charger": ("name x y", {}),
    "scenario.Sensing": (
        "range",
        {"sure_range": None, "decay": 0.5, "threshold": 0.5, "through_walls": False},
    ),
    "scenario.Fault": ("at kind", {"robot": None, "point": None, "duration": None}),
    "scenario.Simulation": (
        "",
        {
            "faults": (),
            "pose_noise": 0.0,
            "message_delay": 0.0,
            "message_loss": 0.0,
            "drain_factor": 1.0,
        },
    ),
    "scenario.Scenario": (
        "task points robots",
        {
            "default_robot": Robot("robot"),
            "map": None,
            "keepout": (),
            "keepout_mask": None,
            "margin": None,
            "free_starts": False,
            "return_to_start": False,
            "max_period": None,
            "path": None,
            "sensing": None,
            "overlap": 0.0,
            "chargers": (),
            "simulation": Simulation(),
            "datum": None,
            "source": None,
        },
    ),
    "plan.Waypoint": ("x y", {"point": None, "dwell": 0.0}),
    "plan.Mission": (
        "robot speed waypoints",
        {
            "loop": False,
            "phase": 0.0,
            "approach": (),
            "depart": 0.0,
            "awake": (),
            "covers": (),
            "turn_rate": None,
            "acceleration": None,
        },
    ),
    "plan.Plan": (
        "task algorithm value bound points missions",
        {"figures": {}, "warnings": (), "datum": None},
    ),
}
FUNCTIONS = {
    "load_plan": "(path)",
    "load_scenario": "(path, *, datum=None)",
    "plan": "(scenario, algorithm=None, time_limit=None, seed=0, *, "
    "iterations=None, warm_start=None, progress=None, stop=None)",
    "save_plan": "(plan, path)",
}
NAMES = [
    "InputError",
    "Mission",
    "NoPlanError",
    "Plan",
    "Scenario",
    "Waypoint",
    "load_plan",
    "load_scenario",
    "plan",
    "save_plan",
]
RECIPE = """
from sweep_coverage.model.errors import UnsupportedError
from sweep_coverage.planning.problem import Problem, Solution
from sweep_coverage.planning.routing.missions import Loop, patrol_solution
from sweep_coverage.planning.routing.travel import travel_of


def solve(problem: Problem) -> Solution:
    travel = travel_of(problem)
    if not travel.robots or len(travel.points_by_region()) > 1:
        raise UnsupportedError("in-order needs a given fleet, and points that all connect")
    everyone = range(len(travel.robots))
    return patrol_solution(travel, [Loop(list(range(travel.point_count)), list(everyone))])
"""


def test_the_released_names_are_still_public():
    assert set(NAMES) <= set(sweep_coverage.__all__)
    assert issubclass(sweep_coverage.InputError, ValueError)
    assert issubclass(sweep_coverage.NoPlanError, Exception)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_only_gains_optional_arguments(name):
    def parameters(function):
        return [
            (p.name, p.kind, p.default) for p in inspect.signature(function).parameters.values()
        ]

    released = parameters(eval(f"lambda {FUNCTIONS[name][1:-1]}: None"))
    present = parameters(getattr(sweep_coverage, name))
    assert present[: len(released)] == released
    assert all(default is not inspect.Parameter.empty for *_, default in present[len(released) :])


@pytest.mark.parametrize("home", CLASSES)
def test_a_class_stays_where_it_was_and_only_gains_optional_fields(home):
    kind = resolve_name(f"sweep_coverage.model.{home}")
    assert kind is getattr(sweep_coverage, kind.__name__)
    required, optional = CLASSES[home]
    released = [*((name, MISSING) for name in required.split()), *optional.items()]
    present = [
        (field.name, field.default if field.default_factory is MISSING else field.default_factory())
        for field in fields(kind)
    ]
    assert present[: len(released)] == released
    assert all(default is not MISSING for _, default in present[len(released) :])
    assert list(inspect.signature(kind).parameters)[: len(released)] == [*dict(released)]


def test_an_algorithm_written_to_the_released_recipe_plans(monkeypatch):
    exec(RECIPE, names := {})
    monkeypatch.setattr("sweep_coverage.planning.patrol.osweep.solve", names["solve"])
    points = tuple(sweep_coverage.Point(f"p{x}", x, 0) for x in (0, 2, 1, 3))
    found = sweep_coverage.plan(sweep_coverage.Scenario("patrol", points, (Robot("r1"),)), "osweep")
    assert found.value == pytest.approx(8.0)


@pytest.mark.parametrize(
    ("needs", "name"),
    [
        *(("rclpy", f"{node}:main") for node in ("planner_node", "agent_node", "simulator_node")),
        ("rclpy", "gazebo_relay:main"),
        ("launch_ros", "launch_actions:describe"),
        ("yaml", "gazebo_launching:gazebo_processes"),
        *(("yaml", f"launching:{kind}_processes") for kind in ("planner", "robot", "sim")),
    ],
)
def test_what_the_released_scripts_and_launch_files_import_is_still_there(needs, name):
    pytest.importorskip(needs)
    assert callable(resolve_name(f"sweep_coverage.ros.{name}"))
