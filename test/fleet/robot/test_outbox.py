"""A robot's events, from when they happen until they are acknowledged."""

from sweep_coverage.fleet.robot.outbox import Outbox
from sweep_coverage.fleet.robot.reporter import MOST_RESENT, RESEND_AFTER, Reporter
from sweep_coverage.model.event import Event

VISIT = Event("visit", 1.0, point="a")


def numbers(events):
    return [event.seq for event in events]


def reporter_with(count, folder=None):
    reporter = Reporter("r", "stream", folder)
    reporter.join("run")
    for _ in range(count):
        reporter.report(VISIT)
    return reporter


def test_an_event_is_on_disk_before_it_can_be_sent(tmp_path):
    folder = tmp_path / "not" / "made"
    sent = Outbox(folder, "r", "run", "first").add(VISIT)

    after_crash = Outbox(folder, "r", "run", "second")

    assert (after_crash.stream, after_crash.pending) == ("first", [sent])
    assert Outbox(folder, "r", "other run", "second").pending == []
    assert Outbox(folder, "other robot", "run", "second").pending == []


def test_numbering_carries_on_after_all_was_delivered(tmp_path):
    outbox = Outbox(tmp_path, "r", "run", "first")
    for _ in range(3):
        outbox.add(VISIT)
    outbox.acknowledge(2)
    assert (outbox.delivered, numbers(outbox.pending)) == (2, [3])
    outbox.acknowledge(3)
    outbox.close()

    reopened = Outbox(tmp_path, "r", "run", "second")

    assert (reopened.delivered, reopened.pending) == (3, [])
    assert reopened.add(VISIT).seq == 4


def test_a_damaged_file_is_kept_and_a_new_numbering_begins(tmp_path, caplog):
    Outbox(tmp_path, "r", "run", "first").add(VISIT)
    (path,) = tmp_path.iterdir()
    path.write_text('{"stream": "fir')

    event = Outbox(tmp_path, "r", "run", "second").add(VISIT)

    assert (event.stream, event.seq) == ("second", 1)
    assert path.with_suffix(".damaged").read_text() == '{"stream": "fir'
    assert "starting a new outbox" in caplog.text


def test_a_failing_disk_costs_one_warning_each_time_and_no_event(tmp_path, caplog):
    folder = tmp_path / "outbox"
    outbox = Outbox(folder, "r", "run", "first")
    for failures in (1, 2):
        folder.write_text("a file where the folder should be")
        outbox.add(VISIT)
        outbox.add(VISIT)
        assert len(caplog.messages) == failures
        folder.unlink()
        outbox.add(VISIT)
        assert len(Outbox(folder, "r", "run", "second").pending) == 3 * failures
        folder.rename(tmp_path / f"old{failures}")


def test_events_go_out_at_once_and_again_when_overdue_with_the_link_up():
    reporter = reporter_with(1)
    assert numbers(reporter.due(0.0, link_is_up=True)) == [1]
    reporter.report(VISIT)
    assert numbers(reporter.due(RESEND_AFTER - 0.1, link_is_up=True)) == [2]
    assert reporter.due(RESEND_AFTER, link_is_up=False) == []
    assert numbers(reporter.due(RESEND_AFTER, link_is_up=True)) == [1, 2]
    assert reporter.due(RESEND_AFTER + 0.1, link_is_up=True) == []


def test_a_backlog_is_sent_oldest_first_in_batches_as_soon_as_a_run_is_joined(tmp_path):
    reporter_with(MOST_RESENT + 2, tmp_path)
    reporter = reporter_with(0, tmp_path)
    assert numbers(reporter.due(0.0, link_is_up=True)) == list(range(1, MOST_RESENT + 1))

    reporter.acknowledge(1.0, MOST_RESENT)
    assert reporter.due(RESEND_AFTER, link_is_up=True) == []
    reporter.acknowledge(RESEND_AFTER, MOST_RESENT)  # A repeat puts nothing off.
    rest = reporter.due(1.0 + RESEND_AFTER, link_is_up=True)
    assert numbers(rest) == [MOST_RESENT + 1, MOST_RESENT + 2]


def test_a_robot_with_no_folder_that_returns_to_a_run_numbers_on_and_has_lost_nothing():
    reporter = reporter_with(2)
    reporter.acknowledge(0.0, 1)
    reporter.join("another run")

    reporter.join("run")
    reporter.report(VISIT)

    assert numbers(reporter.due(1.0, link_is_up=True)) == [2, 3]
