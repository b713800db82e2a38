"""The candidate moves of a design, numbered so that any can be found without listing the rest."""

import math
from bisect import bisect_right

import numpy as np

from algorithms.compiled import Ints, compiled, inlined, leaf
from algorithms.forms.sites import CLOSED, NOWHERE, OPEN, PROTECTED, SiteRules, rule_excess
from algorithms.search.landscape import Design
from algorithms.search.move_kinds import (
    CLOSE_SITE,
    CLOSED_SITES,
    CUSTOMERS,
    DESTINATIONS,
    KINDS,
    NOTHING,
    OPEN_PROTECTED,
    OPEN_SITE,
    OPEN_SITES,
    PROTECT,
    PROTECTED_SITES,
    SWAP_PROTECTION,
    SWAP_SITES,
    UNPROTECTED_SITES,
)

_AMONG = np.array([(kind.first.among, kind.second.among) for kind in KINDS], np.int64)


class MoveSpace:
    """The candidates of some kinds, feasible or not, kind by kind and then by first operand.

    The candidates of `kinds[k]` have the numbers `start[k]` to `start[k + 1] - 1`.
    """

    __slots__ = ("count", "kinds", "members", "size", "start")

    def __init__(self, design: Design, kinds: Ints) -> None:
        self.kinds = kinds
        self.members, self.size, self.start = _number(design.state, len(design.primary), kinds)
        self.count = self.start.item(-1)

    def moves(self, numbers: Ints) -> Ints:
        """A row of (kind, first operand, second operand) for each of these numbers."""
        return _moves(self.members, self.size, self.start, self.kinds, numbers)

    def move(self, number: int) -> tuple[int, int, int]:
        """As `moves`, for one number. Python is quicker at that than a call to compiled code."""
        start = self.start.tolist()
        place = bisect_right(start, number) - 1
        kind = self.kinds.item(place)
        among, other = KINDS[kind].first.among, KINDS[kind].second.among
        first, second = divmod(number - start[place], self.size.item(other))
        return (
            kind,
            first if among == CUSTOMERS else self.members.item(among, first),
            second if other == CUSTOMERS else self.members.item(other, second),
        )

    def holds(self, kind: int, first: int, second: int) -> bool:
        """Whether the operands are of the sets that the kind needs."""
        return all(
            among == CUSTOMERS or operand in self.members[among, : self.size[among]]
            for among, operand in zip(_AMONG[kind], (first, second), strict=True)
        )


@compiled
def _number(state: Ints, customers: int, kinds: Ints) -> tuple[Ints, Ints, Ints]:
    members = np.empty((CUSTOMERS, len(state) + 1), np.int64)
    size, start = np.empty(CUSTOMERS + 1, np.int64), np.empty(len(kinds) + 1, np.int64)
    for among in range(CUSTOMERS):
        size[among] = 0
    size[CUSTOMERS], start[0] = customers, 0
    for site in range(len(state)):
        if state[site] == CLOSED:
            _add(members, size, CLOSED_SITES, site)
        else:
            protection = PROTECTED_SITES if state[site] == PROTECTED else UNPROTECTED_SITES
            for among in (OPEN_SITES, DESTINATIONS, protection):
                _add(members, size, among, site)
    for among in (NOTHING, DESTINATIONS):
        _add(members, size, among, NOWHERE)
    for place, kind in enumerate(kinds):
        start[place + 1] = start[place] + size[_AMONG[kind, 0]] * size[_AMONG[kind, 1]]
    return members, size, start


@inlined
def _add(members: Ints, size: Ints, among: int, member: int) -> None:
    members[among, size[among]] = member
    size[among] += 1


@compiled
def _moves(members: Ints, size: Ints, start: Ints, kinds: Ints, numbers: Ints) -> Ints:
    moves = np.empty((len(numbers), 3), np.int64)
    for row, number in enumerate(numbers):
        place = 0
        while number >= start[place + 1]:
            place += 1
        kind = moves[row, 0] = kinds[place]
        positions = divmod(number - start[place], size[_AMONG[kind, 1]])
        for operand in range(2):
            among, position = _AMONG[kind, operand], positions[operand]
            moves[row, 1 + operand] = position if among == CUSTOMERS else members[among, position]
    return moves


@inlined
def site_changes(state: Ints, kind: int, first: int, second: int) -> tuple[int, int, int, int]:
    """(site, new state, other site, new state) of a move of sites. It may name one site twice.

    A site that opens or gains protection comes first.
    """
    if kind == SWAP_SITES:
        return second, state[first], first, CLOSED
    if kind == SWAP_PROTECTION:
        return second, PROTECTED, first, OPEN
    new = CLOSED if kind == CLOSE_SITE else PROTECTED if kind in (OPEN_PROTECTED, PROTECT) else OPEN
    return first, new, first, new


@leaf
def keeps_rules(rules: SiteRules, state: Ints, kind: int, first: int, second: int) -> bool:
    """Whether the rules on sites allow a move of sites. `state` is left as it was."""
    site, new, other, other_new = site_changes(state, kind, first, second)
    if rules.fixed_cost[site, new] + rules.fixed_cost[other, other_new] == math.inf:
        return False
    old, other_old = state[site], state[other]
    state[site], state[other] = new, other_new
    excess = rule_excess(rules, state)
    state[site], state[other] = old, other_old
    return excess == 0


@inlined
def entering_and_leaving(kind: int, first: int, second: int) -> tuple[int, int]:
    """The site that an open, close or swap move opens, and the one that it closes, or NOWHERE."""
    return (first, NOWHERE) if kind == OPEN_SITE else (second, first)
