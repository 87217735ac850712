"""Traffic control against reports that are written by hand, some of them absurd."""

import random
from dataclasses import replace

import pytest
from support.traffic import OPEN, answer, control_of, floor, rover, shake_hands, shared_loop

from sweep_coverage.fleet.traffic.protocol import Grant, Step, TrafficReport
from sweep_coverage.formats import records
from sweep_coverage.model.errors import InputError


def test_nobody_is_cleared_until_everybody_is_accounted_for():
    first, absent = rover("first", 1, 1), rover("absent", 1, 3)
    control = control_of(first, absent)
    report, grant = shake_hands(control, 0.0, first)
    assert grant.steps[-1][:2] == (1, 1)

    control.silence("absent")
    assert answer(control, 0.5, replace(report, serial=3)).steps[-1].x > 1.5


def test_a_stray_report_from_an_earlier_pilot_releases_no_space():
    ahead, behind = rover("ahead", 2, 1), rover("behind", 1, 1)
    control = control_of(ahead, behind)
    shake_hands(control, 0.0, ahead)
    report, _ = shake_hands(control, 0.0, behind)
    for serial in range(3, 30):
        control.receive(serial / 2, TrafficReport("ahead", "old.0", serial, 8, 8, progress=5.0))
        grant = answer(control, serial / 2, replace(report, serial=serial))
    assert grant.waiting_for == "ahead"
    assert grant.steps[-1].x < 1.5


@pytest.mark.parametrize("site", [OPEN, floor((0, 0, 10, 4))], ids=["open", "map"])
def test_no_report_that_the_wire_lets_through_raises(site):
    chance, robots = random.Random(0), [rover("a", 1, 1), rover("b", 1, 3)]
    control = control_of(*robots, site=site)
    control.assign(0.0, "b", shared_loop(site, robots[1:], [(1, 1, "p"), (9, 3, "q")])[0][0], 1)
    tickets, grants = {}, []
    for serial in range(400):
        name, places = chance.choice("ab"), [1.0, 1.0, 1.2, 3.0, 0.0, -1e9, 1e9]
        report = TrafficReport(
            name,
            f"a.{serial // 12}",
            serial,
            chance.choice(places),
            chance.choice(places),
            tickets.get(name),
            heard=chance.choice([0, 1, 10**15]),
            revision=chance.choice([0, 1, 1, 1]),
            progress=chance.choice([0.0, 0.3, 1e12]),
            next_stop=chance.choice([0, 0, 1, 10**15 - 10**6]) if serial > 300 else 0,
            due=chance.choice([0.0, 0.0, 1e12]),
            tolerance=chance.choice([0.0, 0.06, 10.0]),
            held=chance.random() < 0.1,
            alone=chance.random() < 0.1,
            obstacle=chance.choice([None, None, None, (1.0, 1.0), (1e9, -1e9)]),
        )
        if grant := answer(control, serial / 2, report):
            tickets[name] = grant.ticket
            grants.append(grant)
    assert sum(len(grant.steps) > 1 for grant in grants) > 5


def test_messages_survive_the_wire_and_bad_ones_are_refused():
    grant = Grant("r", "a.0", "b.1", 3, 1, 0.5, (Step(0.0, 1.0), Step(2.0, 3.0, 4)), pace=0.5)
    report = TrafficReport("r", "a.0", 1, 0.0, 1.0, obstacle=(2.0, 3.0))
    for message in (grant, report):
        assert records.loads(records.dumps(message), type(message), "topic") == message
    for message, key in [(replace(grant, pace=2.0), "pace"), (replace(report, x=1e12), "x")]:
        with pytest.raises(InputError, match=f"topic: {key}: expected"):
            records.loads(records.dumps(message), type(message), "topic")


def test_a_robot_lost_during_a_restart_keeps_others_out_of_its_doubt_and_no_more():
    control = control_of(rover("near", 1, 1))
    control.join(rover("lost", 5, 1), doubt=2.0)
    control.silence("lost")

    site = OPEN.with_keepout(control.obstacles())

    assert site.is_free([(5, 3.5), (5, 3.7)]).tolist() == [False, True]
