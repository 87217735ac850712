import math
import random
from dataclasses import replace
from itertools import pairwise

import pytest
import shapely
from support.traffic import Trial, floor, rover, shared_loop, trip

from sweep_coverage.fleet.robot.pilot.pilot import Command, Pilot
from sweep_coverage.fleet.traffic.protocol import Grant, Step
from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.motion import timetable
from sweep_coverage.site.site import Site

OPEN = Site(clearance=0.3)
IDEAL = {"radius": 0.0, "turn_rate": None, "acceleration": None}
ZIGZAG = [(3, 0, "a"), (3, 2, "b"), (0.5, 0.5, "c"), (0.6, 0.5, "d"), (6, 1, "e")]


def scattered(count, side, seed=0):
    chance = random.Random(seed)
    return [(chance.uniform(0, side), chance.uniform(0, side), f"p{k}") for k in range(count)]


@pytest.mark.parametrize("dt", [0.05, 0.1, 0.2])
@pytest.mark.parametrize(
    ("limits", "error"),
    [
        (IDEAL, 0.003),
        ({"radius": 0.0}, 0.04),
        ({"radius": 0.0, "turn_rate": None}, 0.03),
        ({"radius": 0.0, "acceleration": None}, 0.05),
        ({}, 0.06),
    ],
)
def test_a_route_takes_its_planned_time(limits, error, dt):
    robot = rover("r", 0, 0, **limits)
    mission = trip(OPEN, robot, *scattered(15, 6))
    planned = timetable(mission.waypoints, robot.motion, loop=False, yaw=0.0).duration
    trial = Trial(OPEN, [robot], [mission], dt=dt)

    assert trial.run(2 * planned, until=trial.have_arrived)

    assert trial.now == pytest.approx(planned, rel=error)
    assert len(trial.visits) == 15
    assert trial.worst_visit <= 0.1


def test_an_ideal_robot_needs_no_grants_and_departs_on_time():
    robot = rover("r", 0, 0, **IDEAL | {"speed": 20.0})
    trial = Trial(OPEN, [robot], [trip(OPEN, robot, (3000, 4000, "far"), depart=7.0)], loss=1.0)
    assert trial.run(300, until=trial.have_arrived)
    assert trial.visits["far"] == [pytest.approx(257, abs=0.11)]


def test_an_ideal_robot_is_shown_the_way_to_its_mission_and_then_left_alone():
    site = floor((0, 0, 4, 4), (4.2, 0, 8.2, 4), (3, 3, 5, 3.8))
    robot = rover("r", 1, 1, **IDEAL)
    trial = Trial(site, [robot], shared_loop(site, [robot], [(5, 1, "a"), (7, 1, "b")])[0])
    assert trial.run(20, until=lambda: trial.visits["a"])
    assert trial.bodies["r"].travelled == pytest.approx(site.distances((1, 1), (5, 1)).item(), 0.02)

    trial.cut_off.add("r")
    trial.run(41)
    assert len(trial.visits["b"]) == 5


@pytest.mark.parametrize("limits", [IDEAL, {}], ids=["ideal", "real"])
def test_robots_that_start_together_spread_out_and_stay_so(limits):
    robots = [rover(f"r{index}", -1, index, **limits) for index in range(3)]
    places = [(0, 0, "a"), (8, 0, "b"), (8, 8, "c"), (0, 8, "d")]
    missions, period = shared_loop(OPEN, robots, places, dwell=1.5)
    trial = Trial(OPEN, robots, missions, dt=0.2)
    trial.run(500)
    assert trial.longest_wait("abcd", since=150) <= 1.06 * period


def test_commands_keep_within_the_limits():
    robot = rover("r", 0, 0, yaw=2.0)
    trial = Trial(OPEN, [robot], [trip(OPEN, robot, *ZIGZAG)], noise=0.05)
    commands, step = [], trial.pilots["r"].step
    trial.pilots["r"].step = lambda *given, **named: (
        commands.append(step(*given, **named)) or commands[-1]
    )
    assert trial.run(80, until=trial.have_arrived)

    speeds = [command.linear for command in commands]
    assert min(speeds) >= 0
    assert max(speeds) == pytest.approx(robot.speed)
    assert max(abs(command.angular) for command in commands) == pytest.approx(robot.turn_rate)
    assert max(b - a for a, b in pairwise(speeds)) <= 0.08 + 1e-6


@pytest.mark.parametrize(
    "faults",
    [
        {"lag": 0.1, "slip": 0.1},
        {"lag": 0.2, "dt": 0.05},
        {"lag": 0.3},
        {"lag": 0.2, "dt": 0.2},
        {"lag": 0.1, "slip": 0.05, "noise": 0.03},
        {"noise": 0.05},
        {"reading_period": 0.2, "dt": 0.05, "lag": 0.05},
    ],
    ids=str,
)
def test_a_robot_that_lags_and_slips_stays_on_its_track(faults):
    robot = rover("r", 0, 0)
    mission = trip(OPEN, robot, *ZIGZAG)
    planned = timetable(mission.waypoints, robot.motion, loop=False).duration
    line = shapely.LineString([stop.position for stop in mission.waypoints])
    trial, strays = Trial(OPEN, [robot], [mission], **faults), []

    def is_done():
        strays.append(line.distance(shapely.Point(trial.bodies["r"].pose.position)))
        return trial.have_arrived()

    assert trial.run(1.25 * planned, until=is_done), trial.now
    assert max(strays) < 0.06
    assert len(trial.visits) == len(ZIGZAG)


