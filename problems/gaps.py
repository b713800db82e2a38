"""How an objective compares with a bound."""

from problems.referee import TOLERANCE


def relative_gap(objective: float, bound: float) -> float:
    """|objective − bound| / |objective|. At a zero objective it divides by |bound|; 0/0 is 0."""
    scale = abs(objective) or abs(bound)
    return abs(objective - bound) / scale if scale else 0.0


def contradicts(objective: float, bound: float, sign: int, slack: float = 0.0) -> bool:
    """Whether a checked `objective` beats `bound` by more than rounding explains.

    `sign` is 1 to minimise and -1 to maximise. `slack` is half the last printed digit of a
    published value.
    """
    return sign * (bound - objective) > TOLERANCE * (abs(objective) or abs(bound)) + slack
