import pytest
from support.console import TOKEN, VIEW_TOKEN, Served
from support.fleet import scenario_of


@pytest.fixture(autouse=True)
def tokens(monkeypatch):
    monkeypatch.setenv("SWEEP_COVERAGE_TOKEN", TOKEN)
    monkeypatch.setenv("SWEEP_COVERAGE_VIEW_TOKEN", VIEW_TOKEN)
    monkeypatch.delenv("SWEEP_COVERAGE_WEBHOOK", raising=False)


@pytest.fixture
def serve(tmp_path):
    started = []

    def start(scenario=None, **options):
        started.append(Served(scenario or scenario_of(), tmp_path / "run", **options))
        return started[-1]

    yield start
    for served in started:
        served.close()
