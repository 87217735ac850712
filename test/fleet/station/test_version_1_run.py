"""A run folder of the first release. Every later one must open it whole, and carry it on."""

import shutil
from contextlib import closing

import pytest
from support.files import VERSION_1

from sweep_coverage.fleet.station.coordinator import Coordinator
from sweep_coverage.fleet.station.ledger.ledger import Ledger
from sweep_coverage.formats.run.folder import RunFolder, read_run


def test_it_opens_whole():
    run = read_run(VERSION_1 / "run")
    assert [point.name for point in run.scenario.points] == ["door", "gate", "shed"]
    assert [run.plan.value, run.plan_numbered(2).value] == pytest.approx([2, 3 + 5**0.5])
    assert (len(list(run.events())), len(list(run.poses()))) == (36, 280)
    for summary in (run.summary, Ledger.replay(run).summary(28.0, {}, {})):
        assert (summary.visits, summary.incidents) == (30, {"lost": 1})
        assert summary.measured == pytest.approx(5.2)


def test_it_resumes(tmp_path):
    with closing(RunFolder.open(shutil.copytree(VERSION_1 / "run", tmp_path / "run"))) as folder:
        assert Coordinator.resume(folder).close(0.0).visits == 30
