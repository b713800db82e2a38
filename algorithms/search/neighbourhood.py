"""The neighbourhoods of `Run.search`, and the batches of moves that they evaluate.

Moves are always evaluated in blocks, by compiled code. Blocks start small and grow while the
solution stays the same, so that little is wasted when a search takes an early move.
"""

import math
import operator
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import repeat
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from algorithms.search.move_kinds import KINDS
from algorithms.search.search_solution import Move, SearchSolution

if TYPE_CHECKING:
    from algorithms.search.landscape import Design
    from algorithms.search.move_evaluator import MoveEvaluator
    from algorithms.search.move_space import MoveSpace

Ints = NDArray[np.int64]
LARGEST_BLOCK = 2048
LARGEST_SHUFFLE = 2_000_000


def _column(name: str) -> Any:
    # For each kind, the column of a move's code that shows the field; 0 if none does.
    columns = np.array([(name in k.first.fields) + 2 * (name in k.second.fields) for k in KINDS])

    def values(batch: "MoveBatch") -> Ints:
        codes = batch._codes
        column = columns[codes[:, 0]]
        return np.where(column == 1, codes[:, 1], np.where(column == 2, codes[:, 2], -1))

    values.__doc__ = f"Each move's `Move.{name}`."
    return cached_property(values)


class MoveBatch:
    """Feasible moves of one solution, as arrays with an entry for each move.

    `batch[i]` is the `Move` at position i, and `len(batch)` is the number of moves. The arrays
    `opens`, `closes`, `protects`, `unprotects`, `customer`, `destination` and `partner` hold the
    attributes of `Move` with those names, and are made when first used.

    Attributes:
        increment (Array): The change in cost that each move would make.
    """

    def __init__(
        self,
        design: "Design",
        space: "MoveSpace",
        increment: NDArray[np.float64],
        numbers: Ints | None,
    ) -> None:
        self.increment = increment
        self._design, self._space, self._numbers = design, space, numbers

    opens, closes = _column("opens"), _column("closes")
    protects, unprotects = _column("protects"), _column("unprotects")
    customer, destination, partner = _column("customer"), _column("destination"), _column("partner")

    @cached_property
    def kind(self) -> NDArray[np.str_]:
        """Each move's `Move.kind`."""
        return np.array([kind.name for kind in KINDS])[self._codes[:, 0]]

    @cached_property
    def _codes(self) -> Ints:
        return self._space.moves(np.arange(len(self)) if self._numbers is None else self._numbers)

    def __len__(self) -> int:
        return len(self.increment)

    def __getitem__(self, position: int) -> Move:
        position = range(len(self.increment))[operator.index(position)]
        number = position if self._numbers is None else self._numbers.item(position)
        # The user may have written into `increment`, say to bar some moves, so it is not trusted.
        return Move(self._design, self._space.move(number), None)


