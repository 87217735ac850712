import numpy as np
import pytest
from scipy.sparse import csr_matrix
from support.sensor_cases import DISK, case

from sweep_coverage.model.errors import UnsupportedError
from sweep_coverage.planning.planner import plan
from sweep_coverage.planning.schedule import matching
from sweep_coverage.planning.schedule.sensor_pool import SensorPool


def roster_of(rows):
    return SensorPool(csr_matrix(np.array(rows, dtype=float)), np.ones(len(rows)))


def test_partitions_hold_every_useful_sensor_once():
    pool = roster_of([[1, 0], [1, 1], [1, 1], [0, 1], [0, 1], [0, 0]])
    partitions = matching.partition(pool, np.random.default_rng(0))
    assert len(partitions) == 3
    assert sorted(np.concatenate(partitions)) == [0, 1, 2, 3, 4]


def test_partitions_are_combined_and_what_is_left_joins_the_last_group():
    pool = roster_of([[1, 0], [1, 0], [1, 1], [0, 1]])
    groups = matching.combine(pool, [np.array([sensor]) for sensor in range(4)])
    assert [sorted(group) for group in groups] == [[2], [0, 1, 3]]


def test_the_matching_wakes_the_sensors_with_most_energy():
    strengths = np.array([[1, 1], [1, 0], [0, 1], [0, 1]], dtype=float)
    assert matching.match(strengths, np.array([5.0, 4.0, 3.0, 1.0])).tolist() == [0, 1]
    assert matching.match(strengths, np.array([0.0, 0.0, 3.0, 1.0])) is None


def test_weak_sensors_are_matched_until_they_are_enough():
    assert matching.match(np.full((4, 1), 0.4), np.array([1.0, 4, 3, 2])).tolist() == [1, 2, 3]


def test_a_group_far_too_large_is_refused(monkeypatch):
    monkeypatch.setattr(matching, "MOST_CELLS", 0)
    with pytest.raises(UnsupportedError, match="use exact"):
        plan(case("schedule", DISK, [(0, 0)], [(0, 0)], energy=1.0), "matching")
