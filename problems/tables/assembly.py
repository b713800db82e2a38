"""Makes a model's fields from joined tables, and says where each came from."""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Any

import numpy as np

from problems.errors import InputError, brief
from problems.instance import Instance
from problems.limits import check_cells, most_cells
from problems.settings import expand_settings, required_fields
from problems.tables.distances import distances, kind_of_distance, points, shared_axes
from problems.tables.headers import COST, GEOGRAPHIC, USUAL_FIELDS, means
from problems.tables.request import Request
from problems.tables.side import Column, Costs, Side
from problems.tables.site_constraints import constrained_sites
from problems.tables.unusable import report_unusable, without_large

# Above this many pairs, an instance keeps its coordinates in place of a matrix if it can.
MOST_STORED_PAIRS = 10_000_000


@dataclass(frozen=True)
class CostOptions:
    """How distances become costs."""

    unit: str | None
    rate: float
    total: bool


def assemble(
    tables: Costs, options: CostOptions, named_sites: Mapping[str, Sequence[str]], request: Request
) -> dict[str, Any]:
    """The arguments of the model's instance class.

    `named_sites` has the names of the "required" and of the "excluded" sites.
    """
    sides = {"customers": tables.customers, "sites": tables.sites}
    sizes = {kind: side.count for kind, side in sides.items()}
    pairs = sizes["customers"] * sizes["sites"]
    if not (by_coordinates := _class_without_matrix(pairs, tables, request)):
        check_cells(pairs, "the instance")
    axes = shared_axes(tables, request)
    given: dict[str, Any] = {"geographic": axes == GEOGRAPHIC}
    for kind, side in sides.items():
        request.say(_describe(kind, side))
        _check_spelling(kind, side, request)
        given[f"{kind[:-1]}_names"] = side.names[0].texts if side.names else None
        given[f"{kind[:-1]}_coordinates"] = located = points(side, axes)
        request.summary.use(line for names in side.names[:1] for line in names.lines)
        if located is not None:
            request.summary.use(line for axis in axes for line in side.columns[axis].lines)

    columns = _columns(tables, request)
    if by_coordinates:
        given["distance"], origin = kind_of_distance(tables, axes, options.unit, request)
        request.say(f"{COST}: {origin}; it is computed as needed, so no matrix is stored")
    else:
        columns |= _matrices(tables, axes, options, request)
    has_cost_table = bool(by_coordinates) or any(field in columns for field in request.matrices[:1])
    has_demand = "demand" in request.problem.instance.specs()
    if has_demand or (has_cost_table and not options.total):
        request.summary.apply("--set demand")
    else:
        columns.pop("demand", None)
    for field, column in columns.items():
        given[field] = column.values
        sizes |= dict(zip(map(str, request.specs[field].axes), column.values.shape, strict=True))
        request.say(f"{field}: {column.origin}")
        request.summary.use(column.lines)
    given |= expand_settings(request.settings, request.specs, sizes)
    for field, value in request.settings.items():
        request.say(f"{field}: {brief(value)}, as set")
    given |= constrained_sites(tables.sites, named_sites, request)

    if has_cost_table:
        _scale_costs(given, tables.customers, options, request)
    needed = required_fields(by_coordinates or request.problem)
    if missing := [field for field in needed if field not in given]:
        others = f". Also missing: {', '.join(missing[1:])}" if missing[1:] else ""
        raise InputError(f"{_missing(missing[0], sides, request)}{others}")
    if not has_demand and not (by_coordinates and not options.total):
        given.pop("demand", None)
    return given


def _class_without_matrix(pairs: int, tables: Costs, request: Request) -> type[Instance] | None:
    """The model's class for costs from coordinates, if the instance is large and can take it."""
    needs_matrix = tables.matrices or COST in request.settings or request.unusable_from
    is_large = pairs > min(MOST_STORED_PAIRS, most_cells())
    return request.problem.by_coordinates if is_large and not needs_matrix else None


def _describe(kind: str, side: Side) -> str:
    if not side.names:
        return f"{side.count} {kind} from {side.source}, without names"
    names = side.names[0]
    texts = names.texts
    sample = ", ".join(texts if side.count <= 8 else [*texts[:2], "...", *texts[-2:]])
    return f"{side.count} {kind} from {names.title} of {names.source}: {sample}"


