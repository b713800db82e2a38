"""The strongest search that the toolkit has for an instance, which `memetic` is built on."""

from typing import Any

from algorithms.forms import own_module
from algorithms.search.genetic_operators import cross_designs
from algorithms.search.landscape import Design, Landscape


class DeepSearch:
    """The landscape's own descent and the crossover of `ga`.

    A form with something stronger has a module in `deep_searches`, whose `deep_search` gives it.
    """

    # Whether descents from the first design differ enough, and beat those from random designs.
    prefers_first_design = False

    def __init__(self, landscape: Landscape) -> None:
        self._landscape = landscape

    def start(self) -> Design:
        """A good design from few sites, which is submitted if it is feasible."""
        return self._landscape.start()

    def descend(self, design: Design) -> None:
        """Improve the design in place, and evaluate it."""
        self._landscape.descend(design)

    def cross(self, one: Design, two: Design) -> None:
        """Turn two parents into their children, which need `repair_sites` and `repair`."""
        cross_designs(one, two, self._landscape.rng)


def deepest_search(landscape: Landscape, form: Any) -> DeepSearch:
    """The search for the landscape's instance, whose form is `form`."""
    own = own_module(f"{__package__}.deep_searches", form, "search")
    return own.deep_search(landscape, form) if own else DeepSearch(landscape)
