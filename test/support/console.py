"""A simulated fleet with a console on loopback, stepped by a thread as a host would."""

import json
import threading
import time
import urllib.error
import urllib.request
from concurrent.futures import Future
from contextlib import contextmanager
from queue import SimpleQueue
from urllib.parse import urlsplit

from support.fleet import Exercise

from sweep_coverage.console.opening import ConsoleOptions, open_console

TOKEN, VIEW_TOKEN = "for-the-operator", "for-a-viewer"
_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def until(test, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := test()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return result


def fetched(address, path, body=None, token=TOKEN, headers=None):
    """Return the status, the content and the headers. A request with a body is a POST."""
    data = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
    headers = ({"Authorization": f"Bearer {token}"} if token else {}) | (headers or {})
    try:
        response = _DIRECT.open(urllib.request.Request(address + path, data, headers), timeout=90)
    except urllib.error.HTTPError as error:
        response = error
    with response:
        content = response.read()
    is_json = response.headers.get_content_type() == "application/json"
    return response.status, json.loads(content) if is_json else content, response.headers


class Served:
    """The simulation moves on by itself at ``speed_up``, and faster through ``skip``."""

    def __init__(self, scenario, folder, speed_up=10, **options):
        self.fleet, self.folder, self.speed_up = Exercise(scenario, folder), folder, speed_up
        self.is_stuck = False
        self._options, self._jobs, self._is_over = options, SimpleQueue(), False
        self.fleet.run(1.0)
        self.open_console(0)
        self._thread = threading.Thread(target=self._host)
        self._thread.start()

    def open_console(self, port):
        self.console = open_console(ConsoleOptions(port, **self._options))
        self.console.start(self.fleet.coordinator)
        self.address = self.console.address

    def do(self, work):
        """Call it between two steps."""
        future = Future()
        self._jobs.put((work, future))
        return future.result(90)

    def skip(self, seconds):
        self.do(lambda: self.fleet.run(self.fleet.time + seconds))

    @contextmanager
    def planner_down(self):
        """Kill the planner, with no word to viewers, and start another on its folder and port."""

        def kill():
            self.console._desk.close = lambda: None
            self.console._desk.looked_at = 0.0
            self.console.close()

        self.do(kill)
        yield
        port = urlsplit(self.address).port
        self.do(lambda: (self.fleet.kill_planner(3.0), self.open_console(port), self.fleet.step()))

    def get(self, path, **options):
        status, content, _ = fetched(self.address, path, **options)
        assert status == 200, content
        return content

    def post(self, path, body=b""):
        return self.get(f"api/v1/{path}", body=body)

    def state(self):
        return self.get("api/v1/state")

    def edit(self, *changes):
        preview = self.post("previews", {"changes": changes})
        assert preview["success"], preview
        reply = self.post(f"previews/{preview['id']}/apply")
        assert reply["success"], reply
        return preview

    def close(self):
        self._is_over = True
        self._thread.join()
        self.console.close()
        self.fleet.close()

    def _host(self):
        while not self._is_over:
            while not self._jobs.empty():
                work, future = self._jobs.get()
                try:
                    future.set_result(work())
                except Exception as error:
                    future.set_exception(error)
            if not self.is_stuck:
                self.fleet.run(self.fleet.time + 0.02 * self.speed_up)
                self.console.serve(self.fleet.time)
            time.sleep(0.02)
