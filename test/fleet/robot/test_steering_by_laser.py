import math
from dataclasses import replace

import pytest
from support.lasers import LaserModel, LaserTrial, rooms_site
from support.traffic import rover, trip

from sweep_coverage.model.motion import timetable

HALL = [(-1, -3, 7, 3)]
DOOR = [(-1, -2, 2, 2), (2, -0.35, 2.2, 0.35), (2.2, -2, 5, 2)]
BENDS = [(-1, -0.35, 2.35, 0.35), (1.65, 0, 2.35, 2.35), (2, 1.65, 5, 2.35)]
SLOT = [(-1, -2, 1, 2), (1, -0.2, 3, 0.2), (3, -2, 5, 2)]
TURTLEBOT = {"radius": 0.11, "speed": 0.22}
LASERS = {
    "usual": LaserModel(),
    "late": LaserModel(late=2),
    "cheap": LaserModel(beams=180, noise=0.02, nearest=0.15),
    "at the front": LaserModel(beams=720, view=math.pi, steps=1, mount=(0.1, 0.0, 0.0)),
    "backwards": LaserModel(mount=(-0.04, 0.0, math.pi)),
}
ERRORS = [(0, 0.2), (0, -0.2, 0.04), (0.15, -0.15), (-0.15, 0.15, -0.04)]


def drive(rooms, places, *, error=(0, 0), limits=(), start=(0, 0), **options):
    """Return a trial of one robot, and the seconds that its route is planned to take."""
    robot = rover("r", *start, **dict(limits))
    site = rooms_site(rooms, 1.5 * robot.radius)
    mission = trip(site, robot, *places)
    trial = LaserTrial(rooms, site, [robot], [mission], errors={"r": error}, **options)
    return trial, timetable(mission.waypoints, robot.motion, loop=False, yaw=0.0).duration


def gave_up(trial):
    return [report.obstacle for report in trial.reports["r"] if report.obstacle]


def check_arrives(trial, seconds):
    assert trial.run(seconds, until=trial.have_arrived), (trial.states, trial.poses["r"][-1])
    assert not trial.contacts
    assert not gave_up(trial)


@pytest.mark.parametrize("laser", LASERS)
@pytest.mark.parametrize("error", ERRORS, ids=str)
def test_it_takes_a_narrow_door_with_its_pose_off(error, laser):
    trial, planned = drive(
        DOOR, [(3, 1.5, "a")], error=error, start=(0, -1), laser=LASERS[laser], lag=0.1
    )
    check_arrives(trial, planned + 8)
    assert trial.worst_visit <= math.hypot(*error[:2]) + 0.05


@pytest.mark.parametrize("error", ERRORS, ids=str)
def test_a_turtlebot_takes_a_corridor_barely_wider_than_its_clearance(error):
    trial, planned = drive(SLOT, [(4, -1, "a")], error=error, limits=TURTLEBOT, start=(0, -1))
    check_arrives(trial, planned + 8)


@pytest.mark.parametrize("error", [(0.15, 0.0), (-0.15, 0.05), (0.1, -0.08)], ids=str)
def test_it_takes_the_bends_of_a_narrow_corridor(error):
    trial, planned = drive(BENDS, [(4, 2, "a")], error=error)
    check_arrives(trial, planned + 7)


@pytest.mark.parametrize("limits", [{}, TURTLEBOT], ids=["rover", "turtlebot"])
def test_it_visits_a_point_in_a_corner_that_its_pose_puts_in_the_wall(limits):
    off = 1.5 * limits.get("radius", 0.2) + 0.005
    places = [(2 - off, 1 - off, "a"), (0, 0, "b")]
    trial, planned = drive([(-1, -1, 2, 1)], places, error=(-0.18, -0.15), limits=limits)
    assert trial.run(planned, until=lambda: trial.visits["a"])
    assert trial.distance("r", places[0]) < 0.1
    check_arrives(trial, planned)


def test_a_true_pose_needs_no_wider_claim_and_little_more_time():
    trial, planned = drive(BENDS, [(4, 2, "a")])
    check_arrives(trial, planned + 1.5)
    assert {report.tolerance for report in trial.reports["r"]} == {0.06}


@pytest.mark.parametrize("laser", LASERS)
@pytest.mark.parametrize("aside", [0.1, -0.2])
def test_it_goes_round_a_small_thing_within_its_claim(aside, laser):
    discs = [lambda _: (2, aside, 0.08)]
    trial, planned = drive(HALL, [(4, 0, "a")], discs=discs, laser=LASERS[laser])
    check_arrives(trial, planned + 6)
    assert trial.least_gap > 0.02
    assert max(abs(pose.y) for pose in trial.poses["r"]) > 0.1
    assert trial.outside_claim < 0


