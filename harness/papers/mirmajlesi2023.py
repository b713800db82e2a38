"""Mirmajlesi et al. (2023): a network of plants and warehouses for products of several greens."""

from harness.papers import claims
from harness.papers.charts import Points, line_chart
from harness.papers.layout import (
    GAPS_NOTE,
    Field,
    Row,
    as_printed,
    best_sites,
    key,
    lay_out,
    metaheuristics,
    optimum_cell,
    ours,
    rows_for,
    sites_field,
    steps_field,
)
from harness.papers.paper import METHODS, PAPER_METHOD, Paper, Printed, read_printed, settings_in
from harness.papers.results import Results
from harness.report import cells
from harness.report.figure_selection import map_figure
from harness.report.page import Section
from harness.report.tables import Column

# The warehouse and the plant that lie furthest south in Table 1, by index from 0.
SOUTHERN = {"open": 2, "open_plants": 1}
COMPARABLE = (
    "Sizes and gaps compare with the paper's; costs and times do not. The instances follow its "
    "Table 6, but its costs cannot: the first, 15,419, is below the 17,900 that vehicles, one "
    "warehouse and one plant must cost. Its exact solver is GAMS; mip is HiGHS."
)
STEPS = (
    "The method starts from the best multipliers, and stops at a gap of 1%. HiGHS gets at most a "
    "fifth of the method's cap for each solve, which can only widen its gap."
)
ONE_DRAW = (
    "our stand-in data. The paper does not print the random capacities and costs of its example, "
    "and ours is one other draw."
)
SOUTH_CLOSED = claims.Claim(
    text="In Rasht, the southernmost warehouse (3) and plant (2) stay closed.",
    unit="echelon",
    cause=ONE_DRAW,
)
ONE_CLOSED = claims.Claim(
    text="In Rasht, only one warehouse and one plant stay closed.",
    unit="echelon",
    measure="Number closed",
    cell=cells.count,
    cause=ONE_DRAW,
)
COST_RISES = claims.Claim(
    text="Cost rises with the cost of greenness.", unit="step", measure="Change in the optimal cost"
)


def layout(results: Results) -> list[Section]:
    generated = results.where(example=None)
    return [
        _rasht_section(results.where(example="rasht")),
        _sizes_section(generated.where(green_cost_factor=None)),
        _green_cost_section(generated.keep(lambda r: "green_cost_factor" in r.instance.settings)),
    ]


def _rasht_section(results: Results) -> Section:
    rows = rows_for(
        [{"label": label} for label in ("mip", *METHODS)], lambda row: results.of(row["label"])
    )
    fields = [
        key("label", "Algorithm"),
        *ours(None, "objective", "gap", "gap_to_best_bound", "seconds"),
        sites_field("open", Column("Warehouses")),
        sites_field("open_plants", Column("Plants")),
    ]
    best = results.best()
    chosen = [(best_sites(results, part), site) for part, site in SOUTHERN.items()]
    findings = [
        SOUTH_CLOSED.check(
            claims.Case(None if sites is None else site not in sites) for sites, site in chosen
        ),
        ONE_CLOSED.check(
            claims.Case(None) if sites is None else claims.Case(len(sites) == 2, 3 - len(sites), 1)
            for sites, _ in chosen
        ),
    ]
    notes = [
        "Places and transport costs are those of Tables 1 to 5. The rest is drawn as Table 6 "
        "says, and the paper prints no cost. Warehouses and plants count from 1. The map "
        "leaves the plants out.",
        GAPS_NOTE,
    ]
    table = lay_out("Rasht: the example of section 4", rows, fields, notes, findings)
    maps = [map_figure(best, "Fig. 3: the best network for Rasht")] if best else []
    return Section.of(table, maps)


def _sizes_section(results: Results) -> Section:
    sizes = "customers", "sites", "plants", "levels"
    printed = read_printed("mirmajlesi2023")
    rows = rows_for(printed, lambda row: results.where(**settings_in(row, *sizes)))
    fields = [
        *(key(name, name.capitalize()) for name in sizes),
        *as_printed(upper="UB", lower="LB", exact="GAMS", seconds="Seconds"),
        *ours("mip", "objective", "gap", "seconds"),
        *ours(PAPER_METHOD, "gap", "seconds"),
        steps_field(),
        *ours("lagrangian", "gap", "seconds"),
        *metaheuristics(),
    ]
    widest = max(map(_printed_gap, printed))
    claim = claims.Claim(
        text=f"The method proves a gap of at most {widest:.1%}, the widest that is printed.",
        measure="Own gap",
        cause="our stand-in data. The paper's costs do not follow from its generator.",
    )
    finding = claim.check(
        claims.gap_within(runs.of(PAPER_METHOD), "gap", widest, _printed_gap(row))
        for row, runs in rows
    )
    table = lay_out("Table 7: ten sizes", rows, fields, [COMPARABLE, STEPS, GAPS_NOTE], [finding])

    def line(label: str) -> Points:
        return [(float(r.printed["customers"]), r.results.of(label).mean("gap")) for r in rows]

    lines = {label: line(label) for label in ("mip", PAPER_METHOD, "lagrangian")}
    lines["as printed"] = [(float(r.printed["customers"]), _printed_gap(r.printed)) for r in rows]
    chart = line_chart(
        "Fig. 4: the distance between upper and lower bound",
        "Our copy lacks the figure. This one draws the bounds of Table 7 as gaps, under our caps.",
        lines,
        results,
        ("Customers", "Proved gap"),
        gaps=True,
    )
    return Section.of(table, [chart])


def _printed_gap(row: Printed) -> float:
    return 1 - float(row["lower"]) / float(row["upper"])


def _green_cost_section(results: Results) -> Section:
    rows = [
        Row({"factor": f"{runs.records[0].instance.settings['green_cost_factor']:g}"}, runs)
        for runs in results.instances()
    ]
    fields = [key("factor", "Factor"), Field(Column("Cost"), lambda r: optimum_cell(r.results))]
    points = [(float(row.printed["factor"]), row.results.mean("best_known")) for row in rows]
    costs = [claims.optimum(row.results) for row in rows]
    finding = COST_RISES.check(claims.trend(costs, rises=True))
    notes = [
        "The first size of Table 7, with each plant's green cost multiplied by the factor. Our "
        "copy lacks the figure, so the factors are ours, and the claim is the one it implies."
    ]
    title = "Fig. 5: cost against the cost of greenness"
    table = lay_out(title, rows, fields, notes, [finding])
    titles = "Factor on the green cost", "Cost"
    chart = line_chart(title, "The optimum at each factor.", {"mip": points}, results, titles)
    return Section.of(table, [chart])


PAPER = Paper(
    citation="Mirmajlesi, Rahmani and Beshirzadeh (2023), A Novel Supply Chain Network Design "
    "Considering Customer Segmentation using Lagrangian Relaxation Algorithm.",
    layout=layout,
    quick={"customers": [6, 8, 15]},
)
