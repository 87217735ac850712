"""How likely a sensor is to detect a target, by Liu and Zhou's model, with walls in the way."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import cKDTree

from sweep_coverage.model.geometry import Flags, Floats, Integers
from sweep_coverage.model.scenario import Sensing
from sweep_coverage.site.site import Site
from sweep_coverage.site.wide_sight import sees_from_disc

SLACK = 1e-6
"""How far a distance in metres, or a probability, may miss its limit and still meet it."""


def probability_at(sensing: Sensing, distances: Floats) -> Floats:
    """Return one sensor's chance of detection at each distance, with nothing in the way."""
    sure_range = sensing.range if sensing.sure_range is None else sensing.sure_range
    beyond = np.where(distances <= sure_range + SLACK, 0.0, distances - sure_range)
    return np.where(distances <= sensing.range + SLACK, np.exp(-sensing.decay * beyond), 0.0)


def shortened(sensing: Sensing, metres: float) -> Sensing:
    """Return the sensor that detects as this one does from so much farther off."""
    sure_range = None if sensing.sure_range is None else sensing.sure_range - metres
    return replace(sensing, range=sensing.range - metres, sure_range=sure_range)


def pairs_in_view(
    site: Site,
    sensing: Sensing,
    sensors: Floats,
    targets: Floats,
    within: float,
    tolerance: float = 0.0,
) -> tuple[Integers, Integers, Floats]:
    """Return the sensor, target and distance of each pair that is so near and in sight.

    The sight must hold from everywhere within ``tolerance`` of the sensor.
    """
    near = cKDTree(sensors).sparse_distance_matrix(cKDTree(targets), within, output_type="ndarray")
    if len(near) and not (site.is_open or sensing.through_walls):
        near = near[sees_from_disc(site, sensors[near["i"]], targets[near["j"]], tolerance)]
    return near["i"].astype(np.int64), near["j"].astype(np.int64), near["v"].copy()


def detection(
    site: Site, sensing: Sensing, sensor_positions: ArrayLike, target_positions: ArrayLike
) -> Floats:
    """Return each sensor's chance of detecting each target, indexed [sensor, target]."""
    sensors, targets = _rows(sensor_positions), _rows(target_positions)
    sensor, target, distance = pairs_in_view(site, sensing, sensors, targets, sensing.range + SLACK)
    chances = np.zeros((len(sensors), len(targets)))
    chances[sensor, target] = probability_at(sensing, distance)
    return chances


def joint_detection(
    site: Site,
    sensing: Sensing,
    sensor_positions: ArrayLike,
    target_positions: ArrayLike,
    tolerance: float = 0.0,
) -> Floats:
    """Return, for each target, the chance that at least one of the sensors detects it.

    Each sensor counts as at its worst for that target within ``tolerance`` of its position.
    """
    sensors, targets = _rows(sensor_positions), _rows(target_positions)
    sensing = shortened(sensing, tolerance)
    within = sensing.range + SLACK
    _, target, distance = pairs_in_view(site, sensing, sensors, targets, within, tolerance)
    missed = np.ones(len(targets))
    np.multiply.at(missed, target, 1.0 - probability_at(sensing, distance))
    return 1.0 - missed


def is_covered(sensing: Sensing, joint: Floats) -> Flags:
    """Return which joint chances of detection reach the threshold."""
    return (joint >= sensing.threshold - SLACK) & (joint > 0.0)


def _rows(positions: ArrayLike) -> Floats:
    return np.asarray(positions, dtype=float).reshape(-1, 2)
