"""What picks are judged by: the points that they leave open, or how far they drive."""

from __future__ import annotations

import math
from dataclasses import dataclass

from sweep_coverage.model.geometry import Floats, Integers
from sweep_coverage.planning.covering.choices import Choices


@dataclass(frozen=True)
class PickGoal:
    """A cost to make least.

    With no ``allowance`` it is the sum of the open points' penalties. With one it is the metres
    driven, among picks whose penalties are within the allowance. The penalties' scale then only
    guides the search, and is in metres.
    """

    penalties: Floats
    allowance: float | None = None
    step: float = 0.0
    """Two costs that differ at all differ by at least this."""

    @property
    def travel_price(self) -> float:
        return 0.0 if self.allowance is None else 1.0

    def missed(self, choices: Choices, picks: Integers) -> float:
        return float(self.penalties[~choices.covered(picks)].sum())

    def cost(self, choices: Choices, picks: Integers) -> float:
        missed = self.missed(choices, picks)
        if self.allowance is None:
            return missed
        allowed = missed <= self.allowance * (1 + 1e-12)
        return float(choices.travel[picks].sum()) if allowed else math.inf

    def better(self, choices: Choices, picks: Integers, rival: Integers) -> Integers:
        return rival if self.cost(choices, rival) < self.cost(choices, picks) else picks

    def to_beat(self, cost: float) -> float:
        """Return the most that a really better answer can cost."""
        return cost - max(0.999 * self.step, 1e-6, 1e-7 * cost)

    def rounded_up(self, bound: float) -> float:
        """Return the least cost that is possible, given a bound."""
        bound = max(bound, 0.0)
        return self.step * math.ceil(bound / self.step - 1e-4) if self.step else bound
