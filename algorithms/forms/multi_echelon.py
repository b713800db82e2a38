"""The form in which goods flow from plants through sites to customers, in hired vehicles."""

from typing import NamedTuple

import numpy as np

from algorithms.by_reference import by_reference
from algorithms.compiled import Floats, Ints
from algorithms.forms.fleet import Fleet
from algorithms.forms.sites import Rule, SiteRules, covering, site_rules
from problems.referee import widened

# The referee forgives a short delivery as well as an overload. Made whole again, a solution that
# it accepts keeps within this multiple of each capacity, so bounds must allow that much.
STRETCH = widened(widened(1.0))


@by_reference
class FlowNetwork(NamedTuple):
    """Costs for each unit, and capacities as the instance states them.

    A delivery costs carriage × (1 + return_rate) + return_rate × disposal, and a supply
    inbound + green_cost × greenness. Levels come in falling order of greenness.
    """

    demand: Floats  # [customer, level]
    return_rate: Floats  # [customer, level]
    carriage: Floats  # [site, customer]
    disposal: Floats  # [site, level]
    inbound: Floats  # [site, plant]
    green_cost: Floats  # [plant]
    greenness: Floats  # [level]
    site_room: Floats
    plant_room: Floats
    fleet: Fleet

    def within(self, sites: Ints, plants: Ints) -> "FlowNetwork":
        """The network of just these sites and plants."""
        return self._replace(
            carriage=self.carriage[sites],
            disposal=self.disposal[sites],
            inbound=self.inbound[sites].take(plants, axis=1),
            green_cost=self.green_cost[plants],
            site_room=self.site_room[sites],
            plant_room=self.plant_room[plants],
        )


class MultiEchelon(NamedTuple):
    """The facilities of `rules` are the sites, followed by the plants."""

    rules: SiteRules
    network: FlowNetwork
    constant: float  # What every solution pays.
    levels: Ints  # The instance's own index of each level.


def facility_rules(network: FlowNetwork, site_cost: Floats, plant_cost: Floats) -> SiteRules:
    """Open sites have room for all demand, and so have open plants."""
    demand = network.demand.sum()
    site_room, needed, sites = covering(STRETCH * network.site_room, demand)
    plant_room, _, plants = covering(STRETCH * network.plant_room, demand)
    rules = [
        Rule(np.concatenate((site_room, 0 * plant_room)), 0.0, low=needed),
        Rule(np.concatenate((0 * site_room, plant_room)), 0.0, low=needed),
    ]
    fewest = sites + plants if demand > 0 else 0
    return site_rules(np.concatenate((site_cost, plant_cost)), fewest=fewest, rules=rules)
