"""The rules of claims and tickets, one at a time, against reports that are written by hand."""

from dataclasses import replace

import pytest
from support.traffic import OPEN, answer, control_of, rover, shake_hands, trip

from sweep_coverage.fleet.traffic.control import TrafficControl
from sweep_coverage.fleet.traffic.link import LONGEST_LEAD, OFFER_LIFETIME
from sweep_coverage.fleet.traffic.protocol import TrafficReport
from sweep_coverage.fleet.traffic.vehicle import Vehicle, separation

ROBOT = rover("r", 1, 1)


def driving():
    """Return traffic control with one robot, its latest report, and the grant for that."""
    control = control_of(ROBOT)
    return control, *shake_hands(control, 0.0, ROBOT)


def later(report, **changes):
    return replace(report, serial=report.serial + 1, **changes)


def test_a_claim_covers_a_second_of_driving_and_the_braking():
    _, _, grant = driving()
    assert 0.5 + 0.5**2 / (2 * 0.8) <= grant.steps[-1].x - 1 < 1


def test_a_robot_that_another_controller_drives_is_cleared_further_but_within_its_reach():
    control, report, _ = driving()
    metres = answer(control, 0.5, later(report, steered=False)).steps[-1].x - 1
    assert 0.5 * LONGEST_LEAD <= metres <= control.reach(ROBOT)


def test_a_claim_lengthens_while_grants_go_unheard_but_never_past_the_robots_reach():
    control, report, _ = driving()
    for count in range(1, 20):
        report = later(report, heard=1)
        grant = answer(control, count / 2, report)
    assert 2 < grant.steps[-1].x - 1 <= control.reach(ROBOT)


def test_space_is_released_only_forwards_and_only_as_far_as_was_granted():
    control, report, _ = driving()
    report = later(report, progress=0.4)
    assert answer(control, 0.5, report).start == 0.4
    report = later(report, progress=0.1)
    grant = answer(control, 1.0, report)
    assert grant.start == 0.4
    after = answer(control, 1.5, later(report, progress=50.0, x=grant.steps[-1].x))
    assert after.start == pytest.approx(grant.steps[-1].x - 1)


def test_a_grant_is_not_taken_back_for_a_dwell_or_a_new_mission():
    control, report, first = driving()
    report = later(report, due=60.0)
    assert answer(control, 0.5, report).steps[-1] == first.steps[-1]
    control.assign(0.5, "r", trip(OPEN, ROBOT, (1, 9)), 2)
    assert answer(control, 1.0, later(report, due=0.0)).steps[-1] == first.steps[-1]


def test_a_claim_does_not_grow_for_a_mission_that_the_robot_lacks():
    control, report, first = driving()
    control.assign(0.0, "r", trip(OPEN, ROBOT, (1, 9)), 2)
    report = later(report, progress=0.3, steered=False)
    assert answer(control, 0.5, report).steps[-1] == first.steps[-1]
    assert answer(control, 1.0, later(report, revision=2)).steps[-1].y > 1


@pytest.mark.parametrize("tolerances", [(0.06, 0.06), (0.5, 0.06), (0.06, 0.5)])
def test_a_claim_stops_both_radii_and_both_tolerances_from_another(tolerances):
    ahead = rover("ahead", 3, 1, radius=0.3)
    control = control_of(ROBOT, ahead)
    shake_hands(control, 0.0, ahead, tolerance=tolerances[0], due=60.0)
    report, _ = shake_hands(control, 0.0, ROBOT, tolerance=tolerances[1])

    grant = answer(control, 0.5, later(report, steered=False))

    assert grant.waiting_for == "ahead"
    assert 0 <= 3 - grant.steps[-1].x - (0.2 + 0.3 + sum(tolerances)) < 0.2


def test_samples_that_are_a_separation_apart_leave_room_between_them_too():
    one, other = (Vehicle(rover(name, 0, 0), (0, 0), 0.0) for name in "ab")
    # On parallel lines, each robot's samples may lie midway between the other's.
    between_lines = (separation(one, other) ** 2 - (one.spacing / 2) ** 2) ** 0.5
    assert between_lines >= 2 * (0.2 + 0.06)


def test_a_late_report_is_ignored():
    control, report, _ = driving()
    assert answer(control, 0.5, replace(report, serial=1, ticket=None)) is None
    assert answer(control, 0.5, report) is None
    assert answer(control, 1.0, later(report)).ticket == report.ticket


@pytest.mark.parametrize("change", [{"ticket": "0.1"}, {"track": "a.1"}], ids=["ticket", "track"])
def test_a_report_under_another_ticket_or_track_gets_a_fresh_ticket_and_no_steps(change):
    control, report, _ = driving()
    offer = answer(control, 0.5, later(report, progress=0.5, **change))
    assert offer.steps == ()
    assert offer.ticket != report.ticket


def test_a_ticket_counts_only_when_it_is_quoted_with_its_track():
    control = control_of(ROBOT)
    hello = TrafficReport("r", "a.0", 1, 1, 1, revision=1)
    offer = answer(control, 0.0, hello)
    assert answer(control, 0.5, replace(hello, serial=2, ticket="0.1")).steps == ()
    assert answer(control, 1.0, replace(hello, serial=3)).ticket == offer.ticket
    other = answer(control, 1.5, replace(hello, serial=4, track="a.1", ticket=offer.ticket))
    assert (other.track, other.steps) == ("a.1", ())
    overdue = replace(hello, serial=5, track="a.1")
    assert answer(control, 2 + OFFER_LIFETIME, overdue).ticket != other.ticket


def test_a_ticket_from_before_a_restart_is_not_honoured():
    _, report, _ = driving()
    restarted = TrafficControl(OPEN, 2)
    restarted.join(ROBOT)
    restarted.assign(0.0, "r", trip(OPEN, ROBOT, (9, 1)), 1)
    answer(restarted, 0.0, report)
    assert answer(restarted, 0.5, later(report)).steps == ()


def test_a_restarted_pilot_is_heard_at_once_and_begins_a_claim_where_it_stands():
    control, report, _ = driving()
    answer(control, 0.5, later(report, progress=0.4))
    _, grant = shake_hands(control, 1.0, rover("r", 1.5, 1.2), track="b.0")
    assert (grant.start, grant.steps[0][:2]) == (0, (1.5, 1.2))


def test_a_silent_robots_whole_claim_is_a_zone_until_it_reports_again():
    control, report, grant = driving()
    control.step(2.9)
    assert control.obstacles() == []

    control.step(3.1)
    site = OPEN.with_keepout(control.obstacles())
    for x in (1, grant.steps[-1].x):
        assert site.is_free([(x, 1.53), (x, 1.65)]).tolist() == [False, True]

    control.receive(4.0, later(report))
    assert control.obstacles() == []


def test_a_silent_robots_zone_is_wide_enough_for_the_largest_robot():
    control = control_of(ROBOT, rover("large", 1, 5, radius=0.6))
    control.silence("r")
    site = OPEN.with_keepout(control.obstacles())
    assert site.is_free([(1, 1 + 0.2 + 0.6 + 0.12), (1, 2.1)]).tolist() == [False, True]


def test_doubt_ends_once_a_robot_has_said_where_it_is():
    control = TrafficControl(OPEN, 1)
    control.join(ROBOT, doubt=2.0)
    shake_hands(control, 0.0, ROBOT)
    control.silence("r")
    assert OPEN.with_keepout(control.obstacles()).is_free((1, 1.65))[0]
