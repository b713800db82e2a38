"""Jabbarzadeh et al. (2012): Lagrangian relaxation against a GA, and planning for disruption."""

from harness.papers import claims
from harness.papers.jabbarzadeh2012_planning import SETTING, lost_sale_section, planning_table
from harness.papers.layout import (
    GAPS_NOTE,
    Row,
    as_printed,
    key,
    lay_out,
    metaheuristics,
    ours,
    rows_for,
)
from harness.papers.paper import PAPER_METHOD, Paper, read_printed, settings_in
from harness.papers.results import Results
from harness.report import cells
from harness.report.page import Section
from harness.report.tables import Table

NETWORKS = (49, 88, 150)
COMPARABLE = (
    "Gaps compare with the paper's; profits only roughly, and times not at all. The paper gives "
    "neither its random scenarios nor its lost-sale cost (500 here), and its stated data do not "
    "give its profits. These runs use table-scale, our calibration of price and demand, which "
    "does not explain the rows with θ = 5. Its gaps divide by the upper bound."
)
ON_COST = "On cost: the same gap as a share of cost, which is all possible revenue less profit."

LAGRANGIAN_GAP = claims.Claim(
    text="The paper's Lagrangian method closes the gap to under 1%.",
    measure="Own gap",
    cause="our reading. The paper does not say what counts as an improving step.",
)
GA_GAP = claims.Claim(
    text="The GA's profit is within 1% of the upper bound.",
    measure="Gap",
    cause="our reading, or our stand-in data. The paper gives no rule for its first generation or "
    "its survivors, and the gap is widest where costs take most of the revenue, at 49 nodes.",
)
BETTER = claims.Claim(
    text="The paper's Lagrangian method finds better solutions than its GA.",
    measure="The GA's gap less that of the Lagrangian method",
    cause="our stand-in data, on which the GA can do as well.",
)
FASTER = claims.Claim(
    text="The GA is faster than the paper's Lagrangian method.",
    measure="The GA's time over that of the Lagrangian method",
    cell=cells.number,
    cause="our code. Our Lagrangian steps are compiled and end when the gap closes, while the GA "
    "runs all 400 generations through DEAP, in Python.",
)
STATED = claims.Claim(
    text="The stated data give the printed profits, to within 10%.",
    measure="Optimal profit over the printed one",
    cell=cells.number,
    cause="the paper's error. The demands and the price of its section 4.1 are not on the scale "
    "of its tables.",
)


def layout(results: Results) -> list[Section]:
    rows = {network: _rows(results, network, "table-scale") for network in NETWORKS}
    tables = [
        *(_lagrangian_table(3 + at, n, rows[n]) for at, n in enumerate(NETWORKS)),
        *(_ga_table(6 + at, n, rows[n]) for at, n in enumerate(NETWORKS)),
        _averages_table(results),
        *(planning_table(10 + at, n, rows[n], results) for at, n in enumerate(NETWORKS)),
    ]
    sections = [Section.of(table) for table in tables]
    return [*sections, lost_sale_section(results), Section.of(_stated_table(results))]


def _true_model(results: Results, scale: str, lost_sale_cost: float | None = None) -> Results:
    return results.where(scale=scale, serve_all=None, lost_sale_cost=lost_sale_cost)


def _rows(results: Results, network: int, scale: str) -> list[Row]:
    names = "network", "scenarios", "transport_weight", "inventory_weight"
    runs = _true_model(results, scale)
    printed = read_printed("jabbarzadeh2012-settings", network=network)
    return rows_for(printed, lambda row: runs.where(**settings_in(row, *names)))


def _gap_case(row: Row, label: str, measure: str, printed: str) -> claims.Case:
    runs = row.results.of(label)
    return claims.gap_within(runs, measure, 0.01, float(row.printed[printed]) / 100)


def _lagrangian_table(number: int, network: int, rows: list[Row]) -> Table:
    fields = [
        *SETTING,
        *as_printed(lower="LB", upper="UB", gap="Gap %"),
        *ours(PAPER_METHOD, "objective", "gap", "seconds"),
        *ours("lagrangian", "objective", "gap", "seconds"),
        *metaheuristics(),
    ]
    finding = LAGRANGIAN_GAP.check(_gap_case(row, PAPER_METHOD, "gap", "gap") for row in rows)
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
    finding = GA_GAP.check(_gap_case(row, "ga", gaps[0], "ga_gap") for row in rows)
    title = f"Table {number}: the genetic algorithm, {network} nodes"
    return lay_out(title, rows, fields, [COMPARABLE, GAPS_NOTE, ON_COST], [finding])


def _averages_table(results: Results) -> Table:
    runs = _true_model(results, "table-scale")
    names = "network", "transport_weight", "inventory_weight"
    printed = read_printed("jabbarzadeh2012-averages")
    rows = rows_for(printed, lambda row: runs.where(**settings_in(row, *names)))
    fields = [
        key("network", "Nodes"),
        *SETTING[1:],
        *as_printed(gap="LR gap %", seconds="LR s", ga_gap="GA gap %", ga_seconds="GA s"),
        *ours(PAPER_METHOD, "gap", "seconds"),
        *ours("lagrangian", "gap", "seconds"),
        *metaheuristics("seconds"),
    ]
    findings = [BETTER.check(map(_better_case, rows)), FASTER.check(map(_faster_case, rows))]
    title = "Table 9: Lagrangian relaxation against the genetic algorithm"
    return lay_out(title, rows, fields, [COMPARABLE, GAPS_NOTE], findings)


def _better_case(row: Row) -> claims.Case:
    runs = row.results.of(PAPER_METHOD), row.results.of("ga")
    lagrangian, ga = (part.mean("gap_to_best_bound") for part in runs)
    lead = None if lagrangian is None or ga is None else ga - lagrangian
    printed = (float(row.printed["ga_gap"]) - float(row.printed["gap"])) / 100
    return claims.on_runs(claims.below(lagrangian, ga), lead, printed, *runs)


def _faster_case(row: Row) -> claims.Case:
    printed = float(row.printed["ga_seconds"]) / float(row.printed["seconds"])
    return claims.faster(row.results.of("ga"), row.results.of(PAPER_METHOD), printed)


def _stated_table(results: Results) -> Table:
    rows = [row for network in NETWORKS for row in _rows(results, network, "as-stated")]
    fields = [
        key("network", "Nodes"),
        *SETTING,
        *as_printed(lower="LB"),
        *ours(PAPER_METHOD, "objective", "gap", "cost_gap_to_best_bound", "seconds"),
        *ours("lagrangian", "objective", "gap", "seconds"),
    ]
    factors = [claims.ratio(claims.optimum(r.results), float(r.printed["lower"])) for r in rows]
    finding = STATED.check(
        claims.Case(None if factor is None else abs(factor - 1) <= 0.1, factor)
        for factor in factors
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
