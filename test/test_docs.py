"""The manual's commands and examples run, and its links lead somewhere.

A block fenced as ``console`` needs ROS, the network or minutes, so it is only parsed.
"""

import re
import shlex
import shutil
from pathlib import Path

import pytest
import yaml

from sweep_coverage import load_scenario, plan
from sweep_coverage.cli.main import build_parser, main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def commands(page, language):
    lines = "".join(blocks(page, language)).replace("\\\n", " ").splitlines()
    return [words for line in lines if (words := shlex.split(line, comments=True))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "config", tmp_path / "config")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@each_page
def test_commands_and_examples_run(page, workspace):
    for program, *arguments in commands(page, "sh"):
        assert program == "sweep-coverage"
        assert main(arguments) == 0, arguments
    for code in blocks(page, "python"):
        if "rclpy" not in code and "sweep_coverage.ros" not in code:
            exec(code, {})
    for text in blocks(page, "yaml"):
        if "task" in yaml.safe_load(text):
            (workspace / "config/example.yaml").write_text(text, "utf-8")
            assert plan(load_scenario("config/example.yaml"), iterations=50).missions


@each_page
def test_commands_that_cannot_run_here_name_real_things(page):
    for words in commands(page, "console"):
        if words[0] == "sweep-coverage":
            build_parser().parse_args(words[1:])
        elif words[:3] == ["ros2", "launch", "sweep_coverage"]:
            assert (ROOT / "launch" / words[3]).is_file()
        elif words[:2] == ["python", "-m"] and words[2].startswith("benchmarks."):
            assert (ROOT / f"{words[2].replace('.', '/')}.py").is_file()
        elif words[0] == "make":
            assert all(f"\n{goal}:" in (ROOT / "Makefile").read_text() for goal in words[1:])


@each_page
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"
