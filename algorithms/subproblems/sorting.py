"""Sorting without allocation."""

from algorithms.compiled import Floats, Ints, leaf


@leaf
def sort_together(key: Floats, item: Ints, count: int) -> None:
    """Sort the first `count` keys upward in place, and their items with them.

    A Shell sort: the lists are short, and numba's own argsort allocates on every call.
    """
    stride = 1
    while stride * 5 < count:
        stride = stride * 3 + 1
    while stride > 0:
        for start in range(stride, count):
            moving_key, moving_item, place = key[start], item[start], start
            while place >= stride and key[place - stride] > moving_key:
                key[place], item[place] = key[place - stride], item[place - stride]
                place -= stride
            key[place], item[place] = moving_key, moving_item
        stride //= 3
