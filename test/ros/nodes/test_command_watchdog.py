# ruff: noqa: E402
"""The command watchdog, whichever of the sender, the base and itself is discovered first."""

from types import SimpleNamespace

import pytest
from support.ros import require_ros

require_ros()

from geometry_msgs.msg import Twist, TwistStamped, Vector3

from sweep_coverage.ros import qos
from sweep_coverage.ros.nodes import command_watchdog
from sweep_coverage.ros.nodes.command_watchdog import CommandWatchdog

AHEAD = Twist(linear=Vector3(x=0.5))
TIMEOUT = 0.05


@pytest.fixture
def clock(monkeypatch):
    """The watchdog's time, which moves only when the test says so."""
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(command_watchdog, "time", clock)
    monkeypatch.setattr(command_watchdog, "REPEAT_SECONDS", TIMEOUT)
    return clock


def let_it_look(probe, times=15):
    ticks = []
    period = TIMEOUT / command_watchdog.LOOKS_IN_A_TIMEOUT
    timer = probe.node.create_timer(period, lambda: ticks.append(None))
    probe.more(ticks, times)
    timer.cancel()


@pytest.mark.parametrize("kind", [Twist, TwistStamped])
def test_it_stops_a_base_whose_sender_died_unheard(probe, kind):
    commands = probe.hear(kind, "cmd_vel")
    probe.start(CommandWatchdog, command_timeout=TIMEOUT, cmd_vel_type=kind.__name__)
    assert all(getattr(each, "twist", each) == Twist() for each in probe.more(commands, 3))


def test_a_base_that_is_discovered_after_the_stop_gets_it_too(probe, clock):
    first = probe.hear(Twist, "cmd_vel")
    probe.start(CommandWatchdog, command_timeout=TIMEOUT)
    clock.now += 2 * TIMEOUT
    probe.until(lambda: first)
    let_it_look(probe)
    first.clear()
    let_it_look(probe)
    assert first == []
    assert probe.more(probe.hear(Twist, "cmd_vel", qos.SENSOR))[0] == Twist()


def test_it_is_silent_while_commands_come_and_after_the_senders_own_stop(probe, clock):
    watchdog = probe.start(CommandWatchdog, command_timeout=TIMEOUT)
    commands, sender = probe.hear(Twist, "cmd_vel"), probe.publisher(Twist, "cmd_vel")
    probe.until(lambda: sender.get_subscription_count() == 2)

    def send(command, then):
        before = watchdog._stop_at
        sender.publish(command)
        probe.until(lambda: watchdog._stop_at != before)
        clock.now += then
        let_it_look(probe, 3)

    clock.now += TIMEOUT / 2
    send(AHEAD, then=0.9 * TIMEOUT)
    send(AHEAD, then=0.9 * TIMEOUT)
    send(Twist(), then=100 * TIMEOUT)
    send(AHEAD, then=0.0)
    assert commands == [AHEAD, AHEAD, Twist(), AHEAD]
    clock.now += 1.1 * TIMEOUT
    assert probe.more(commands)[0] == Twist()
