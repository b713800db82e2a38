"""Esfandiari et al. (2020): hardening and resilience, against the classic capacitated model."""

from harness.papers import claims
from harness.papers.charts import Points, line_chart
from harness.papers.esfandiari2020_sensitivity import sensitivity_tables
from harness.papers.layout import (
    GAPS_NOTE,
    Field,
    Row,
    as_printed,
    key,
    lay_out,
    metaheuristics,
    optimum_cell,
    ours,
    rows_for,
)
from harness.papers.paper import PAPER_METHOD, Paper, read_printed, settings_in
from harness.papers.results import Results
from harness.report.page import Section
from harness.report.style import Picture
from harness.report.tables import ClaimCheck, Column

MODELS = ("capacitated", "hardening", "resilience", "hardening-resilience")
# The cost of hardening a site, over its fixed cost, in the paper's three cases.
CASES = {"low": 0.2, "similar": 1, "high": 5}
COMPARABLE = (
    "Sizes and gaps compare with the paper's; costs and times do not, since it gives no data "
    "and no generator. Its exact solver is CPLEX, stopped at about 1000 s; mip is HiGHS, on a "
    "tighter form. Its gap is a fraction of the lower bound."
)


def layout(results: Results) -> list[Section]:
    return [
        *(Section.of(table) for table in sensitivity_tables(results.where(customers=5))),
        _classic_section(results.where(customers=10)),
        _sizes_section(12, results),
        _sizes_section(13, results),
    ]


def _classic_section(results: Results) -> Section:
    """Figs. 1 to 3: the three models' costs beside that of the model without failures."""
    settings = [run.instance.settings for run in results.where(problem="resilience").records]
    chances = sorted({entry["failure_probability"] for entry in settings})
    rows = [
        Row({"case": case, "chance": f"{chance:g}"}, _case(results, ratio, chance))
        for case, ratio in CASES.items()
        for chance in chances
    ]

    def field(model: str) -> Field:
        column = Column(model, "Optimal cost")
        return Field(column, lambda row: optimum_cell(row.results.where(problem=model)))

    fields = [key("case", "Hardening cost"), key("chance", "Failure probability")]
    notes = [
        "Our copy of the paper lacks the figures, so these follow their captions and its text, "
        "on our own network of 10 customers and 7 sites. capacitated is its CFLA, which ignores "
        f"failures. Hardening costs {', '.join(map(str, CASES.values()))} times the fixed cost."
    ]
    title = "Figs. 1 to 3: the models against the classic one"
    table = lay_out(title, rows, [*fields, *map(field, MODELS)], notes, _classic_findings(rows))
    charts = []
    for number, case in enumerate(CASES, start=1):
        own = [row for row in rows if row.printed["case"] == case]
        lines = {m: [(float(r.printed["chance"]), _cost(r, m)) for r in own] for m in MODELS}
        heading, titles = (
            f"Fig. {number}: {case} cost of hardening",
            ("Failure probability", "Cost"),
        )
        charts.append(line_chart(heading, "Each model's optimum.", lines, results, titles))
    return Section.of(table, charts)


def _case(results: Results, ratio: float, chance: float) -> Results:
    return results.keep(
        lambda run: (
            run.instance.settings.get("hardening_ratio", ratio) == ratio
            and run.instance.settings.get("failure_probability", chance) == chance
        )
    )


def _cost(row: Row, model: str) -> float | None:
    return row.results.where(problem=model).mean("best_known")


def _classic_findings(rows: list[Row]) -> list[ClaimCheck]:
    low, high = ([row for row in rows if row.printed["case"] == case] for case in ("low", "high"))

    def dearest(model: str, condition: str, cases: list[Row]) -> ClaimCheck:
        rivals = [other for other in MODELS[1:] if other != model]
        return claims.judge(
            f"Where {condition}, the other two models cost less than {model}.",
            [
                claims.below(_cost(row, rival), _cost(row, model))
                for row in cases
                for rival in rivals
            ],
            "comparison",
        )

    return [
        dearest("hardening", "hardening is dear", high),
        dearest("resilience", "hardening is cheap and failures likely", low[-1:]),
        dearest("hardening", "hardening is cheap and failures rare", low[:1]),
    ]


def _sizes_section(number: int, results: Results) -> Section:
    printed = read_printed("esfandiari2020-sizes", table=number)
    model = printed[0]["problem"]
    runs = results.where(problem=model).beside(PAPER_METHOD)
    rows = rows_for(printed, lambda row: runs.where(**settings_in(row, "customers", "sites")))
    fields = [
        key("sites", "Sites"),
        key("customers", "Customers"),
        *as_printed(exact="CPLEX", exact_seconds="CPLEX s", gap="LDA gap", seconds="LDA s"),
        *ours("mip", "objective", "gap", "seconds"),
        *ours(PAPER_METHOD, "gap", "gap_to_best_bound", "seconds"),
        *ours("lagrangian", "gap", "seconds"),
        *metaheuristics(),
    ]
    widest = max(float(row["gap"]) for row in printed)
    claim = f"The decomposition proves a gap of at most {widest:.1%}, the widest that is printed."
    sooner = [claims.faster(row.results.of(PAPER_METHOD), row.results.of("mip")) for row in rows]
    findings = [
        claims.gap_within(claim, runs.of(PAPER_METHOD), "gap", widest),
        claims.judge("The decomposition is faster than the exact solver.", sooner, "size"),
    ]
    title = f"Table {number}: Lagrangian decomposition on {model}"
    table = lay_out(title, rows, fields, [COMPARABLE, GAPS_NOTE], findings)
    return Section.of(table, _size_charts(number - 8, model, rows, runs))


def _size_charts(number: int, model: str, rows: list[Row], runs: Results) -> list[Picture]:
    def line(label: str, measure: str) -> Points:
        return [(float(r.printed["customers"]), r.results.of(label).mean(measure)) for r in rows]

    labels = "mip", PAPER_METHOD, "lagrangian"
    return [
        line_chart(
            f"Fig. {number}: the solver's cost and the lower bounds, {model}",
            "Where a cap stopped mip, its cost may lie above the optimum.",
            {label: line(label, "objective" if label == "mip" else "bound") for label in labels},
            runs,
            ("Customers", "Cost of mip; lower bound of the others"),
        ),
        line_chart(
            f"Fig. {number + 2}: times, {model}",
            "A flat line is a cap on time.",
            {label: line(label, "seconds") for label in labels},
            runs,
            ("Customers", "Seconds"),
            log="y",
        ),
    ]


PAPER = Paper(
    citation="Esfandiari, Bashiri and Tavakkoli-Moghaddam (2020), Analysis of the Hardening and "
    "Resilience Ability in Location-Allocation Problems, International Journal of Industrial "
    "Engineering and Production Research 31(1), 35–50.",
    layout=layout,
    quick={"customers": [5, 10, 12, 15]},
)
