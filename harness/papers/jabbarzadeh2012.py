"""Jabbarzadeh et al. (2012): Lagrangian relaxation against a GA, and planning for disruption."""

from typing import NamedTuple

from harness.papers import claims
from harness.papers.charts import line_chart
from harness.papers.layout import (
    GAPS_NOTE,
    UNPROVED,
    Field,
    Row,
    as_printed,
    key,
    lay_out,
    metaheuristics,
    ours,
    rows_for,
)
from harness.papers.paper import PAPER_METHOD, Paper, Printed, read_printed, settings_in
from harness.papers.results import Results
from harness.report import cells
from harness.report.page import Section
from harness.report.tables import ClaimCheck, Column, Table
from problems import get_problem
from problems.documents import solution_from_dict

NETWORKS = (49, 88, 150)
WEIGHTS = [key("transport_weight", "β"), key("inventory_weight", "θ")]
SETTING = [key("scenarios", "Scenarios"), *WEIGHTS]
COMPARABLE = (
    "Gaps compare with the paper's; profits only roughly, and times not at all. The paper gives "
    "neither its random scenarios nor its lost-sale cost (500 here), and its stated data do not "
    "give its profits. These runs use table-scale, our calibration of price and demand, which "
    "does not explain the rows with θ = 5. Its gaps divide by the upper bound."
)
ON_COST = "On cost: the same gap as a share of cost, which is all possible revenue less profit."
PLANNING = (
    "TP1 is the best profit. TP2 is the profit, under the true model, of the best design that "
    "expects no disruption and serves every customer. Both are by lagrangian."
)


def layout(results: Results) -> list[Section]:
    rows = {network: _rows(results, network, "table-scale") for network in NETWORKS}
    tables = [
        *(_lagrangian_table(3 + at, n, rows[n]) for at, n in enumerate(NETWORKS)),
        *(_ga_table(6 + at, n, rows[n]) for at, n in enumerate(NETWORKS)),
        _averages_table(results),
        *(_planning_table(10 + at, n, rows[n], results) for at, n in enumerate(NETWORKS)),
    ]
    sections = [Section.of(table) for table in tables]
    return [*sections, _lost_sale_section(results), Section.of(_stated_table(results))]


def _true_model(results: Results, scale: str, lost_sale_cost: float | None = None) -> Results:
    return results.where(scale=scale, serve_all=None, lost_sale_cost=lost_sale_cost)


def _rows(results: Results, network: int, scale: str) -> list[Row]:
    names = "network", "scenarios", "transport_weight", "inventory_weight"
    runs = _true_model(results, scale)
    printed = read_printed("jabbarzadeh2012-settings", network=network)
    return rows_for(printed, lambda row: runs.where(**settings_in(row, *names)))


def _runs(rows: list[Row], label: str) -> Results:
    return Results.union(row.results for row in rows).of(label)


def _lagrangian_table(number: int, network: int, rows: list[Row]) -> Table:
    fields = [
        *SETTING,
        *as_printed(lower="LB", upper="UB", gap="Gap %"),
        *ours(PAPER_METHOD, "objective", "gap", "seconds"),
        *ours("lagrangian", "objective", "gap", "seconds"),
        *metaheuristics(),
    ]
    claim = "The paper's Lagrangian method closes the gap to under 1%."
    finding = claims.gap_within(claim, _runs(rows, PAPER_METHOD), "gap", 0.01)
    title = f"Table {number}: Lagrangian relaxation, {network} nodes"
    return lay_out(title, rows, fields, [COMPARABLE, GAPS_NOTE], [finding])


def _ga_table(number: int, network: int, rows: list[Row]) -> Table:
    gaps = "gap_to_best_bound", "cost_gap_to_best_bound"
    fields = [
        *SETTING,
        *as_printed(ga="GA", ga_gap="Gap %"),
        *ours("ga", "objective", *gaps, "seconds"),
        *(field for label in ("memetic", "local-search") for field in ours(label, *gaps)),
        *ours("lagrangian", gaps[0]),
    ]
    claim = "The GA's profit is within 1% of the upper bound."
    finding = claims.gap_within(claim, _runs(rows, "ga"), gaps[0], 0.01)
    title = f"Table {number}: the genetic algorithm, {network} nodes"
    return lay_out(title, rows, fields, [COMPARABLE, GAPS_NOTE, ON_COST], [finding])


def _averages_table(results: Results) -> Table:
    runs = _true_model(results, "table-scale")
    names = "network", "transport_weight", "inventory_weight"
    printed = read_printed("jabbarzadeh2012-averages")
    rows = rows_for(printed, lambda row: runs.where(**settings_in(row, *names)))
    fields = [
        key("network", "Nodes"),
        *WEIGHTS,
        *as_printed(gap="LR gap %", seconds="LR s", ga_gap="GA gap %", ga_seconds="GA s"),
        *ours(PAPER_METHOD, "gap", "seconds"),
        *ours("lagrangian", "gap", "seconds"),
        *metaheuristics("seconds"),
    ]
    pairs = [(row.results.of(PAPER_METHOD), row.results.of("ga")) for row in rows]
    better = [
        claims.below(a.mean("gap_to_best_bound"), b.mean("gap_to_best_bound")) for a, b in pairs
    ]
    faster = [claims.faster(ga, lagrangian) for lagrangian, ga in pairs]
    findings = [
        claims.judge(
            "The paper's Lagrangian method finds better solutions than its GA.", better, "row"
        ),
        claims.judge("The GA is faster than the paper's Lagrangian method.", faster, "row"),
    ]
    speed = "Which is faster depends on the code: ours is compiled, and the GA's loop is DEAP's."
    title = "Table 9: Lagrangian relaxation against the genetic algorithm"
    return lay_out(title, rows, fields, [COMPARABLE, GAPS_NOTE, speed], findings)


