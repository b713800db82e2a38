"""Open, close and swap moves on the form with lists of near sites, read from the sparse tables."""

import math

import numpy as np

from algorithms.compiled import Floats, Ints, compiled, inlined
from algorithms.forms.near_sites import NearSites
from algorithms.forms.pair_costs import pair_cost
from algorithms.forms.sites import CLOSED, NOWHERE, OPEN, SiteRules
from algorithms.search.landscape import Design
from algorithms.search.landscapes.near_sites_landscape import NearSitesLandscape
from algorithms.search.move_evaluator import MoveCode, MoveEvaluator
from algorithms.search.move_kinds import CLOSE_SITE, CLOSED_SITES, OPEN_SITE, OPEN_SITES, SWAP_SITES
from algorithms.search.move_space import MoveSpace, entering_and_leaving
from algorithms.search.near_sites.sparse_descent import Descent, new_descent, sum_overlaps
from algorithms.search.near_sites.sparse_tables import (
    SparseTables,
    load,
    new_sparse_tables,
)


class NearSitesEvaluator(MoveEvaluator):
    """Every customer is at its cheapest open site."""

    def __init__(self, landscape: NearSitesLandscape, form: NearSites) -> None:
        super().__init__(landscape)
        self._rules, self._tables = form.rules, new_sparse_tables(form, landscape.search.groups)
        self._descent = new_descent(landscape.sites)
        self._loaded: Design | None = None
        # Summing a move's increment takes this many customers, on average.
        self._effort = 1 + landscape.customers // max(len(form.first_sites), 1)

    def space(self, design: Design, kinds: Ints) -> MoveSpace:
        """The feasible moves alone, since there may be too many to sort out afterwards."""
        space, rules = MoveSpace(design, kinds), self._rules
        count = space.size[OPEN_SITES]
        for among, state in ((CLOSED_SITES, OPEN), (OPEN_SITES, CLOSED)):
            sites = space.members[among, : space.size[among]]
            sites = sites[rules.fixed_cost[sites, state] < math.inf]
            space.members[among, : len(sites)], space.size[among] = sites, len(sites)
        entering, leaving = space.size[CLOSED_SITES], space.size[OPEN_SITES]
        sizes = {
            OPEN_SITE: entering * (count < rules.high[0]),
            CLOSE_SITE: leaving * (count > rules.low[0]),
            SWAP_SITES: entering * leaving,
        }
        space.start[1:] = np.cumsum([sizes[kind] for kind in kinds.tolist()])
        space.count = space.start.item(-1)
        return space

    def changes(self, design: Design, moves: Ints) -> Floats:
        return _changes(self._load(design), self._rules, moves)

    def scan(self, design: Design, space: MoveSpace) -> tuple[Floats, None]:
        increments = np.empty(space.count)
        for place, kind in enumerate(space.kinds.tolist()):
            start, end = space.start[place : place + 2]
            if kind == SWAP_SITES:
                self._scan_swaps(design, space, increments[start:end], keeps_all=True)
            else:
                increments[start:end] = self.increments(design, space.moves(np.arange(start, end)))
        return increments, None

    def shortlist(self, design: Design, space: MoveSpace) -> Ints:
        """All moves that open or close a site, and for each open site its best swap."""
        numbers = [np.zeros(0, np.int64)]
        for place, kind in enumerate(space.kinds.tolist()):
            start, end = space.start[place : place + 2]
            if kind != SWAP_SITES:
                numbers.append(np.arange(start, end))
            elif end > start:
                row = np.empty(space.size[CLOSED_SITES])
                numbers.append(start + self._scan_swaps(design, space, row, keeps_all=False))
        return np.concatenate(numbers)

    def neighbour(self, design: Design, move: MoveCode) -> Design:
        moved = Design(design.state.copy(), design.primary, design.backup)
        for site, state in zip(entering_and_leaving(*move), (OPEN, CLOSED), strict=True):
            if site != NOWHERE:
                moved.state[site] = state
        moved.primary = self._load(moved).first.copy()
        self.landscape.repair(moved)
        return moved

    def affordable(self, kind: int) -> int:
        return 1 + 400_000 // (1 if kind == OPEN_SITE else self._effort)

    def normalise(self, design: Design) -> None:
        self.landscape.assign(design)

    def _load(self, design: Design) -> SparseTables:
        if design is not self._loaded:
            self._loaded = design
            load(self._tables, design.state)
        return self._tables

    def _scan_swaps(self, design: Design, space: MoveSpace, out: Floats, keeps_all: bool) -> Ints:
        """Fill `out` with the increments if it `keeps_all`. Returns each open site's best swap."""
        opened = space.members[OPEN_SITES, : space.size[OPEN_SITES]]
        closed = space.members[CLOSED_SITES, : space.size[CLOSED_SITES]]
        tables, best = self._load(design), np.zeros(len(opened), np.int64)
        if len(closed):
            position = np.full(len(tables.gain), NOWHERE)
            position[closed] = np.arange(len(closed))
            opening = (tables.fixed_cost - tables.gain)[closed]
            sizes = len(closed) * keeps_all, self.rounding(design)
            _swap_rows(tables, self._descent, opened, position, opening, *sizes, out, best)
        return best + len(closed) * np.arange(len(opened))


