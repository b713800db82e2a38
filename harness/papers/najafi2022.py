"""Najafi-Ghobadi and Sherafati (2022): fortifying sites within a budget."""

from itertools import groupby

from harness.papers import claims
from harness.papers.charts import Points, line_chart
from harness.papers.layout import (
    GAPS_NOTE,
    Field,
    Row,
    as_printed,
    best_sites,
    count_sites,
    key,
    lay_out,
    metaheuristics,
    optimum_cell,
    ours,
    rows_for,
    steps_field,
)
from harness.papers.paper import (
    METAHEURISTICS,
    PAPER_METHOD,
    Paper,
    Printed,
    read_printed,
    settings_in,
)
from harness.papers.results import Results
from harness.report import cells
from harness.report.page import Section
from harness.report.tables import ClaimCheck, Column

# The limit on failure probabilities that the text states, and the one that fits Table 2.
LIMITS = {0.5: "a", 0.05: "b"}
PARAMETERS = ("holding_cost", "order_cost", "unit_cost", "inbound_cost", "fortify_fixed_cost")
COMPARABLE = (
    "Sizes, gaps and trends compare with the paper's; costs and times do not. It states neither "
    "its random data, its fixed cost of fortifying nor its plant's place. Demand is population / "
    "10,000, as in the data that it cites, though that makes our costs many times the printed "
    "ones, and the saving from fortifying grows with them. "
    "Its stated failure probabilities, up to 0.5, make a site cost about 400 to fortify, while "
    "its table fortifies one for about 60, which fits 0.05. So both limits are run, and the "
    "metaheuristics on the stated one."
)
CLAIMED = "Claimed: the paper's lower bound. It is not proved, and no gap here uses it."
STEERING = (
    "The method steers by the paper's own upper bound, eqs. 24 and 25. Its gap here is that of the "
    "solution of least true cost among all that it met."
)
STEPS = 300
BOUND = claims.Claim(
    text="The method's lower bound is a bound.",
    unit="run",
    measure="Its excess over the best known value",
    cause="the paper's error. Eq. 16 charges each customer a square root of its own, and a sum of "
    "roots exceeds the root of the sum.",
    always=True,
)
CONVERGES = claims.Claim(
    text=f"The method brings its own two bounds within 0.5% in fewer than {STEPS} steps.",
    measure="Steps",
    cell=cells.count,
    cause="our stand-in data, or our reading. The paper does not say when its step shrinks.",
)
NEAR_OPTIMAL = claims.Claim(
    text="The method's solutions are within 0.5% of the optimum.",
    measure="Deviation from the best known value",
    cause="the paper's error. Both of its bounds ignore the pooling of stock, so a small gap "
    "between them says little about the true cost.",
)
BUDGET_HELPS = claims.Claim(
    text="A larger budget lowers the cost.",
    unit="step",
    measure="Change in the optimal cost",
    cause="our stand-in data. The cost stays the same where the added budget pays for no better "
    "choice of sites to fortify.",
)
REPAID = claims.Claim(
    text="Fortifying saves more than it costs.",
    measure="Saving for each unit spent",
    cell=cells.number,
    cause="our stand-in data. The paper gives neither its random draws nor its fixed cost of "
    "fortifying, and a site that seldom fails has little to gain.",
)
COSTS_RISE = claims.Claim(
    text="Cost rises with the costs of holding, ordering and transport.",
    unit="step",
    measure="Change in the optimal cost",
)
SITES_CHANGE = claims.Claim(
    text="The costs of holding, ordering and transport change the number of open sites.",
    unit="parameter",
    measure="Most less fewest open sites",
    cell=cells.number,
    cause="the paper's error. Its eq. 12 opens exactly P sites.",
)
BEST = [
    Field(Column("Cost", "Best"), lambda row: optimum_cell(row.results)),
    Field(Column("Fortified", "Best"), lambda r: cells.count(count_sites(r.results, "protected"))),
]


def layout(results: Results) -> list[Section]:
    return [
        section(results.where(failure_limit=limit), limit)
        for section in (_sizes_section, _sensitivity_section)
        for limit in LIMITS
    ]


def _unchanged(results: Results) -> Results:
    return results.where(**{f"{name}_factor": None for name in PARAMETERS})


