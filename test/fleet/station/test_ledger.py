import math
import pickle
from dataclasses import replace

import pytest

from sweep_coverage.fleet.messages import Status
from sweep_coverage.fleet.station.journal import Journal
from sweep_coverage.fleet.station.ledger.ledger import Ledger
from sweep_coverage.model.event import Event
from sweep_coverage.model.plan import Mission, Plan, Waypoint
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Robot, Scenario, Sensing
from sweep_coverage.report.headline import headline

POINTS = (Point("a", 0.0, 0.0, weight=2.0), Point("b", 4.0, 0.0))


def ledger_of(task, *events, sensing=None, missions=()):
    scenario = Scenario(task, POINTS, (Robot("r1"), Robot("r2")), sensing=sensing)
    ledger = Ledger(scenario)
    ledger.adopt(0.0, 1, Plan(task, "search", 10.0, 10.0, POINTS, missions), scenario)
    for event in events:
        ledger.record(event)
    return ledger


def visits(point, *times):
    return [Event("visit", time, "r1", point) for time in times]


def test_only_the_settled_part_of_a_wait_is_measured():
    events = [Event("settled", 25), *visits("a", 30, 41, 50), *visits("b", 28, 38, 48)]
    summary = ledger_of("patrol", *events).summary(52, {}, {})
    assert (summary.measured, summary.figures["longest_wait"]) == (11, 30)
    assert summary.points[0].mean_wait == 10


def test_a_point_that_is_no_longer_visited_counts_against_the_patrol():
    events = [Event("settled", 0), *visits("a", *range(10, 100, 10)), *visits("b", 10)]
    assert ledger_of("patrol", *events).summary(100, {}, {}).measured == 90


def test_a_visit_reported_late_falls_into_its_place():
    events = [Event("settled", 0), *visits("a", 10, 30, 40, 20), *visits("b", 10, 20, 30, 40)]
    assert ledger_of("patrol", *events).summary(40, {}, {}).measured == 10


def test_a_loss_ends_the_settled_span():
    events = [
        Event("settled", 0),
        *visits("a", 9, 18),
        *visits("b", 9, 18),
        Event("lost", 20, "r1"),
    ]
    summary = ledger_of("patrol", *events).summary(100, {}, {})
    assert (summary.measured, summary.incidents) == (9, {"lost": 1})


def test_the_longest_wait_counts_from_the_first_visit_and_through_every_upset():
    events = [*visits("a", 60, 70), *visits("b", 65, 75), Event("lost", 76, "r2")]
    ledger = ledger_of("patrol", *events)
    ledger.adopt(77.0, 2, Plan("patrol", "search", 20.0, 20.0, POINTS, ()), ledger.scenario)
    for event in [*visits("a", *range(105, 400, 20)), *visits("b", *range(100, 400, 20))]:
        ledger.record(event)
    summary = ledger.summary(400, {}, {})
    assert (summary.longest_revisit_wait, summary.longest_revisit_point) == (35, "a")
    assert (summary.first_planned, summary.planned, summary.time_to_cover) == (10, 20, 65)
    assert [(at.first_visit, at.longest_revisit_wait) for at in summary.points] == [
        (60, 35),
        (65, 25),
    ]
    assert summary.figures["longest_wait"] == 65


def test_a_wait_that_is_still_open_counts_and_an_unvisited_point_leaves_no_time_to_cover():
    summary = ledger_of("patrol", *visits("a", 50, 60)).summary(90, {}, {})
    assert (summary.longest_revisit_wait, summary.time_to_cover) == (30, None)
    assert "1 never visited" in headline(summary)[0].text
    assert headline(summary)[1].text == "not reached (1 of 2 not visited in 90 s)"


def test_taking_a_point_out_does_not_hide_its_wait_and_a_new_one_waits_from_when_it_came():
    ledger = ledger_of("patrol", *visits("a", *range(5, 100, 5)), *visits("b", 10))
    changed = replace(ledger.scenario, points=(POINTS[0], Point("c", 1.0, 1.0)))
    ledger.adopt(100.0, 2, replace(ledger.plan, points=changed.points), changed)
    ledger.record(*visits("c", 107))
    summary = ledger.summary(110, {}, {})
    assert (summary.longest_revisit_wait, summary.longest_revisit_point) == (90, "b")
    assert summary.time_to_cover == 7


def test_the_ledger_does_not_grow_with_visits():
    ledger, sizes = ledger_of("patrol"), []
    for start in (1000, 6000):
        for event in visits("a", *map(float, range(start, start + 5000))):
            ledger.record(event)
        sizes.append(len(pickle.dumps(ledger)))
    assert sizes[0] == sizes[1]


@pytest.mark.parametrize(("x", "weight"), [(-1.0, 2), (-1.001, 0), (-1.05, 0), (3.5, 1)])
def test_cover_is_measured_from_where_the_robot_says_that_it_stands(x, weight):
    post = (Mission("r1", 1.0, (Waypoint(-1.0, 0.0),)),)
    posted = Event("posted", 5, "r1", x=x, y=0.0, covers=("a", "b"))
    ledger = ledger_of("place", posted, sensing=Sensing(1.0), missions=post)
    assert ledger.summary(9, {}, {}).measured == weight


def test_sensors_cooperate_and_a_silent_one_counts_for_nothing():
    posts = [Event("posted", 1, robot, x=2.0, y=0.0) for robot in ("r1", "r2")]
    ledger = ledger_of("guard", *posts, sensing=Sensing(3.0, sure_range=1.0, decay=1.0))
    together = 1 - (1 - math.exp(-1)) ** 2
    assert ledger.summary(2, {"r1": 3.0}, {}).figures["lowest_detection"] == pytest.approx(together)
    ledger.record(Event("lost", 3, "r2"))
    assert ledger.summary(4, {"r1": 3.0}, {}).measured is None


