"""A patrol changes its loops only where that pays, and then at the least cost to the points."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from support.fleet import Exercise, ring, robots, scenario_of

from sweep_coverage.fleet.station.replan import ReplanRequest
from sweep_coverage.fleet.traffic.obstacle_memory import ObstacleMemory
from sweep_coverage.fleet.traffic.protocol import FARTHEST_UNITS, RANGE_UNIT, SECTORS
from sweep_coverage.fleet.traffic.scan_kernel import Sighting
from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.occupancy import OccupancyMap
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Charger, Door, Obstacle, ObstacleHandling


def two_rooms(length, *doorways):
    """Return a hall 8 m wide, with a wall down its middle that has gaps of 1 m at given heights."""
    cells = np.zeros((length * 10, 80), np.int8)
    cells[:, 40] = 100
    for bottom in doorways:
        cells[10 * bottom : 10 * bottom + 10, 40] = 0
    cells[[0, -1]] = cells[:, [0, -1]] = 100
    return OccupancyMap(cells, 0.1, Pose(0.0, 0.0))


def two_people(**span):
    return (Obstacle(3.8, 1.25, 0.22, **span), Obstacle(3.8, 1.75, 0.22, **span))


def longest_ending_after(run, time):
    return max(
        later - earlier
        for point in run.first_plan.points
        for earlier, later in pairwise(e.time for e in run.events("visit") if e.point == point.name)
        if later > time
    )


@pytest.mark.parametrize(("stay", "waits"), [(28, True), (None, False)])
def test_a_very_long_way_round_is_taken_only_for_what_outlasts_people(stay, waits):
    points = (Point("west", 1.0, 1.5), Point("east", 7.0, 1.5))
    world = {"laser": True, "obstacles": two_people(duration=stay)}
    fleet = robots(1, start=Pose(1.0, 1.5))
    run = Exercise(scenario_of(points=points, robots=fleet, map=two_rooms(30, 1, 28), world=world))
    run.run(36 if waits else 105)
    assert [event.point for event in run.events("visit")][:2] == ["west", "east"]
    assert (run.world.bodies["r1"].travelled < 15) == waits


def test_people_who_shut_a_robot_in_are_no_cause_for_a_new_plan():
    points = (Point("store", 1.0, 1.5), Point("hall", 7.0, 1.5), Point("gate", 7.0, 9.0))
    starts = (Pose(1.0, 1.5), Pose(7.0, 9.0))
    fleet = tuple(replace(one, start=at) for one, at in zip(robots(2), starts, strict=True))
    world = {"laser": True, "obstacles": two_people(duration=28)}
    run = Exercise(scenario_of(points=points, robots=fleet, map=two_rooms(10, 1), world=world))
    run.run(45)
    assert run.events("obstacle")
    assert len(run.events("plan")) == 1


def test_no_point_is_skipped_for_a_person_who_stands_where_another_once_did():
    memory = ObstacleMemory(ObstacleHandling())
    ranges = bytes([round(0.5 / RANGE_UNIT)] * 8 + [FARTHEST_UNITS] * (SECTORS - 8))

    def look(seconds, *, is_there=True):
        for now in map(float, seconds):
            if is_there:
                memory.see(now, Sighting(0.0, 0.0, ranges))
                memory.note_stop(now, (0.0, 0.0), (0.5, 0.0), has_scans=True)
            memory.review(now, ())
        return memory.obstacles[0]

    look(range(8))
    look(range(8, 120), is_there=False)
    again = look(range(120, 125))
    assert again.age > 120
    assert (again.covers_points, again.is_impassable) == (False, False)
    assert look(range(125, 155)).is_impassable


def test_a_shut_door_changes_the_legs_of_a_loop_and_not_its_order(monkeypatch):
    outcomes, solve = [], ReplanRequest.solve

    def noted(request, **settings):
        outcomes.append(solve(request, **settings))
        return outcomes[-1]

    monkeypatch.setattr(ReplanRequest, "solve", noted)
    points = tuple(Point(f"p{x}_{y}", x, y) for x in (1.0, 7.0) for y in (1.0, 3.0))
    world = {"laser": True, "doors": (Door(((4.05, 1.0), (4.05, 2.0))),)}
    fleet = robots(1, start=Pose(1.0, 2.0))
    run = Exercise(scenario_of(points=points, robots=fleet, map=two_rooms(10, 1, 8), world=world))
    run.run(130)
    caused = [at for at in outcomes if "obstacle" in at.request.cause]
    assert caused
    assert all(at.keeps_routes for at in caused)
    assert longest_ending_after(run, 70) < 1.2 * caused[0].plan.value


@pytest.mark.parametrize("back", [100, 114])
def test_a_robot_that_comes_back_and_makes_two_loops_one_hardly_lengthens_a_wait(back):
    rooms = tuple(
        Point(f"{east}_{at.name}", at.x + east, at.y) for east in (-9, 9) for at in ring(6, 6.0)
    )
    run = Exercise(scenario_of(points=rooms))
    run.run(2)
    run.coordinator.hold(run.time, "r2")
    run.run(back)
    without = run.coordinator.plan
    run.coordinator.hold(run.time, "r2", is_held=False)
    run.run(back + 150)
    plans = (without, run.coordinator.plan)
    assert [len({mission.waypoints for mission in at.missions}) for at in plans] == [2, 1]
    assert longest_ending_after(run, back) < 1.15 * without.value
    assert run.longest_wait(since=back + 90) < 1.15 * run.first_plan.value


def test_gaps_even_out_within_the_promise_after_a_handover_is_cut_short():
    docks = (Charger("dock", 0.0, -3.0), Charger("spare", 0.0, 3.0))
    fleet = robots(5, endurance=3000.0, charge_time=1100.0)
    run = Exercise(scenario_of(points=ring(16, 25.0), robots=fleet, chargers=docks))
    run.run(100)
    handovers = run.coordinator._dispatch.traffic.handovers
    gaps = sorted(handovers.gaps_on_loop_of("r1"), key=lambda gap: gap.share_of_lap)
    follower, leaver = min(
        pairwise([*gaps, gaps[0]]), key=lambda two: two[0].seconds + two[1].seconds
    )
    sustained = run.first_plan.figures["sustained_period"]
    assert follower.seconds + leaver.seconds < sustained
    handovers.set_leaving([leaver.robot])
    handovers.update(run.time, handovers._teams)
    assert run.coordinator.send_to_charge(run.time, leaver.robot).success
    run.run(210)
    assert longest_ending_after(run, 100) < 1.08 * sustained
