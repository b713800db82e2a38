"""Tables fill the fields of any assignment model, and public ones give their known optima."""

import itertools

import numpy as np
import pandas as pd
import pytest

from problems import InputError, all_problems, instance_from_tables
from tests.support import load_case, public_data

TOWNS = "town,lat,long,Pop 2020\nA,0,0,2\nB,1,0,3"
ASSIGNMENT_MODELS = [name for name, model in all_problems().items() if "primary" in model.parts]


@pytest.mark.parametrize("problem", ASSIGNMENT_MODELS)
def test_every_model_survives_being_taken_apart_into_tables(problem):
    instance, _, _ = load_case(f"{problem}-1")
    tables = {k: {"name": [f"{k[0]}{i}" for i in range(n)]} for k, n in instance.sizes.items()}
    matrices, settings = {}, {}
    for field, spec in instance.specs().items():
        value = getattr(instance, field)
        if spec.axes == ("customers", "sites"):
            frame = pd.DataFrame(value, tables["customers"]["name"], tables["sites"]["name"])
            matrices[field] = frame.iloc[::-1, ::-1]
        elif spec.axes in (("customers",), ("sites",)):
            tables[spec.axes[0]][field.replace("_", " ").title()] = value
        elif spec.axes[1:] == ("sites",):
            tables["sites"] |= {f"{field} {k + 1}": row for k, row in enumerate(value)}
        else:
            settings[field] = np.asarray(value).tolist()
    imported = instance_from_tables(
        problem,
        customers=tables["customers"],
        sites=tables["sites"],
        total_costs="cost" in matrices,
        costs=matrices.pop("cost" if "cost" in matrices else "unit_cost"),
        matrices=matrices,
        settings=settings,
    )
    assert imported.digest() == instance.digest()


def test_great_circle_costs_and_their_options(load):
    def degree(**options):
        return load(customers=TOWNS, **options).cost[0, 1]

    assert degree() == pytest.approx(2 * 69.094, rel=1e-4)
    assert degree(unit="km", rate=0.5) == pytest.approx(111.195, rel=1e-4)
    assert degree(total_costs=True) == degree(settings={"demand": 1}) == degree() / 2
    assert load(customers="x,y,t\n0,0,5\n0,1,1", columns={"demand": "T"}).cost[0, 1] == 5
    instance = load(customers=TOWNS)
    assert (instance.geographic, instance.site_coordinates.tolist()) == (True, [[0, 0], [0, 1]])


def test_unit_costs_are_not_weighed_and_settings_fill_whole_fields(load):
    fields = all_problems()["resilience"].instance.specs().keys() - {"demand", "unit_cost"}
    instance = load("resilience", customers=TOWNS, settings=dict.fromkeys(fields, 0.5))
    assert instance.unit_cost[0, 1] == pytest.approx(69.094, rel=1e-4)
    assert (instance.demand.tolist(), instance.capacity.tolist()) == ([2, 3], [0.5, 0.5])


def test_demand_is_1_only_if_no_column_could_be_it(load):
    assert load(customers="x,y,capacity\n0,0,5\n0,2,7").cost.tolist() == [[0, 2], [2, 0]]
    with pytest.raises(InputError, match="unused: 'visits'"):
        load(customers="x,y,visits\n0,0,5\n0,2,7")


def test_it_says_what_it_understood(load):
    said = []
    load(customers=TOWNS, explain=said.append)
    for phrase in ("2 customers from column 'town'", "demand: column 'Pop 2020'", "great-circle"):
        assert any(phrase in line for line in said)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"settings": {"demnd": 1}}, "did you mean 'demand'"),
        ({"settings": {"p": "two"}}, "field 'p': expected a number"),
        ({"settings": {"demand": [1]}}, "field 'demand': has 1 entries"),
        ({"columns": {"demand": "Pop 2021"}}, "unknown column 'Pop 2021'; did you mean 'Pop 2020'"),
        ({"columns": {"demnd": "lat"}}, "did you mean 'demand'"),
        ({"sites": "name,x,y\nP,0,0"}, r"sites\.csv: distances need .* longitude and latitude"),
        ({"unit": "mile"}, "did you mean 'miles'"),
        ({"rate": -1}, "above 0"),
        ({"encoding": "klingon"}, "unknown encoding"),
        ({"problem": "capacitated"}, "needs 'fixed_cost'"),
    ],
)
def test_wrong_options_are_refused(load, options, message):
    with pytest.raises(InputError, match=message):
        load(customers=TOWNS, **options)


def optimum(instance):
    sizes = [instance.p] if hasattr(instance, "p") else range(1, instance.sites + 1)
    fixed_cost = getattr(instance, "fixed_cost", np.zeros(instance.sites))
    choices = (list(c) for k in sizes for c in itertools.combinations(range(instance.sites), k))
    return min(fixed_cost[c].sum() + instance.cost[:, c].min(axis=1).sum() for c in choices)


@pytest.mark.parametrize(
    ("folder", "customers", "costs", "p", "expected"),
    [
        ("spopt_san_francisco", "SF_demand*", "SF_network*", 4, 2_848_268_129.71),
        ("spopt_san_francisco", None, "SF_network*", 4, 2_848_268_129.71),
        ("lokigi", "brighton_demand*", "brighton_travel*", 2, 117_524_339.62),
        ("nhsathe", "Database.csv", "distance.csv", 3, 1_679_662.28),
        ("pyomo_book", None, "wl_data.xlsx", 2, 2745),
        ("gilman_9node", "9node.xlsx", "9node.xlsx", None, 1112.524),
    ],
)
def test_users_files_give_their_optima(folder, customers, costs, p, expected):
    files = public_data("user-files", folder)
    instance = instance_from_tables(
        "p-median" if p else "uflp",
        customers=customers and next(files.glob(customers)),
        costs=next(files.glob(costs)),
        settings={"p": p} if p else {},
        sites_in_rows=folder == "pyomo_book",
        explain=print,
    )
    assert optimum(instance) == pytest.approx(expected, abs=0.005)
