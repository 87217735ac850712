import argparse
import io
import re
import sys
import threading
import time

import pytest

from sweep_coverage.cli import plan as plan_verb
from sweep_coverage.cli import progress
from sweep_coverage.cli.progress import activity, showing_progress
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Scenario


class Stream(io.StringIO):
    def __init__(self, is_terminal):
        super().__init__()
        self.is_terminal, self.has_detail = is_terminal, threading.Event()

    def isatty(self):
        return self.is_terminal

    def write(self, text):
        written = super().write(text)
        if "[best]" in text:
            self.has_detail.set()
        return written


@pytest.mark.parametrize("is_terminal", [False, True])
def test_a_long_command_says_what_it_is_doing_and_leaves_its_output_alone(is_terminal, monkeypatch):
    errors, output = Stream(is_terminal), Stream(False)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", errors)
    monkeypatch.setattr(sys, "stdout", output)
    monkeypatch.setattr(progress, "FIRST_LINE", 0.01)
    monkeypatch.setattr(progress, "FIRST_SPINNER", 0.01)
    monkeypatch.setattr(progress, "LINE_GAPS", (0.01, 0.01))
    with showing_progress("Working"), activity("Planning") as planning:
        planning.detail = "[best] 12 s"
        assert errors.has_detail.wait(30)
        print("result")
    assert re.search(r"Planning \(\d+ s so far\): \[best\] 12 s", errors.getvalue())
    assert output.getvalue() == "result\n"
    assert sys.stderr is errors


def test_a_quick_command_shows_nothing(capsys, monkeypatch):
    monkeypatch.setattr(progress, "FIRST_LINE", 600.0)
    with showing_progress("Working"):
        pass
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("limit", "iterations", "spent", "left"),
    [
        (10, None, 1, 10),
        (10, None, 4, 7.5),
        (10, None, 60, 2.5),
        (None, 9, 60, None),
        (8, 9, 60, 8),
    ],
)
def test_slow_reading_comes_out_of_the_time_limit(limit, iterations, spent, left, monkeypatch):
    monkeypatch.setattr(time, "monotonic", lambda: spent)
    flags = argparse.Namespace(time_limit=limit, iterations=iterations, seed=0, output=None)
    scenario = Scenario("sweep", (Point("a", 0, 0),), ())
    assert plan_verb._limit_left(scenario, flags, began=0.0) == left