class Neighbourhood:
    """The feasible moves of some kinds. `SearchProblem.local_neighbourhood` returns it."""

    def __init__(self, evaluator: "MoveEvaluator", kinds: Iterable[int]) -> None:
        self._evaluator, self._kinds = evaluator, np.array(kinds, np.int64)
        self._rng = evaluator.landscape.rng
        self._drawn_for: Design | None = None
        self._drawn: Iterator[Move] = iter(())

    def moves(self, solution: SearchSolution) -> Iterator[Move]:
        """Go through every feasible move in a fixed order.

        Args:
            solution: The solution whose moves are wanted.

        Returns:
            An iterator of moves, which ends early if the solution changes.
        """
        design = solution._design
        space = self._evaluator.space(design, self._kinds)
        blocks = (np.arange(start, end) for start, end in self._blocks(space.count))
        return self._while_unchanged(solution, design, self._evaluated(design, space, blocks))

    def random_moves_without_replacement(self, solution: SearchSolution) -> Iterator[Move]:
        """Go through every feasible move once, in a random order.

        Args:
            solution: The solution whose moves are wanted.

        Returns:
            An iterator of moves, which ends early if the solution changes.
        """
        design = solution._design
        space = self._evaluator.space(design, self._kinds)
        moves = self._evaluated(design, space, self._shuffled(space.count))
        return self._while_unchanged(solution, design, moves)

    def random_move(self, solution: SearchSolution) -> Move | None:
        """Draw one feasible move, each with the same probability.

        Args:
            solution: The solution whose moves are wanted.

        Returns:
            The move, or None if there is none.
        """
        if solution._design is not self._drawn_for:
            self._drawn_for, self._drawn = solution._design, self._draws(solution._design)
        return next(self._drawn, None)

    def evaluate(self, solution: SearchSolution) -> MoveBatch:
        """Evaluate every feasible move at once.

        Args:
            solution: The solution whose moves are wanted.

        Returns:
            The moves, in the order of `moves`. A scan that outlasts the run's time limit returns
            those that it has reached.
        """
        design = solution._design
        space = self._evaluator.space(design, self._kinds)
        return MoveBatch(design, space, *self._evaluator.scan(design, space))

    def candidate_list(self, solution: SearchSolution) -> MoveBatch:
        """Evaluate as many feasible moves as a few milliseconds allow.

        Of a kind that takes long to scan, it takes a random sample, whose size depends on the
        instance alone. On a large `uflp` or `p-median` instance it takes the best swap of each
        open site instead.

        Args:
            solution: The solution whose moves are wanted.

        Returns:
            The moves. On a small instance they are the same as those of `evaluate`.
        """
        design, evaluator = solution._design, self._evaluator
        space = evaluator.space(design, self._kinds)
        sizes = np.diff(space.start).tolist()
        samples = [min(evaluator.affordable(k), n) for k, n in zip(self._kinds, sizes, strict=True)]
        if samples == sizes:
            return MoveBatch(design, space, *evaluator.scan(design, space))
        if (batch := self._shortlisted(design, space)) is not None:
            return batch
        numbers = np.concatenate(
            [
                start + self._rng.choice(size, sample, replace=False)
                for start, size, sample in zip(space.start[:-1], sizes, samples, strict=True)
            ]
        )
        increments = evaluator.increments(design, space.moves(numbers))
        feasible = increments < math.inf
        return MoveBatch(design, space, increments[feasible], numbers[feasible])

    def _with_best_move(self, solution: SearchSolution) -> MoveBatch:
        design = solution._design
        batch = self._shortlisted(design, self._evaluator.space(design, self._kinds))
        return self.evaluate(solution) if batch is None else batch

    def _shortlisted(self, design: "Design", space: "MoveSpace") -> MoveBatch | None:
        if (numbers := self._evaluator.shortlist(design, space)) is None:
            return None
        increments = self._evaluator.increments(design, space.moves(numbers))
        return MoveBatch(design, space, increments, numbers)

    def _blocks(self, count: float) -> Iterator[tuple[int, int]]:
        """The starts and ends of growing blocks that cover `count` moves."""
        largest = min(LARGEST_BLOCK, *map(self._evaluator.affordable, self._kinds))
        start, size = 0, 1 + largest // 64
        while start < count:
            yield start, int(min(start + size, count))
            start, size = start + size, min(3 * size, largest)

    def _shuffled(self, count: int) -> Iterator[Ints]:
        """The numbers below `count` in blocks. Only a search that goes far pays for all of them."""
        if count > LARGEST_SHUFFLE:
            yield from self._scrambled(count)
            return
        order = self._rng.choice(count, min(count, 128), replace=False)
        for start, end in self._blocks(count):
            if end > len(order):
                rest = np.delete(np.arange(count), order)
                order = np.concatenate((order, self._rng.permutation(rest)))
            yield order[start:end]

    def _scrambled(self, count: int) -> Iterator[Ints]:
        """As `_shuffled`, without a list of all numbers: a Feistel network permutes them."""
        side = math.isqrt(count) + 1
        rounds = self._rng.integers(side, size=(4, side))
        for start, end in self._blocks(side * side):
            high, low = np.divmod(np.arange(start, end), side)
            for shift in rounds:
                high, low = low, (high + shift[low]) % side
            numbers = high * side + low
            yield numbers[numbers < count]

    def _draws(self, design: "Design") -> Iterator[Move]:
        """Feasible moves at random without end, unless there are none."""
        space = self._evaluator.space(design, self._kinds)
        blocks = (
            self._random(space.count, end - start) for start, end in self._blocks(space.count)
        )
        yield from self._evaluated(design, space, blocks)
        # Drawing has now cost as much as a scan, after which no move needs evaluating again.
        increments, numbers = self._evaluator.scan(design, space)
        while len(increments):
            drawn = self._random(len(increments), 256)
            codes = space.moves(drawn if numbers is None else numbers[drawn])
            yield from map(Move, repeat(design), codes.tolist(), increments[drawn].tolist())

    def _random(self, count: int, size: int) -> Ints:
        # Generator.integers takes several times as long to set up, which small blocks would feel.
        return (self._rng.random(size) * count).astype(np.int64)

    def _evaluated(
        self, design: "Design", space: "MoveSpace", blocks: Iterable[Ints]
    ) -> Iterator[Move]:
        for numbers in blocks:
            codes = space.moves(numbers)
            increments = self._evaluator.increments(design, codes)
            feasible = increments < math.inf
            yield from map(
                Move, repeat(design), codes[feasible].tolist(), increments[feasible].tolist()
            )

    @staticmethod
    def _while_unchanged(
        solution: SearchSolution, design: "Design", moves: Iterator[Move]
    ) -> Iterator[Move]:
        for move in moves:
            if solution._design is not design:
                return
            yield move
