"""The 49, 88 and 150 node networks of Daskin (1995), and the stand-in that ships for them."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from problems.errors import InputError, brief, located
from problems.fields import Array
from problems.text import decode, read_bytes

# The 1990 census totals of Daskin's sets, by their number of nodes.
POPULATIONS = {49: 247_051_601, 88: 44_840_571, 150: 58_196_530}

STAND_IN_NOTE = "Stand-in network, not Daskin's: large US cities from GeoNames (CC BY 4.0)."

_CITIES = Path(__file__).parent / "data" / "us_cities.csv"
_COLUMNS = ("longitude", "latitude", "population", "fixed_cost")

# A node's name, and its values for _COLUMNS.
_Node = tuple[str, Sequence[Any]]


@dataclass(frozen=True, eq=False)
class Network:
    """Nodes by falling population. Coordinates are (longitude, latitude), positive east."""

    names: tuple[str, ...]
    coordinates: Array
    population: Array
    fixed_cost: Array
    note: str = ""


def load_network(nodes: int, data: Path | None) -> Network:
    """Daskin's network from the folder `data` or its daskin/, or the stand-in if it is None."""
    if nodes not in POPULATIONS:
        raise InputError(f"a US network has 49, 88 or 150 nodes, not {brief(nodes)}")
    if data is None:
        return _stand_in(nodes)
    path, reader = _find(nodes, Path(data).expanduser())
    with located(path):
        network = _network(list(reader(path)))
        _check(network, nodes)
    return network


def _stand_in(nodes: int) -> Network:
    network = _network(list(_read_csv(_CITIES))[:nodes])
    # Rounding the running total keeps the sum exact.
    running = network.population.cumsum() / network.population.sum() * POPULATIONS[nodes]
    return replace(network, population=np.diff(running.round(), prepend=0), note=STAND_IN_NOTE)


def _find(nodes: int, folder: Path) -> tuple[Path, Callable[[Path], Iterator[_Node]]]:
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder, so Daskin's networks cannot be read from it")
    readers: dict[str, Callable[[Path], Iterator[_Node]]] = {f"daskin{nodes}.csv": _read_csv}
    if nodes == 49:
        readers["sortcap.grt"] = _read_grt
    readers[f"data{nodes}UFLP.xls"] = _read_xls
    for name, reader in readers.items():
        for path in (folder / name, folder / "daskin" / name):
            if path.exists():
                return path, reader
    raise InputError(
        f"{folder}: Daskin's {nodes} node network is not in this folder or its daskin/; "
        f"looked for {', '.join(readers)}"
    )


def _read_csv(path: Path) -> Iterator[_Node]:
    rows = csv.DictReader(decode(read_bytes(path)).splitlines())
    for column in _COLUMNS:
        if column not in (rows.fieldnames or ()):
            raise InputError(f"the column {column!r} is missing")
    for row in rows:
        name = f"{row.get('city') or ''} {row.get('state') or ''}".strip()
        yield name, [row[column] for column in _COLUMNS]


def _read_grt(path: Path) -> Iterator[_Node]:
    for number, line in enumerate(decode(read_bytes(path)).strip().splitlines(), 1):
        match = re.fullmatch(r"\s*\d+" + r"\s+([\d.]+)" * 5 + r"\s*<(.*)>\s*", line)
        if not match:
            raise InputError(f"line {number}: expected six numbers and <a name>, not {brief(line)}")
        west, latitude, state_population, _, fixed_cost, name = match.groups()
        yield name.strip(), [f"-{west}", latitude, state_population, fixed_cost]


def _read_xls(path: Path) -> Iterator[_Node]:
    """Snyder and Daskin's (2005) sheets: three rows of heading, then a row a node."""
    import xlrd

    contents = read_bytes(path)
    try:
        # Without a log of its own, xlrd prints its warnings among a command's output.
        sheet = xlrd.open_workbook(file_contents=contents, logfile=io.StringIO()).sheet_by_index(0)
        rows = [[float(cell) for cell in sheet.row_values(r, 0, 7)] for r in range(3, sheet.nrows)]
        scale = 100_000 if len(rows) == 49 else 10_000
        for _, demand, _, _, fixed_cost, latitude, west in rows:
            yield "", [-west, latitude, round(demand * scale), fixed_cost]
    except Exception as error:  # xlrd has no one class for a damaged file.
        raise InputError(f"is not one of Snyder and Daskin's workbooks: {error}") from None


def _network(nodes: list[_Node]) -> Network:
    table = np.empty((len(nodes), len(_COLUMNS)))
    for index, (_, values) in enumerate(nodes):
        for position, value in enumerate(values):
            try:
                table[index, position] = float(value)
            except (TypeError, ValueError):
                place = f"node {index + 1}, {_COLUMNS[position]}"
                raise InputError(f"{place}: expected a number, not {brief(value)}") from None
    names = tuple(name or f"node {index}" for index, (name, _) in enumerate(nodes, 1))
    return Network(names, table[:, :2].copy(), table[:, 2].copy(), table[:, 3].copy())


def _check(network: Network, nodes: int) -> None:
    """Results will be called Daskin's, so the file must be his."""
    if len(network.names) != nodes:
        raise InputError(f"has {len(network.names)} nodes, not {nodes}")
    if (total := network.population.sum()) != POPULATIONS[nodes]:
        raise InputError(f"the populations total {total:,.0f}; Daskin's, {POPULATIONS[nodes]:,}")
    inside = (network.coordinates >= (-125, 24)) & (network.coordinates <= (-66, 50))
    faults = {
        "lies outside the contiguous US (longitudes are negative there)": ~inside.all(axis=1),
        "needs a positive fixed cost": ~(network.fixed_cost > 0),
    }
    for cause, wrong in faults.items():
        if wrong.any():
            raise InputError(f"node {wrong.argmax() + 1} {cause}")
