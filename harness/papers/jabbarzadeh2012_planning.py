"""Tables 10 to 12 of Jabbarzadeh et al. (2012): what planning for disruption is worth."""

from dataclasses import dataclass, field, replace

import numpy as np

from harness.papers import claims
from harness.papers.charts import line_chart
from harness.papers.layout import UNPROVED, Field, Row, as_printed, key, lay_out
from harness.papers.results import Results
from harness.report import cells
from harness.report.page import Section
from harness.report.tables import Column, Table
from problems import Solution
from problems.documents import solution_from_dict
from problems.models.disruption_profit import PROBLEM, DisruptionProfit, details

SETTING = [
    key("scenarios", "Scenarios"),
    key("transport_weight", "β"),
    key("inventory_weight", "θ"),
]
KEPT, REVISED = "Orders kept", "Orders revised"
PLANNING = (
    "TP1 is the best profit. TP2 is the profit, under the true model, of the best design that "
    "expects no disruption and serves every customer. Both are by lagrangian. The paper does not "
    f"say how that design orders its stock, so both readings are shown. {KEPT}: it keeps the order "
    f"quantities that it chose. {REVISED}: it takes the best ones for the true model."
)
# The least difference that the paper prints is 3.04%.
LEAST_WORTH = 0.03
WORTH = claims.Claim(
    text=f"Planning for disruption is worth {LEAST_WORTH:.0%} of profit or more.",
    measure="Profit lost by a design that ignores disruption and keeps its order quantities",
    cause="our stand-in data. The paper states neither its scenarios nor its lost-sale cost, and "
    "the loss grows with that cost, which is 500 here.",
)


@dataclass(frozen=True)
class Planning:
    """The profit with planning for disruption, and without it under each reading."""

    planned: float | None = None
    blind: dict[str, float] = field(default_factory=dict)
    proved: bool = True

    def worth(self, reading: str) -> float | None:
        share = claims.ratio(self.blind.get(reading), self.planned)
        return None if share is None else 1 - share


def planning(runs: Results, study: Results) -> Planning:
    """Evaluate, on the instance of `runs`, the design that was made without disruptions."""
    settings = runs.records[0].instance.settings
    same = {k: settings[k] for k in ("network", "scale", "transport_weight", "inventory_weight")}
    runs, blind = runs.of("lagrangian"), study.where(serve_all=True, **same)
    best, design = runs.best(), blind.best()
    if best is None or design is None:
        return Planning()
    instance, solution = runs.instance(), solution_from_dict(design.solution)
    revised = PROBLEM.check(instance, solution).objective
    if revised is None:
        return Planning()
    profits = {KEPT: revised - _cost_of_blind_orders(instance, solution), REVISED: revised}
    return Planning(best.objective, profits, runs.proved() and blind.proved())


def _cost_of_blind_orders(instance: DisruptionProfit, solution: Solution) -> float:
    """What the sites lose by ordering as often as would be best without disruption.

    By eq. 2.2, n orders a year in place of the best n* cost (a + β b)(n* − n)² / n more.
    """
    undisturbed = replace(instance, disruption=np.zeros_like(instance.disruption))
    per_order = instance.order_cost + instance.transport_weight * instance.shipment_cost
    policies = (
        details(model, solution)["Site inventory policy"] for model in (instance, undisturbed)
    )
    return sum(
        per_order[best["site"]] * (best["orders_per_year"] - orders) ** 2 / orders
        for best, blind in zip(*policies, strict=True)
        if (orders := blind["orders_per_year"])
    )


def _fields(plans: dict[int, Planning]) -> list[Field]:
    def of_reading(reading: str) -> list[Field]:
        def worth(row: Row) -> cells.Cell:
            plan = plans[id(row)]
            return cells.percent(plan.worth(reading)).marked("" if plan.proved else UNPROVED)

        def profit(row: Row) -> cells.Cell:
            return cells.amount(plans[id(row)].blind.get(reading))

        return [Field(Column("TP2", reading), profit), Field(Column("Difference", reading), worth)]

    planned = Field(Column("TP1", "Ours"), lambda row: cells.amount(plans[id(row)].planned))
    return [planned, *of_reading(KEPT), *of_reading(REVISED)]


def _case(row: Row, plan: Planning) -> claims.Case:
    worth = plan.worth(KEPT)
    holds = worth >= LEAST_WORTH if worth is not None and plan.proved else None
    return claims.Case(holds, worth, float(row.printed["difference"]) / 100)


def planning_table(number: int, network: int, rows: list[Row], study: Results) -> Table:
    """One of Tables 10 to 12. `study` holds the runs without disruption."""
    plans = {id(row): planning(row.results, study) for row in rows}
    printed = as_printed(tp1="TP1", tp2="TP2", difference="Difference %")
    notes = [PLANNING] + ["The paper's TP1 here repeats that of Table 11."] * (number == 12)
    title = f"Table {number}: the worth of planning for disruption, {network} nodes"
    finding = WORTH.check(_case(row, plans[id(row)]) for row in rows)
    fields = [*SETTING, *printed, *_fields(plans)]
    return lay_out(title, rows, fields, notes, [finding], ["lagrangian"])


def lost_sale_section(study: Results) -> Section:
    """The same comparison over a range of lost-sale costs."""
    swept = study.keep(lambda run: "lost_sale_cost" in run.instance.settings)
    rows = [
        Row({name: str(value) for name, value in runs.records[0].instance.settings.items()}, runs)
        for runs in swept.instances()
    ]
    plans = {id(row): planning(row.results, study) for row in rows}
    fields = [key("network", "Nodes"), *SETTING, key("lost_sale_cost", "Lost-sale cost")]
    title = "Lost-sale cost: the worth of planning as it grows"
    ours = (
        "This table is ours: the paper does not state its lost-sale cost. A difference above 100% "
        "means that the design makes a loss."
    )
    table = lay_out(title, rows, [*fields, *_fields(plans)], [PLANNING, ours])
    lines: dict[str, list[tuple[float, float | None]]] = {}
    for row in rows:
        for reading in (KEPT, REVISED):
            worth = plans[id(row)].worth(reading)
            point = float(row.printed["lost_sale_cost"]), None if worth is None else 100 * worth
            lines.setdefault(f"{row.printed['network']} nodes, {reading.lower()}", []).append(point)
    titles = "Lost-sale cost", "Profit lost without planning, %"
    chart = line_chart(title, "The table's two differences.", lines, swept, titles, log="xy")
    return Section.of(table, [chart])
