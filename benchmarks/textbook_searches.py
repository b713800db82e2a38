"""How near `tabu`, `vns` and `annealing` come to the best known values on the papers' sizes."""

from collections.abc import Iterator

from benchmarks import instances as sets
from benchmarks.metaheuristics import quality
from benchmarks.options import Options
from benchmarks.tables import Table

SETS = {
    "uflp: OR-Library": sets.ORLIB,
    "p-median: pmed1 to pmed20": sets.PMED_20,
    "capacitated: Holmberg": sets.HOLMBERG,
    "disruption-profit: 49 to 150 nodes": sets.jabbarzadeh("table-scale", scenarios=[20]),
    "joint-inventory: 250 × 200": sets.diabat_largest(seeds=1),
    "fortified-inventory: 88 nodes": sets.joined(sets.najafi(0.5, 88), sets.najafi(0.05, 88)),
    "hardening: Table 12's sizes": sets.esfandiari("hardening"),
    "resilience: Table 13's sizes": sets.esfandiari("resilience"),
    "hardening-resilience: Table 13's sizes": sets.esfandiari("hardening-resilience"),
    "green-network: 50 to 250 customers": sets.mirmajlesi(50),
}


def measure(options: Options) -> Iterator[Table]:
    title = "Quality of the textbook searches"
    yield quality(title, ("tabu", "vns", "annealing"), SETS, options, mean_target=1e-3)