def test_a_loop_of_one_point_is_visited_once_for_each_dwell():
    robot = rover("r", 0, 0)
    mission = replace(trip(OPEN, robot), loop=True)
    mission = replace(mission, waypoints=(replace(mission.waypoints[0], x=1, point="a", dwell=4),))
    trial = Trial(OPEN, [robot], [mission])
    trial.run(30)
    assert len(trial.visits["a"]) == 7
    assert trial.longest_wait("a", since=5) == pytest.approx(4, abs=0.11)


@pytest.mark.parametrize("limits", [IDEAL, {}], ids=["ideal", "real"])
def test_many_points_in_one_place_are_each_visited_once(limits):
    robot = rover("r", 0, 0, **limits)
    places = [(1, 1, f"p{index}") for index in range(100)]
    trial = Trial(OPEN, [robot], [trip(OPEN, robot, (0, 0, "start"), *places, (2, 1, "end"))])
    assert trial.run(20, until=trial.have_arrived)
    assert [len(times) for times in trial.visits.values()] == [1] * 102


class Bench:
    """One pilot that has shaken hands, with the test as its traffic control."""

    def __init__(self, **options):
        robot = rover("r", 0, 0)
        self.pilot, self.now = Pilot(robot, 1, **options), 0.0
        self.pilot.assign(0.0, trip(OPEN, robot, (2, 0, "a")), 1)
        self.step(0)
        self.grant = Grant("r", self.pilot.report().track, "ticket", 1, 1)
        self.pilot.receive(0.0, self.grant)
        for _ in range(20):
            self.step(0)

    def step(self, x, y=0.0, **options):
        self.now += 0.1
        return self.pilot.step(self.now, Pose(x, y), **options)

    def clear(self, *steps, **changes):
        steps = (Step(0, 0), *steps)
        self.pilot.receive(self.now, replace(self.grant, **{"serial": 5} | changes, steps=steps))


def test_a_robot_whose_wheels_spin_makes_no_visit():
    bench = Bench()
    bench.clear(Step(2, 0, 1))
    commands = [bench.step(0) for _ in range(200)]
    assert commands[-1].linear > 0
    assert not any(command.visits for command in commands)


@pytest.mark.parametrize(
    "changes", [{"track": "other"}, {"ticket": "other"}, {"serial": 1}, {"revision": 0}], ids=str
)
def test_a_grant_that_is_not_current_moves_nothing(changes):
    bench = Bench()
    bench.clear(Step(2, 0, 1), **changes)
    assert bench.step(0) == Command(0, 0, (), "waiting_for_clearance")


def test_a_grant_cannot_put_a_point_somewhere_else():
    bench = Bench()
    bench.clear(Step(0, 0, 1))
    assert bench.step(0).visits == ()


def test_it_stands_when_held_or_without_a_pose():
    bench = Bench()
    bench.clear(Step(2, 0, 1))
    assert bench.step(0).linear > 0
    assert bench.step(0, hold=True) == Command(0, 0, (), "held")
    assert bench.pilot.cleared().corners == ()
    assert bench.pilot.step(5.0, None) == Command(0, 0, (), "no_pose")
    assert bench.pilot.report().held


def test_a_robot_found_off_its_track_stops_and_asks_for_a_new_one():
    bench = Bench()
    bench.clear(Step(2, 0, 1))
    assert bench.step(0.5, 0.5).linear == 0
    assert bench.pilot.urgent
    assert bench.pilot.report().track != bench.grant.track


def test_a_robot_that_something_else_drives_is_only_watched():
    bench = Bench(steered=False, tolerance=0.25)
    bench.clear(Step(1, 0.5), Step(2, 0, 1), Step(3, 0))
    assert bench.pilot.cleared().corners == ((1, 0.5), (2, 0))

    curve = [(x / 20, 0.4 * math.sin(math.pi * x / 40)) for x in range(41)]
    visits = [(place, visit.point) for place in curve for visit in bench.step(*place).visits]

    ((place, point),) = visits
    assert point == "a"
    assert math.dist(place, (2, 0)) <= 0.3
    assert bench.pilot.cleared().corners == ((3, 0),)


def test_a_new_pilot_takes_no_track_while_something_else_still_drives_its_robot():
    pilot = Pilot(rover("r", 0, 0), 1, steered=False, tolerance=0.2)
    pilot.step(0.0, Pose(0.0, 0.0))
    pilot.receive(0.0, Grant("r", pilot.report().track, "ticket", 1))
    tickets = []
    for step in range(1, 61):
        pilot.step(step / 10, Pose(min(step / 20, 2.0), 0.0))
        tickets.append(pilot.report().ticket)
    assert (any(tickets[:40]), tickets[-1]) == (False, "ticket")
