"""`Run.complete`: from a choice of sites to a solution."""

from collections.abc import Iterable

import numpy as np

from algorithms.base_run import BaseRun
from algorithms.forms import is_searchable
from algorithms.forms.sites import CLOSED, OPEN, PROTECTED
from algorithms.outcome import Unsupported
from algorithms.search.landscape import Design, landscape_of
from problems import Solution
from problems.side_constraints import side_constraints


class Completer:
    """Completes choices of sites for one run. The same choice always gives the same solution."""

    def __init__(self, run: BaseRun) -> None:
        if not is_searchable(run.problem):
            raise Unsupported(f"Run.complete needs an assignment model, not {run.problem.name}.")
        self._landscape = landscape_of(run, run._form, np.random.default_rng(0))
        self._side = side_constraints(run.instance)

    def __call__(self, open: Iterable[int], protected: Iterable[int]) -> Solution | None:
        design = self.design(open, protected)
        return None if design is None else self._landscape.solution(design)

    def design(self, open: Iterable[int], protected: Iterable[int]) -> Design | None:
        """A feasible design on the chosen sites, or None if none was found."""
        landscape = self._landscape
        chosen = Solution(open=open, protected=protected)
        sites = landscape.run.instance.sites
        for site in (*chosen.open, *chosen.protected):
            if not 0 <= site < sites:
                raise ValueError(f"complete got site {site}, but the sites are 0 to {sites - 1}")
        design = landscape.blank()
        side = self._side
        opened = {*chosen.open, *side.required_sites}.difference(side.excluded_sites)
        design.state[list(opened)] = OPEN
        if landscape.protects:
            design.state[list(opened.intersection(chosen.protected))] = PROTECTED

        # A landscape may have facilities beyond the sites, which are its own to choose.
        allowed = np.ones((landscape.sites, 3), dtype=bool)
        is_open, wanted = design.state[:sites] != CLOSED, len(opened)
        fewest, most = landscape.rules.low[0], landscape.rules.high[0]
        if wanted <= most:
            allowed[:sites, CLOSED] = ~is_open
        if wanted >= (fewest if fewest == most else side.min_sites or 0):
            allowed[:sites, OPEN] = allowed[:sites, PROTECTED] = is_open
        if wanted > most:
            landscape.assign(design)  # So that the busiest sites stay.
        if not landscape.repair_sites(design, allowed):
            return None
        landscape.assign(design)
        return design if design.excess == 0 else None
