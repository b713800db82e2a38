"""The form of an assignment model that is known only through its referee."""

from typing import NamedTuple

import numpy as np

from algorithms.forms.sites import SiteRules, site_rules
from problems import Instance, Problem


class BlackBox(NamedTuple):
    """The rules admit every choice of sites: the referee alone knows better."""

    rules: SiteRules
    problem: Problem
    instance: Instance


def black_box(problem: Problem, instance: Instance) -> BlackBox:
    free = np.zeros(instance.sites)
    fewest = 0 if problem.may_skip(instance) else 1
    rules = site_rules(free, free if "protected" in problem.parts else None, fewest=fewest)
    return BlackBox(rules, problem, instance)
