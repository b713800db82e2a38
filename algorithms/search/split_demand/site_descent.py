"""A descent by opening, closing and swapping sites, each move valued by its best shares."""

import math

import numpy as np

from algorithms.compiled import Floats, Ints, compiled, inner, leaf, now
from algorithms.forms.sites import CLOSED, NOWHERE, OPEN, SiteRules, rule_excess
from algorithms.forms.split_demand import SplitDemand
from algorithms.search.split_demand.move_bounds import Candidate, promising_moves
from algorithms.subproblems.best_shares import Shares, best_shares, shortage_weights

# A move must save this share of the cost, or of all demand if there is a shortage.
LEAST_GAIN = 1e-10
# Once a move is made the other bounds are out of date. This many failures in a row renew them.
STALE_FAILURES = 4
# Moves are tried in the order of their bound plus this share of their doubt.
DOUBT = 0.4


@compiled
def descend_sites(
    form: SplitDemand, state: Ints, shares: Shares, work: float, deadline: float
) -> Shares:
    """Move the sites in `state`, whose best shares are given, and return the last shares.

    While there is a shortage, moves reduce that. Then they reduce the cost, until none does or
    about `work` pairs of a customer and a site have been looked at.
    """
    improved, has_failed = True, np.zeros((len(state) + 1, len(state) + 1), np.bool_)
    while improved and (work > 0 or shares.shortage > 0) and now() < deadline:
        moves = _candidates(form, state, shares)
        estimate = np.empty(len(moves))
        for place, move in enumerate(moves):
            estimate[place] = move.bound + DOUBT * move.doubt * (shares.shortage == 0)
            # A move that has failed will mostly fail again, so it comes last.
            estimate[place] += has_failed[move.closes, move.opens] * shares.cost
        work -= form.cost.size
        improved, failures = False, 0
        for place in np.argsort(estimate):
            move, trial = moves[place], state.copy()
            if not _make(form.rules, trial, move):
                continue
            is_short = shares.shortage > 0
            cutoff = math.inf if is_short else shares.cost * (1 - LEAST_GAIN)
            result = best_shares(form, trial, _first_multipliers(shares, move), cutoff, deadline)
            work -= 3 * len(form.demand) * trial.sum()
            is_better = result.shortage == 0 and result.cost < cutoff
            if is_better or result.shortage < shares.shortage - LEAST_GAIN:
                shares, improved, failures = result, True, 0
                for site in range(len(state)):
                    state[site] = trial[site]
                if is_short:
                    break
            else:
                failures, has_failed[move.closes, move.opens] = failures + 1, True
            is_spent = (work <= 0 and not is_short) or now() > deadline
            if is_spent or (improved and failures >= STALE_FAILURES):
                break
    return shares


@inner
def _candidates(form: SplitDemand, state: Ints, shares: Shares) -> list[Candidate]:
    if shares.shortage == 0:
        most = form.demand * shares.multiplier.max() + 2 * shares.cost
        return promising_moves(form, state, shares.multiplier, most, shares.cost * (1 - LEAST_GAIN))
    # A shortage is the cost of a like problem in which only unserved demand costs anything.
    rules = form.rules
    fixed_cost = np.where(rules.fixed_cost < math.inf, 0.0, math.inf)
    free = SplitDemand(
        SiteRules(fixed_cost, rules.weight, rules.low, rules.high),
        np.where(form.cost < math.inf, 0.0, math.inf),
        form.demand,
        form.capacity,
        form.room,
    )
    most = shortage_weights(form.demand)
    return promising_moves(free, state, shares.multiplier, most, shares.shortage * (1 - 1e-6))


@leaf
def _make(rules: SiteRules, state: Ints, move: Candidate) -> bool:
    """Make the move. False if an earlier one has overtaken it, or if it breaks a rule."""
    for site, choice in ((move.closes, CLOSED), (move.opens, OPEN)):
        if site != NOWHERE:
            if state[site] == choice:
                return False
            state[site] = choice
    return rule_excess(rules, state) == 0


@inner
def _first_multipliers(shares: Shares, move: Candidate) -> Floats:
    if shares.shortage > 0:
        return np.zeros(len(shares.multiplier))
    multiplier = shares.multiplier.copy()
    if move.opens != NOWHERE:
        multiplier[move.opens] = move.multiplier
    return multiplier