@inlined
def _closing(tables: SparseTables, leaving: int, entering: int) -> float:
    """What closing a site adds, once `entering`, which may be NOWHERE, has opened.

    It is summed over the customers, as the loss less the overlap could cancel to rounding errors.
    """
    change, customer = 0.0, tables.head[leaving]
    while customer != NOWHERE:
        cost = tables.second_cost[customer]
        if entering != NOWHERE:
            cost = min(cost, pair_cost(tables.lists.costs, customer, entering))
        change += max(cost - tables.first_cost[customer], 0.0)
        customer = tables.next[customer]
    return change - tables.fixed_cost[leaving]


@compiled
def _changes(tables: SparseTables, rules: SiteRules, moves: Ints) -> Floats:
    changes = np.empty(len(moves))
    for row in range(len(moves)):
        entering, leaving = entering_and_leaving(moves[row, 0], moves[row, 1], moves[row, 2])
        count = tables.counts["open"] + (entering != NOWHERE) - (leaving != NOWHERE)
        change = 0.0 if rules.low[0] <= count <= rules.high[0] else math.inf
        if entering != NOWHERE:
            change += tables.fixed_cost[entering] - tables.gain[entering]
        if leaving != NOWHERE:
            is_required = tables.is_required[leaving]
            change += math.inf if is_required else _closing(tables, leaving, entering)
        changes[row] = change
    return changes


@compiled
def _swap_rows(
    tables: SparseTables,
    descent: Descent,
    opened: Ints,
    position: Ints,
    opening: Floats,
    stride: int,
    rounding: float,
    out: Floats,
    best: Ints,
) -> None:
    """Write each open site's row of increments, `stride` apart, and the position of its least."""
    cheapest = 0
    for place in range(len(opening)):
        cheapest = place if opening[place] < opening[cheapest] else cheapest
    for number, leaving in enumerate(opened):
        row = out[number * stride : number * stride + len(opening)]
        closing = _closing(tables, leaving, NOWHERE)
        best[number], least = cheapest, opening[cheapest] + closing
        for place in range(stride):
            change = opening[place] + closing
            row[place] = change if abs(change) > rounding else 0.0
        touched, _ = sum_overlaps(tables, descent, leaving)
        for site in descent.touched[:touched]:
            descent.overlap[site], place = 0.0, position[site]
            if place != NOWHERE:
                change = opening[place] + _closing(tables, leaving, int(site))
                row[place] = change if abs(change) > rounding else 0.0
                if change < least:
                    best[number], least = place, change


EVALUATOR = NearSitesEvaluator
