"""A mixed-integer linear model, stated in blocks with NumPy index arrays. It knows no solver.

Uncapacitated facility location reads:

    model = LinearModel()
    opened = model.variables(fixed_cost, integer=True)
    serves = model.variables(cost)
    model.add(model.rows(customers, equal=1)[:, None], serves)
    model.at_most(serves, opened)
"""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_array

Floats = NDArray[np.float64]
Indexes = NDArray[np.int64]

# The index of a variable or row that `where` left out. A term that has one is skipped.
ABSENT = -1


@dataclass(frozen=True)
class Result:
    """How a solve ended. "solved" means to the gap asked for, and "stopped" at some limit.

    `values[block]` gives the best solution's values for a block of variables, with 0 for absent
    ones. Without a solution it is None and `objective` is infinite. `bound` is the dual bound.
    """

    status: Literal["solved", "stopped", "infeasible"]
    values: Floats | None = None
    objective: float = math.inf
    bound: float = -math.inf
    nodes: int = 0


class LinearModel:
    """Minimise offset + cost · x, with bounds on x and on the rows of matrix() x."""

    def __init__(self) -> None:
        self.offset = 0.0
        # The objective's rough size, once a solution has shown it.
        self.magnitude = 0.0
        self.cost = self.lower = self.upper = self.row_lower = self.row_upper = np.zeros(0)
        self.integer = np.zeros(0, dtype=bool)
        self._terms: list[tuple[NDArray[Any], ...]] = [
            (np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0))
        ]

    def variables(
        self,
        cost: ArrayLike,
        *,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = 1.0,
        integer: bool = False,
        where: ArrayLike = True,
    ) -> Indexes:
        """Add a variable for each entry of `cost`, and return their indexes in the same shape."""
        indexes, kept = _numbered(len(self.cost), np.shape(cost), where)
        self.cost = _extended(self.cost, cost, kept)
        self.lower = _extended(self.lower, lower, kept)
        self.upper = _extended(self.upper, upper, kept)
        self.integer = _extended(self.integer, integer, kept)
        return indexes

    def rows(
        self,
        shape: int | tuple[int, ...] = (),
        *,
        lower: ArrayLike = -math.inf,
        upper: ArrayLike = math.inf,
        equal: ArrayLike | None = None,
        where: ArrayLike = True,
    ) -> Indexes:
        """Add a block of empty rows, one by default, and return their indexes for `add`."""
        indexes, kept = _numbered(len(self.row_lower), shape, where)
        self.row_lower = _extended(self.row_lower, lower if equal is None else equal, kept)
        self.row_upper = _extended(self.row_upper, upper if equal is None else equal, kept)
        return indexes

    def add(self, rows: ArrayLike, variables: ArrayLike, coefficients: ArrayLike = 1.0) -> None:
        """Add coefficient × variable to rows. The three broadcast, and repeats add up."""
        row, column, value = np.broadcast_arrays(rows, variables, coefficients)
        kept = (row != ABSENT) & (column != ABSENT) & (value != 0)
        self._terms.append(
            (row[kept].astype(np.int32), column[kept].astype(np.int32), value[kept].astype(float))
        )

    def at_most(self, smaller: ArrayLike, larger: ArrayLike, factor: ArrayLike = 1.0) -> None:
        """Add the rows smaller ≤ factor × larger, for two blocks of variables that broadcast."""
        smaller, larger, factor = np.broadcast_arrays(smaller, larger, factor)
        rows = self.rows(smaller.shape, upper=0, where=smaller != ABSENT)
        self.add(rows, smaller)
        self.add(rows, larger, -factor)

    def set_cost(self, variables: Indexes, cost: ArrayLike) -> None:
        """Give a block of variables new costs."""
        present = variables != ABSENT
        self.cost[variables[present]] = np.broadcast_to(cost, variables.shape)[present]

    def set_bounds(self, variables: Indexes, lower: ArrayLike, upper: ArrayLike) -> None:
        """Give a block of variables new bounds. Equal ones fix them."""
        present = variables != ABSENT
        self.lower[variables[present]] = np.broadcast_to(lower, variables.shape)[present]
        self.upper[variables[present]] = np.broadcast_to(upper, variables.shape)[present]

    def cleaned(self, values: ArrayLike) -> Floats:
        """A solver's values within their bounds, integers rounded, and a last 0 for ABSENT."""
        inside = np.clip(values, self.lower, self.upper)
        return np.append(np.where(self.integer, np.rint(inside), inside), 0.0)

    def matrix(self) -> csr_array:
        """The rows' coefficients."""
        row, column, value = map(np.concatenate, zip(*self._terms, strict=True))
        matrix = csr_array((value, (row, column)), shape=(len(self.row_lower), len(self.cost)))
        matrix.eliminate_zeros()
        return matrix

    def scaled_rows(self) -> tuple[csr_array, Floats, Floats]:
        """The matrix and the rows' bounds, with each row in units that suit a solver."""
        matrix = self.matrix()
        filled = np.diff(matrix.indptr) > 0
        largest = np.ones(len(filled))
        largest[filled] = np.maximum.reduceat(np.abs(matrix.data), matrix.indptr[:-1][filled])
        factor = rescaling(largest)
        matrix.data *= np.repeat(factor, np.diff(matrix.indptr))
        return matrix, self.row_lower * factor, self.row_upper * factor

    def cost_scale(self) -> float:
        """A factor that puts the objective in units that suit a solver."""
        sizes = np.abs(self.cost[self.cost != 0])
        if not len(sizes):
            return 1.0
        # The median, since a few prohibitive costs say nothing of the optimum's size.
        typical = self.magnitude / 256 or np.median(sizes)
        return float(rescaling(max(typical, sizes.max() * 1e-12) / 16))

    def floor(self) -> float:
        """The least objective that the variables' own bounds allow."""
        cheapest = np.where(self.cost > 0, self.lower, np.where(self.cost < 0, self.upper, 0.0))
        return self.offset + float((self.cost * cheapest).sum())

    def bound_error(self) -> float:
        """How far tolerances and rounding may lift a solver's bound above the optimum."""
        return 1e-6 / self.cost_scale() + 1e-14 * float(np.abs(self.cost).max(initial=0))


def rescaling(size: ArrayLike) -> Floats:
    """A factor that brings each size into [1, 2^12), where solvers' absolute tolerances are safe.

    It is a power of two, so scaling rounds nothing.
    """
    _, exponent = np.frexp(size)
    return np.ldexp(1.0, np.minimum(np.clip(exponent, 1, 12) - exponent, 1000))


def _numbered(
    first: int, shape: int | tuple[int, ...], where: ArrayLike
) -> tuple[Indexes, NDArray[np.bool_]]:
    kept = np.broadcast_to(np.asarray(where, dtype=bool), shape)
    indexes = np.full(kept.shape, ABSENT, dtype=np.int64)
    indexes[kept] = first + np.arange(np.count_nonzero(kept))
    return indexes, kept


def _extended(old: NDArray[Any], new: ArrayLike, kept: NDArray[np.bool_]) -> NDArray[Any]:
    return np.concatenate([old, np.broadcast_to(new, kept.shape)[kept]])
