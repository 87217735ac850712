import pytest

from sweep_coverage.fleet.robot.outbox import Outbox
from sweep_coverage.formats.run.event_log import EventLog, read_events
from sweep_coverage.model.errors import InputError
from sweep_coverage.model.event import ActionReply, Event

EVENTS = [
    Event("visit", 1.5, "r1", "café\n", 1, action=ActionReply(True, "ok")),
    Event("lost", 2.0, "r2", detail="it fell silent"),
]


def write(path, events):
    log = EventLog(path)
    log.append(events)
    log.close()


def test_a_log_cut_anywhere_in_its_last_line_opens_and_carries_on(tmp_path):
    path = tmp_path / "events.jsonl"
    write(path, EVENTS)
    whole = path.read_bytes()
    for size in range(whole.index(b"\n") + 1, len(whole) - 1, 7):
        path.write_bytes(whole[:size])
        assert list(read_events(path)) == EVENTS[:1]
        write(path, EVENTS[1:])
        assert path.read_bytes() == whole


@pytest.mark.parametrize(
    ("line", "cause"), [("{oops", "not JSON"), ('{"version":9}', "expected version 1, found 9")]
)
def test_damage_before_the_end_is_named_by_its_line(tmp_path, line, cause):
    path = tmp_path / "events.jsonl"
    write(path, EVENTS)
    path.write_text(f"{path.read_text()}{line}\n")
    with pytest.raises(InputError, match=f"line 3: {cause}"):
        list(read_events(path))


def test_an_outbox_carries_on_its_numbering_within_a_run_only(tmp_path):
    first = Outbox(tmp_path, "../r1", "run", "one")
    first.add(EVENTS[0])
    first.acknowledge(1)
    kept = first.add(EVENTS[0])
    second = Outbox(tmp_path, "../r1", "run", "two")
    assert (second.pending, second.stream) == ([kept], "one")
    assert second.add(EVENTS[0]).seq == 3
    assert Outbox(tmp_path, "../r1", "other", "two").add(EVENTS[0]).seq == 1
    assert len(list(tmp_path.iterdir())) == 2


def test_a_damaged_outbox_is_set_aside(tmp_path):
    (tmp_path / "r1.run.json").write_text("{")
    assert Outbox(tmp_path, "r1", "run", "new").add(EVENTS[0]).stream == "new"
    assert (tmp_path / "r1.run.damaged").read_text() == "{"


def test_an_outbox_that_cannot_be_written_warns_once_and_keeps_its_events(tmp_path, caplog):
    (tmp_path / "file").touch()
    outbox = Outbox(tmp_path / "file", "r1", "run", "one")
    assert [outbox.add(event) for event in EVENTS] == outbox.pending
    assert caplog.text.count("in memory only") == 1
