"""Alerts that are posted to a receiver of the test's own."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from support.console import until
from support.fleet import scenario_of

from sweep_coverage.cli.main import main
from sweep_coverage.console import webhook
from sweep_coverage.console.opening import ConsoleOptions, open_console
from sweep_coverage.formats.scenario.writer import save_scenario
from sweep_coverage.model.scenario import Fault

STALLED = scenario_of("patrol", Fault(5, "stalled", "r2", duration=40))


class Receiver(BaseHTTPRequestHandler):
    def do_POST(self):
        server = self.server
        server.tries.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
        server.may_answer.wait(60)
        self.send_response(server.statuses.pop(0) if server.statuses else 204)
        self.send_header("Location", "/elsewhere")
        self.end_headers()
        server.paths.add(self.path)

    def log_message(self, *_):
        pass


@pytest.fixture
def receiver(monkeypatch):
    monkeypatch.setattr(webhook, "FIRST_RETRY", 0.01)
    monkeypatch.setattr(webhook, "TIMEOUT", 90.0)
    monkeypatch.setattr(webhook, "LAST_CHANCE", 90.0)
    with ThreadingHTTPServer(("127.0.0.1", 0), Receiver) as server:
        server.tries, server.statuses, server.paths = [], [], set()
        server.may_answer = threading.Event()
        server.may_answer.set()
        server.url = f"http://127.0.0.1:{server.server_port}/secret-path"
        threading.Thread(target=server.serve_forever, args=(0.02,)).start()
        yield server
        server.may_answer.set()
        server.shutdown()


def about_r2(receiver):
    return [message for message in receiver.tries if message["alert"]["id"] == "stalled:r2"]


def test_a_receiver_that_hangs_and_fails_delays_nothing_and_misses_nothing(receiver, serve, caplog):
    receiver.statuses += [500, 307]
    receiver.may_answer.clear()
    served = serve(STALLED, webhook=receiver.url, speed_up=0)
    served.skip(15)
    until(lambda: receiver.tries)
    assert served.post("commands/acknowledge", {"alerts": ["stalled:r2"]})["success"]
    served.skip(90)
    assert len(receiver.tries) == 1
    receiver.may_answer.set()
    until(lambda: about_r2(receiver)[-1]["change"] == "cleared")
    assert receiver.tries[0] == receiver.tries[1] == receiver.tries[2] != receiver.tries[3]
    told = {message["delivery"]: message for message in about_r2(receiver)}.values()
    assert [message["change"] for message in told] == ["raised", "acknowledged", "cleared"]
    assert "r2 cannot move, near p" in about_r2(receiver)[0]["text"]
    assert receiver.paths == {"/secret-path"}
    assert "answered 500" in caplog.text
    assert "secret-path" not in caplog.text


def test_an_open_alert_is_sent_again_after_a_restart_as_the_same_delivery(receiver, serve):
    served = serve(STALLED, webhook=receiver.url, speed_up=0)
    served.skip(15)
    until(lambda: about_r2(receiver))
    with served.planner_down():
        pass
    until(lambda: len(about_r2(receiver)) == 2)
    assert len({message["delivery"] for message in about_r2(receiver)}) == 1


def test_simulate_posts_with_no_console_and_says_that_it_is_simulated(receiver, tmp_path):
    save_scenario(STALLED, tmp_path / "site.yaml")
    flags = ["-o", str(tmp_path / "run"), "--duration", "15", "--iterations", "20"]
    assert main(["simulate", str(tmp_path / "site.yaml"), *flags, "--webhook", receiver.url]) == 0
    assert about_r2(receiver)[0]["text"].startswith("Simulation: r2 cannot move")


def test_only_a_real_fleet_takes_its_webhook_from_the_environment(receiver, monkeypatch):
    monkeypatch.setenv("SWEEP_COVERAGE_WEBHOOK", receiver.url)
    assert open_console(ConsoleOptions(is_simulated=True)) is None
    assert open_console(ConsoleOptions()).address is None
