"""What the two models with hardened backups and capacities share."""

import numpy as np

from algorithms.methods.mip import parts
from algorithms.methods.mip.backups import Backups
from algorithms.methods.mip.formulation import Formulation, tight_form
from algorithms.milp.milp_model import Floats, LinearModel
from problems import Solution
from problems.models.hardening import Hardening
from problems.models.hardening_resilience import HardeningResilience


class Hardened(Backups):
    """`moved[i, a]` is the room that customer i needs at its backup if its primary is a."""

    def __init__(
        self,
        instance: Hardening | HardeningResilience,
        exposed_cost: Floats,
        pair_cost: Floats,
        pairs: parts.Flags,
        moved: Floats,
    ) -> None:
        self.model = model = LinearModel()
        demand = instance.demand[:, None]
        most = np.maximum(instance.demand, moved.max(axis=1)).sum()
        self.room = np.minimum(parts.room(instance.capacity, np.append(moved, demand)), most)
        fits = demand <= self.room
        super().__init__(
            model,
            exposed_cost=exposed_cost,
            protected_cost=instance.fixed_cost + instance.hardening_cost,
            direct_cost=demand * instance.unit_cost,
            pair_cost=pair_cost,
            directs=fits,
            pairs=pairs & fits[:, :, None] & (moved[:, :, None] <= self.room),
        )
        parts.budget(model, self.protected, instance.hardening_cost, instance.hardening_budget)
        self._tie_to_protection()
        # Decoding cannot close a required site, so an exposed one needs a customer too.
        required = list(instance.required_sites)
        in_use = model.rows(len(required), lower=0)
        model.add(in_use[:, None], self.pair[:, required])
        model.add(in_use, self.exposed[required], -1)
        at_exposed = parts.capacities(model, self.exposed, self.room)
        model.add(at_exposed[:, None], self.pair, demand[:, :, None])
        at_protected = parts.capacities(model, self.protected, self.room)
        model.add(at_protected, self.direct, demand)
        model.add(at_protected, self.pair, moved[:, :, None])

    def _tie_to_protection(self) -> None:
        model = self.model
        # One row for both uses of a protected site is tighter than one for each.
        uses = model.rows(self.direct.shape, upper=0)
        model.add(uses, self.direct)
        model.add(uses[:, None], self.pair)
        model.add(uses, self.protected, -1)
        # Every open site is a primary. An idle exposed one needs no row: decoding closes it.
        in_use = model.rows(len(self.protected), lower=0)
        model.add(in_use, self.direct)
        model.add(in_use, self.protected, -1)

    def formulation(self) -> Formulation:
        return tight_form(self.model, self.opened, self._decode)

    def _decode(self, values: Floats) -> Solution:
        primary, backup = self.links(values)
        return Solution(np.unique(primary), primary, backup, parts.chosen(values, self.protected))
