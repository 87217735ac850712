"""A seeded sample of the long run in benchmarks/soak.py, on the demo building."""

import sys
from pathlib import Path

import pytest

sys.path.append(str(Path(__file__).parents[3]))

from benchmarks import soak
from benchmarks.floor import planned

SAMPLE = [49, 52, 56]


@pytest.mark.parametrize("seed", SAMPLE)
def test_the_fleet_comes_through_a_random_mix_of_faults(seed):
    verdict = soak.judge(*planned(None, "office", seed % soak.PLANS_A_SITE), seed)
    assert verdict.failures == ()
    assert verdict.longest > verdict.recovery