def test_a_lifetime_leaves_out_the_gaps_whatever_the_order_of_reports():
    shifts = [("awake", 0, "r1"), ("awake", 52, "r2"), ("asleep", 50, "r1"), ("asleep", 90, "r2")]
    events = [Event(*shift, x=2.0, y=0.0) for shift in shifts]
    summary = ledger_of("schedule", *events, sensing=Sensing(3.0)).summary(200, {}, {})
    assert (summary.measured, summary.figures["longest_gap"]) == (88, 2)
    assert [robot.awake_time for robot in summary.robots] == [50, 38]


def test_the_journal_takes_each_number_once_and_no_visit_from_afar():
    journal = Journal(ledger_of("patrol"), None)
    status = Status("r1", "boot", 1, "driving", "", stream="s")
    reports = [(1, 0.0), (1, 0.0), (3, 0.0), (2, 50.0), (3, 0.0)]
    for seq, x in reports:
        journal.accept(9.0, Event("visit", 1.0, "r1", "a", seq, "s", x=x, y=0.0), status)
    assert journal.acknowledged(status) == 0
    stored = [(event.seq, event.kind) for event in journal.flush(9.0)]
    assert stored == [(1, "visit"), (2, "skipped"), (3, "visit")]
    assert journal.acknowledged(status) == 3


@pytest.mark.parametrize("kind", ["plan", "recalled", "command"])
def test_every_change_of_work_ends_the_settled_span(kind):
    (span,) = ledger_of("patrol", Event("settled", 0), Event(kind, 20)).summary(99, {}, {}).settled
    assert span.end == 20


def test_an_outage_of_the_planner_is_not_settled_time():
    events = [Event("settled", 0), *visits("a", 15), Event("resumed", 80)]
    assert ledger_of("patrol", *events).summary(99, {}, {}).settled[0].end == 15


def test_a_point_that_the_plan_leaves_out_counts_in_the_longest_wait_and_not_the_settled_one():
    ledger = ledger_of("patrol", *visits("b", 1))
    ledger.adopt(2.0, 2, replace(ledger.plan, points=POINTS[:1]), ledger.scenario)
    for event in [Event("settled", 2), *visits("a", 10, 20, 30, 40)]:
        ledger.record(event)
    summary = ledger.summary(41, {}, {})
    assert (summary.measured, summary.longest_revisit_wait) == (10, 40)


def test_a_sweep_is_timed_from_its_first_beginning_until_the_last_robot_is_back():
    events = [Event("began", 2), *visits("a", 5), Event("began", 6), *visits("b", 9)]
    ledger = ledger_of("sweep", *events)
    ledger.scenario = replace(ledger.scenario, return_to_start=True)
    assert ledger.summary(10, {}, {}).measured is None
    ledger.record(Event("finished", 14, "r1"))
    assert ledger.summary(20, {}, {}).measured == 12


def test_a_skipped_point_is_listed_until_it_is_visited():
    ledger = ledger_of("patrol", *(Event("skipped", 1, "r1", name) for name in "ab"))
    ledger.record(*visits("a", 2))
    assert ledger.skipped == {"b"}


def test_a_robot_whose_agent_restarts_senses_nothing_until_it_says_so():
    events = [Event("posted", 1, "r1", x=0.0, y=0.0), Event("restarted", 2, "r1")]
    assert ledger_of("place", *events, sensing=Sensing(1.0)).covered() == set()


def test_a_lifetime_needs_every_point_and_outlasts_a_reload():
    shifts = [Event("awake", 0, "r1", x=0.0, y=0.0), Event("awake", 10, "r2", x=4.0, y=0.0)]
    ledger = ledger_of("schedule", *shifts, sensing=Sensing(1.0))
    ledger.adopt(30.0, 2, ledger.plan, replace(ledger.scenario))
    assert ledger.summary(50, {}, {}).measured == 40


@pytest.mark.parametrize(("claimed", "kept"), [(1e9, 9.0), (-5.0, 0.0), (4.0, 4.0)])
def test_the_journal_keeps_a_robots_times_within_the_run(claimed, kept):
    journal = Journal(ledger_of("patrol"), None)
    status = Status("r1", "boot", 1, "driving", "", stream="s")
    journal.accept(9.0, Event("visit", claimed, "r1", "a", 1, "s", x=0.0, y=0.0), status)
    assert [event.time for event in journal.flush(9.0)] == [kept]


def test_the_journal_takes_from_a_robot_no_event_that_is_the_planners_to_make():
    journal = Journal(ledger_of("patrol"), None)
    status = Status("r1", "boot", 1, "driving", "", stream="s")
    assert not journal.accept(9.0, Event("settled", 1.0, "r1", None, 1, "s"), status)
    assert not journal.ledger.waits.is_settled


@pytest.mark.parametrize(("jumps_again_at", "longest"), [(40, 70), (70, 45)])
def test_a_visit_between_a_believed_jump_and_its_undoing_does_not_count(jumps_again_at, longest):
    events = [
        *visits("a", 10),
        Event("bad_pose", 20, "r1", x=0.0, y=2.0),
        Event("recovered", 25, "r1", x=0.0, y=1.0),
        *visits("a", 35),
        Event("bad_pose", jumps_again_at, "r1", x=0.0, y=0.0),
    ]
    summary = ledger_of("patrol", *events).summary(80, {}, {})
    assert summary.points[0].longest_revisit_wait == longest
