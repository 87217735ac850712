import math
from datetime import datetime

import pytest

from sweep_coverage.model.hours import Window
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.model.working_hours import clock_reading, moment_of, working_spans


def first_span(when, *hours):
    scenario = Scenario("patrol", (), (), hours=hours, timezone="Europe/Berlin")
    start, end = working_spans(scenario, moment_of(scenario, datetime.fromisoformat(when)))[0]
    if math.isinf(end):
        return "always"
    return f"{clock_reading(scenario, start):%a %H:%M} for {(end - start) / 3600:g} h"


NIGHT = Window("22:00", "06:00")


@pytest.mark.parametrize(
    ("when", "hours", "span"),
    [
        ("2027-01-05T03:00", [Window("22:00", "06:00", ("mon",))], "Mon 22:00 for 8 h"),
        ("2027-01-05T06:00", [Window("22:00", "06:00", ("mon", "fri"))], "Fri 22:00 for 8 h"),
        ("2027-03-27T12:00", [NIGHT], "Sat 22:00 for 7 h"),
        ("2027-10-30T12:00", [NIGHT], "Sat 22:00 for 9 h"),
        ("2027-03-28T00:00", [Window("02:30", "04:00")], "Sun 03:00 for 1 h"),
        ("2027-03-28T00:00", [Window("02:10", "02:40")], "Mon 02:10 for 0.5 h"),
        ("2027-10-31T00:00", [Window("02:30", "04:00")], "Sun 02:30 for 2.5 h"),
        ("2027-01-04T12:00", [NIGHT, Window("05:00", "08:00")], "Mon 22:00 for 10 h"),
        ("2027-01-04T12:00", [Window("00:00", "24:00")], "always"),
        ("2027-01-04T12:00", [NIGHT, Window("06:00", "22:00")], "always"),
    ],
)
def test_windows_cross_midnight_and_changes_of_the_clocks(when, hours, span):
    assert first_span(when, *hours) == span
