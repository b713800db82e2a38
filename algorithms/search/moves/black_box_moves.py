"""Moves on a user's model. The referee evaluates each neighbour."""

from algorithms.forms.black_box import BlackBox
from algorithms.search.landscape import Design
from algorithms.search.landscapes.black_box_landscape import BlackBoxLandscape
from algorithms.search.move_evaluator import MoveCode, TrialEvaluator
from algorithms.search.move_kinds import CHANGE_BACKUP, EXCHANGE, REASSIGN, SWAP_SITES
from algorithms.search.move_space import site_changes


class BlackBoxEvaluator(TrialEvaluator):
    landscape: BlackBoxLandscape

    def __init__(self, landscape: BlackBoxLandscape, form: BlackBox) -> None:
        backups = [CHANGE_BACKUP] if "backup" in form.problem.parts else []
        super().__init__(landscape, [REASSIGN, *backups, EXCHANGE])

    def move_sites(self, design: Design, move: MoveCode) -> Design:
        site, state, other, other_state = site_changes(design.state, *move)
        if move[0] == SWAP_SITES:
            return self.landscape.with_swap(design, site, other)
        trial = self.landscape.with_state(design, site, state)
        return trial if other == site else self.landscape.with_state(trial, other, other_state)

    def move_customer(self, design: Design, move: MoveCode) -> Design | None:
        (kind, customer, target), trial = move, design.copy()
        if kind == EXCHANGE:
            for genes in (trial.primary, trial.backup):
                genes[[customer, target]] = genes[[target, customer]]
        else:
            (trial.primary if kind == REASSIGN else trial.backup)[customer] = target
        is_same = trial.primary[customer] == design.primary[customer] and (
            trial.backup[customer] == design.backup[customer]
        )
        if is_same or (kind == EXCHANGE and customer > target):
            return None
        self.landscape.evaluate(trial)
        return trial


EVALUATOR = BlackBoxEvaluator
