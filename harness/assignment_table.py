"""Who is served from where and at what cost: the table that `solve` prints and writes."""

from typing import Any

import numpy as np

from problems import Array, Instance, Solution, problem_of
from problems.assignments import PAIRS, field_along, straight_distances
from problems.coordinate_costs import CoordinateCosts
from problems.geometry import EARTH_RADIUS_KM, EARTH_RADIUS_MILES


class AssignmentTable:
    """A row for each customer, or for each delivery where demand is split.

    `measures` has a column for each of these that the instance gives: the row's `cost`, its
    `unit_cost`, and the straight distance between the coordinates. An unserved customer has NaN.
    """

    def __init__(self, instance: Instance, solution: Solution) -> None:
        self._instance, self._solution, self._problem = instance, solution, problem_of(instance)
        links: list[tuple[Any, ...]] = [(row[0], row[1], row[-1]) for row in solution.delivery]
        if "primary" in self._problem.parts:
            links = [
                (who, site or 0, site is not None) for who, site in enumerate(solution.primary)
            ]
        customer, site, self._amount = np.array(links, dtype=float).reshape(-1, 3).T
        self._customer, sites = customer.astype(np.int64), site.astype(np.int64)
        self.measures: dict[str, Array] = {}
        if isinstance(instance, CoordinateCosts):
            self._add("cost", instance.pair_costs(self._customer, sites))
        for name in ("cost", "unit_cost"):
            if (matrix := field_along(instance, name, *PAIRS)) is not None:
                self._add(name, matrix[self._customer, sites])
        if "cost" in self.measures:
            self.measures["cost"] *= self._amount
        distance = straight_distances(instance, self._customer, sites)
        if distance is not None and instance.geographic:
            self._add("distance_miles", distance)
            self._add("distance_km", distance * (EARTH_RADIUS_KM / EARTH_RADIUS_MILES))
        elif distance is not None:
            self._add("distance", distance)

    def rows(self) -> list[dict[str, Any]]:
        """The rows, with names. Unnamed things are numbered, and what is unknown is None."""
        rows = self._links()
        for name, values in self.measures.items():
            for row, value, amount in zip(rows, values.tolist(), self._amount, strict=True):
                row[name] = value if amount else None
        return rows

    def summary(self) -> list[dict[str, Any]]:
        """A row for each measure: its mean over the served customers, the worst, and who has it.

        A customer with several deliveries has the sum of their costs, and for the other measures
        their mean, weighted by the amounts.
        """
        total = np.bincount(self._customer, self._amount)
        served, rows = np.flatnonzero(total), []
        names = self._instance.customer_names or range(self._instance.customers)
        for name, values in self.measures.items() if len(served) else ():
            terms = np.nan_to_num(values if name == "cost" else values * self._amount)
            divisor = 1.0 if name == "cost" else total[served]
            each = np.bincount(self._customer, terms)[served] / divisor
            who = names[served[each.argmax()]]
            rows.append({"": name, "mean": each.mean(), "worst": each.max(), "customer": who})
        return rows

    def _add(self, name: str, values: Array) -> None:
        self.measures[name] = np.where(self._amount > 0, values, np.nan)

    def _links(self) -> list[dict[str, Any]]:
        instance, solution = self._instance, self._solution
        customers = instance.customer_names or range(instance.customers)
        sites = instance.site_names or range(instance.sites)
        if "primary" not in self._problem.parts:
            columns = self._problem.delivery_columns
            return [
                dict(zip(columns, (customers[who], sites[site], *rest), strict=True))
                for who, site, *rest in solution.delivery
            ]
        links = {"site": solution.primary} | (
            {"backup": solution.backup} if solution.backup else {}
        )
        return [
            {"customer": customer}
            | {
                role: None if link[at] is None else sites[link[at] or 0]
                for role, link in links.items()
            }
            for at, customer in enumerate(customers)
        ]
