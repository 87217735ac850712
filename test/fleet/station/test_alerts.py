"""Alerts are raised, grouped, acknowledged and cleared, with or without a console."""

from dataclasses import replace

import pytest
from support.fleet import Exercise, robots, scenario_of

from sweep_coverage.fleet.station.alerts.book import MOST_NAMED_POINTS, AlertBook
from sweep_coverage.fleet.station.alerts.texts import TEXTS, text_of, whereabouts
from sweep_coverage.model.event import INCIDENT_KINDS, Event
from sweep_coverage.model.scenario import Fault


def book_of(*events):
    book = AlertBook()
    for event in events:
        book.record(event)
    return book


def standing(fleet):
    return {key: alert.state for key, alert in fleet.coordinator.ledger.alerts.standing.items()}


@pytest.mark.parametrize("kind", sorted(INCIDENT_KINDS))
def test_every_incident_says_what_happened_where_and_what_to_do(kind):
    assert kind in TEXTS, "add its text to fleet/station/alerts/texts.py"
    for event in (Event(kind, 1, "r1", "p0"), Event(kind, 1, "r1", x=4.5, y=0)):
        (alert,) = book_of(event).standing.values()
        assert all(text_of(alert))
        assert "p0" in whereabouts(alert, scenario_of(), {})[1]


def test_repeats_are_grouped_and_only_a_new_point_calls_again():
    late = [Event("late", time, point=name) for time, name in enumerate("abab")]
    book = book_of(*late[:2], Event("acknowledged", 2, detail="late"), *late[2:])
    assert (book.alerts["late"].count, book.alerts["late"].state) == (4, "acknowledged")
    book.record(Event("late", 5, point="c"))
    assert book.alerts["late"].state == "open"
    assert text_of(book.alerts["late"]).title == "Overdue: a, b and 1 more"
    for number in range(2 * MOST_NAMED_POINTS):
        book.record(Event("acknowledged", 6, detail="late"))
        book.record(Event("late", 6, point=f"p{number}"))
    assert (book.alerts["late"].state, len(book.alerts)) == ("acknowledged", 1)


def test_an_alert_that_comes_back_calls_again_and_counts_on_for_a_while():
    ends = [Event(kind, 5, detail="lost:r1") for kind in ("acknowledged", "cleared")]
    for time, count in ((100, 2), (1000, 1)):
        alert = book_of(Event("lost", 1, "r1"), *ends, Event("lost", time, "r1")).alerts["lost:r1"]
        assert (alert.state, alert.count) == ("open", count)


@pytest.mark.parametrize(
    ("fault", "key"),
    [
        (Fault(5, "stalled", "r2", duration=20), "stalled:r2"),
        (Fault(5, "link", "r2", duration=20), "lost:r2"),
        (Fault(5, "blocked", point="p0", duration=70), "skipped"),
        (Fault(5, "action", point="p0", duration=20), "action_failed"),
    ],
)
def test_an_alert_lasts_as_long_as_its_cause(fault, key):
    points = tuple(replace(at, action="look") for at in scenario_of().points)
    fleet = Exercise(scenario_of("patrol", fault, points=points))
    fleet.run(fault.at + fault.duration - 1)
    assert standing(fleet)[key] == "open"
    fleet.run(fleet.time + 100)
    assert standing(fleet) == {}
    assert key in [event.detail for event in fleet.events("cleared")]


def test_a_robot_with_nowhere_to_charge_keeps_its_alert():
    fleet = Exercise(scenario_of(robots=robots(1, endurance=60)))
    fleet.run(80)
    assert standing(fleet)["no_charger:r1"] == "open"


def test_alerts_and_acknowledgements_survive_a_restart(tmp_path):
    faults = Fault(5, "stalled", "r2"), Fault(5, "lost", "r3"), Fault(9, "restart", "r1")
    fleet = Exercise(scenario_of("patrol", *faults), tmp_path)
    fleet.run(20)
    fleet.coordinator.record(Event("acknowledged", 0, detail="stalled:r2"))
    fleet.run(22)
    before = dict(fleet.coordinator.ledger.alerts.alerts)
    fleet.kill_planner(5)
    assert fleet.coordinator.ledger.alerts.alerts == before
    fleet.run(70)
    expected = {"stalled:r2": "acknowledged", "lost:r3": "open", "restarted:r1": "open"}
    assert standing(fleet).items() >= (expected | {"resumed": "open"}).items()
    fleet.coordinator.record(Event("acknowledged", 0, detail="resumed"))
    assert "resumed" not in standing(fleet)
