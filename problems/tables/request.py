"""What the user asked for, and what the model needs from the tables."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from problems.errors import InputError, unknown
from problems.fields import LARGEST, Spec
from problems.problem import Problem
from problems.tables.headers import COORDINATES, COST, key

TABLES = ("customers", "sites", "costs")

_COORDINATE_LIMITS = {"x": LARGEST, "y": LARGEST, "longitude": 360, "latitude": 90}


@dataclass(frozen=True)
class Request:
    """`columns` maps "field" or "table.field" to a header. `say` takes what was understood."""

    problem: Problem
    settings: Mapping[str, Any]
    columns: Mapping[str, str]
    decimal: str | None
    sites_in_rows: bool
    layout: str | None
    say: Callable[[str], None]

    @cached_property
    def matrices(self) -> list[str]:
        """The fields with an entry for each customer and site. Distances fill the first."""
        specs = self.problem.instance.specs()
        names = [name for name in specs if sorted(map(str, specs[name].axes)) == list(TABLES[:2])]
        return sorted(names, key=lambda name: not (name.endswith("cost") or "dist" in name))

    @property
    def weighted(self) -> bool:
        """Whether the model's costs are for a customer's whole demand, as the classics' are."""
        return self.matrices[:1] == [COST]

    @cached_property
    def specs(self) -> dict[str, Spec]:
        """The model's fields, and the demand that weighs its costs if it has none itself."""
        weights = {"demand": Spec(("customers",))} if self.weighted else {}
        return weights | self.problem.instance.specs()

    def spec(self, field: str) -> Spec:
        """What a field or a coordinate may hold."""
        if field in _COORDINATE_LIMITS and field not in self.specs:
            return Spec(least=-_COORDINATE_LIMITS[field], most=_COORDINATE_LIMITS[field])
        return self.specs.get(field, Spec())

    def vectors(self, kind: str) -> list[str]:
        """The fields with one entry for each of the customers, or of the sites."""
        return [name for name, spec in self.specs.items() if spec.axes == (kind,)]

    def series(self, kind: str) -> list[str]:
        """The fields along `kind` and an axis such as scenarios. Each takes several columns."""
        return [
            name
            for name, spec in self.specs.items()
            if len(spec.axes) == 2 and [axis for axis in spec.axes if axis in TABLES] == [kind]
        ]

    def chosen(self, table: str) -> dict[str, str]:
        """The headers that the user chose for fields of `table`."""
        roles = [*self.specs, *COORDINATES, "name", "customer", "site", COST]
        spellings = {key(role): role for role in roles} | {"distance": COST}
        chosen = {}
        for target, header in sorted(self.columns.items(), key=lambda item: "." in item[0]):
            owner, _, field = target.rpartition(".")
            if owner and owner not in TABLES:
                raise unknown("table in --column", owner, TABLES)
            if key(field) not in spellings:
                raise unknown("field in --column", field, roles)
            if owner in ("", table):
                chosen[spellings[key(field)]] = str(header)
        return chosen

    def check(self) -> None:
        """Refuse a model or a setting that no table could make good."""
        if "primary" not in self.problem.parts:
            advice = "write its instance as JSON"
            raise InputError(f"{self.problem.name} is no assignment model, so {advice}")
        for name in self.settings:
            if name not in self.specs:
                raise unknown(f"{self.problem.name} field", name, self.specs)
        self.chosen("costs")
