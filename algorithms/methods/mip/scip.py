"""Solves a ConicModel with SCIP. Importing it without the `scip` extra raises Unsupported."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from algorithms import clock
from algorithms.methods.mip.cones import Cone, ConicModel
from algorithms.milp.milp_model import Floats, Result
from algorithms.outcome import Unsupported

try:
    import pyscipopt
    from pyscipopt import SCIP_EVENTTYPE, SCIP_PARAMSETTING, SCIP_RESULT
except ImportError:
    raise Unsupported(
        "The conic form of this model needs SCIP: pip install 'depotbench[scip]'."
    ) from None

_ROW_TOLERANCE = 1e-8
# Wider than the rows' tolerance, or a cut that SCIP counts as met would be added for ever.
_CONE_TOLERANCE = 3 * _ROW_TOLERANCE
_LAST = -9_999_999


def solve(
    model: ConicModel,
    *,
    seconds: float,
    gap: float,
    nodes: int | None,
    on_solution: Callable[[Floats], object],
    on_bound: Callable[[float], object],
    should_stop: Callable[[], bool],
    grace: float = 0.0,
    note: Callable[[str], object] = lambda _: None,
) -> Result:
    """Minimise `model`. The arguments are those of `highs.solve`; SCIP needs no `grace`."""
    deadline = clock.now() + seconds
    scip = pyscipopt.Model()
    scip.hideOutput()
    cones = _Cones(model, on_solution, on_bound, should_stop)
    try:
        for _ in _build(scip, model, cones.variables):
            if clock.now() >= deadline:
                note("SCIP was not started: no time was left. Raise the time limit.")
                return Result("stopped")
        _configure(scip, cones)
        scip.setParam("limits/gap", gap)
        scip.setParam("limits/totalnodes", -1 if nodes is None else min(nodes, 2**62))
        scip.setParam("limits/time", min(max(deadline - clock.now(), 0.0), scip.infinity()))
        scip.optimize()
        return _result(scip, cones)
    finally:
        scip.freeProb()


def _build(scip: Any, model: ConicModel, variables: list[Any]) -> Iterator[None]:
    """Pass the linear part, which is slow, yielding after each variable and row."""
    scale = model.cost_scale()
    scip.addObjoffset(model.offset * scale)
    columns = model.cost * scale, model.lower, model.upper, model.integer
    for cost, lower, upper, integer in zip(*(c.tolist() for c in columns), strict=True):
        kind = "C" if not integer else "B" if 0 <= lower <= upper <= 1 else "I"
        variables.append(scip.addVar(vtype=kind, lb=_finite(lower), ub=_finite(upper), obj=cost))
        yield
    matrix, row_lower, row_upper = model.scaled_rows()
    for row, limits in enumerate(zip(row_lower.tolist(), row_upper.tolist(), strict=True)):
        entries = slice(*matrix.indptr[row : row + 2])
        terms = zip(matrix.indices[entries].tolist(), matrix.data[entries].tolist(), strict=True)
        total = pyscipopt.Expr({pyscipopt.scip.Term(variables[k]): value for k, value in terms})
        scip.addCons(pyscipopt.ExprCons(total, *map(_finite, limits)))
        yield


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _configure(scip: Any, cones: "_Cones") -> None:
    # The facets close nearly all of the gap. Presolve and general cuts only cost time here.
    scip.setPresolve(SCIP_PARAMSETTING.OFF)
    scip.setSeparating(SCIP_PARAMSETTING.OFF)
    # Symmetry detection cannot see the cones, so what it found would be false.
    scip.setParam("misc/usesymmetry", 0)
    scip.setParam("numerics/feastol", _ROW_TOLERANCE)
    scip.includeConshdlr(
        cones,
        "cones",
        "roots of pooled demand",
        enfopriority=_LAST,
        chckpriority=_LAST,
        sepafreq=1,
        needscons=False,
    )
    events = [SCIP_EVENTTYPE.BESTSOLFOUND, SCIP_EVENTTYPE.NODESOLVED]
    scip.attachEventHandlerCallback(lambda _, event: cones.observe(event), events)


def _result(scip: Any, cones: "_Cones") -> Result:
    status, nodes = scip.getStatus(), scip.getNTotalNodes()
    if status == "infeasible":
        return Result("infeasible", nodes=nodes)
    if status == "memlimit":
        raise MemoryError("SCIP ran out of memory.")
    if status == "userinterrupt" and not cones.should_stop():
        raise KeyboardInterrupt  # SCIP caught the signal.
    values, objective = None, math.inf
    if scip.getNSols():
        values, objective = cones.solution(scip.getBestSol()), scip.getPrimalbound() / cones.scale
    solved = status in ("optimal", "gaplimit")
    return Result("solved" if solved else "stopped", values, objective, cones.bound(), nodes)


class _Cones(pyscipopt.Conshdlr):
    """Enforces the cones by their facets, and reports progress. SCIP is `self.model`."""

    def __init__(
        self,
        conic: ConicModel,
        on_solution: Callable[[Floats], object],
        on_bound: Callable[[float], object],
        should_stop: Callable[[], bool],
    ) -> None:
        self.conic, self.scale = conic, conic.cost_scale()
        self.on_solution, self.on_bound, self.should_stop = on_solution, on_bound, should_stop
        self.variables: list[Any] = []

    def solution(self, point: Any) -> Floats:
        return self.conic.cleaned(self._values(point)[:-1])

    def bound(self) -> float:
        bound = self.model.getDualbound()
        return bound / self.scale if abs(bound) < self.model.infinity() else -math.inf

    def observe(self, event: Any) -> None:
        if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
            self.on_solution(self.solution(self.model.getBestSol()))
        else:
            self._report_bound()

    def conssepalp(self, *_: Any) -> dict[str, Any]:
        self._report_bound()
        return {"result": SCIP_RESULT.SEPARATED if self._cut() else SCIP_RESULT.DIDNOTFIND}

    def consenfolp(self, *_: Any) -> dict[str, Any]:
        return {"result": SCIP_RESULT.SEPARATED if self._cut() else SCIP_RESULT.FEASIBLE}

    def consenfops(self, *_: Any) -> dict[str, Any]:
        return {"result": SCIP_RESULT.SOLVELP if self._broken(None) else SCIP_RESULT.FEASIBLE}

    def conscheck(self, constraints: Any, point: Any, *flags: bool) -> dict[str, Any]:
        if not self._broken(point):
            return {"result": SCIP_RESULT.FEASIBLE}
        # This check comes last, so unless SCIP asked for every check, the linear part holds:
        # the solution is good, and only its cost is understated.
        if not flags[-1]:
            self.on_solution(self.solution(point))
        return {"result": SCIP_RESULT.INFEASIBLE}

    def conslock(self, constraint: Any, kind: Any, down: int, up: int) -> None:
        for cone in self.conic.cones:
            self.model.addVarLocksType(self.variables[cone.height], kind, down, up)
            for choice in cone.choices[cone.loads > 0].tolist():
                self.model.addVarLocksType(self.variables[choice], kind, up, down)

    def _report_bound(self) -> None:
        self.on_bound(self.bound())
        if self.should_stop():
            self.model.interruptSolve()

    def _values(self, point: Any) -> Floats:
        """The values at `point`, or in the relaxation for None, with a last 0 for ABSENT."""
        read = self.model.getSolVal
        return np.array([*(read(point, variable) for variable in self.variables), 0.0])

    def _broken(self, point: Any) -> list[tuple[Cone, Floats]]:
        values, broken = np.maximum(self._values(point), 0), []
        for cone in self.conic.cones:
            chosen, height = values[cone.choices], values[cone.height]
            if chosen.any():
                facet = cone.facet(chosen)
                if (facet * chosen).sum() > height + _CONE_TOLERANCE * max(height, 1):
                    broken.append((cone, facet))
        return broken

    def _cut(self) -> bool:
        scip, broken = self.model, self._broken(None)
        for cone, facet in broken:
            row = scip.createEmptyRowUnspec(lhs=None, rhs=0, local=False)
            scip.cacheRowExtensions(row)
            scip.addVarToRow(row, self.variables[cone.height], -1)
            for choice, gain in zip(cone.choices[facet > 0], facet[facet > 0], strict=True):
                scip.addVarToRow(row, self.variables[choice], gain)
            scip.flushRowExtensions(row)
            scip.addCut(row, forcecut=True)
            scip.addPoolCut(row)
            scip.releaseRow(row)
        return bool(broken)
