"""How a simulated robot's reported pose errs, as a particle filter's such as AMCL does."""

from __future__ import annotations

import math
import random
from collections.abc import Iterable

from sweep_coverage.model.scenario import Fault

CORRELATION_LENGTH = 4.0
"""Metres of travel over which all but 1/e of the error is forgotten."""
YAW_DRIFT_PER_METRE = 0.3
"""Radians of heading error for each metre of position error."""
JUMP_METRES = (0.5, 1.5)
JUMP_TURNS_SHARE = 0.3
LARGEST_JUMP_TURN = 0.5

PoseError = tuple[float, float, float]


class Drift:
    """An Ornstein-Uhlenbeck process in x, y and yaw, over distance driven rather than time."""

    def __init__(self, deviation: float, seed: str) -> None:
        self._deviation = deviation
        self._random = random.Random(seed)
        self.error: PoseError = (0.0, 0.0, 0.0)
        self.advance(math.inf)

    def advance(self, metres: float) -> None:
        kept, gauss = math.exp(-metres / CORRELATION_LENGTH), self._random.gauss
        fresh = self._deviation * math.sqrt(1 - kept * kept)
        x, y, yaw = self.error
        self.error = (
            gauss(x * kept, fresh),
            gauss(y * kept, fresh),
            gauss(yaw * kept, fresh * YAW_DRIFT_PER_METRE),
        )


def jump_error(faults: Iterable[Fault], robot: str, seed: int) -> PoseError | None:
    """Return what the pose jumps among some faults add to a robot's pose."""
    jumps = [_jump(at, seed) for at in faults if at.kind == "pose_jump" and at.robot == robot]
    if not jumps:
        return None
    x, y, yaw = map(sum, zip(*jumps, strict=True))
    return x, y, yaw


def _jump(fault: Fault, seed: int) -> PoseError:
    if fault.offset is not None:
        return (*fault.offset, 0.0)
    chance = random.Random(f"{seed} jump {fault.robot} {float(fault.at)}")
    metres, bearing = chance.uniform(*JUMP_METRES), chance.uniform(0, math.tau)
    turns = chance.random() < JUMP_TURNS_SHARE
    yaw = chance.uniform(-LARGEST_JUMP_TURN, LARGEST_JUMP_TURN) if turns else 0.0
    return metres * math.cos(bearing), metres * math.sin(bearing), yaw
