"""What the user asked for, and what the model needs from the tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from problems.errors import InputError, unknown
from problems.fields import LARGEST, Spec
from problems.problem import Problem
from problems.tables.headers import COORDINATES, COST, SITE_FLAGS, key
from problems.tables.summary import Summary

TABLES = ("customers", "sites", "costs")

_COORDINATE_LIMITS = {"x": LARGEST, "y": LARGEST, "longitude": 360, "latitude": 90}


def role_of(table: str) -> str:
    """What a table holds. Several tables of sites are called "sites1", "sites2" and so on."""
    role = table.rstrip("0123456789")
    return role if role in TABLES[:2] else table


@dataclass(frozen=True, kw_only=True)
class Request:
    """The arguments of `instance_from_tables`, and the summary that the readers add to.

    `columns` maps "field" or "table.field" to a header. `in_rows` is "customers" or "sites" if
    the user said what the rows of a matrix are.
    """

    problem: Problem
    settings: Mapping[str, Any]
    columns: Mapping[str, str]
    decimal: str | None
    in_rows: str | None
    in_order: bool
    layout: str | None
    ignore: Sequence[str]
    keep: Sequence[str]
    sum_rows: bool
    missing_unusable: bool
    unusable_from: float | None
    summary: Summary

    def say(self, text: str) -> None:
        """Tell the user what was understood."""
        self.summary.lines.append(text)

    def warn(self, text: str) -> None:
        """Tell the user of something that was left out, or that may not be what they meant."""
        self.summary.warnings.append(text)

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
        return weights | self.problem.instance.specs() | self.problem.instance.side_specs()

    @cached_property
    def flags(self) -> list[str]:
        """The yes-or-no columns of sites, but for names that the model has a field of."""
        constraints = self.problem.instance.side_specs()
        return [f for f in SITE_FLAGS if f"{f}_sites" in constraints and f not in self.specs]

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
        """The headers that the user chose for fields of `table`. The narrower choice wins."""
        fields = self.specs.keys() - self.problem.instance.side_specs().keys()
        roles = [*fields, *COORDINATES, *self.flags, "name", "customer", "site", COST]
        spellings = {key(role): role for role in roles} | {"distance": COST}
        spellings |= {f"{flag}sites": flag for flag in self.flags}
        chosen = {}
        for target in sorted(self.columns, key=lambda text: len(text.rpartition(".")[0])):
            owner, _, field = target.rpartition(".")
            if owner and role_of(owner) not in TABLES:
                raise unknown("table in --column", owner, TABLES)
            if key(field) not in spellings:
                raise unknown("field in --column", field, roles)
            if owner in ("", role_of(table), table):
                chosen[spellings[key(field)]] = str(self.columns[target])
        return chosen

    def check(self) -> None:
        """Refuse a model or a setting that no table could make good."""
        if "primary" not in self.problem.parts and not self.weighted:
            advice = "write its instance as JSON"
            raise InputError(f"{self.problem.name} is no assignment model, so {advice}")
        for name in self.settings:
            if name not in self.specs:
                raise unknown(f"{self.problem.name} field", name, self.specs)
        self.chosen("costs")
        asked = {"--missing": self.missing_unusable, "--unusable-from": self.unusable_from}
        for option, value in asked.items():
            if value and not any(self.specs[field].nullable for field in self.matrices):
                cause = f"{self.problem.name} needs a cost for every pair"
                raise InputError(f"{option} does not apply: {cause}")
