import math
from itertools import islice

from sweep_coverage.planning.routing.budget import Budget


def test_slices_of_steps_that_take_no_time_still_fit_a_kernel():
    budget = Budget(math.inf, math.inf, lambda: False, repeatable=False)
    assert max(steps for _, steps in islice(budget.slices(), 100)) < 2**31
