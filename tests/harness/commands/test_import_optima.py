"""Small tables as users save them, from the command line to an optimum found by enumeration."""

import itertools
import shlex

import numpy as np
import pytest
from scipy.optimize import linprog

from harness.cli import main
from problems import read_instance

FILES = {
    "line.csv": "name,x,y,demand\nAsh,0,0,5\nBirch,10,0,5\nCedar,20,0,6",
    "existing.csv": "name,x,y,open,capacity\nOld,5,0,yes,20\n"
    "West,0,0,,20\nMid,10,0,,20\nEast,20,0,,5",
    "zones.csv": ",zone,North,South\n0,3,19,14\n1,5,18,13\n2,8,12,19",
    "min.csv": "town,North,South,Min\nAsh,19,14,14\nBirch,18,13,13\nCedar,12,19,12",
    "demand.csv": "name,demand\nAsh,10\nBirch,20\nCedar,30",
    "times.csv": "from_id,to_id,travel_time\nAsh,North,9\nAsh,South,4\nBirch,South,3\n"
    "Cedar,North,2\nCedar,West,6",
    "gaps.csv": ",North,South,West\nAsh,9,4,Inf\nBirch,NA,3,\nCedar,2,Inf,6",
    "three.csv": "name,fixed cost\nNorth,10\nSouth,10\nWest,10",
    "numbered.csv": "0,1,2\n9,8,7\n8,8,8\n7,6,6\n6,6,6",
    "ones.csv": "name,demand\nAsh,1\nBirch,1\nCedar,1",
    "freight.csv": "Freight,Ash,Birch,Cedar\nAsh,0,1,1\nBirch,9,0,5\nCedar,9,4,0",
    "lanes.csv": "from,to,cost\nAsh,Ash,0\nAsh,Birch,1\nAsh,Cedar,1\nBirch,Ash,9\nBirch,Birch,0\n"
    "Birch,Cedar,5\nCedar,Ash,9\nCedar,Birch,4\nCedar,Cedar,0",
    "rising.csv": "name,demand\nAsh,1\nBirch,2\nCedar,3",
    "two.csv": "name,fixed cost\nNorth,10\nSouth,12",
    "r.csv": "V1,V2\n9,4\n8,3\n2,9",
    "orders.csv": "customer,product,demand,x,y\nAsh,red,4,0,0\nAsh,blue,6,0,0\nBirch,red,3,3,4",
    "blocks.csv": "Plant,Customer,Distance,,Customer,Customer,Distance\nP1,Ash,4,,Ash,Ash,0\n"
    "P1,Birch,7,,Ash,Birch,5\nP2,Ash,6,,Birch,Ash,5\nP2,Birch,2,,Birch,Birch,0",
    "points.csv": "id,geometry\nAsh,POINT (10 50)\nBirch,POINT (11 50)",
    "remarks.csv": "town,North,South,Remarks\nAsh,19,14,checked\nBirch,18,13,",
    "pair.csv": "name,x,y,demand\nAsh,0,0,5\nBirch,10,0,5",
    "more.csv": "name,x,y,demand\nCedar,20,0,50",
    "rent.csv": "name,x,y,Large\nNorth,0,0,900\nSouth,10,0,700",
    "room.csv": "name,x,y,Large\nNorth,0,0,10\nSouth,10,0,12",
    "plan.csv": ",Ash,Birch,Cedar,Fixed cost,Capacity\nNorth,1,2,3,20,10\nSouth,3,2,1,20,10\n"
    "Demand,6,6,6,,",
    "gis-town.csv": "name,X,Y\nAsh,10,70",
    "gis-sites.csv": "name,X,Y\nEast,12,70\nNorth,10,71",
}
ONE, TWO = "p-median --set p=1", "p-median --set p=2"
EXISTING = "capacitated-p-median --set p=2 --customers line.csv --sites existing.csv"
RENT = "capacitated --customers pair.csv --sites rent.csv --sites room.csv"
GIS = f"{ONE} --customers gis-town.csv --sites gis-sites.csv --unit km"


@pytest.fixture
def depotbench(tmp_path, monkeypatch, capsys):
    """Runs `depotbench import` beside the tables, and gives its exit code and what it printed."""
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)

    def run(arguments):
        with pytest.raises(SystemExit) as stop:
            main(["import", *shlex.split(arguments), "-o", "out.json"])
        return stop.value.code, "".join(capsys.readouterr())

    return run


