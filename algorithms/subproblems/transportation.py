"""The transportation problem, and what its multipliers say about opening and closing senders."""

import math
from typing import NamedTuple

import numpy as np

from algorithms.compiled import Flags, Floats, Ints, compiled, inner, leaf, now

# What is left of a quantity counts as rounding below this share of it.
SLIVER = 1e-11


class _Tree(NamedTuple):
    """Shortest paths, by sender. Each takes over the receiver `via` from the sender `before`."""

    distance: Floats
    via: Ints
    before: Ints
    settled: Ints


@compiled
def transport(cost: Floats, need: Floats, room: Floats, deadline: float) -> tuple[Floats, Floats]:
    """(the cheapest flow by [sender, receiver], the multiplier of each sender's room).

    It takes successive shortest paths, and past the deadline just the cheapest room that is left.
    The senders must have room for all that is needed.
    """
    senders, receivers = cost.shape
    flow, multiplier, spare = np.zeros(cost.shape), np.zeros(senders), room.copy()
    via, before = np.empty(senders, np.int64), np.empty(senders, np.int64)
    tree = _Tree(np.empty(senders), via, before, np.empty(senders, np.int64))
    hurried = False
    for receiver in range(receivers):
        left, paths = need[receiver], 0
        hurried = hurried or (receiver % 32 == 31 and now() > deadline)
        while left > SLIVER * need[receiver]:
            paths += 1
            direct = hurried or paths > 20 * senders
            end = _shortest_path(cost, flow, multiplier, spare, receiver, tree, direct)
            if end < 0:  # Rounding has used up the room.
                flow[room.argmax(), receiver] += left
                break
            sent = _augment(flow, tree, end, min(left, spare[end]))
            spare[end], left = remainder(spare[end], sent), left - sent
    return flow, multiplier


@leaf
def remainder(whole: float, part: float) -> float:
    """`whole` − `part`, but no sliver, which would hire a vehicle."""
    return whole - part if whole - part > SLIVER * whole else 0.0


@leaf
def _shortest_path(
    cost: Floats,
    flow: Floats,
    multiplier: Floats,
    spare: Floats,
    receiver: int,
    tree: _Tree,
    direct: bool,
) -> int:
    """The nearest sender with room, or -1. Full ones on the way get dearer."""
    senders, distance, end = len(multiplier), tree.distance, -1
    for sender in range(senders):
        distance[sender] = cost[sender, receiver] + multiplier[sender]
        tree.via[sender], tree.before[sender], tree.settled[sender] = receiver, -1, 0
    while end < 0 or spare[end] <= 0:
        end = -1
        for sender in range(senders):
            if not tree.settled[sender] and (end < 0 or distance[sender] < distance[end]):
                end = sender
        if end < 0:
            return end
        tree.settled[end] = 1
        for other in range(0 if direct or spare[end] > 0 else receiver):
            if flow[end, other] > 0:
                start = distance[end] - cost[end, other] - multiplier[end]
                for sender in range(senders):
                    length = start + cost[sender, other] + multiplier[sender]
                    if length < distance[sender] and not tree.settled[sender]:
                        distance[sender] = length
                        tree.via[sender], tree.before[sender] = other, end
    for sender in range(senders):
        multiplier[sender] += max(distance[end] - distance[sender], 0.0)
    return end


@leaf
def _augment(flow: Floats, tree: _Tree, end: int, most: float) -> float:
    sender = end
    while tree.before[sender] >= 0:
        most = min(most, flow[tree.before[sender], tree.via[sender]])
        sender = tree.before[sender]
    sender = end
    while sender >= 0:
        receiver, before = tree.via[sender], tree.before[sender]
        flow[sender, receiver] += most
        if before >= 0:
            flow[before, receiver] = remainder(flow[before, receiver], most)
        sender = before
    return most


@compiled
def least_changes(
    cost: Floats, need: Floats, room: Floats, fixed_cost: Floats, is_open: Flags, multiplier: Floats
) -> Floats:
    """Lower bounds on the change in cost, by [sender that closes, sender that opens].

    The last row and column stand for none. `multiplier` holds the multipliers of the open senders'
    room, and gets for each closed one the multiplier at which it would just fill.
    """
    senders = len(room)
    best, second, owner = _two_cheapest(cost, is_open, multiplier)
    change = np.full((senders + 1, senders + 1), math.inf)
    loss = np.empty(senders)
    for entering in range(senders + 1):
        if entering < senders and is_open[entering]:
            continue
        gain = 0.0
        if entering < senders:
            multiplier[entering] = _filling_multiplier(cost[entering], best, need, room[entering])
            gain = multiplier[entering] * room[entering] - fixed_cost[entering]
        for sender in range(senders):
            loss[sender] = multiplier[sender] * room[sender] - fixed_cost[sender]
        for receiver in range(len(need)):
            if need[receiver] > 0:
                offer = (
                    cost[entering, receiver] + multiplier[entering]
                    if entering < senders
                    else np.inf
                )
                paid = min(offer, best[receiver])
                gain += need[receiver] * (best[receiver] - paid)
                loss[owner[receiver]] += need[receiver] * (min(offer, second[receiver]) - paid)
        for sender in range(senders):
            if is_open[sender]:
                change[sender, entering] = loss[sender] - gain
        if entering < senders:
            change[senders, entering] = -gain
    return change


@inner
def _two_cheapest(cost: Floats, is_open: Flags, multiplier: Floats) -> tuple[Floats, Floats, Ints]:
    receivers = cost.shape[1]
    best, second = np.full(receivers, math.inf), np.full(receivers, math.inf)
    owner = np.zeros(receivers, np.int64)
    for sender in range(len(multiplier)):
        for receiver in range(receivers if is_open[sender] else 0):
            offer = cost[sender, receiver] + multiplier[sender]
            second[receiver] = min(second[receiver], max(offer, best[receiver]))
            if offer < best[receiver]:
                best[receiver], owner[receiver] = offer, sender
    return best, second, owner


@leaf
def _filling_multiplier(cost: Floats, paid: Floats, need: Floats, room: float) -> float:
    """By bisection, since any multiplier gives valid bounds."""
    low = high = wanted = 0.0
    for receiver in range(len(need)):
        if paid[receiver] > cost[receiver]:
            high, wanted = max(high, paid[receiver] - cost[receiver]), wanted + need[receiver]
    if wanted <= room:
        return 0.0
    for _ in range(16):
        middle, wanted = (low + high) / 2, 0.0
        for receiver in range(len(need)):
            wanted += need[receiver] * (paid[receiver] - cost[receiver] > middle)
        low, high = (middle, high) if wanted > room else (low, middle)
    return high
