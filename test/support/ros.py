"""Real ROS for tests: whether it is there, a private domain, and a node that watches and pokes."""

import fcntl
import importlib.util
import os
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PATIENCE = 60.0
"""Seconds after which a wait has hung. It says nothing of speed."""


def require_ros():
    """Skip the calling module without rclpy, or fail where SWEEP_COVERAGE_REQUIRE_ROS=1."""
    if importlib.util.find_spec("rclpy") is None:
        if os.environ.get("SWEEP_COVERAGE_REQUIRE_ROS") == "1":
            pytest.fail("rclpy is missing, and SWEEP_COVERAGE_REQUIRE_ROS is set")
        pytest.skip("needs rclpy", allow_module_level=True)


def needs(package):
    """Mark a test that needs a package which the ROS wheels lack."""
    missing = importlib.util.find_spec(package) is None
    return pytest.mark.skipif(missing, reason=f"needs {package}, from a full ROS 2 install")


@contextmanager
def private_domain():
    """Yield a ROS_DOMAIN_ID that no other test on this computer is using."""
    for domain in range(60, 100):
        with open(
            Path(tempfile.gettempdir()) / f"sweep-coverage-{os.getuid()}-{domain}", "w"
        ) as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                continue
            yield domain
            return
    pytest.fail("every ROS domain is taken")


def node_command(executable, namespace="/", **parameters):
    command = [sys.executable, str(ROOT / "scripts" / executable), "--ros-args"]
    command += ["-r", f"__ns:={namespace}"]
    for name, value in parameters.items():
        command += ["-p", f"{name}:={value}"]
    return command


class Program:
    """A process in a group of its own, with its output in a file."""

    def __init__(self, command, log):
        self._log = log
        with log.open("w") as output:
            self.process = subprocess.Popen(
                [str(part) for part in command],
                stdout=output,
                stderr=subprocess.STDOUT,
                cwd=log.parent,
                start_new_session=True,
            )

    @property
    def output(self):
        return self._log.read_text(errors="replace")

    @property
    def has_ended(self):
        return self.process.poll() is not None

    def stop(self, number=signal.SIGINT):
        """Signal the whole group, as a terminal does, and return the exit status."""
        if not self.has_ended:
            os.killpg(self.process.pid, number)
        return self.process.wait(PATIENCE)


class Probe:
    """Hosts the nodes under test beside a node of its own."""

    def __init__(self, host):
        from sweep_coverage.ros.nodes.node import FleetNode

        self.host = host
        self.node = FleetNode("probe", context=host.context)
        host.add(self.node)

    def start(self, kind, namespace="/", **parameters):
        from rclpy.parameter import Parameter

        overrides = [Parameter(name, value=value) for name, value in parameters.items()]
        node = kind(
            context=self.host.context,
            namespace=namespace,
            parameter_overrides=overrides,
        )
        self.host.add(node)
        return node

    def until(self, condition):
        """Spin until it holds. It need not hold for long: another thread may undo it."""
        deadline = time.monotonic() + PATIENCE

        def holds():
            if condition():
                return True
            assert time.monotonic() < deadline, "gave up waiting"
            return False

        self.host.spin_until(holds)

    def hear(self, kind, topic, profile=1000):
        """Return a list that grows with each message."""
        heard = []
        self.node.create_subscription(kind, topic, heard.append, profile)
        return heard

    def more(self, heard, count=1):
        """Wait for further messages, and return them."""
        known = len(heard)
        self.until(lambda: len(heard) >= known + count)
        return heard[known:]

    def publisher(self, kind, topic, profile=100):
        """Return a publisher, once someone listens to it."""
        publisher = self.node.create_publisher(kind, topic, profile)
        self.until(publisher.get_subscription_count)
        return publisher

    def call(self, service, kind=None, **request):
        from std_srvs.srv import Trigger

        client = self.node.create_client(kind or Trigger, service)
        self.until(client.service_is_ready)
        answer = client.call_async(client.srv_type.Request(**request))
        self.until(answer.done)
        return answer.result()