def optimum(instance):
    """The least cost over every set of sites and every assignment, and the sites' names."""
    sites, customers = range(instance.sites), range(instance.customers)
    demand = getattr(instance, "demand", np.zeros(instance.customers))
    capacity = getattr(instance, "capacity", np.inf)
    fixed_cost = getattr(instance, "fixed_cost", np.zeros(instance.sites))
    most = getattr(instance, "max_sites", None) or instance.sites
    sizes = [instance.p] if hasattr(instance, "p") else range(instance.min_sites or 1, most + 1)
    cost, best = min(
        (fixed_cost[list(chosen)].sum() + instance.cost[customers, primary].sum(), chosen)
        for size in sizes
        for chosen in itertools.combinations(sites, size)
        if set(instance.required_sites) <= set(chosen) <= set(sites) - set(instance.excluded_sites)
        for primary in itertools.product(chosen, repeat=instance.customers)
        if (np.bincount(primary, demand, instance.sites) <= capacity).all()
    )
    return cost, " ".join(instance.site_names[site] for site in best)


@pytest.mark.parametrize(
    ("arguments", "cost", "sites"),
    [
        (f"{EXISTING} --column required=open", 85, "Old Mid"),
        (f"{EXISTING} --required Old", 85, "Old Mid"),
        (EXISTING, 60, "West Mid"),
        (f"{EXISTING} --excluded West --excluded East", 85, "Old Mid"),
        (f"{ONE} --costs zones.csv", 46, "South"),
        (f"{ONE} --costs min.csv", 46, "South"),
        (f"{ONE} --costs min.csv --keep Min --ignore Cedar --ignore South", 27, "Min"),
        (f"{TWO} --customers demand.csv --costs times.csv --missing unusable", 160, "North South"),
        (f"{TWO} --customers demand.csv --costs gaps.csv --missing unusable", 160, "North South"),
        (f"{TWO} --costs min.csv --unusable-from 19", 39, "North South"),
        ("uflp --sites three.csv --costs numbered.csv --in-order", 37, "West"),
        (
            "uflp --sites three.csv --costs numbered.csv --in-order --set min_sites=3",
            57,
            "North South West",
        ),
        (f"{ONE} --customers ones.csv --costs freight.csv --sites-in-rows", 2, "Ash"),
        (f"{ONE} --customers ones.csv --costs freight.csv --customers-in-rows", 5, "Birch"),
        (f"{ONE} --customers ones.csv --costs lanes.csv --column site=from", 2, "Ash"),
        ("uflp --customers rising.csv --sites two.csv --costs r.csv --in-order", 38, "North South"),
        (
            "uflp --customers rising.csv --sites two.csv --costs r.csv --in-order "
            "--set max_sites=1",
            41,
            "North",
        ),
        (f"{ONE} --customers orders.csv --sum-rows", 15, "Ash"),
        (f"{ONE} --costs blocks.csv", 8, "P2"),
        (f"{ONE} --costs blocks.csv --range costs=A1:C4 --missing unusable", 11, "P1"),
        (f"{ONE} --customers points.csv", 44.41, "Ash"),
        (f"{ONE} --costs remarks.csv", 27, "South"),
        (f"{ONE} --customers pair.csv --customers more.csv", 150, "Cedar"),
        (f"{RENT} --column sites1.fixed_cost=Large --column sites2.capacity=Large", 750, "South"),
        (f"{GIS} --column longitude=X --column latitude=Y", 76.06, "East"),
    ],
)
def test_the_instance_has_the_right_optimum(depotbench, arguments, cost, sites):
    code, printed = depotbench(arguments)
    assert code == 0, printed
    assert optimum(read_instance("out.json")) == (pytest.approx(cost, abs=0.005), sites)


def test_demand_that_may_be_split(depotbench):
    code, printed = depotbench("split-capacitated --costs plan.csv")
    assert code == 0, printed
    instance = read_instance("out.json")
    loads, shares = np.kron(instance.demand, np.eye(2)), np.kron(np.eye(3), np.ones(2))
    serving = linprog(instance.cost.ravel(), loads, instance.capacity, shares, np.ones(3))
    assert instance.fixed_cost.sum() + serving.fun == pytest.approx(64)


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        (f"{TWO} --customers demand.csv --costs times.csv", "--missing unusable"),
        (f"{TWO} --customers demand.csv --costs gaps.csv", "--missing unusable"),
        ("uflp --sites three.csv --costs numbered.csv", "--in-order"),
        (f"{ONE} --customers ones.csv --costs freight.csv", "--sites-in-rows"),
        (f"{ONE} --customers ones.csv --costs lanes.csv", "--column site=from"),
        ("uflp --customers rising.csv --sites two.csv --costs r.csv", "--in-order"),
        (f"{ONE} --customers orders.csv", "--sum-rows"),
        (f"{RENT} --column fixed_cost=Large --column capacity=Large", "--column sites1."),
        (GIS, "--column longitude=X --column latitude=Y"),
        (f"{ONE} --costs min.csv --costs zones.csv", "--costs takes one table"),
        (f"{ONE} --costs min.csv --sites-in-rows --customers-in-rows", "not both"),
    ],
)
def test_doubt_stops_the_import_and_names_the_remedy(depotbench, tmp_path, arguments, remedy):
    code, printed = depotbench(arguments)
    assert (code, printed.count("\n"), (tmp_path / "out.json").exists()) == (2, 1, False)
    assert remedy in printed
