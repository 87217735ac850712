import signal

import pytest
from support.ros import Probe, Program, private_domain

from sweep_coverage.ros.loopback import LOOPBACK_ONLY


@pytest.fixture
def domain(monkeypatch, tmp_path):
    """Keep the test's nodes, and their files, to themselves."""
    with private_domain() as number:
        private = {"ROS_DOMAIN_ID": str(number), "ROS_HOME": str(tmp_path / "ros_home")}
        for name, value in {**LOOPBACK_ONLY, **private}.items():
            monkeypatch.setenv(name, value)
        yield number


@pytest.fixture
def probe(domain):
    from sweep_coverage.ros.nodes.spinning import hosting

    with hosting() as host:
        yield Probe(host)


@pytest.fixture
def start(domain, tmp_path):
    """Start programs, and kill any that the test leaves running."""
    programs = []

    def start_one(command):
        programs.append(Program(command, tmp_path / f"program-{len(programs)}.log"))
        return programs[-1]

    yield start_one
    for program in programs:
        program.stop(signal.SIGKILL)
        print(program.output)