@pytest.mark.parametrize("laser", LASERS)
@pytest.mark.parametrize("crate", [(2, 0, 0.3), (2, 0.2, 0.3), (4, 0, 0.3)], ids=str)
def test_it_stops_short_of_a_large_thing_and_names_it_after_its_patience(crate, laser):
    trial, _ = drive(HALL, [(4, 0, "a")], discs=[lambda _: crate], laser=LASERS[laser], lag=0.2)
    assert trial.run(15, until=lambda: trial.states["r"] == "blocked")
    stopped = trial.now
    assert trial.run(10, until=lambda: gave_up(trial))
    assert trial.now - stopped >= trial.pilots["r"].patience - 0.01
    assert math.dist(gave_up(trial)[0], crate[:2]) == pytest.approx(0.3, abs=0.08)
    assert trial.least_gap > 0.02
    assert not trial.visits["a"]


def test_it_drives_on_at_once_when_a_person_has_gone():
    person = [lambda time: (2, 1.2 * max(time - 8, 0), 0.25)]
    trial, _ = drive([(-1, -1, 7, 9)], [(4, 0, "a")], discs=person)
    trial.run(8)
    assert trial.states["r"] == "blocked"
    assert trial.run(1.2, until=lambda: trial.bodies["r"].linear > 0.2)
    check_arrives(trial, 7)


@pytest.mark.parametrize("speed", [0.5, 1.0])
@pytest.mark.parametrize("laser", ["usual", "late"])
@pytest.mark.parametrize("course", [1.6, 2.4, 1.0])
def test_it_brakes_for_a_person_who_cuts_across_without_looking(course, laser, speed):
    for crosses_at in (3.2, 3.6, 4.0, 4.4):

        def person(time, crosses_at=crosses_at):
            walked = 1.4 * (time - crosses_at)
            return 3.2 * speed + walked * math.cos(course), walked * math.sin(course), 0.25

        options = {"discs": [person], "laser": LASERS[laser], "lag": 0.2}
        trial, _ = drive(HALL, [(6, 0, "a")], limits={"speed": speed}, **options)
        trial.run(crosses_at + 1)
        assert trial.poses["r"][-1].x > 0.5
        assert trial.hit_at < 0.01, crosses_at


@pytest.mark.parametrize("width", [1.5, 1.8, 4.0])
@pytest.mark.parametrize("errors", [(0.12, -0.12), (-0.12, 0.12), (0.2, 0.0)], ids=str)
def test_two_robots_pass_with_their_poses_off(errors, width):
    rooms = [(-1, -width / 2, 7, width / 2)]
    site, robots = rooms_site(rooms), [rover("r", 0, 0), rover("s", 6, 0, math.pi)]
    missions = [trip(site, robots[0], (6, 0, "a")), trip(site, robots[1], (0, 0, "b"))]
    errors = {"r": (0, errors[0]), "s": (0, errors[1])}
    check_arrives(LaserTrial(rooms, site, robots, missions, errors=errors), 25)


def test_robots_that_needed_wide_claims_still_park_side_by_side():
    site, robots = rooms_site(HALL), [rover("r", 0, 0), rover("s", 0, 2)]
    missions = [trip(site, robots[0], (5, 0, "a")), trip(site, robots[1], (3, 2), (5, 0.6, "b"))]
    posts = [lambda _: (1.5, 0.15, 0.05), lambda _: (1.5, 2.15, 0.05)]
    trial = LaserTrial(HALL, site, robots, missions, discs=posts)
    assert trial.run(60, until=lambda: trial.visits["a"] and trial.visits["b"])
    assert all(max(r.tolerance for r in trial.reports[name]) > 0.1 for name in "rs")
    assert not trial.contacts


def test_a_stated_pose_error_is_claimed_from_the_next_track():
    trial, _ = drive(HALL, [(4, 0, "a")])
    trial.run(2)
    pilot, before = trial.pilots["r"], trial.reports["r"][-1]
    robot = replace(pilot.robot, pose_error=0.15)
    pilot.assign(trial.now + trial.clocks["r"], *trial.missions["r"], robot)
    assert pilot.report().track != before.track
    assert pilot.report().tolerance == pytest.approx(before.tolerance + 0.15)
