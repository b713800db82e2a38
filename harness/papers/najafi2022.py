"""Najafi-Ghobadi and Sherafati (2022): fortifying sites within a budget."""

from collections.abc import Iterator
from itertools import groupby

from harness.papers import claims
from harness.papers.charts import line_chart
from harness.papers.layout import (
    GAPS_NOTE,
    Field,
    Row,
    as_printed,
    count_sites,
    key,
    lay_out,
    metaheuristics,
    optimum_cell,
    ours,
    rows_for,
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
    "its random data, its scale of demand, its fixed cost of fortifying nor its plant's place. "
    "Its stated failure probabilities, up to 0.5, make a site cost about 400 to fortify, while "
    "its table fortifies one for about 60, which fits 0.05. So both limits are run, and the "
    "metaheuristics on the stated one."
)
CLAIMED = "Claimed: the paper's lower bound. It is not proved, and no gap here uses it."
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
        *ours("lagrangian", "gap", "seconds"),
        *(metaheuristics() if runs.of(*METAHEURISTICS) else []),
    ]
    networks = {
        f"{nodes} nodes": [
            (float(r.printed["budget"]), r.results.mean("best_known")) for r in group
        ]
        for nodes, group in groupby(rows, key=lambda row: row.printed["network"])
    }
    method = runs.of(PAPER_METHOD)
    findings = [
        claims.bound_is_valid("The method's lower bound is a bound.", method),
        claims.gap_within(
            "The method comes within 0.5% of the optimum.", method, "distance_to_best", 0.005
        ),
        *_budget_findings(list(networks.values())),
    ]
    misprint = "Two printed rows (40 and 50 nodes, budget 450) disagree with their own gap."
    title = f"Table 2{LIMITS[limit]}: sizes and budgets, failure probabilities up to {limit}"
    table = lay_out(title, rows, fields, [COMPARABLE, misprint, GAPS_NOTE, CLAIMED], findings)
    shares = {
        name: [
            (budget, cost and points[0][1] and 100 * cost / points[0][1]) for budget, cost in points
        ]
        for name, points in networks.items()
    }
    chart = line_chart(
        f"Cost against budget, failure probabilities up to {limit}",
        "The best cost found, as a share of the cost with no budget.",
        shares,
        runs,
        ("Budget for fortifying", "Cost, % of that with no budget"),
    )
    return Section.of(table, [chart])


def _budget_findings(networks: list[list[tuple[float, float | None]]]) -> Iterator[ClaimCheck]:
    falls = [step for line in networks for step in claims.rising([c for _, c in reversed(line)])]
    yield claims.judge("A larger budget lowers the cost.", falls, "step")
    repaid = [
        None if cost is None else claims.below(cost + budget, line[0][1])
        for line in networks
        for budget, cost in line[1:]
    ]
    yield claims.judge("Fortifying saves more than its budget.", repaid, "row")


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
    sweeps = {
        name: [row.results for row in rows if row.printed["parameter"] == name][::-1]
        for name in PARAMETERS[:4]
    }
    costs = [[runs.mean("best_known") for runs in sweep] for sweep in sweeps.values()]
    counts = [{count_sites(runs, "open") for runs in sweep} for sweep in sweeps.values()]
    return [
        claims.judge(
            "Cost rises with the costs of holding, ordering and transport.",
            [step for line in costs for step in claims.rising(line)],
            "step",
        ),
        claims.judge(
            "Those costs change the number of open sites.",
            [None if None in seen else len(seen) > 1 for seen in counts],
            "parameter",
        ),
    ]


PAPER = Paper(
    citation="Najafi-Ghobadi and Sherafati (2022), Providing a Lagrangian relaxation algorithm to "
    "solve a reliable location-inventory model by considering disruption, Journal of Industrial "
    "Engineering and Management Studies 9(1), 49–62.",
    layout=layout,
    quick={"network": [5, 15], "budget": [0, 120, 360]},
)
