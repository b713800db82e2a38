"""A plain feasible solution of `green-network`, for methods that may be stopped early."""

from dataclasses import replace

import numpy as np

from algorithms.methods.mip.green_statement import solution_of
from algorithms.milp.milp_model import Floats
from problems import Solution, problem_of
from problems.models.green_network import GreenNetwork
from problems.side_constraints import usable_sites


def greedy(instance: GreenNetwork) -> Solution | None:
    """Fill the sites in order of mean cost, and then the plants. None if they lack room."""
    plant_cost = instance.green_cost * np.mean(instance.green_level**2 / 2)
    plant_cost += instance.inbound_cost.mean(axis=0)
    capacity = instance.capacity * usable_sites(instance)
    delivery = _greedy_flows(instance.demand, capacity, instance.unit_cost.mean(axis=0))
    supply = _greedy_flows(delivery.sum(axis=0), instance.plant_capacity, plant_cost)
    solution = solution_of(delivery, supply)
    solution = replace(solution, open=tuple(sorted({*solution.open, *instance.required_sites})))
    return solution if problem_of(instance).check(instance, solution).feasible else None


def _greedy_flows(need: Floats, capacity: Floats, cost: Floats) -> Floats:
    """Flows [receiver, sender, level] that fill one sender after another, cheapest first."""
    flow = np.zeros((len(need), len(capacity), need.shape[1]))
    senders = [sender for sender in np.argsort(-cost).tolist() if capacity[sender] > 0]
    room = capacity * max(need.sum() / (capacity.sum() or 1), 1)
    for receiver, size in enumerate(need.sum(axis=1).tolist()):
        left = size
        while left > 0 and senders:
            sender = senders[-1]
            part = left if len(senders) == 1 else min(left, room[sender])
            flow[receiver, sender] = need[receiver] * (part / size)
            left, room[sender] = left - part, room[sender] - part
            if room[sender] <= 0 and len(senders) > 1:
                senders.pop()
    return flow
