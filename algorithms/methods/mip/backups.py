"""Sites that may be protected, and customers with backups: the core of three models."""

import numpy as np

from algorithms.methods.mip import parts
from algorithms.methods.mip.formulation import check_size
from algorithms.milp.milp_model import Floats, Indexes, LinearModel


def pairs_of(customers: int, sites: int) -> parts.Flags:
    """The mask [customer][primary][backup] of two different sites. Call it before any costs."""
    check_size(customers * sites * sites)
    return np.broadcast_to(~np.eye(sites, dtype=bool), (customers, sites, sites))


class Backups:
    """Each open site is `exposed` or `protected`, and each customer makes one choice.

    `direct[i, j]` gives customer i the protected primary j. `pair[i, a, b]` gives it the exposed
    primary a and the backup b. What a backup needs of its site is left to the model.
    """

    def __init__(
        self,
        model: LinearModel,
        *,
        exposed_cost: Floats,
        protected_cost: Floats,
        direct_cost: Floats,
        pair_cost: Floats,
        directs: parts.Flags | bool,
        pairs: parts.Flags,
    ) -> None:
        self.exposed = model.variables(exposed_cost, integer=True)
        self.protected = model.variables(protected_cost, integer=True)
        self.opened = np.array([self.exposed, self.protected])
        model.add(model.rows(len(self.exposed), upper=1), self.opened)

        self.direct = model.variables(direct_cost, integer=True, where=directs)
        self.pair = model.variables(pair_cost, integer=True, where=pairs)
        once = model.rows(len(self.direct), equal=1)
        model.add(once[:, None], self.direct)
        model.add(once[:, None, None], self.pair)

        at_primary = model.rows(self.direct.shape, upper=0, where=pairs.any(axis=2))
        model.add(at_primary[:, :, None], self.pair)
        model.add(at_primary, self.exposed, -1)

    def links(self, values: Floats) -> tuple[Indexes, list[int | None]]:
        """Each customer's primary, and its backup or None where that is protected."""
        pair = values[self.pair]
        primary = (values[self.direct] + pair.sum(axis=2)).argmax(axis=1)
        backups = pair[np.arange(len(pair)), primary]
        return primary, [int(row.argmax()) if row.any() else None for row in backups]
