"""The conic form of fortified-inventory, with a variable for each customer, primary and backup."""

import numpy as np

from algorithms.methods.mip import parts, scip
from algorithms.methods.mip.backups import Backups, pairs_of
from algorithms.methods.mip.cones import ConicModel
from algorithms.methods.mip.formulation import Formulation
from algorithms.milp.milp_model import Floats, Indexes
from problems import Solution
from problems.models.fortified_inventory import FortifiedInventory


def formulate(instance: FortifiedInventory) -> Formulation:
    pairs = pairs_of(instance.customers, instance.sites)
    cost, failure = instance.demand[:, None] * instance.unit_cost, instance.failure_probability
    model = ConicModel()
    core = Backups(
        model,
        exposed_cost=np.zeros(instance.sites),
        protected_cost=np.zeros(instance.sites),
        direct_cost=cost,
        pair_cost=((1 - failure) * cost)[:, :, None] + failure[:, None] * cost[:, None, :],
        directs=True,
        pairs=pairs,
    )
    model.add(model.rows(equal=instance.p), [core.exposed, core.protected])
    fortify_cost = instance.fortify_fixed_cost + instance.fortify_rate * failure
    parts.budget(model, core.protected, fortify_cost, instance.budget)
    _tie_to_sites(model, core)
    _charge_inventory(model, core, instance)
    central = parts.first_sites(instance, cost.sum(axis=0), instance.p)
    nearest = central[np.argsort(cost[:, central], axis=1)]
    fallback = Solution(central, nearest[:, 0], nearest[:, 1])
    return Formulation(
        model, core.opened, lambda values: _decode(core, values), scip.solve, fallback
    )


def _tie_to_sites(model: ConicModel, core: Backups) -> None:
    model.at_most(core.direct, core.protected)
    # A customer uses an open site in one way at most: as its primary or as its backup.
    uses = model.rows(core.direct.shape, upper=0)
    model.add(uses, core.direct)
    model.add(uses[:, :, None], core.pair)
    model.add(uses[:, None, :], core.pair)
    model.add(uses, core.exposed, -1)
    model.add(uses, core.protected, -1)


def _charge_inventory(model: ConicModel, core: Backups, instance: FortifiedInventory) -> None:
    ordering, holding = 2 * instance.order_cost, instance.holding_cost
    root_cost = instance.inbound_cost * np.sqrt(ordering / holding) + np.sqrt(ordering * holding)
    failure = instance.failure_probability

    def pool(site: int) -> tuple[Indexes, Floats]:
        choices = np.c_[core.direct[:, site], core.pair[:, site, :], core.pair[:, :, site]]
        shares = np.r_[1.0, np.full(instance.sites, 1 - failure[site]), failure]
        return choices, np.outer(instance.demand, shares)

    model.charge_roots(root_cost, map(pool, range(instance.sites)))


def _decode(core: Backups, values: Floats) -> Solution:
    protected = parts.chosen(values, core.protected)
    opened = np.union1d(parts.chosen(values, core.exposed), protected)
    primary, backup = core.links(values)
    # Nothing flows to the backup of a protected primary, so any other open site will do.
    spare = np.where(primary == opened[0], opened[1], opened[0])
    backup = [other if site is None else site for site, other in zip(backup, spare, strict=True)]
    return Solution(opened, primary, backup, protected)
