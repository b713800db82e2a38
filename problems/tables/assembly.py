"""Makes a model's fields from joined tables, and says where each came from."""

from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

import numpy as np

from problems.errors import InputError, brief
from problems.fields import Array
from problems.geometry import EARTH_RADIUS_MILES, euclidean, great_circle
from problems.limits import check_cells
from problems.settings import expand_settings, required_fields
from problems.tables.headers import USUAL_FIELDS, means
from problems.tables.request import Request
from problems.tables.side import Column, Costs, Side

RADII = {"miles": EARTH_RADIUS_MILES, "km": EARTH_RADIUS_MILES * 1.609344}

_GEOGRAPHIC, _PLANE = ("longitude", "latitude"), ("x", "y")


@dataclass(frozen=True)
class Pricing:
    """How distances become costs."""

    unit: str
    rate: float
    total: bool


def assemble(tables: Costs, pricing: Pricing, request: Request) -> dict[str, Any]:
    """The arguments of the model's instance class."""
    sides = {"customers": tables.customers, "sites": tables.sites}
    sizes = {kind: side.count for kind, side in sides.items()}
    check_cells(sizes["customers"] * sizes["sites"], "the instance")
    given: dict[str, Any] = {}
    for kind, side in sides.items():
        request.say(_describe(kind, side))
        given[f"{kind[:-1]}_names"] = side.names[0].texts if side.names else None
    axes = _shared_axes(tables)
    given |= {"geographic": axes == _GEOGRAPHIC}
    given |= {f"{kind[:-1]}_coordinates": _points(side, axes) for kind, side in sides.items()}

    columns = _columns(tables, axes, pricing, request)
    for field, column in columns.items():
        given[field] = column.values
        sizes |= dict(zip(map(str, request.specs[field].axes), column.values.shape, strict=True))
        request.say(f"{field}: {column.origin}")
    given |= expand_settings(request.settings, request.specs, sizes)
    for field, value in request.settings.items():
        request.say(f"{field}: {brief(value)}, as set")

    if request.matrices and request.matrices[0] in columns:
        _price(given, tables.customers, pricing, request)
    if missing := [field for field in required_fields(request.problem) if field not in given]:
        others = f". Also missing: {', '.join(missing[1:])}" if missing[1:] else ""
        raise InputError(f"{_missing(missing[0], sides, request)}{others}")
    if spare := dict.fromkeys([*tables.customers.spare, *tables.sites.spare]):
        request.say(f"columns of numbers that were not used: {', '.join(map(repr, spare))}")
    if "demand" not in request.problem.instance.specs():
        given.pop("demand", None)
    return given


def _describe(kind: str, side: Side) -> str:
    if not side.names:
        return f"{side.count} {kind} from {side.source}, without names"
    names = side.names[0]
    texts = names.texts
    sample = ", ".join(texts if side.count <= 8 else [*texts[:2], "...", *texts[-2:]])
    return f"{side.count} {kind} from {names.title} of {names.grid.source}: {sample}"


def _shared_axes(tables: Costs) -> tuple[str, str]:
    """The kind of coordinates that most of the two sides have; degrees, if it is a tie."""
    sides = tables.customers, tables.sites
    best = max((_GEOGRAPHIC, _PLANE), key=lambda a: sum(_points(s, a) is not None for s in sides))
    return best if any(_points(side, best) is not None for side in sides) else _PLANE


def _points(side: Side, axes: tuple[str, str]) -> Array | None:
    if not side.columns.keys() >= set(axes):
        return None
    return np.column_stack([side.columns[axis].values for axis in axes])


