"""Random green networks: Table 6."""

import math
from typing import Literal

import numpy as np

from problems.errors import InputError
from problems.fields import Array
from problems.limits import check_cells
from problems.models.green_network import rasht
from problems.models.green_network.instance import GreenNetwork
from problems.models.sampling import Sampler, Values
from problems.parameters import Amount, Count, Positive, Whole

# Default capacities that total less than demand are scaled to this multiple of it.
_ROOM = 1.25


def generate(
    *,
    customers: Count = 6,
    sites: Count = 3,
    plants: Count | None = None,
    levels: Count = 3,
    seed: Whole = 0,
    example: Literal["rasht"] | None = None,
    demand: Values = "2..3",
    return_rate: Values = "0.1..0.2",
    green_level: Values | None = None,
    unit_cost: Values = "130..150",
    inbound_cost: Values = "100..110",
    disposal_cost: Values = "200..300",
    green_cost: Values = "500..600",
    green_cost_factor: Amount = 1,
    fixed_cost: Values = "1000..1200",
    capacity: Values | None = None,
    plant_fixed_cost: Values = "1300..1500",
    plant_capacity: Values | None = None,
    vehicle_capacity: tuple[Positive, Positive] = (80, 120),
    vehicle_cost: tuple[Amount, Amount] = (1200, 1800),
) -> GreenNetwork:
    """Table 6. By default there are as many plants as sites, and the levels are 1, 2, 3...

    Capacities default to "4000..5000" for sites and "1000..1200" for plants, scaled up if they
    cannot hold the demand. `green_cost_factor` multiplies `green_cost`, as in Fig. 5.
    example="rasht" takes its sizes and transport costs from Tables 1 to 5.
    """
    plants = plants or sites
    if example:
        _check_sizes(customers=customers, sites=sites, plants=plants, levels=levels)
    check_cells(max(sites * plants, customers * levels, sites * levels), "the instance")
    sampler = Sampler(seed)

    def draw(name: str, values: Values, *shape: int) -> Array:
        return sampler.values(name, values, math.prod(shape)).reshape(shape)

    demands = draw("demand", demand, customers, levels)

    def room(name: str, values: Values | None, default: str, count: int) -> Array:
        drawn = draw(name, default if values is None else values, count)
        short = values is None and drawn.sum() < demands.sum()
        return drawn * (_ROOM * demands.sum() / drawn.sum()) if short else drawn

    transport = {
        "unit_cost": draw("unit_cost", unit_cost, customers, sites),
        "inbound_cost": draw("inbound_cost", inbound_cost, sites, plants),
    }
    if green_level is None:
        green_level = np.arange(1.0, levels + 1).tolist()
    return GreenNetwork(
        demand=demands,
        return_rate=draw("return_rate", return_rate, customers, levels),
        green_level=draw("green_level", green_level, levels),
        disposal_cost=draw("disposal_cost", disposal_cost, sites, levels),
        green_cost=green_cost_factor * draw("green_cost", green_cost, plants),
        fixed_cost=draw("fixed_cost", fixed_cost, sites),
        capacity=room("capacity", capacity, "4000..5000", sites),
        plant_fixed_cost=draw("plant_fixed_cost", plant_fixed_cost, plants),
        plant_capacity=room("plant_capacity", plant_capacity, "1000..1200", plants),
        vehicle_capacity=np.array(vehicle_capacity),
        vehicle_cost=np.array(vehicle_cost),
        **(rasht.fields() if example else transport),
    )


def _check_sizes(**sizes: int) -> None:
    for name, size in sizes.items():
        if size != rasht.SIZES[name]:
            raise InputError(
                f"parameter {name!r}: the Rasht example has {rasht.SIZES[name]}, not {size}"
            )
