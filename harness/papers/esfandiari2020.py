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
    steps_field,
)
from harness.papers.paper import (
    METAHEURISTICS,
    METHODS,
    PAPER_METHOD,
    Paper,
    read_printed,
    settings_in,
)
from harness.papers.results import Results
from harness.report import cells
from harness.report.page import Section
from harness.report.style import RenderedFigure
from harness.report.tables import ClaimCheck, Column

MODELS = ("capacitated", "hardening", "resilience", "hardening-resilience")
# The cost of hardening a site, over its fixed cost, in the paper's three cases.
CASES = {"low": 0.2, "similar": 1, "high": 5}
COMPARABLE = (
    "Sizes and gaps compare with the paper's; costs and times do not, since it gives no data "
    "and no generator. Its exact solver is CPLEX, stopped at about 1000 s; mip is HiGHS, on a "
    "tighter form. Its gap is a fraction of the lower bound."
)
FAMILIES = {
    "paper": "These instances are the generator's family paper, which we infer from the paper's "
    "tables: a customer costs the same at every site, and the sites are a small part of the total.",
    "euclidean": "This table is ours, and tests no claim. Its instances are the generator's family "
    "euclidean, in which transport costs are distances and the sites are a large part of the "
    "total. The decomposition's bound misses much of the sites' cost, so they are harder for it.",
}
FASTER = claims.Claim(
    text="The decomposition is faster than the exact solver.",
    measure="Its time over the solver's",
    cell=cells.number,
    cause="our solver. HiGHS, on a tighter form of the model, needs a small part of the time that "
    "the paper prints for CPLEX.",
)


def layout(results: Results) -> list[Section]:
    return [
        *(Section.of(table) for table in sensitivity_tables(results.where(customers=5))),
        _classic_section(results.where(customers=10)),
        *(_sizes_section(number, family, results) for number in (12, 13) for family in FAMILIES),
    ]


def _comparisons(results: Results) -> dict[str, Results]:
    """Each family of each model is a comparison of its own."""
    compared = results.beside(*METAHEURISTICS).of(*METHODS)
    return {
        f"{model} ({family})": compared.where(problem=model, family=family)
        for model in ("hardening", "hardening-resilience")
        for family in FAMILIES
    }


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
    return claims.optimum(row.results.where(problem=model))


def _classic_findings(rows: list[Row]) -> list[ClaimCheck]:
    low, high = ([row for row in rows if row.printed["case"] == case] for case in ("low", "high"))

    def dearest(model: str, condition: str, cases: list[Row]) -> ClaimCheck:
        rivals = [other for other in MODELS[1:] if other != model]
        claim = claims.Claim(
            text=f"Where {condition}, the other two models cost less than {model}.",
            unit="comparison",
            measure=f"Their cost less that of {model}",
            cause="our stand-in data. The paper gives neither its network nor where a failure "
            "probability counts as high.",
        )
        costs = [(_cost(row, model), _cost(row, rival)) for row in cases for rival in rivals]
        return claim.check(case for pair in costs for case in claims.trend(pair, rises=False))

    return [
        dearest("hardening", "hardening is dear", high),
        dearest("resilience", "hardening is cheap and failures likely", low[-3:]),
        dearest("hardening", "hardening is cheap and failures rare", low[:3]),
    ]


def _sizes_section(number: int, family: str, results: Results) -> Section:
    printed = read_printed("esfandiari2020-sizes", table=number)
    model, is_papers = printed[0]["problem"], family == "paper"
    runs = results.where(problem=model, family=family)
    rows = rows_for(printed, lambda row: runs.where(**settings_in(row, "customers", "sites")))
    theirs = as_printed(exact="CPLEX", exact_seconds="CPLEX s", gap="LDA gap", seconds="LDA s")
    fields = [
        key("sites", "Sites"),
        key("customers", "Customers"),
        *(theirs if is_papers else []),
        *ours("mip", "objective", "gap", "seconds"),
        *ours(PAPER_METHOD, "gap", "gap_to_best_bound", "seconds"),
        steps_field(),
        *ours("lagrangian", "gap", "seconds"),
        *metaheuristics(),
    ]
    if not is_papers:
        title = f"Table {number}b: the smaller sizes of {model}, on harder instances"
        return Section.of(lay_out(title, rows, fields, [FAMILIES[family], GAPS_NOTE]))
    widest = max(float(row["gap"]) for row in printed)
    title = f"Table {number}: Lagrangian decomposition on {model}"
    notes = [COMPARABLE, FAMILIES[family], GAPS_NOTE]
    table = lay_out(title, rows, fields, notes, _size_findings(model, widest, rows))
    return Section.of(table, _size_charts(number - 8, model, rows, runs))


def _size_findings(model: str, widest: float, rows: list[Row]) -> list[ClaimCheck]:
    claim = claims.Claim(
        text=f"On {model}, the decomposition proves a gap of at most {widest:.1%}, the widest "
        "that is printed.",
        measure="Own gap",
        cause="our stand-in data, or our reading. The paper gives neither its data nor its steps.",
    )
    gaps, times = [], []
    for printed, runs in rows:
        method = runs.of(PAPER_METHOD)
        gaps.append(claims.gap_within(method, "gap", widest, float(printed["gap"])))
        ratio = float(printed["seconds"]) / float(printed["exact_seconds"])
        times.append(claims.faster(method, runs.of("mip"), ratio))
    return [claim.check(gaps), FASTER.check(times)]


def _size_charts(number: int, model: str, rows: list[Row], runs: Results) -> list[RenderedFigure]:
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
            "The table marks the times that a cap cut short.",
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
    comparisons=_comparisons,
    quick={"customers": [5, 10, 12, 15]},
)
