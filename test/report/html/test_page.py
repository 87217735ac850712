"""The report of real simulated runs, opened in a real browser."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

from sweep_coverage.cli.main import main

ODD_NAME = '</script><img src=x onerror="document.title=1"> $style'
POINTS = [{"name": ODD_NAME, "x": 2, "y": 0}, {"name": "b", "x": 2, "y": 3}]
ROBOTS = [{"name": "<b>r1", "x": 0, "y": 0}, {"name": "r2", "x": 0, "y": 3}]
SCENARIOS = {
    "patrol": {"simulation": {"faults": [{"at": 20, "robot": "r2", "kind": "lost"}]}},
    "sweep": {},
    "place": {"sensing": {"range": 0.5}},
    "guard": {"sensing": {"range": 0.5}},
    "schedule": {"sensing": {"range": 5}, "robot": {"energy": 15}},
}
# Moves the slider as a person would, and leaves what the page then shows in its title.
PROBE = """<script>
const errors = [];
addEventListener("error", (error) => errors.push(error.message));
addEventListener("load", () => {
  const text = (selector) => document.querySelector(selector).innerText;
  const moments = [0, 10, 59].map((time) => {
    const slider = document.getElementById("time");
    slider.value = time;
    slider.dispatchEvent(new Event("input"));
    return [text("#clock"), text("#status"), document.getElementById("map").toDataURL()];
  });
  document.title = JSON.stringify({
    errors, moments, markup: document.querySelectorAll("img, td > b").length,
    fetched: performance.getEntriesByType("resource").length,
    ...Object.fromEntries(["headline", "notes", "points", "robots", "incidents"].map(
      (id) => [id, text("#" + id)])),
  });
});
</script>"""


def simulated(task, folder):
    scenario = {"version": 1, "task": task, "points": POINTS, "robots": ROBOTS, **SCENARIOS[task]}
    (folder / "site.yaml").write_text(json.dumps(scenario))
    run = folder / "run"
    flags = ["-o", str(run), "--duration", "60", "--iterations", "50"]
    assert main(["simulate", str(folder / "site.yaml"), *flags]) == 0
    return run


def opened(run):
    names = ("chromium", "chromium-browser", "google-chrome")
    browser = next(filter(None, map(shutil.which, names)), None)
    if browser is None:
        pytest.skip("no Chromium on the PATH")
    assert main(["report", str(run)]) == 0
    page = run / "probed.html"
    page.write_text((run / "report.html").read_text("utf-8").replace("<body>", f"<body>{PROBE}"))
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-sync --dump-dom"
    flags += " --disable-background-networking --disable-component-update"
    flags += " --no-sandbox" if hasattr(os, "geteuid") and os.geteuid() == 0 else ""
    command = [browser, *flags.split(), f"--user-data-dir={run.parent / 'browser'}", page.as_uri()]
    dom = subprocess.run(command, capture_output=True, check=True, timeout=120).stdout.decode()
    return json.loads(html.unescape(re.search("<title>(.*?)</title>", dom)[1]))


@pytest.mark.parametrize(
    ("task", "at_ten_seconds"),
    [
        ("patrol", "Longest wait now"),
        ("sweep", "2 of 2 points visited"),
        ("place", "2 of 2 points covered"),
        ("guard", "2 of 2 points covered"),
        ("schedule", "2 of 2 points covered"),
    ],
)
def test_each_task_replays_with_names_as_plain_text(task, at_ten_seconds, tmp_path):
    run = simulated(task, tmp_path)
    shown = opened(run)
    assert (shown["errors"], shown["markup"], shown["fetched"]) == ([], 0, 0)
    assert ODD_NAME in shown["points"]
    assert "<b>r1" in shown["robots"]
    start, later, _ = shown["moments"]
    assert start[0] == "0:00:00"
    assert at_ten_seconds in later[1]
    assert start[1] != later[1]
    assert start[2] != later[2]
    assert f"{json.loads((run / 'summary.json').read_text())['measured']:.4g}" in shown["headline"]
    assert ("lost" in shown["incidents"]) == (task == "patrol")


def test_a_run_that_was_killed_is_reported_from_its_log(tmp_path):
    run = simulated("patrol", tmp_path)
    (run / "summary.json").unlink()
    with (run / "events.jsonl").open("a") as log:
        log.write('{"version":1,"kind":"vis')
    shown = opened(run)
    assert shown["errors"] == []
    assert "not ended cleanly" in shown["notes"]
    assert "r2" in shown["incidents"]


def test_a_day_of_many_robots_stays_under_ten_megabytes(tmp_path):
    run = simulated("patrol", tmp_path)
    with (run / "poses.csv").open("a") as poses:
        for time in range(61, 86_400, 4):
            poses.writelines(f"{time},extra{n},{time * n % 7},{time % 3},0\n" for n in range(12))
    (run / "summary.json").unlink()
    assert main(["report", str(run)]) == 0
    assert 1e6 < (run / "report.html").stat().st_size < 10e6


def test_a_folder_without_a_run_is_refused(tmp_path, capsys):
    assert main(["report", str(tmp_path)]) == 2
    assert "not a run folder" in capsys.readouterr().err


def test_an_area_has_its_figures_and_heat_maps_in_place_of_a_list_of_points(tmp_path, capsys):
    area = {"within": 2, "polygon": [[0, 0], [9, 0], [9, 7], [0, 7]]}
    scenario = {"version": 1, "task": "patrol", "area": area, "robots": ROBOTS}
    (tmp_path / "site.yaml").write_text(json.dumps(scenario))
    flags = ["-o", str(tmp_path / "run"), "--duration", "60", "--iterations", "50"]
    assert main(["simulate", str(tmp_path / "site.yaml"), *flags]) == 0
    printed = capsys.readouterr().out
    assert re.search(r"floor seen +\d+(\.\d)?% \(\d+(\.\d)?% planned, of 63 m²\)", printed)
    page = opened(tmp_path / "run")
    assert page["errors"] == []
    assert "Floor never seen" in page["headline"]
    assert not re.search(r"area_\d", printed + page["headline"] + page["points"])
    assert "Longest wait now: the floor round" in page["moments"][1][1]
