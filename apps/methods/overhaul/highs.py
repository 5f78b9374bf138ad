"""One call of HiGHS, on a problem given as arrays."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from apps.methods.overhaul.fleet import Flags
from apps.methods.overhaul.tables import Floats

ABSOLUTE_GAP = 1e-6
_LARGEST_BOUND = 1e18  # HiGHS takes 1e20 for infinity.


@dataclass(frozen=True)
class Problem:
    """Minimise cost·x + offset, with lower ≤ matrix·x ≤ upper and x ≥ floor."""

    cost: Floats
    offset: float
    floor: Floats
    binary: Flags
    matrix: Any
    lower: Floats
    upper: Floats

    def only(self, columns: Flags) -> "Problem":
        cost, floor, binary = self.cost[columns], self.floor[columns], self.binary[columns]
        return Problem(cost, self.offset, floor, binary, self.matrix[:, columns], self.lower, self.upper)


@dataclass(frozen=True)
class Answer:
    bound: float  # No solution costs less: infinite if there is none, minus infinity if nothing is known.
    finished: bool
    values: Floats | None = None
    reduced_costs: Floats | None = None


def solve_relaxation(problem: Problem, *, seconds: float) -> Answer:
    """The binaries get no upper bound, as their machine's row gives it: no reduced cost is then negative."""
    solver, status = _run(problem, integral=False, options={"time_limit": seconds, "presolve": "off"})
    if status == "kOptimal":
        solution, bound = solver.getSolution(), solver.getInfo().objective_function_value
        return Answer(bound, True, np.array(solution.col_value), np.array(solution.col_dual))
    return Answer(np.inf, True) if status == "kInfeasible" else Answer(-np.inf, False)


def solve_integral(
    problem: Problem, *, seconds: float, gap: float, target: float, start: Floats | None
) -> Answer:
    """Stops at a solution that costs `target` or less. `start` holds the binaries of a known solution."""
    options = {
        "time_limit": seconds,
        "mip_rel_gap": gap,
        "mip_abs_gap": ABSOLUTE_GAP,
        "objective_target": target,
    }
    solver, status = _run(problem, integral=True, options=options, start=start)
    if status == "kInfeasible":
        return Answer(np.inf, True)
    solution, info = solver.getSolution(), solver.getInfo()
    values = np.array(solution.col_value) if solution.value_valid else None
    if status == "kOptimal" and not problem.binary.any():
        return Answer(info.objective_function_value, True, values)
    known = status in ("kOptimal", "kTimeLimit", "kObjectiveTarget") and problem.binary.any()
    return Answer(info.mip_dual_bound if known else -np.inf, status == "kOptimal", values)


def _run(
    problem: Problem, *, integral: bool, options: dict[str, Any], start: Floats | None = None
) -> tuple[Any, str]:
    import highspy

    model, matrix = highspy.HighsLp(), problem.matrix
    model.num_row_, model.num_col_ = matrix.shape
    model.col_cost_, model.offset_, model.col_lower_ = problem.cost, problem.offset, problem.floor
    model.col_upper_ = np.where(problem.binary & integral, 1.0, np.inf)
    model.row_lower_ = np.minimum(problem.lower, _LARGEST_BOUND)
    model.row_upper_ = np.maximum(problem.upper, -_LARGEST_BOUND)
    model.a_matrix_.start_, model.a_matrix_.index_ = matrix.indptr.tolist(), matrix.indices.tolist()
    model.a_matrix_.value_ = matrix.data.tolist()
    if integral:
        sorts = (highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger)
        model.integrality_ = [sorts[flag] for flag in problem.binary.tolist()]
    solver = highspy.Highs()
    for name, value in {"output_flag": False, **options}.items():
        solver.setOptionValue(name, value)
    solver.passModel(model)
    if start is not None and len(start):
        solver.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    solver.run()
    return solver, solver.getModelStatus().name
