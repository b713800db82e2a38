"""The kinds of move, and what each acts on.

Inside the toolkit a move is three whole numbers: its kind, and two operands. Each operand comes
from a set, such as the closed sites, so a kind's candidates are the pairs from two sets.
"""

from typing import NamedTuple

# The sets of operands. NOTHING holds just -1, and DESTINATIONS the open sites and -1.
NOTHING, CLOSED_SITES, OPEN_SITES, UNPROTECTED_SITES, PROTECTED_SITES, DESTINATIONS = range(6)
CUSTOMERS = 6


class Operand(NamedTuple):
    """The set that an operand comes from, and the fields of a move that show it."""

    among: int = NOTHING
    fields: tuple[str, ...] = ()


class Kind(NamedTuple):
    name: str
    first: Operand
    second: Operand = Operand()


_OPENS, _CLOSES = Operand(CLOSED_SITES, ("opens",)), Operand(OPEN_SITES, ("closes",))
_PROTECTS = Operand(UNPROTECTED_SITES, ("protects",))
_UNPROTECTS = Operand(PROTECTED_SITES, ("unprotects",))
_CUSTOMER, _DESTINATION = Operand(CUSTOMERS, ("customer",)), Operand(DESTINATIONS, ("destination",))

KINDS = (
    Kind("open", _OPENS),
    Kind("close", _CLOSES),
    Kind("swap", _CLOSES, _OPENS),
    Kind("open-protected", Operand(CLOSED_SITES, ("opens", "protects"))),
    Kind("protect", _PROTECTS),
    Kind("unprotect", _UNPROTECTS),
    Kind("swap-protection", _UNPROTECTS, _PROTECTS),
    Kind("reassign", _CUSTOMER, _DESTINATION),
    Kind("change-backup", _CUSTOMER, _DESTINATION),
    Kind("exchange", _CUSTOMER, Operand(CUSTOMERS, ("partner",))),
)
(
    OPEN_SITE,
    CLOSE_SITE,
    SWAP_SITES,
    OPEN_PROTECTED,
    PROTECT,
    UNPROTECT,
    SWAP_PROTECTION,
    REASSIGN,  # This kind and those after it move customers, and leave the sites as they are.
    CHANGE_BACKUP,
    EXCHANGE,
) = range(len(KINDS))
