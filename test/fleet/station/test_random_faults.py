"""A seeded sample of the long run in benchmarks/soak.py, on the demo building."""

import sys
from pathlib import Path

import pytest
from support.files import public_files

sys.path.append(str(Path(__file__).parents[3]))

from benchmarks import soak
from benchmarks.floor import planned

SAMPLE = [49, 56, 108]
"""In the last, gaps once stayed uneven for long after the people had gone."""
ONCE_FAILED = {
    12: "wide claims kept robots from passing in a corridor",
    20: "a visit was logged from a pose that had jumped",
    76: "the plan went on avoiding a door that had opened unseen",
    89: "a robot that had detoured through a very narrow gap was left out of every plan",
    93: "a stationed robot stayed just off its point once its pose had shifted",
    150: "gaps took too long to even out after two robots came back",
    367: "a visit from a jump that was believed, and soon undone, hid a late point",
    475: "a late wait went untold, since the point's first visit had been late too",
}


@pytest.mark.parametrize("seed", SAMPLE)
def test_the_fleet_comes_through_a_random_mix_of_faults(seed):
    verdict = soak.judge(*planned(None, "office", seed % soak.PLANS_A_SITE), seed)
    assert verdict.failures == ()
    assert verdict.longest > verdict.recovery


@pytest.mark.parametrize("maps", public_files("maps"))
@pytest.mark.parametrize("seed", ONCE_FAILED, ids=ONCE_FAILED.values())
def test_a_mix_that_once_failed(seed, maps):
    case = soak.case_of(maps.parent, seed)
    assert soak.judge(*case, seed).failures == ()