def _check_spelling(kind: str, side: Side, request: Request) -> None:
    """Warn of two names that are probably one, typed in two ways."""
    firsts: dict[str, str] = {}
    for name in side.labels:
        first = firsts.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip("."), name)
        if first != name:
            cause = f"{first!r} and {name!r} are taken as two {kind}"
            request.warn(f"{side.source}: {cause}; if they are one, spell them alike")
            return


def _columns(tables: Costs, request: Request) -> dict[str, Column]:
    """The fields that the lists give and no setting replaces, each along its model's axes."""
    columns = {}
    for kind, side in (("customers", tables.customers), ("sites", tables.sites)):
        for field in [*request.vectors(kind), *request.series(kind)]:
            if field in side.columns and field not in request.settings:
                columns[field] = _along(side.columns[field], kind, field, request)
    return columns


def _matrices(
    tables: Costs, axes: tuple[str, str], options: CostOptions, request: Request
) -> dict[str, Column]:
    """The same for the fields that have an entry for each customer and site."""
    matrices = dict(tables.matrices)
    for field in request.matrices[:1]:
        if field not in matrices and field not in request.settings:
            computed = distances(tables, axes, options.unit, request)
            values = without_large(computed.values, field, request)
            matrices[field] = replace(computed, values=values)
        if field not in request.settings:
            report_unusable(matrices[field].values, field, tables.customers, tables.sites, request)
    for field in [field for field in tables.matrices if field in request.settings]:
        request.warn(f"--set {field} replaces {tables.matrices[field].origin}")
    kept = {field: matrix for field, matrix in matrices.items() if field not in request.settings}
    return {field: _along(matrix, "customers", field, request) for field, matrix in kept.items()}


def _along(column: Column, first_axis: str, field: str, request: Request) -> Column:
    if request.specs[field].axes[0] == first_axis:
        return column
    return replace(column, values=column.values.T)


def _scale_costs(
    given: dict[str, Any], customers: Side, options: CostOptions, request: Request
) -> None:
    """Turn the distances in `given` into costs. Without a matrix, the instance itself does so."""
    field = request.matrices[0]
    request.summary.apply("--rate")
    request.summary.apply("--total-costs")
    if options.rate != 1:
        given |= {field: given[field] * options.rate} if field in given else {"rate": options.rate}
        request.say(f"{field} is multiplied by the rate {options.rate:g}")
    if options.total and not request.weighted:
        cause = f"{request.problem.name} takes {field} as it stands, never as a total"
        raise InputError(f"--total-costs does not apply: {cause}")
    if options.total:
        request.say(f"{field} is taken as the total for a customer's whole demand")
    elif request.weighted and "demand" in given:
        if field in given:
            _weigh_by_demand(given, field, customers, request)
        request.say(
            f"{field} is multiplied by demand; if it is a total already, or is not to be "
            "weighted, give --total-costs"
        )
    elif request.weighted and "demand" not in required_fields(request.problem):
        # A column that was not understood may well be the demand.
        unclear = [
            h for h in customers.spare if not any(means(h, f) for f in USUAL_FIELDS["sites"])
        ]
        if unclear or any("demand" in request.chosen(t) for t in ("customers", "costs")):
            raise InputError(_missing("demand", {"customers": customers}, request))
        request.say("demand: 1 for every customer, since no table gives it")


def _weigh_by_demand(given: dict[str, Any], field: str, customers: Side, request: Request) -> None:
    axes = request.specs[field].axes
    sizes = {"customers": (customers.count, customers.source)}
    demand = request.specs["demand"].convert("demand", given["demand"], sizes)
    weights = np.expand_dims(demand, axes.index("sites"))
    if len(idle := np.flatnonzero(demand == 0)):
        by_customer = given[field] if axes[0] == "customers" else given[field].T
        given["zero_demand_distances"] = np.column_stack([idle, by_customer[idle]])
    # A pair stays unusable for a customer without demand.
    given[field] = given[field] * np.where(np.isinf(given[field]), 1, weights)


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
