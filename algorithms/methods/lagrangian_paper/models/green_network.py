"""The method of Mirmajlesi et al. (2023): eq. 6 is relaxed, and a solver takes all the rest.

The relaxed problem counts with its dual bound, so the bound is proved even if HiGHS stops early.
"""

import hashlib
from functools import cached_property

import numpy as np

from algorithms.methods.lagrangian_paper.solver import solve_relaxed
from algorithms.methods.lagrangian_paper.subgradient_method import Relaxed, Settings, ascend, offer
from algorithms.methods.mip.green_greedy import greedy
from algorithms.methods.mip.green_statement import PRECISE, Statement
from algorithms.milp import highs
from algorithms.milp.milp_model import Floats
from algorithms.run import Run

# The paper leaves the tolerance to the user. Ours is tighter than the open gaps of its Table 7.
PUBLISHED = Settings(step_factor=2.0, stalls=60, tolerance=0.01)

# The jump heuristic heeds no clock.
_OPTIONS = PRECISE | {"mip_heuristic_run_feasibility_jump": False}


def solve(run: Run, settings: Settings) -> None:
    relaxation = _Relaxation(run, settings)
    if settings.greedy_start and (solution := greedy(run.instance)):
        run.submit(solution)
    # The paper starts from the final multipliers of solved cases, and does not print them. They are
    # a plant's fixed cost for each unit of its room, since those maximise the relaxed value.
    room = relaxation.relaxed.plant_room
    first = run.instance.plant_fixed_cost / np.where(room > 0, room, np.inf)
    ascend(run, settings, relaxation, settings.start(len(room), first), run.prove)


class _Relaxation:
    def __init__(self, run: Run, settings: Settings) -> None:
        self.run, self.settings = run, settings
        self.relaxed = Statement(run.instance, plants_must_open=False)
        self.values: Floats | None = None
        self.repaired: set[bytes] = set()

    @cached_property
    def whole(self) -> Statement:
        return Statement(self.run.instance)

    def solve(self, multipliers: Floats) -> Relaxed:
        relaxed, model, instance = self.relaxed, self.relaxed.model, self.run.instance
        model.set_cost(
            relaxed.supply, relaxed.supply_cost + np.outer(multipliers, relaxed.level_demand)
        )
        model.set_cost(relaxed.plants, instance.plant_fixed_cost - multipliers * relaxed.plant_room)
        bound, result = solve_relaxed(self.run, self.settings, model, self.values, _OPTIONS)
        if result.values is None:
            return Relaxed(bound)
        self.values = result.values
        output = self.values[relaxed.supply].sum(axis=0) @ relaxed.level_demand
        return Relaxed(bound, output - relaxed.plant_room * self.values[relaxed.plants])

    def repair(self) -> None:
        """Solve the whole model with the relaxed solution's deliveries."""
        assert self.values is not None
        shares = self.values[self.relaxed.delivery]
        key = hashlib.sha256(shares.round(9).tobytes()).digest()
        if key in self.repaired:
            return
        self.repaired.add(key)
        self.whole.model.set_bounds(self.whole.delivery, shares, shares)
        seconds, gap = self.settings.solver_seconds(self.run), self.settings.solver_gap
        result = highs.solve(self.whole.model, seconds=seconds, gap=gap, options=_OPTIONS)
        if result.values is not None:
            offer(self.run, self.whole.decode(result.values))
