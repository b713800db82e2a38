"""The strong form of the capacitated p-median."""

import numpy as np

from algorithms.methods.mip import parts
from algorithms.methods.mip.formulation import Formulation, tight_form
from algorithms.methods.mip.single_source import SingleSource
from algorithms.milp.milp_model import Floats
from problems import Solution
from problems.models.capacitated_p_median import CapacitatedPMedian


def formulate(instance: CapacitatedPMedian) -> Formulation:
    core = SingleSource(np.zeros(instance.sites), instance.cost, instance.demand, instance.capacity)
    core.model.add(core.model.rows(equal=instance.p), core.opened)

    def decode(values: Floats) -> Solution:
        # An open site that serves nobody still counts toward p.
        return Solution(parts.chosen(values, core.opened), values[core.serves].argmax(axis=1))

    return tight_form(core.model, core.opened, decode)
