"""Runs a solver on a formulation, and lets through only what holds outside its tolerances."""

import numpy as np

from algorithms.grace import grace_seconds
from algorithms.methods.mip.formulation import Formulation
from algorithms.methods.mip.side_rows import constrained
from algorithms.milp.milp_model import Floats, LinearModel, Result
from algorithms.per_model import model_module
from algorithms.run import Run
from problems import Solution
from problems.referee import TOLERANCE
from problems.side_constraints import side_constraints

# A cost this many times the incumbent's whole objective is prohibitive already.
_PROHIBITIVE = 1e4
# This share of all that could be earned counts as no profit.
_NEGLIGIBLE = 1e-9
# So much of the grace is not given to the solver, in case it winds down more slowly than usual.
_MARGIN_SECONDS = 1.0


def search(run: Run) -> None:
    """Solve once, and again only where the solver's tolerances left the answer in doubt."""
    run.count(0)
    if run.should_stop():
        return
    formulation = model_module("algorithms.methods.mip", run.problem).formulate(run.instance)
    if run.instance.side_fields():
        formulation = constrained(formulation, side_constraints(run.instance))
    model = formulation.model
    if formulation.fallback:
        _offer(run, formulation.fallback)
    if run.seconds_left <= 0:
        run.note("The solver was not started: stating the model took the whole time limit.")
    while not run.should_stop():
        result = _solve(run, formulation)
        if result.status == "infeasible" and run.solution is None:
            run.prove_infeasible("The solver's search proved that no solution exists.")
        if result.values is None or result.status == "stopped" or _is_closed(run):
            return
        if not (_cut_off_overloads(model, result.values) or _rescale(run, model)):
            return


def _offer(run: Run, solution: Solution) -> None:
    if run.problem.check(run.instance, solution).feasible:
        run.submit(solution)


def _solve(run: Run, formulation: Formulation) -> Result:
    floor, error = formulation.model.floor(), formulation.model.bound_error()

    def offer(values: Floats) -> None:
        _offer(run, formulation.decode(values))

    def prove(bound: float) -> None:
        run.prove(run.problem.sign * max(bound - error, floor))

    budget = run.limits.evaluations
    result = formulation.solve(
        formulation.model,
        seconds=run.seconds_left,
        # Inside the target, to leave room for the error; far inside if once that was too little.
        gap=(0.1 * run.narrowed_gap(run.limits.gap) if run.evaluations else 0.95 * run.limits.gap),
        nodes=None if budget is None else budget - run.evaluations,
        on_solution=offer,
        on_bound=prove,
        should_stop=run.should_stop,
        grace=grace_seconds(run.limits.time_limit or 0.0) - _MARGIN_SECONDS,
        note=run.note,
    )
    run.count(max(result.nodes, 1))
    if result.values is not None:
        offer(result.values)
    prove(result.bound)
    # No relative gap closes on a zero objective, so there the solver's own verdict must do.
    settled = result.status == "solved" and abs(result.bound) <= error <= _NEGLIGIBLE * abs(floor)
    if settled and run.objective == 0:
        run.prove(0.0)
    return result


def _is_closed(run: Run) -> bool:
    return run.is_within(max(run.limits.gap, TOLERANCE))


def _cut_off_overloads(model: LinearModel, values: Floats) -> bool:
    """Add a cover cut for each 0-1 row that `values` meets only within the solver's tolerance."""
    matrix, values = model.matrix(), values[:-1]
    binary = model.integer & (model.lower == 0) & (model.upper == 1)
    overloaded = (matrix @ values > model.row_upper) & (abs(matrix) @ ~binary == 0)
    for row in np.flatnonzero(overloaded):
        entries = slice(*matrix.indptr[row : row + 2])
        variables, signs = matrix.indices[entries], np.sign(matrix.data[entries])
        at_fault = (signs > 0) == (values[variables] == 1)
        cut = model.rows(upper=np.count_nonzero(at_fault & (signs > 0)) - 1)
        model.add(cut, variables, signs * at_fault)
    return bool(overloaded.any())


def _take_out_unavoidable_costs(model: LinearModel) -> None:
    """Move into the offset the least cost of each row that chooses one of its variables."""
    matrix = model.matrix()
    for row in np.flatnonzero((model.row_lower == 1) & (model.row_upper == 1)):
        entries = slice(*matrix.indptr[row : row + 2])
        variables = matrix.indices[entries]
        if len(variables) and (matrix.data[entries] == 1).all():
            least = model.cost[variables].min()
            model.cost[variables] -= least
            model.offset += least


def _rescale(run: Run, model: LinearModel) -> bool:
    """Fit the objective's units to the incumbent, unless they fit already.

    Lowering prohibitive costs relaxes the model, so its bounds stay valid.
    """
    if run.objective is None:
        return False
    if (other_share := run.narrowed_gap(1.0)) < 1:
        _take_out_unavoidable_costs(model)
    at_stake = run.problem.sign * run.objective - model.floor()
    magnitude = other_share * abs(run.objective) or at_stake
    if not magnitude or 0 < model.magnitude < 2 * magnitude:
        return False
    model.magnitude = magnitude
    np.minimum(model.cost, _PROHIBITIVE * at_stake, out=model.cost, where=model.lower == 0)
    return True