def _columns(
    tables: Costs, axes: tuple[str, str], pricing: Pricing, request: Request
) -> dict[str, Column]:
    """The fields that the tables give and no setting replaces, each along its model's axes."""
    columns = {}
    for kind, side in (("customers", tables.customers), ("sites", tables.sites)):
        for field in [*request.vectors(kind), *request.series(kind)]:
            if field in side.columns:
                columns[field] = _along(side.columns[field], kind, field, request)
    matrices = dict(tables.matrices)
    for field in request.matrices[:1]:
        if field not in matrices and field not in request.settings:
            matrices[field] = _distances(tables, axes, pricing)
    columns |= {f: _along(matrix, "customers", f, request) for f, matrix in matrices.items()}
    return {field: column for field, column in columns.items() if field not in request.settings}


def _along(column: Column, first_axis: str, field: str, request: Request) -> Column:
    if request.specs[field].axes[0] == first_axis:
        return column
    return Column(column.values.T, column.origin)


def _distances(tables: Costs, axes: tuple[str, str], pricing: Pricing) -> Column:
    homes, places = _points(tables.customers, axes), _points(tables.sites, axes)
    if homes is None or places is None:
        lacking, other = (tables.customers, places) if homes is None else (tables.sites, homes)
        wanted = "x and y, or latitude and longitude" if other is None else " and ".join(axes)
        raise InputError(
            f"{lacking.source}: distances need the columns {wanted}; "
            f"name them with --column {axes[0]}=HEADER, or give a table of --costs"
        )
    origins = " and ".join(tables.customers.columns[axis].origin.split(" of ")[0] for axis in axes)
    if axes == _PLANE:
        return Column(euclidean(homes, places), f"Euclidean distance, from {origins}")
    distances = great_circle(homes, places, RADII[pricing.unit])
    return Column(distances, f"great-circle {pricing.unit}, from {origins}")


def _price(given: dict[str, Any], customers: Side, pricing: Pricing, request: Request) -> None:
    """Turn the distances in `given` into costs."""
    field = request.matrices[0]
    if pricing.rate != 1:
        given[field] = given[field] * pricing.rate
        request.say(f"{field} is multiplied by the rate {pricing.rate:g}")
    if pricing.total and not request.weighted:
        cause = f"{request.problem.name} takes {field} as it stands, never as a total"
        raise InputError(f"--total-costs does not apply: {cause}")
    if pricing.total:
        request.say(f"{field} is taken as the total for a customer's whole demand")
    elif request.weighted and "demand" in given:
        axes = request.specs[field].axes
        sizes = {"customers": (customers.count, customers.source)}
        demand = request.specs["demand"].convert("demand", given["demand"], sizes)
        given[field] = given[field] * np.expand_dims(demand, axes.index("sites"))
        request.say(
            f"{field} is multiplied by demand; if it is a total already, give --total-costs"
        )
    elif request.weighted and "demand" not in required_fields(request.problem):
        # A column that was not understood may well be the demand.
        unclear = [
            h for h in customers.spare if not any(means(h, f) for f in USUAL_FIELDS["sites"])
        ]
        if unclear or any("demand" in request.chosen(t) for t in ("customers", "costs")):
            raise InputError(_missing("demand", {"customers": customers}, request))
        request.say("demand: 1 for every customer, since no table gives it")


def _missing(field: str, sides: dict[str, Side], request: Request) -> str:
    axes = request.specs[field].axes
    needs = f"{request.problem.name} needs {field!r}"
    if field in request.matrices:
        return f"{needs}; give --matrix {field}=FILE or --set {field}=VALUE"
    side = next((sides[axis] for axis in axes if isinstance(axis, str) and axis in sides), None)
    if side is None:
        return f"{needs}; give it with --set {field}={'[...]' if axes else 'VALUE'}"
    spare = {header.lower(): header for header in side.spare}
    nearest = [spare[header] for header in get_close_matches(field, spare, n=1)]
    unused = f" (unused: {', '.join(map(repr, side.spare))})" if spare else ""
    advice = f'--column {field}="{nearest[0]}"' if nearest else f"--column {field}=HEADER"
    return (
        f"{side.source}: {needs}, but no column has that name{unused}; "
        f"give {advice}, or one value for all with --set {field}=VALUE"
    )
