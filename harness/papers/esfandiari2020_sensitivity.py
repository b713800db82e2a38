"""Tables 3 to 11 of Esfandiari et al. (2020): which sites open as one parameter varies."""

from itertools import groupby
from statistics import fmean
from typing import Any

from harness.papers import claims
from harness.papers.layout import (
    Field,
    Row,
    best_sites,
    count_sites,
    key,
    lay_out,
    optimum_cell,
    rows_for,
    sites_field,
)
from harness.papers.paper import Printed, read_printed
from harness.papers.results import Results
from harness.report import cells
from harness.report.tables import ClaimCheck, Column, Table

SUBJECTS = {
    3: "capacity",
    4: "fixed cost",
    5: "failure probability",
    6: "hardening cost",
    7: "recovery time",
    8: "recovery cost",
    9: "penalty cost",
    10: "pairs of costs, times and capacities",
    11: "pairs with the failure probability",
}
COMPARABLE = (
    "The values that vary are the paper's. It gives none of its other data, so the rest is ours: "
    "5 customers and 7 sites that are otherwise alike, close together, with budgets that do not "
    "bind. Trends compare with the paper's, and the sites themselves need not. Sites count from 1."
)
LEFT_OUT = "One printed entry is left out: it has six failure probabilities for seven sites."
FEWER_SITES = claims.Claim(
    text="Larger capacities open fewer sites.",
    unit="step",
    measure="Change in the number of open sites",
    cause="our stand-in data. The paper does not give its demands.",
)
FAVOURS_LOW = claims.Claim(
    text="The models favour the sites at which a cost, a time or a risk is low.",
    measure="Its mean at the open sites, as a share of its mean at all sites",
    cause="our stand-in data. Where two parameters vary, the other can outweigh the first.",
)


def sensitivity_tables(results: Results) -> list[Table]:
    """The nine tables, from the runs on the small instance."""
    return [_table(number, results) for number in SUBJECTS]


def _table(number: int, results: Results) -> Table:
    printed = read_printed("esfandiari2020-sensitivity", table=number)
    rows = rows_for(printed, lambda row: results.where(problem=row["problem"], **_settings(row)))
    fields = [key("problem", "Model"), key("parameter", "Parameter"), key("values", "Values")]
    if printed[0]["other"]:
        fields += [key("other", "With"), key("other_values", "Its values")]
    fields += [
        Field(Column("Open", "As printed"), lambda row: cells.plain(row.printed["open"])),
        sites_field("open", Column("Open", "Ours")),
        sites_field("protected", Column("Hardened", "Ours")),
        Field(Column("Cost", "Ours"), lambda row: optimum_cell(row.results)),
    ]
    finding = _capacity_finding(rows) if number == 3 else _preference_finding(rows)
    notes = [COMPARABLE] + [LEFT_OUT] * (number == 11)
    return lay_out(f"Table {number}: {SUBJECTS[number]}", rows, fields, notes, [finding])


def _settings(row: Printed) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    for name, text in ((row["parameter"], row["values"]), (row["other"], row["other_values"])):
        if values := [float(value) for value in text.split()]:
            settings[name] = values if len(values) > 1 else values[0]
    return settings


def _capacity_finding(rows: list[Row]) -> ClaimCheck:
    cases = []
    for _, group in groupby(rows, key=lambda row: row.printed["problem"]):
        line = list(group)
        counts = [count_sites(r.results, "open") if r.results.proved() else None for r in line]
        printed = [len(row.printed["open"].split()) for row in line]
        cases += claims.trend(counts, printed, rises=False)
    return FEWER_SITES.check(cases)


def _preference_finding(rows: list[Row]) -> ClaimCheck:
    cases = []
    for row in rows:
        values = _settings(row.printed)[row.printed["parameter"]]
        ours = best_sites(row.results, "open") if row.results.proved() else None
        theirs = [int(site) - 1 for site in row.printed["open"].split()]
        share, printed = (
            fmean(values[site] for site in sites) / fmean(values) if sites else None
            for sites in (ours, theirs)
        )
        cases.append(claims.Case(claims.below(share, 1.0), share, printed))
    return FAVOURS_LOW.check(cases)
