"""The strong form of single-source capacitated location."""

from algorithms.methods.mip.formulation import Formulation
from algorithms.methods.mip.single_source import SingleSource
from problems.models.capacitated import Capacitated


def formulate(instance: Capacitated) -> Formulation:
    core = SingleSource(instance.fixed_cost, instance.cost, instance.demand, instance.capacity)
    return core.formulation()