class Planning(NamedTuple):
    """The profit with and without planning for disruption."""

    planned: float | None = None
    blind: float | None = None
    proved: bool = True

    @property
    def worth(self) -> float | None:
        return 1 - self.blind / self.planned if self.planned and self.blind is not None else None


def planning(runs: Results, study: Results) -> Planning:
    """Price, on the instance of `runs`, the design that was made without disruptions."""
    settings = runs.records[0].instance.settings
    same = {k: settings[k] for k in ("network", "scale", "transport_weight", "inventory_weight")}
    runs, blind = runs.of("lagrangian"), study.where(serve_all=True, **same)
    best, design = runs.best(), blind.best()
    if best is None or design is None:
        return Planning()
    problem = get_problem(best.instance.problem)
    instance = problem.generate(**settings | {"data": study.data})
    verdict = problem.check(instance, solution_from_dict(design.solution))
    return Planning(best.objective, verdict.objective, runs.proved() and blind.proved())


def _planning_fields(plans: dict[int, Planning]) -> list[Field]:
    def worth(row: Row) -> cells.Cell:
        plan = plans[id(row)]
        return cells.percent(plan.worth).marked("" if plan.proved else UNPROVED)

    return [
        Field(Column("TP1", "Ours"), lambda row: cells.amount(plans[id(row)].planned)),
        Field(Column("TP2", "Ours"), lambda row: cells.amount(plans[id(row)].blind)),
        Field(Column("Difference", "Ours"), worth),
    ]


def _planning_finding(plans: dict[int, Planning]) -> ClaimCheck:
    least = min(float(row["difference"]) for row in read_printed("jabbarzadeh2012-settings"))
    worths = [plan.worth for plan in plans.values()]
    known = [worth for worth in worths if worth is not None]
    ends = [cells.percent(end).text for end in (min(known, default=None), max(known, default=None))]
    return claims.judge(
        f"Planning for disruption is worth {least:g}% of profit or more, as in every printed row.",
        [None if worth is None else 100 * worth >= least for worth in worths],
        "row",
        f"Here it is worth from {ends[0]} to {ends[1]}.",
    )


def _planning_table(number: int, network: int, rows: list[Row], study: Results) -> Table:
    plans = {id(row): planning(row.results, study) for row in rows}
    printed = as_printed(tp1="TP1", tp2="TP2", difference="Difference %")
    notes = [PLANNING, "The difference depends on the lost-sale cost, which the paper omits."]
    notes += ["The paper's TP1 here repeats that of Table 11."] * (number == 12)
    title = f"Table {number}: the worth of planning for disruption, {network} nodes"
    fields = [*SETTING, *printed, *_planning_fields(plans)]
    return lay_out(title, rows, fields, notes, [_planning_finding(plans)], ["lagrangian"])


def _lost_sale_section(study: Results) -> Section:
    swept = study.keep(lambda run: "lost_sale_cost" in run.instance.settings)
    rows = [Row(_as_row(runs), runs) for runs in swept.instances()]
    plans = {id(row): planning(row.results, study) for row in rows}
    fields = [key("network", "Nodes"), *SETTING, key("lost_sale_cost", "Lost-sale cost")]
    title = "Lost-sale cost: the worth of planning as it grows"
    notes = [PLANNING, "This table is ours: the paper does not state its lost-sale cost."]
    fields += _planning_fields(plans)
    table = lay_out(title, rows, fields, notes, [_planning_finding(plans)])
    lines: dict[str, list[tuple[float, float | None]]] = {}
    for row in rows:
        worth = plans[id(row)].worth
        point = float(row.printed["lost_sale_cost"]), None if worth is None else 100 * worth
        lines.setdefault(f"{row.printed['network']} nodes", []).append(point)
    titles = "Lost-sale cost", "Profit lost without planning, %"
    chart = line_chart(title, "The last column of the table.", lines, swept, titles, log="x")
    return Section.of(table, [chart])


def _as_row(runs: Results) -> Printed:
    return {name: str(value) for name, value in runs.records[0].instance.settings.items()}


def _stated_table(results: Results) -> Table:
    rows = [row for network in NETWORKS for row in _rows(results, network, "as-stated")]
    fields = [
        key("network", "Nodes"),
        *SETTING,
        *as_printed(lower="LB"),
        *ours(PAPER_METHOD, "objective", "gap", "cost_gap_to_best_bound", "seconds"),
        *ours("lagrangian", "objective", "gap", "seconds"),
    ]
    profits = [(row.results.mean("best_known"), float(row.printed["lower"])) for row in rows]
    finding = claims.judge(
        "The stated data give the printed profits, to within 10%.",
        [None if best is None else abs(best / lower - 1) <= 0.1 for best, lower in profits],
        "row",
    )
    notes = ["Demand is population / 1000 and the price is 500, as section 4.1 says.", ON_COST]
    title = "As stated: Tables 3 to 5 on the data that the text gives"
    return lay_out(title, rows, fields, [*notes, GAPS_NOTE], [finding])


PAPER = Paper(
    citation="Jabbarzadeh, Jalali Naini, Davoudpour and Azad (2012), Designing a Supply Chain "
    "Network under the Risk of Disruptions.",
    layout=layout,
    quick={"scenarios": [20], "transport_weight": [0.005], "inventory_weight": [0.1, 5]},
)