def _sizes_section(results: Results, limit: float) -> Section:
    runs = _unchanged(results)
    printed = read_printed("najafi2022-table2")
    rows = rows_for(printed, lambda row: runs.where(**settings_in(row, "network", "p", "budget")))
    fields = [
        key("network", "Nodes"),
        key("p", "P"),
        key("budget", "Budget"),
        *as_printed(upper="UB", fortified="Fortified", gap="Gap %", seconds="Seconds"),
        *BEST,
        *ours(PAPER_METHOD, "claimed_bound", "gap_to_best_bound", "seconds"),
        steps_field(),
        *ours("lagrangian", "gap", "seconds"),
        *(metaheuristics() if runs.of(*METAHEURISTICS) else []),
    ]
    networks = [list(group) for _, group in groupby(rows, key=lambda row: row.printed["network"])]
    findings = [
        BOUND.check(claims.valid_bounds(runs.of(PAPER_METHOD))),
        CONVERGES.check(map(_converges_case, rows)),
        NEAR_OPTIMAL.check(map(_near_optimal_case, rows)),
        BUDGET_HELPS.check(case for line in networks for case in _trend(line, rises=False)),
        REPAID.check(case for line in networks for case in _repaid_cases(line)),
    ]
    misprint = "Two printed rows (40 and 50 nodes, budget 450) disagree with their own gap."
    title = f"Table 2{LIMITS[limit]}: sizes and budgets, failure probabilities up to {limit}"
    spent = "The saving for each unit spent is over the rows that fortify a site."
    notes = [COMPARABLE, misprint, GAPS_NOTE, CLAIMED, STEERING, spent]
    table = lay_out(title, rows, fields, notes, findings)
    shares = {f"{line[0].printed['network']} nodes": _cost_shares(line) for line in networks}
    chart = line_chart(
        f"Cost against budget, failure probabilities up to {limit}",
        "The best cost found, as a share of the cost with no budget.",
        shares,
        runs,
        ("Budget for fortifying", "Cost, % of that with no budget"),
    )
    return Section.of(table, [chart])


def _cost_shares(line: list[Row]) -> Points:
    costs = [row.results.mean("best_known") for row in line]
    return [
        (float(row.printed["budget"]), claims.ratio(cost and 100 * cost, costs[0]))
        for row, cost in zip(line, costs, strict=True)
    ]


def _converges_case(row: Row) -> claims.Case:
    steps = row.results.of(PAPER_METHOD).mean("evaluations")
    holds = None if steps is None else steps < STEPS
    return claims.on_runs(holds, steps, None, row.results.of(PAPER_METHOD))


def _near_optimal_case(row: Row) -> claims.Case:
    printed = float(row.printed["gap"]) / 100
    return claims.gap_within(row.results.of(PAPER_METHOD), "deviation", 0.005, printed)


def _trend(line: list[Row], *, rises: bool) -> list[claims.Case]:
    printed = [float(row.printed["upper"]) for row in line]
    return claims.trend([claims.optimum(row.results) for row in line], printed, rises=rises)


def _repaid_cases(line: list[Row]) -> list[claims.Case]:
    """The first row has no budget. The paper compares the saving with the budget that is used."""
    unfortified, cases = claims.optimum(line[0].results), []
    for row in line[1:]:
        cost, fortified = claims.optimum(row.results), best_sites(row.results, "protected")
        if unfortified is None or cost is None:
            cases.append(claims.Case(None))
        elif fortified:
            sites = row.results.instance()
            spent = sites.fortify_fixed_cost + sites.fortify_rate * sites.failure_probability
            saving = (unfortified - cost) / float(spent[fortified].sum())
            cases.append(claims.Case(saving > 1, saving))
    return cases


def _sensitivity_section(results: Results, limit: float) -> Section:
    base = results.where(network=15, budget=120)

    def pick(row: Printed) -> Results:
        factor = 1 + float(row["change"]) / 100
        return (
            _unchanged(base)
            if factor == 1
            else base.where(**{f"{row['parameter']}_factor": factor})
        )

    rows = rows_for(read_printed("najafi2022-table3"), pick)
    fields = [
        key("parameter", "Parameter"),
        key("change", "Change %"),
        *as_printed(upper="UB", lower="LB", open="Open", fortified="Fortified"),
        *BEST,
        Field(Column("Open", "Best"), lambda row: cells.count(count_sites(row.results, "open"))),
        *ours(PAPER_METHOD, "objective", "claimed_bound"),
    ]
    notes = [
        "15 nodes, P = 5 and a budget of 120. The paper opens 3 to 7 sites here, although its "
        "model opens exactly P.",
        COMPARABLE,
        CLAIMED,
    ]
    title = f"Table 3{LIMITS[limit]}: sensitivity, failure probabilities up to {limit}"
    labels = [PAPER_METHOD, "branch-and-bound"]
    table = lay_out(title, rows, fields, notes, _sensitivity_findings(rows), labels)
    return Section.of(table)


def _sensitivity_findings(rows: list[Row]) -> list[ClaimCheck]:
    # Each parameter's rows run from +50% down to −50%.
    sweeps = [
        [row for row in rows if row.printed["parameter"] == name][::-1] for name in PARAMETERS[:4]
    ]
    return [
        COSTS_RISE.check(case for sweep in sweeps for case in _trend(sweep, rises=True)),
        SITES_CHANGE.check(map(_sites_case, sweeps)),
    ]


def _sites_case(sweep: list[Row]) -> claims.Case:
    counts = [count_sites(row.results, "open") or 0 for row in sweep if row.results.proved()]
    if len(counts) < len(sweep):
        return claims.Case(None)
    printed = [int(row.printed["open"]) for row in sweep]
    spread = max(counts) - min(counts)
    return claims.Case(spread > 0, spread, max(printed) - min(printed))


PAPER = Paper(
    citation="Najafi-Ghobadi and Sherafati (2022), Providing a Lagrangian relaxation algorithm to "
    "solve a reliable location-inventory model by considering disruption, Journal of Industrial "
    "Engineering and Management Studies 9(1), 49–62.",
    layout=layout,
    quick={"network": [5, 15], "budget": [0, 120, 360]},
)
