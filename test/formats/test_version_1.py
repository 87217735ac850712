"""Files of the first release. Every later one must open them with the same meaning."""

from dataclasses import replace

from support.files import VERSION_1, scenario_of

from sweep_coverage.formats.plan_file import load_plan
from sweep_coverage.formats.scenario.loader import load_scenario
from sweep_coverage.model.geometry import Datum, Pose
from sweep_coverage.model.plan import Mission, Plan, Waypoint
from sweep_coverage.model.point import GuardedPath, Point
from sweep_coverage.model.scenario import Charger, Fault, Robot, Scenario, Sensing, Simulation


def test_the_scenario_opens_whole():
    scenario = load_scenario(VERSION_1 / "scenario.yaml")
    robot = Robot("robot", 0.5, 0.2, 1.5, 0.8, endurance=3600, charge_time=900)
    faults = (
        Fault(300, "lost", "r1"),
        Fault(10, "link", "r1", duration=5),
        Fault(20, "restart", "Käfer"),
        Fault(30, "blocked", point="door", duration=60),
    )
    assert replace(scenario, map=None, keepout_mask=None, source=None) == Scenario(
        task="patrol",
        points=(Point("door", 1.5, 2, 5, 3), Point("shed", 8, 2.5, 2)),
        robots=(
            replace(robot, name="r1", start=Pose(1, 2, 1.5)),
            replace(robot, name="Käfer", start=Pose(0, 0), speed=0.4),
        ),
        default_robot=robot,
        keepout=(((4, 4), (6, 4), (6, 7)),),
        margin=0.05,
        max_period=600,
        chargers=(Charger("dock", 3, 1),),
        simulation=Simulation(faults, 0.05, 0.2, 0.1, 1.2),
        datum=Datum(52.2, 0.12),
    )
    assert scenario.map.cells.tolist() == [[0, 0, 0], [0, -1, 100]]
    assert (scenario.map.resolution, scenario.map.origin) == (5, Pose(-1, -1))
    assert scenario.keepout_mask.cells.tolist() == [[0, 0, 0], [0, 0, 100]]


def test_the_keys_of_the_other_tasks_open_too(tmp_path):
    text = (VERSION_1 / "scenario.yaml").read_text(encoding="utf-8")
    text = text[text.index("path:") : text.index("simulation:")].replace("speed: 0.4", "energy: 9")
    schedule = scenario_of(tmp_path, f"task: schedule\n{text}")
    assert schedule.path == GuardedPath(((1, 1), (1, 3)), 0.5)
    assert schedule.sensing == Sensing(5, 2.5, 0.25, 0.75, through_walls=True)
    assert (schedule.overlap, schedule.robots[0].energy) == (5, 3600)
    sweep = scenario_of(tmp_path, f"task: sweep\n{text}")
    assert (sweep.free_starts, sweep.return_to_start) == (False, False)
    assert sweep.robots[0].max_travel == 40


def test_the_plan_opens_whole():
    mission = Mission(
        robot="r1",
        speed=0.5,
        waypoints=(Waypoint(1.5, 2, "door", 5), Waypoint(3.5, 2.4), Waypoint(8, 2.5, "Tür")),
        loop=True,
        phase=3,
        approach=(Waypoint(1, 2), Waypoint(1.5, 2)),
        depart=2,
        awake=((0, 60),),
        covers=("door",),
        turn_rate=1.5,
        acceleration=0.8,
    )
    assert load_plan(VERSION_1 / "plan.json") == Plan(
        task="patrol",
        algorithm="search",
        value=156.2,
        bound=128,
        points=(Point("door", 1.5, 2, 5, 3), Point("Tür", 8, 2.5)),
        missions=(mission,),
        figures={"fleet_bound": 2},
        warnings=("Every key of version 1. Later releases must read this file, so never edit it.",),
        datum=Datum(52.2, 0.12),
    )
