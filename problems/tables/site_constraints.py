"""The sites that must be open or closed, by their names or by a column of yes and no."""

from collections.abc import Mapping, Sequence

import numpy as np

from problems.errors import InputError, brief
from problems.fields import Array
from problems.tables.grid import Grid, text_of
from problems.tables.headers import key
from problems.tables.numbers import is_gap
from problems.tables.request import Request
from problems.tables.side import Side, nearest_name

_YES = {"1", "1.0", "1,0", "yes", "y", "true", "t", "x", "✓", "✔", "#flag 1"}
_YES |= {"ja", "wahr", "oui", "vrai", "si", "sí", "verdadero"}
_NO = {"0", "0.0", "0,0", "no", "n", "false", "f", "#flag 0"}
_NO |= {"nein", "falsch", "non", "faux", "falso"}
# One column of such words can serve both flags. "Closed" may only mean "not open yet".
_STATUSES = {
    "required": {"required", "open", "existing", "fixed"},
    "excluded": {"excluded", "forbidden"},
    "": {"candidate", "new", "optional", "proposed"},
}


def flag_columns(
    headers: Sequence[str], chosen: Mapping[str, str], request: Request, *, by_name: bool = True
) -> dict[str, int]:
    """The column of "required" and of "excluded": the chosen one, or else one of that name."""
    keys = [key(header) for header in headers]
    found = {}
    for flag in request.flags:
        own = [flag, f"{flag}site", f"{flag}sites"] if by_name else []
        for name in [key(chosen[flag])] if flag in chosen else own:
            if name in keys:
                found[flag] = keys.index(name)
    return found


def read_flags(cells: Grid, flag: str) -> Array:
    """1 for each yes in a grid of one column, and 0 for each no or empty cell."""
    yes = _YES | _STATUSES[flag] | ({"closed"} if flag == "excluded" else set())
    no = _NO.union({"closed"}, *_STATUSES.values())
    texts = [text_of(cell).casefold() for cell in cells.cells[:, 0]]
    for row, (cell, text) in enumerate(zip(cells.cells[:, 0], texts, strict=True)):
        if text not in yes and text not in no and not is_gap(cell):
            cause = f"expected yes or no for {flag!r}, not {brief(text_of(cell))}"
            raise cells.fault(row, 0, f"{cause}; to leave the column out, give --ignore HEADER")
    return np.array([text in yes for text in texts], dtype=float)


def constrained_sites(
    sites: Side, named: Mapping[str, Sequence[str]], request: Request
) -> dict[str, list[int]]:
    """`required_sites` and `excluded_sites`: all that the options, columns and settings name."""
    fields = {}
    for flag, names in named.items():
        field = f"{flag}_sites"
        if flag not in request.flags:
            if names:
                raise InputError(f"--{flag} does not apply to {request.problem.name}")
            continue
        indexes = {_index(name, sites, flag) for name in names}
        sizes = {"sites": (sites.count, sites.source)}
        indexes.update(request.specs[field].convert(field, request.settings.get(field), sizes))
        origin = ""
        if column := sites.columns.get(flag):
            indexes.update(np.flatnonzero(column.values).tolist())
            request.summary.use(column.lines)
            origin = f" (see {column.origin})"
        if indexes or column:
            fields[field] = sorted(indexes)
            labels = sites.labels
            listed = ", ".join(labels[site] or f"site {site}" for site in fields[field])
            request.say(f"{flag} sites: {listed or 'none'}{origin}")
    return fields


def _index(name: str, sites: Side, flag: str) -> int:
    if not sites.names:
        advice = f'give their positions from 0, as in --set "{flag}_sites=[0, 2]"'
        raise InputError(f"--{flag} {name}: the sites have no names; {advice}")
    names = sites.names[0]
    if name not in names.texts:
        cause = f"{name!r} is not among the sites of {names.source} ({names.title})"
        several = "; give the option once for each site" if "," in name else ""
        raise InputError(f"--{flag}: {cause}{several or nearest_name(name, names.texts)}")
    return names.texts.index(name)
