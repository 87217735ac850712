"""The longest lifetime by column generation.

A linear program shares out time among the teams known so far, and prices each sensor's energy. A
team that costs less than 1 lengthens the lifetime. Any prices give a bound: the price of all the
energy over that of the cheapest team.
"""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from sweep_coverage.model.geometry import Floats, Integers
from sweep_coverage.planning.covering.highs import Program, solve_integer, solve_linear
from sweep_coverage.planning.covering.linear_sensing import ENOUGH, totals
from sweep_coverage.planning.covering.time_shares import with_share
from sweep_coverage.planning.problem import Problem
from sweep_coverage.planning.schedule.sensor_pool import NOBODY, SensorPool, Shift, team_matrix

CLOSE = 1e-7
"""A lifetime within this share of its bound is the best."""
SMOOTHINGS = (0.8, 0.5, 0.0)
"""How far the prices that teams are sought at lean to those with the best bound so far."""
SEARCH_ROUNDS = 40
DEEPER = 10
SPREAD = 0.02
FEWEST_NEW, MOST_NEW = 20, 200
ITERATIONS_A_ROUND = 10
NODES_A_PRICING = 2000


class ColumnGeneration:
    """``shifts`` last for ``lifetime``, and none last longer than ``bound``."""

    def __init__(
        self, pool: SensorPool, teams: Iterable[Integers], bound: float, seed: int
    ) -> None:
        """Any given teams are completed or cut down to suit the pool's points."""
        self.sensors = np.flatnonzero((pool.strengths.getnnz(axis=1) > 0) & (pool.energies > 0))
        self.unit = pool.typical_energy
        self.pool = SensorPool(
            pool.strengths[self.sensors], pool.energies[self.sensors] / self.unit
        )
        self.team_builder = self.pool.team_builder(seed)
        supplies = self.pool.supplies()
        self.order = np.argsort(supplies, kind="stable").astype(np.longlong)
        self.bound = min(bound, self.unit * float(supplies.min()))
        if (totals(self.pool.strengths) < ENOUGH).any():
            self.bound = 0.0
        self.lifetime = 0.0
        self.shifts: list[Shift] = []
        self.centre = self.pool.strengths[:, self.order[0]].toarray().ravel()
        """The prices with the lowest ``estimate``, a bound if no cheaper team was missed."""
        self.estimate = float(supplies.min())
        self.prices = self.centre.copy()
        self.rounds = 0
        self.random = np.random.default_rng(seed)
        self.teams: dict[bytes, Integers] = {}
        local = np.full(len(pool), -1)
        local[self.sensors] = np.arange(len(self.sensors))
        if self.bound > 0:
            prices = self.centre + 1e-3 / self.pool.energies
            for team in [NOBODY, *teams]:
                self._add(
                    self.team_builder.build(prices, local[team][local[team] >= 0], self.order)
                )

    @property
    def is_best(self) -> bool:
        return self.lifetime >= self.bound * (1 - CLOSE)

    def approach(self, problem: Problem, gap: float) -> None:
        """Generate teams by search alone, until the lifetime seems within a share of the best."""
        while self._has_work(problem) and self.lifetime < self.unit * self.estimate * (1 - gap):
            if not self._seek(problem, 1):
                break

    def solve(self, problem: Problem) -> None:
        """Generate teams until the lifetime is proven best, or time or iterations run out."""
        searching = with_share(problem, 0.88)
        while self._has_work(searching):
            if self.lifetime >= self.unit * self.estimate * (1 - CLOSE):
                self._prove(self.centre, searching)
            elif not (
                self._seek(searching, 1)
                or self._seek(searching, DEEPER)
                or self._prove(self.prices, searching)
            ):
                break
        self.prove_bound(problem)

    def prove_bound(self, problem: Problem) -> None:
        """Lower the bound towards the estimate."""
        if not self.is_best and self.unit * self.estimate < self.bound * (1 - CLOSE):
            self._prove(self.centre, problem)

    def _has_work(self, problem: Problem) -> bool:
        """Share out the time afresh, and return whether there is cause and leave to go on."""
        self.rounds += 1
        if (
            problem.iterations is not None
            and self.rounds > 1 + problem.iterations / ITERATIONS_A_ROUND
        ):
            return False
        return not self.is_best and self._share_time(problem) and not self.is_best

    def _add(self, team: Integers) -> bool:
        return self.teams.setdefault(team.tobytes(), team) is team

    def _share_time(self, problem: Problem) -> bool:
        """Solve the linear program if there is time, and forget the least promising teams."""
        teams = list(self.teams.values())
        members = team_matrix(teams, len(self.pool))
        program = Program(-np.ones(len(teams)), members.T, self.pool.energies, np.inf)
        result = solve_linear(program, problem, "highs-ipm" if len(teams) > 500 else "highs")
        if result.x is None or result.prices is None:
            return False
        self.prices = result.prices
        used = np.flatnonzero(result.x > 1e-10)
        stalled = self.unit * result.x[used].sum() <= self.lifetime * (1 + CLOSE)
        self.shifts = [(self.sensors[teams[i]], self.unit * float(result.x[i])) for i in used]
        self.lifetime = sum(seconds for _, seconds in self.shifts)
        if not stalled:
            ranks = np.argsort(members @ (result.prices + self.centre) - 1e9 * (result.x > 1e-10))
            kept = np.sort(ranks[: 2 * len(used) + 3 * FEWEST_NEW])
            self.teams = {teams[index].tobytes(): teams[index] for index in kept}
        return True

    def _seek(self, problem: Problem, effort: int) -> bool:
        """Add a batch of teams, and return whether any would lengthen the lifetime.

        Each search starts from a team in use. In a large pool each team found makes its members
        a little dearer, so that the batch spreads over the sensors.
        """
        in_use = [np.searchsorted(self.sensors, team) for team, _ in self.shifts]
        count = int(np.clip(len(in_use), FEWEST_NEW, MOST_NEW))
        found = False
        for smoothing in SMOOTHINGS if effort == 1 else (0.0,):
            aimed = smoothing * self.centre + (1 - smoothing) * self.prices
            floor = 1e-12 + 1e-4 * aimed.mean() * (smoothing > 0)
            asked, cheapest = aimed + floor, math.inf
            for turn in self.random.permutation(max(count, len(in_use)))[:count]:
                if problem.seconds_left() <= 0:
                    return True
                start = in_use[turn] if turn < len(in_use) else NOBODY
                team = self.team_builder.build(asked, start, self.order, effort * SEARCH_ROUNDS)
                cheapest = min(cheapest, float(aimed[team].sum()))
                found |= self._add(team) and self.prices[team].sum() < 1 - CLOSE
                asked[team] += (
                    (SPREAD * asked[team] + floor)
                    / np.maximum(self.pool.energies[team], 0.1)
                    * (smoothing > 0)
                )
            known = team_matrix(list(self.teams.values()), len(aimed)) @ aimed
            self._consider(aimed, min(cheapest, float(known.min())))
            if found:
                break
        return found

    def _consider(self, prices: Floats, cheapest: float) -> None:
        if cheapest > 0 and self.pool.energies @ prices < self.estimate * cheapest:
            self.centre = prices / cheapest
            self.estimate = float(self.pool.energies @ self.centre)

    def _prove(self, prices: Floats, problem: Problem) -> bool:
        """Find the cheapest team by an integer program, and return whether it is a new one."""
        free = prices <= 0
        needs = 1.0 - totals(self.pool.strengths[free])
        strengths = self.pool.strengths[~free][:, needs > 1 - ENOUGH]
        team, least = np.flatnonzero(free), 0.0
        if strengths.shape[1]:
            strengths.data = np.minimum(
                strengths.data / needs[needs > 1 - ENOUGH][strengths.indices], 1.0
            )
            program = Program(
                1e3 * prices[~free], -strengths.T, np.full(strengths.shape[1], -ENOUGH)
            )
            nodes = None if problem.iterations is None else NODES_A_PRICING
            result = solve_integer(program, problem, nodes=nodes, presolve=False)
            least = result.bound / 1e3
            if least > 0:
                self.bound = min(self.bound, self.unit * float(self.pool.energies @ prices) / least)
            if result.x is None:
                return False
            team = np.union1d(team, np.flatnonzero(~free)[result.x > 0.5])
        team = self.team_builder.build(prices + 1e-12, team, self.order)
        if prices is self.centre:
            self.estimate = math.inf
        self._consider(prices, float(prices[team].sum()))
        return self._add(team)
