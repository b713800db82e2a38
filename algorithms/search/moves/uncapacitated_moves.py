"""Open, close and swap moves on the uncapacitated form, read from the swap tables.

The tables are sums and differences of costs. Where their terms dwarf the objective, or some are
infinite, they cannot give an increment exactly, and each move is summed over the customers.
"""

import math

import numpy as np

from algorithms.compiled import Floats, Ints, compiled, inlined, leaf
from algorithms.forms.sites import CLOSED, NOWHERE, OPEN, SiteRules
from algorithms.forms.uncapacitated import Uncapacitated
from algorithms.search import swap_tables
from algorithms.search.landscape import Design
from algorithms.search.landscapes.uncapacitated_landscape import UncapacitatedLandscape
from algorithms.search.move_evaluator import MoveCode, MoveEvaluator, feasible_only
from algorithms.search.move_kinds import CLOSE_SITE, CLOSED_SITES, OPEN_SITE, OPEN_SITES
from algorithms.search.move_space import MoveSpace, entering_and_leaving
from algorithms.search.swap_tables import SwapTables

# The tables serve while the terms that they have held are within this multiple of the objective,
MOST_MAGNITUDE = 100.0
# and are built afresh after this many updates.
MOST_UPDATES = 1000


class UncapacitatedEvaluator(MoveEvaluator):
    """Every customer is at its cheapest open site."""

    def __init__(self, landscape: UncapacitatedLandscape, form: Uncapacitated) -> None:
        super().__init__(landscape)
        self._rules, self._is_complete = form.rules, bool(np.isfinite(form.cost).all())
        self._cost = landscape.tables.cost if self._is_complete else np.array(form.cost)
        self._tables = swap_tables.new_swap_tables(self._cost, landscape.tables.fixed_cost)
        self._loaded: Design | None = None
        self._updates, self._magnitude = MOST_UPDATES, 0.0
        # Each customer's cost at its second site, for designs on which the tables cannot serve.
        self._second_cost: Floats | None = None

    def changes(self, design: Design, moves: Ints) -> Floats:
        self._load(design)
        if self._second_cost is None:
            return _read_tables(self._tables, self._rules, moves)
        arrays = design.state, design.primary, self._second_cost
        return _sum_over_customers(self._cost, self._rules, *arrays, moves)

    def scan(self, design: Design, space: MoveSpace) -> tuple[Floats, Ints | None]:
        self._load(design)
        if self._second_cost is not None:
            return super().scan(design, space)
        numbering = space.kinds, space.start, space.members, space.size
        increments, all_feasible = _scan_tables(
            self._tables, self._rules, *numbering, self.rounding(design)
        )
        return (increments, None) if all_feasible else feasible_only(increments)

    def neighbour(self, design: Design, move: MoveCode) -> Design:
        state, primary = design.state.copy(), design.primary.copy()
        cost = _make_move(self._cost, self._tables.fixed_cost, state, primary, *move)
        return Design(state, primary, design.backup, cost, 0.0)

    def affordable(self, kind: int) -> int:
        return 2_000_000 // (1 if self._second_cost is None else self.landscape.customers) + 1

    def normalise(self, design: Design) -> None:
        self.landscape.assign(design)

    def _load(self, design: Design) -> None:
        if design is self._loaded:
            return
        self._loaded, self._second_cost = design, None
        most = MOST_MAGNITUDE * abs(design.cost)
        if self._is_complete:
            afresh = self._updates >= MOST_UPDATES or self._magnitude > most
            updates, magnitude = _follow(self._tables, design.state, afresh)
            self._updates = self._updates + updates if updates >= 0 else 0
            self._magnitude = max(self._magnitude, magnitude) if updates >= 0 else magnitude
        if not self._is_complete or self._magnitude > most:
            self._second_cost = _second_costs(self._cost, design.state, design.primary)


@compiled
def _follow(tables: SwapTables, state: Ints, afresh: bool) -> tuple[int, float]:
    """Bring the tables to `state`: (updates made, or -1 for a rebuild; the size of their terms)."""
    updates, entering, leaving = 0, NOWHERE, NOWHERE
    for site in range(len(state)):
        if (state[site] != CLOSED) != tables.is_open[site]:
            updates += 1
            entering, leaving = (entering, site) if tables.is_open[site] else (site, leaving)
    if afresh or updates > 2 + tables.open_count[0] // 4:
        swap_tables.rebuild(tables, state)
        updates = -1
    elif updates == 2 and NOWHERE not in (entering, leaving):
        swap_tables.move(tables, entering, leaving)
    else:
        swap_tables.follow(tables, state)
    magnitude = 0.0
    for cost in tables.second_cost:
        magnitude += abs(cost)
    return updates, magnitude


@inlined
def _keeps_count(rules: SiteRules, opened: int, entering: int, leaving: int) -> bool:
    return rules.low[0] <= opened + (entering != NOWHERE) - (leaving != NOWHERE) <= rules.high[0]


@inlined
def _fixed_change(rules: SiteRules, site: int, old: int, new: int) -> float:
    """Infinite if the site may not take the new state."""
    return 0.0 if site == NOWHERE else rules.fixed_cost[site, new] - rules.fixed_cost[site, old]


@inlined
def _opening(tables: SwapTables, rules: SiteRules, site: int) -> float:
    return 0.0 if site == NOWHERE else _fixed_change(rules, site, CLOSED, OPEN) - tables.gain[site]


