import math
from dataclasses import replace
from itertools import groupby

import numpy as np
import pytest
from support.two_rooms import DOORWAY, ROVER, world_with

from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.occupancy import OccupancyMap
from sweep_coverage.model.scenario import Door, Obstacle
from sweep_coverage.simulation.people import DOORWAY_PAUSE
from sweep_coverage.simulation.walkways import PERSON_RADIUS


def tracks(world, seconds):
    """Return positions by step and person, having checked that no contact was reported."""
    places = []
    for _ in range(seconds * 10):
        assert world.step(0.1) == []
        places.append(world.people)
    return np.array(places)


def spells(flags):
    return [len(list(run)) / 10 for flag, run in groupby(flags) if flag]


def test_they_walk_pause_and_stand_in_the_doorway_and_pass_through_nothing():
    places = tracks(world_with(people=4, obstacles=(Obstacle(7, 3, 0.5),)), 600)
    x, y = places.T
    assert np.hypot(x - 1, y - 3).min() >= PERSON_RADIUS + ROVER.radius
    assert np.hypot(x - 7, y - 3).min() >= PERSON_RADIUS + 0.5
    to_partition = np.hypot(np.maximum(abs(x - 5.05) - 0.05, 0), np.maximum(0.5 - abs(y - 3), 0))
    assert np.min([x, y, 10 - x, 6 - y, to_partition]) >= PERSON_RADIUS - 1e-9
    speeds = np.hypot(np.diff(x), np.diff(y)) / 0.1
    assert 0.8 <= speeds[speeds > 0].min() < speeds.max() <= 1.5
    assert 0.25 < np.mean(speeds > 0) < 0.75
    assert all(len(spells(each < 5)) > 3 for each in x)
    in_doorway = np.hypot(x - DOORWAY[0], y - DOORWAY[1])[:, 1:] < 0.4
    stays = [spell for each in in_doorway & (speeds == 0) for spell in spells(each)]
    assert 15 < max(stays) < 31


def test_a_shut_door_keeps_them_in():
    x = tracks(world_with(people=6, doors=(Door(((5.05, 2.0), (5.05, 4.0))),)), 120)[..., 0]
    assert ((x < 5.05) == (x[0] < 5.05)).all()


def test_they_back_off_from_a_robot_that_fills_the_doorway():
    world = world_with(people=3, robots=(replace(ROVER, start=Pose(*DOORWAY)),))
    gaps = np.linalg.norm(tracks(world, 300) - DOORWAY, axis=2)
    assert 2 < max(spell for each in gaps.T for spell in spells(each < 0.9)) < DOORWAY_PAUSE[1]


@pytest.mark.parametrize("brakes", [True, False])
def test_only_a_robot_that_does_not_brake_for_them_touches_them(brakes):
    world, heading, touched, nearest = world_with(people=10), 1, [], math.inf
    for _ in range(3000):
        here = world.pose("r1")
        heading = 1 if here.x < 1.5 else -1 if here.x > 8.5 else heading
        ahead = [(x - here.x) * heading for x, y in world.people if abs(y - here.y) < 0.42]
        nearest = min(nearest, *(math.dist(at, here.position) for at in world.people))
        is_barred = brakes and any(0 < metres < 0.9 for metres in ahead)
        world.command("r1", 0.0 if is_barred else heading, 0.0)
        touched += [event.detail for event in world.step(0.1)]
    assert set(touched) == (set() if brakes else {"touched a person"})
    assert 0.398 < nearest < 0.55
    assert world.bodies["r1"].travelled > 30


def test_a_person_who_overlaps_a_robot_is_a_contact_only_if_it_drives_at_them():
    for speed, wanted in ((0.0, []), (-0.1, []), (0.1, ["touched a person"])):
        world = world_with(people=1, map=None)
        ((x, y),) = world.people
        world.bodies["r1"].pose = Pose(x - 0.3, y)
        world.command("r1", speed, 0.0)
        assert [event.detail for event in world.step(0.1)] == wanted


def test_they_leave_when_the_world_calms_and_the_laser_sees_that():
    world = world_with(people=5, laser=True, map=None)
    world.calm_at = 1.0
    assert np.isfinite(world.senses("r1").scan.ranges).any()
    for _ in range(10):
        world.step(0.1)
    assert world.people == []
    assert np.isinf(world.senses("r1").scan.ranges).all()


def test_a_floor_too_small_for_them_is_said_to_be(caplog):
    cupboard = OccupancyMap(np.zeros((6, 6), np.int8), 0.05, Pose(0.85, 2.85))
    assert world_with(people=2, map=cupboard).people == []
    assert "room for only 0 of the 2 people" in caplog.text
