"""Distances from coordinates."""

import numpy as np

from problems.errors import InputError
from problems.fields import Array
from problems.geometry import EARTH_RADIUS_MILES, euclidean, great_circle
from problems.tables.headers import GEOGRAPHIC, PLANE
from problems.tables.request import Request
from problems.tables.side import Column, Costs, Side

RADII = {"miles": EARTH_RADIUS_MILES, "km": EARTH_RADIUS_MILES * 1.609344}


def shared_axes(tables: Costs, request: Request) -> tuple[str, str]:
    """The kind of coordinates that most of the two sides have. In a tie: the user's, or degrees."""
    sides = tables.customers, tables.sites
    chosen = {target.rpartition(".")[2].casefold() for target in request.columns}

    def merit(axes: tuple[str, str]) -> tuple[int, bool]:
        return sum(points(side, axes) is not None for side in sides), bool(chosen & set(axes))

    best = max((GEOGRAPHIC, PLANE), key=merit)
    return best if merit(best)[0] else PLANE


def points(side: Side, axes: tuple[str, str]) -> Array | None:
    """The coordinates of a side along `axes`, if it has both."""
    if not side.columns.keys() >= set(axes):
        return None
    return np.column_stack([side.columns[axis].values for axis in axes])


def distances(tables: Costs, axes: tuple[str, str], unit: str | None, request: Request) -> Column:
    """Great-circle distances in `unit` between degrees, or else Euclidean ones."""
    _, origin = kind_of_distance(tables, axes, unit, request)
    homes, places = points(tables.customers, axes), points(tables.sites, axes)
    assert homes is not None
    assert places is not None
    if axes == GEOGRAPHIC:
        return Column(great_circle(homes, places, RADII[unit or "miles"]), origin)
    return Column(euclidean(homes, places), origin)


def kind_of_distance(
    tables: Costs, axes: tuple[str, str], unit: str | None, request: Request
) -> tuple[str, str]:
    """Checks the coordinates. Returns their `distance` as an instance names it, and in words."""
    homes, places = points(tables.customers, axes), points(tables.sites, axes)
    if homes is None or places is None:
        lacking, other = (tables.customers, places) if homes is None else (tables.sites, homes)
        wanted = "x and y, or latitude and longitude" if other is None else " and ".join(axes)
        raise InputError(
            f"{lacking.source}: distances need the columns {wanted}; "
            f"name them with --column {axes[0]}=HEADER, or give a table of --costs"
        )
    headers = [tables.customers.columns[axis].lines[0].heading for axis in axes]
    origins = " and ".join(f"column {header!r}" for header in dict.fromkeys(headers))
    if axes == GEOGRAPHIC:
        request.summary.apply("--unit")
        unit = unit or "miles"
        return f"great-circle-{unit}", f"great-circle {unit}, from {origins}"
    both = np.vstack([homes, places])
    may_be_degrees = (np.abs(both) <= (360, 90)).all()
    as_degrees = f"--column longitude={headers[0]} --column latitude={headers[1]}"
    # Miles are the default, which a program may pass on for any table.
    if unit == "km" or (unit and may_be_degrees):
        raise InputError(
            f"{tables.customers.source}: --unit applies only to latitude and longitude, and the "
            f"coordinates are x and y; if they are degrees, give {as_degrees}; otherwise leave "
            "--unit out, and scale the distances with --rate"
        )
    is_precise = (np.round(both, 2) != both).mean() > 0.5
    is_compact = np.abs(both.mean(axis=0)).max() > 2 * np.ptp(both, axis=0).max()
    if may_be_degrees and is_precise and is_compact and "x" not in request.chosen("customers"):
        request.warn(
            f"x and y look like degrees, but are taken as flat; if they are, give {as_degrees}"
        )
    return "euclidean", f"Euclidean distance, from {origins}"