@inlined
def _closing(tables: SwapTables, rules: SiteRules, site: int) -> float:
    return 0.0 if site == NOWHERE else _fixed_change(rules, site, OPEN, CLOSED) + tables.loss[site]


@inlined
def _table_change(tables: SwapTables, rules: SiteRules, entering: int, leaving: int) -> float:
    if not _keeps_count(rules, tables.open_count[0], entering, leaving):
        return math.inf
    change = _opening(tables, rules, entering) + _closing(tables, rules, leaving)
    if NOWHERE not in (entering, leaving) and tables.row[leaving] != NOWHERE:
        change -= tables.overlap[tables.row[leaving], entering]
    return change


@compiled
def _read_tables(tables: SwapTables, rules: SiteRules, moves: Ints) -> Floats:
    changes = np.empty(len(moves))
    for row in range(len(moves)):
        entering, leaving = entering_and_leaving(moves[row, 0], moves[row, 1], moves[row, 2])
        changes[row] = _table_change(tables, rules, entering, leaving)
    return changes


@compiled
def _scan_tables(
    tables: SwapTables,
    rules: SiteRules,
    kinds: Ints,
    start: Ints,
    members: Ints,
    size: Ints,
    rounding: float,
) -> tuple[Floats, bool]:
    """(the increments of all candidates in their order, whether all are feasible)."""
    opened = members[OPEN_SITES, : size[OPEN_SITES]]
    closed = members[CLOSED_SITES, : size[CLOSED_SITES]]
    increments, opening, worst = np.empty(start[-1]), np.empty(len(closed)), 0.0
    for place, kind in enumerate(kinds):
        part = increments[start[place] : start[place + 1]]
        if kind in (OPEN_SITE, CLOSE_SITE):
            for position, site in enumerate(closed if kind == OPEN_SITE else opened):
                entering, leaving = entering_and_leaving(kind, site, NOWHERE)
                change = _table_change(tables, rules, entering, leaving)
                part[position] = change if abs(change) > rounding else 0.0
                worst = max(worst, change)
            continue
        for position, site in enumerate(closed):
            opening[position] = _opening(tables, rules, site)
            worst = max(worst, opening[position])
        for position, site in enumerate(opened):
            closing = _closing(tables, rules, site)
            worst = max(worst, closing)
            row = part[position * len(closed) : (position + 1) * len(closed)]
            _swap_row(tables, site, closed, opening, closing, rounding, row)
    return increments, worst < math.inf


@leaf
def _swap_row(
    tables: SwapTables,
    leaving: int,
    closed: Ints,
    opening: Floats,
    closing: float,
    rounding: float,
    row: Floats,
) -> None:
    # The overlaps are gathered first, by unsigned indexes, so that the sums vectorise.
    if tables.row[leaving] == NOWHERE:
        for position in range(len(closed)):
            row[position] = 0.0
    else:
        overlap = tables.overlap[tables.row[leaving]]
        for position in range(len(closed)):
            row[position] = overlap[np.uint64(closed[position])]
    for position in range(len(closed)):
        change = opening[position] + closing - row[position]
        row[position] = change if abs(change) > rounding else 0.0


@compiled
def _second_costs(cost: Floats, state: Ints, primary: Ints) -> Floats:
    second_cost = np.empty(len(primary))
    for customer in range(len(primary)):
        second_cost[customer] = math.inf
        for site in range(len(state)):
            if state[site] != CLOSED and site != primary[customer]:
                second_cost[customer] = min(second_cost[customer], cost[customer, site])
    return second_cost


@compiled
def _sum_over_customers(
    cost: Floats, rules: SiteRules, state: Ints, primary: Ints, second_cost: Floats, moves: Ints
) -> Floats:
    changes, opened = np.empty(len(moves)), 0
    for site in range(len(state)):
        opened += state[site] != CLOSED
    for row in range(len(moves)):
        entering, leaving = entering_and_leaving(moves[row, 0], moves[row, 1], moves[row, 2])
        change = 0.0 if _keeps_count(rules, opened, entering, leaving) else math.inf
        change += _fixed_change(rules, entering, CLOSED, OPEN)
        change += _fixed_change(rules, leaving, OPEN, CLOSED)
        for customer in range(len(primary) if change < math.inf else 0):
            old = cost[customer, primary[customer]]
            new = second_cost[customer] if primary[customer] == leaving else old
            change += (new if entering == NOWHERE else min(new, cost[customer, entering])) - old
        changes[row] = change
    return changes


@compiled
def _make_move(
    cost: Floats, fixed_cost: Floats, state: Ints, primary: Ints, kind: int, first: int, second: int
) -> float:
    """Change `state` and `primary` by the move, and return the new cost."""
    entering, leaving = entering_and_leaving(kind, first, second)
    opened, count, total = np.empty(len(state), np.int64), 0, 0.0
    for site in range(len(state)):
        state[site] = OPEN if site == entering else CLOSED if site == leaving else state[site]
        if state[site] != CLOSED:
            opened[count], count = site, count + 1
            total += fixed_cost[site]
    for customer, best in enumerate(primary):
        if best == leaving:
            best = opened[0]
            for site in opened[1:count]:
                best = site if cost[customer, site] < cost[customer, best] else best
        elif entering != NOWHERE and cost[customer, entering] < cost[customer, best]:
            best = entering
        primary[customer] = best
        total += cost[customer, best]
    return total


EVALUATOR = UncapacitatedEvaluator
