"""How many instances a test needs. It is asked before a study runs, and so loads no pandas."""

from itertools import count

LEVEL = 0.05


def fewest_instances(algorithms: int, *, control: bool = False) -> int:
    """The fewest instances on which any two of so many algorithms can differ significantly.

    If one algorithm wins on all of n instances, Wilcoxon's two-sided p-value is 2 / 2ⁿ. Holm's
    correction multiplies the smallest p-value by the number of pairs that are tested.

    Args:
        algorithms: How many algorithms are compared.
        control: Whether only one of them is tested against the rest, and not every pair.

    Returns:
        The number of instances.

    Example:
        >>> fewest_instances(2), fewest_instances(6), fewest_instances(6, control=True)
        (6, 10, 8)
    """
    pairs = algorithms - 1 if control else algorithms * (algorithms - 1) // 2
    return next(n for n in count(1) if max(pairs, 1) * 2.0 ** (1 - n) < LEVEL)
