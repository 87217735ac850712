"""Who gets in, and what a careless or stuck client can cost."""

import logging
import re
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from urllib.parse import urlsplit

import pytest
from support.console import TOKEN, VIEW_TOKEN, fetched, until

from sweep_coverage.console import access, desk, service
from sweep_coverage.console.opening import ConsoleOptions, open_console
from sweep_coverage.model.errors import InputError

READS = ["api/v1/state", "api/v1/point?name=p1", "api/v1/scenario.zip", "metrics", "page/live"]
READS += ["page/layers/site"]
COMMANDS = ["api/v1/commands/pause", "api/v1/previews", "api/v1/previews/0/apply"]


def connected(served):
    return socket.create_connection(("127.0.0.1", urlsplit(served.address).port), timeout=30)


def test_every_route_with_data_needs_a_token_and_a_viewer_only_looks(serve):
    served = serve()
    assert served.address.startswith("http://127.0.0.1:")
    for token in (None, "wrong", TOKEN[:-1], "\xe9"):
        for path in [*READS, "api/v1/report.html", f"api/v1/state?token={TOKEN}"]:
            assert fetched(served.address, path, token=token)[0] == 401
        for path in COMMANDS:
            assert fetched(served.address, path, {}, token)[0] == 401
    assert {fetched(served.address, path, token=VIEW_TOKEN)[0] for path in READS} == {200}
    assert {fetched(served.address, path, {}, VIEW_TOKEN)[0] for path in COMMANDS} == {403}
    assert served.state()["mode"] == "running"
    assert b"<title>Fleet console" in served.get("", token=None)
    assert fetched(served.address, "__init__.py", token=None)[0] == 401


def test_with_no_viewers_token_an_empty_one_opens_nothing(serve, monkeypatch):
    monkeypatch.delenv("SWEEP_COVERAGE_VIEW_TOKEN")
    headers = {"Authorization": "Bearer "}
    assert fetched(serve().address, "api/v1/state", token=None, headers=headers)[0] == 401


def test_another_sites_page_can_neither_command_nor_read(serve):
    served = serve()
    for headers in (
        {"Origin": "http://elsewhere.example"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "same-site"},
    ):
        for path, body in (("api/v1/commands/stop", {}), ("api/v1/state", None)):
            status, _, answer = fetched(served.address, path, body, headers=headers)
            assert status == 403
            assert not [name for name in answer if name.lower().startswith("access-control")]
    assert served.get("api/v1/state", headers={"Origin": served.address[:-1]})["mode"] == "running"
    assert "frame-ancestors 'none'" in fetched(served.address, "")[2]["Content-Security-Policy"]


def test_a_made_token_is_printed_and_kept_out_of_files_and_logs(serve, monkeypatch, capsys, caplog):
    monkeypatch.delenv("SWEEP_COVERAGE_TOKEN")
    caplog.set_level(logging.DEBUG)
    served = serve()
    address, token = re.search(r"Console: (\S+)#token=(\w{32})", capsys.readouterr().out).groups()
    assert fetched(address, f"api/v1/commands/pause?{token}", {}, token)[1]["success"]
    with connected(served) as client:
        client.sendall(f"GET / HTTP/1.1\r\nAuthorization Bearer {token}\r\n\r\n".encode())
        assert b" 400 " in client.recv(100)
    served.skip(3)
    files = [path.read_bytes() for path in served.folder.rglob("*") if path.is_file()]
    assert files
    assert not any(token.encode() in content for content in files)
    assert token not in caplog.text


def test_bad_requests_are_told_what_is_wrong(serve):
    served = serve()
    for path, body, status, words in [
        ("commands/hold", b"[" * 60_000, 400, "JSON object"),
        ("commands/hold", b"\xff", 400, "JSON object"),
        ("commands/hold", b" " * 70_000, 413, "65536"),
        ("commands/hold", {"robot": 1}, 200, "needs a robot"),
        ("commands/hold", {"robot": "r9"}, 200, "no robot 'r9'"),
        ("commands/stop", {"robot": "r1"}, 200, "whole fleet"),
        ("commands/acknowledge", {"alerts": ["lost:r1"]}, 200, "no alert"),
        ("commands/dance", {}, 404, "pause, resume"),
        ("commands/pause", None, 405, "Not Allowed"),
        ("point?name=nowhere", None, 404, "no point"),
    ]:
        answer = fetched(served.address, f"api/v1/{path}", body)
        assert (answer[0], answer[1]["success"]) == (status, False)
        assert words in answer[1]["message"]
    assert served.state()["mode"] == "running"


def test_a_viewers_flood_is_refused_and_costs_the_operator_nothing(serve, monkeypatch):
    monkeypatch.setattr(access, "READS_A_SECOND", 1)
    served = serve()
    with ThreadPoolExecutor(12) as pool:
        answers = pool.map(
            lambda _: fetched(served.address, "metrics", None, VIEW_TOKEN), range(24)
        )
        assert {answer[0] for answer in answers} == {200, 429}
    assert served.post("commands/pause")["success"]
    assert served.state()["mode"] == "paused"


def test_stuck_clients_hold_up_neither_the_fleet_nor_other_viewers(serve, monkeypatch):
    monkeypatch.setattr(service, "MOST_CONNECTIONS", 6)
    served = serve()
    head = f"HTTP/1.1\r\nHost: here\r\nAuthorization: Bearer {TOKEN}\r\n"
    with ExitStack() as stack:
        clients = []
        for text in [
            "GET / HT",
            f"POST /api/v1/commands/stop {head}Content-Length: 9\r\n\r\n{{",
        ] * 4:
            clients.append(stack.enter_context(connected(served)))
            clients[-1].sendall(text.encode())
            began = served.state()["time"]
        stack.enter_context(connected(served)).sendall(f"GET /page/live {head}\r\n".encode() * 100)
        until(lambda: served.state()["time"] > began + 3)
        assert clients[0].recv(1) == b""
    assert served.state()["mode"] == "running"


def test_a_command_that_timed_out_is_never_carried_out_later(serve, monkeypatch):
    served = serve()
    served.do(lambda: setattr(served, "is_stuck", True))
    with monkeypatch.context() as patch:
        patch.setattr(desk, "PATIENCE", 0.1)
        status, reply, _ = fetched(served.address, "api/v1/commands/stop", {})
    assert (status, "nothing was done" in reply["message"]) == (503, True)
    served.is_stuck = False
    assert served.post("commands/resume")["message"] == "the fleet is already running"


def test_options_that_cannot_work_are_refused_at_once(monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(InputError, match=f"port {port}: address already in use$"):
            open_console(ConsoleOptions(port))
    for url in ("file:///tmp/alerts", "127.0.0.1/hook", "http://[bad", "http://127.0.0.1:port"):
        with pytest.raises(InputError, match="must be a URL"):
            open_console(ConsoleOptions(webhook=url))
    with pytest.raises(InputError, match="host is empty"):
        open_console(ConsoleOptions(0, ""))
    monkeypatch.setenv("SWEEP_COVERAGE_VIEW_TOKEN", TOKEN)
    with pytest.raises(InputError, match="must differ"):
        open_console(ConsoleOptions(0))


def test_with_no_console_its_libraries_are_not_imported():
    code = (
        "import sys, sweep_coverage.cli.simulate, sweep_coverage.console.opening as opening;"
        "assert opening.open_console(opening.ConsoleOptions()) is None;"
        "assert not {'aiohttp', 'prometheus_client'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
