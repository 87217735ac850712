"""HiGHS, held to a problem's deadline and its request to stop.

scipy cannot interrupt HiGHS, which also overruns its own time limit on large programs. So what
does not finish in a moment is solved in a child process, which can be ended.
"""

from __future__ import annotations

import math
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import spmatrix

from sweep_coverage.model.geometry import Floats
from sweep_coverage.planning.covering import highs_call
from sweep_coverage.planning.problem import Problem

MOMENT = 1.0
"""Seconds that a call may hold this process."""
MOST_ENTRIES_IN_PROCESS = 150_000
HAND_BACK = 0.15
"""Seconds that the child leaves for passing its answer back."""
SOLVED, INFEASIBLE = 0, 2


@dataclass(frozen=True)
class Program:
    """Minimise ``costs @ x`` where ``matrix @ x <= limits`` and ``0 <= x <= highest``."""

    costs: Floats
    matrix: spmatrix
    limits: Floats
    highest: float = 1.0


@dataclass(frozen=True)
class ProgramResult:
    """The best ``x`` found, if any, and a cost that none goes under."""

    x: Floats | None = None
    bound: float = -math.inf
    finished: bool = False
    """Whether ``x`` is proven best or, with no ``x``, the program is proven to have none."""
    prices: Floats | None = None
    """What a unit more of each limit would save, in a linear program."""


def solve_linear(program: Program, problem: Problem, method: str = "highs") -> ProgramResult:
    """Solve a linear program, or return an empty answer when time runs out."""
    arguments = {
        "c": program.costs,
        "A_ub": program.matrix,
        "b_ub": program.limits,
        "bounds": (0.0, program.highest),
        "method": method,
        "options": {},
    }
    result = _run("linprog", arguments, program, problem)
    if result.get("status") != SOLVED:
        return ProgramResult()
    return ProgramResult(result["x"], result["fun"], True, np.maximum(-result["marginals"], 0.0))


def solve_integer(
    program: Program,
    problem: Problem,
    *,
    cutoff: float = math.inf,
    nodes: int | None = None,
    presolve: bool = True,
) -> ProgramResult:
    """Solve a program in whole numbers.

    Only answers that cost at most ``cutoff`` are sought, in at most ``nodes`` branches.
    """
    options: dict[str, float] = {"mip_rel_gap": 1e-7, "presolve": presolve}
    if nodes is not None:
        options["node_limit"] = nodes
    if cutoff < math.inf:
        options["objective_bound"] = cutoff
    arguments = {
        "c": program.costs,
        "integrality": 1,
        "bounds": (0.0, program.highest),
        "constraints": (program.matrix, -np.inf, program.limits),
        "options": options,
    }
    result = _run("milp", arguments, program, problem)
    if result.get("status") == INFEASIBLE:
        return ProgramResult(bound=cutoff, finished=True)
    bound = result.get("mip_dual_bound")
    if result.get("status") == SOLVED and (bound is None or result["fun"] > cutoff):
        bound = result["fun"]
    bound = -math.inf if bound is None or math.isnan(bound) else min(bound, cutoff)
    return ProgramResult(result.get("x"), bound, result.get("status") == SOLVED)


def _run(
    solver: str, arguments: dict[str, Any], program: Program, problem: Problem
) -> dict[str, Any]:
    first: dict[str, Any] = {}
    if problem.seconds_left() > 0 and program.matrix.nnz <= MOST_ENTRIES_IN_PROCESS:
        seconds = problem.seconds_left()
        first = highs_call.call(solver, arguments, seconds if seconds < 2 * MOMENT else MOMENT)
        if not first["timed_out"]:
            return first
    if problem.seconds_left() < MOMENT / 2:
        return first
    second = _run_in_child(solver, arguments, problem)
    return first if first.get("x") is not None and second.get("x") is None else second


def _run_in_child(solver: str, arguments: dict[str, Any], problem: Problem) -> dict[str, Any]:
    request = pickle.dumps((solver, arguments, problem.deadline - HAND_BACK))
    with (
        subprocess.Popen(
            [sys.executable, highs_call.__file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
        ) as child,
        ThreadPoolExecutor(1) as pool,
    ):
        reply = pool.submit(child.communicate, request)
        try:
            while problem.seconds_left() > 0 and not reply.done():
                wait([reply], timeout=0.05)
        finally:
            child.kill()
        output, _ = reply.result()
    return pickle.loads(output) if child.returncode == 0 else {}
