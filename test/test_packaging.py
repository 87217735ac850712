"""What setup.py and package.xml ask for. The scripts in .ci/ do the installs themselves."""

import re
import runpy
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

setuptools = pytest.importorskip("setuptools")

ROOT = Path(__file__).parents[1]
ROSDEP_NAMES = {"pillow": "pil", "pyyaml": "yaml"}


@pytest.fixture
def run_setup(monkeypatch):
    def run(folder=ROOT, **environment):
        given = {}
        for name in ("ROS_DISTRO", "SWEEP_COVERAGE_AGENT_ONLY"):
            monkeypatch.setenv(name, environment.get(name, ""))
        monkeypatch.chdir(folder)
        monkeypatch.setattr(sys, "path", [*sys.path])
        monkeypatch.setattr(setuptools, "setup", given.update)
        runpy.run_path("setup.py")
        return given

    return run


def declared(*, is_agent_only):
    return {
        entry.text
        for entry in ElementTree.parse(ROOT / "package.xml").iter("exec_depend")
        if not (is_agent_only and "AGENT_ONLY" in entry.get("condition", ""))
    }


@pytest.mark.parametrize("agent_only", ["0", "1"])
def test_pip_and_rosdep_install_the_same_libraries(run_setup, agent_only):
    required = run_setup(SWEEP_COVERAGE_AGENT_ONLY=agent_only)["install_requires"]
    names = (re.split("[>=]", each)[0].lower().replace("_", "-") for each in required)
    keys = {key for key in declared(is_agent_only=agent_only == "1") if key.startswith("python3-")}
    assert keys == {f"python3-{ROSDEP_NAMES.get(name, name)}" for name in names}


def test_a_robots_install_compiles_nothing_and_has_no_station(run_setup):
    given = run_setup(SWEEP_COVERAGE_AGENT_ONLY="1")
    files = {name for _, names in given["data_files"] for name in names}
    assert {"scripts/agent", "launch/robot.launch.py", "config/robots/nav2.yaml"} <= files
    assert not {"scripts/planner", "launch/sim.launch.py"} & files
    assert "ext_modules" not in given
    assert not {"rviz2", "ros_gz_sim", "python3-scipy"} & declared(is_agent_only=True)
    with pytest.raises(SystemExit, match="must be 1 or 0, not 'yes'"):
        run_setup(SWEEP_COVERAGE_AGENT_ONLY="yes")


def test_setup_runs_through_a_link_in_another_folder(run_setup, tmp_path):
    for name in ("setup.py", "sweep_coverage"):
        (tmp_path / name).symlink_to(ROOT / name)
    given = run_setup(tmp_path)
    assert given["long_description"].startswith("# sweep_coverage")
    assert "sweep_coverage.site.path_kernel" in [each.name for each in given["ext_modules"]]


def test_humble_is_refused_and_later_releases_are_not(run_setup):
    with pytest.raises(SystemExit, match="Jazzy or later, and this shell has Humble"):
        run_setup(ROS_DISTRO="humble")
    assert all(run_setup(ROS_DISTRO=name) for name in ("jazzy", "kilted", "rolling"))


def test_only_support_code_and_imports_go_unoptimised():
    mark = runpy.run_path(str(ROOT / "kernel_build.py"))["with_cold_code_marked"]
    code = mark(
        '/* "View.MemoryView":1 */\ndeclarations\n'
        "/* #### Code section: module_code ### */\n"
        '/* "View.MemoryView":2 */\nclasses\n'
        '/* "sweep_coverage/a_kernel.py":1 */\nloops\n'
        "/* #### Code section: init_module ### */\nimports\n"
        "/* #### Code section: utility_code_def ### */\nhelpers\n"
    )
    cold = "".join(re.findall("push_options(.*?)pop_options", code, re.S))
    assert re.findall(r"^\w+$", cold, re.M) == ["classes", "imports"]
    assert mark(code) == code
