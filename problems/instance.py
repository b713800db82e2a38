"""The base of every model's instance."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar, dataclass_transform

import numpy as np

from problems.errors import InputError, brief
from problems.fields import LARGEST, Array, SiteCount, SiteList, Spec


@dataclass_transform(kw_only_default=True, frozen_default=True, eq_default=False)
@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Instance:
    """The data of one instance of a model. They are checked on creation, and read-only after.

    Each model has a subclass, which declares its fields with `array`, `number` and `flag` and
    becomes a frozen dataclass. The attributes below are optional, and common to all models. A model
    that defines `required_sites` or `excluded_sites` itself keeps its own meaning for that name.

    Attributes:
        name: The name that tables and reports show.
        note: A caveat that reports show beside the instance's results.
        customer_names: A name for each customer.
        site_names: A name for each site.
        customer_coordinates: An (x, y) pair for each customer. Only maps use coordinates, except
            in an instance that computes its costs from them.
        site_coordinates: An (x, y) pair for each site.
        geographic: Whether the coordinates are (longitude, latitude).
        zero_demand_distances: Rows of a customer's index and its distance to each site, for
            customers whose costs are all 0 and so do not show which site is nearest.
        required_sites: The indexes of the sites that must be open.
        excluded_sites: The indexes of the sites that must stay closed.

    Examples:
        >>> from depotbench import Array, Instance, array, number
        >>> class Depots(Instance):
        ...     cost: Array = array("customers", "sites")
        ...     budget: float = number(positive=True)
        >>> depots = Depots(cost=[[1, 7], [6, 2], [3, 3]], budget=10)
        >>> depots.customers, depots.sites
        (3, 2)
        >>> Depots(cost=[[1, -7]], budget=10)
        Traceback (most recent call last):
        problems.errors.InputError: field 'cost'[0][1]: must not be negative, not -7
    """

    name: str = "unnamed"
    note: str = ""
    customer_names: Sequence[str] | None = None
    site_names: Sequence[str] | None = None
    customer_coordinates: Array | None = None
    site_coordinates: Array | None = None
    geographic: bool = False
    zero_demand_distances: Array | None = None
    required_sites: Sequence[int] = field(default=(), metadata={"side": SiteList()})
    excluded_sites: Sequence[int] = field(default=(), metadata={"side": SiteList()})

    def __init_subclass__(cls) -> None:
        for inherited in fields(cls):
            if (
                "side" in inherited.metadata
                and getattr(cls, inherited.name) is not inherited.default
            ):
                # The model's own property or constant of this name must not become a field.
                cls.__annotations__.setdefault(inherited.name, ClassVar)
        dataclass(frozen=True, eq=False, kw_only=True, repr=False)(cls)

    def __post_init__(self) -> None:
        sizes: dict[str, tuple[int, str]] = {}
        specs = self.specs() | {"geographic": Spec(kind=bool)}
        for kind in ("customer", "site"):
            if getattr(self, f"{kind}_coordinates") is not None:
                specs[f"{kind}_coordinates"] = Spec((f"{kind}s", 2), least=-LARGEST)
        for name, spec in specs.items():
            object.__setattr__(self, name, spec.convert(name, getattr(self, name), sizes))
        if not {"customers", "sites"} <= sizes.keys():
            raise InputError("a model needs a field along 'customers' and one along 'sites'")
        object.__setattr__(self, "_sizes", {axis: size for axis, (size, _) in sizes.items()})
        for name in ("name", "note"):
            _check_text(f"field {name!r}", getattr(self, name))
        self._keep_names("customer_names", "customers")
        self._keep_names("site_names", "sites")
        self._keep_zero_demand_distances()
        self._keep_side_constraints(sizes)
        self.validate()

    def _keep_zero_demand_distances(self) -> None:
        if self.zero_demand_distances is None:
            return
        name, spec = "zero_demand_distances", Spec(("rows", 1 + self.sites), nullable=True)
        rows = spec.convert(name, self.zero_demand_distances, {})
        if (wrong := ~np.isin(rows[:, 0], np.arange(self.customers))).any():
            at, expected = wrong.argmax(), f"a customer index from 0 to {self.customers - 1}"
            raise InputError(f"field {name!r}[{at}][0]: expected {expected}, not {rows[at, 0]:g}")
        object.__setattr__(self, name, rows)

    def _keep_side_constraints(self, sizes: dict[str, tuple[int, str]]) -> None:
        given = {}
        for name, spec in self.side_specs().items():
            value = spec.convert(name, getattr(self, name), sizes)
            object.__setattr__(self, name, value)
            if value:
                given[name] = value
        if both := set(given.get("required_sites", ())) & set(given.get("excluded_sites", ())):
            cause = f"{self.site(min(both))} is in 'required_sites' too"
            raise InputError(f"field 'excluded_sites': {cause}")
        limits = {"the number of sites": self.sites, "max_sites": given.get("max_sites")}
        for what, most in limits.items():
            if most is not None and given.get("min_sites", 0) > most:
                cause = f"must be at most {what}, {most}, not {given['min_sites']}"
                raise InputError(f"field 'min_sites': {cause}")
        nulls = [np.isinf(getattr(self, n)) for n, spec in self.specs().items() if spec.nullable]
        unusable = np.logical_or.reduce(nulls) if any(null.any() for null in nulls) else None
        object.__setattr__(self, "_side_fields", given)
        object.__setattr__(self, "_unusable", unusable)

    def _keep_names(self, field: str, axis: str) -> None:
        names = getattr(self, field)
        if names is None:
            return
        if isinstance(names, str | dict) or not hasattr(names, "__len__"):
            raise InputError(f"field {field!r}: expected a list of names, not {brief(names)}")
        if len(names) != self.sizes[axis]:
            expected = f"there are {self.sizes[axis]} {axis}"
            raise InputError(f"field {field!r}: has {len(names)} entries, but {expected}")
        for position, name in enumerate(names):
            _check_text(f"field {field!r}[{position}]", name)
        object.__setattr__(self, field, tuple(map(str, names)))

    def validate(self) -> None:
        """Check that the fields agree with each other. A model may override this method.

        Raises:
            InputError: If fields contradict each other.
        """

    @classmethod
    def specs(cls) -> dict[str, Spec]:
        """Return what each of the model's own fields may hold, by the field's name."""
        return {f.name: f.metadata["spec"] for f in fields(cls) if "spec" in f.metadata}

    @classmethod
    def side_specs(cls) -> dict[str, Spec]:
        """Return the same as `specs` for the optional side constraints, which it leaves out."""
        return {f.name: f.metadata["side"] for f in fields(cls) if "side" in f.metadata}

    def side_fields(self) -> dict[str, Any]:
        """Return the values of the side constraints that this instance sets, by name."""
        return dict(self.__dict__["_side_fields"])

    @property
    def sizes(self) -> dict[str, int]:
        """The length of each named axis."""
        return dict(self.__dict__["_sizes"])

    @property
    def customers(self) -> int:
        """How many customers there are."""
        return self.__dict__["_sizes"]["customers"]

    @property
    def sites(self) -> int:
        """How many candidate sites there are."""
        return self.__dict__["_sizes"]["sites"]

    def customer(self, index: int) -> str:
        """Name a customer for a message.

        Args:
            index: The customer's index, from 0.

        Returns:
            Text such as "customer 3", or "customer 3 (Boston)" if customers have names.
        """
        return _label("customer", index, self.customer_names)

    def site(self, index: int) -> str:
        """Name a site for a message.

        Args:
            index: The site's index, from 0.

        Returns:
            Text such as "site 3", or "site 3 (Boston)" if sites have names.
        """
        return _label("site", index, self.site_names)

    def digest(self) -> str:
        """Compute a digest that is equal for instances with equal data.

        Returns:
            The SHA-256 digest of the model's fields and of the side constraints that are set.
            Names and notes do not count, and coordinates count only where they give the costs.
        """
        digest = hashlib.sha256()
        for name in sorted([*self.specs(), *self.side_fields()]):
            if isinstance(word := getattr(self, name), str):
                digest.update(f"{name}={word};".encode())
                continue
            values = np.asarray(getattr(self, name), dtype="<f8")
            digest.update(f"{name}{values.shape}".encode())
            digest.update(values.tobytes())
        return digest.hexdigest()

    def __repr__(self) -> str:
        size = f"{self.customers} customers, {self.sites} sites"
        return f"<{type(self).__name__} {self.name!r}: {size}>"


class SiteCountLimits(Instance):
    """The base of a model in which `min_sites` and `max_sites` may limit the open sites."""

    min_sites: int | None = field(default=None, metadata={"side": SiteCount()})
    max_sites: int | None = field(default=None, metadata={"side": SiteCount(least=1)})


def _check_text(place: str, value: Any) -> None:
    if not isinstance(value, str):
        raise InputError(f"{place}: expected text, not {brief(value)}")
    try:
        value.encode()
    except UnicodeEncodeError:
        raise InputError(f"{place}: {brief(value)} is not valid Unicode") from None


def _label(kind: str, index: int, names: Sequence[str] | None) -> str:
    return f"{kind} {index} ({names[index]})" if names else f"{kind} {index}"
