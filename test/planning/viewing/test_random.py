"""A quick sample of the random scenarios. Any other seed is as good a test."""

import pytest
from support.random_views import try_scenario

from sweep_coverage import Plan


@pytest.mark.parametrize("seed", [1177, 1181, 2000, 2003, 2004, 2012, 2021, 2023, 2030, 2034])
def test_a_random_scenario_gets_a_sound_plan(seed):
    assert isinstance(try_scenario(seed), Plan)
