"""Unusable pairs, required and excluded sites, and limits on the number of sites."""

from math import inf

import numpy as np
import pandas as pd
import pytest

from problems import InputError

TOWNS = "name,demand\nAsh,10\nBirch,20\nCedar,30"
COST = [[90, 40, inf], [inf, 60, inf], [60, inf, 180]]
PAIRS = ["Ash,North,9", "Ash,South,4", "Birch,South,3", "Cedar,North,2", "Cedar,West,6"]
GAPS = [[9, 4, np.nan], [np.nan, 3, np.inf], [2, np.nan, 6]]
SPARSE = {
    "r5py": "\n".join(["from_id,to_id,travel_time", *PAIRS]),
    "r5py percentile": "\n".join(["from_id,to_id,travel_time_p50", *PAIRS, "Birch,West,"]),
    "QGIS": "\n".join(["InputID,TargetID,Distance", *PAIRS, "Birch,West,NULL"]),
    "R melt": "\n".join([",Var1,Var2,Freq", *(f"{k + 1},{p}" for k, p in enumerate(PAIRS))]),
    "ArcGIS": "\n".join(
        ["OriginID,DestinationID,Total_Length,DestinationRank"]
        + [f"{pair},{rank}" for pair, rank in zip(PAIRS, (2, 1, 1, 1, 2), strict=True)]
    ),
    "matrix": ",North,South,West\nAsh,9,4,Inf\nBirch,NA,3,\nCedar,2,Inf,6",
    "no row names": "North,South,West\n9,4,-\n#N/A,3,null\n2,nan,6",
    "no header": "Ash,9,4,NA\nBirch,NA,3,NA\nCedar,2,NA,6",
    "bare": "9,4,inf\nnan,3,\n2,inf,6",
    "frame": pd.DataFrame(GAPS, ["Ash", "Birch", "Cedar"], ["North", "South", "West"]),
    "array": np.array(GAPS),
}


@pytest.mark.parametrize("form", SPARSE)
def test_missing_pairs_are_unusable_only_when_asked(load, said, form):
    with pytest.raises(InputError, match="give --missing unusable"):
        load(customers=TOWNS, costs=SPARSE[form])
    assert load(customers=TOWNS, costs=SPARSE[form], missing="unusable").cost.tolist() == COST
    assert "4 of the 9 pairs cannot be used" in said


@pytest.mark.parametrize("costs", [",4\n3,5\n2,", "NA,4\n3,5\n2,NA"])
def test_the_corner_of_a_bare_matrix_may_be_a_gap(load, costs):
    instance = load(customers=TOWNS, sites="name\nP\nQ", costs=costs, missing="unusable")
    assert instance.cost.tolist() == [[inf, 40], [60, 100], [60, inf]]


def test_places_without_any_pair_are_kept_and_named(load, said):
    tables = {"customers": TOWNS + "\nIsland,0", "sites": "name\nNorth\nSouth\nWest\nFar"}
    instance = load(**tables, costs=SPARSE["r5py"], missing="unusable")
    assert instance.cost.tolist() == [*([*row, inf] for row in COST), [inf] * 4]
    assert "warning: the instance is infeasible, since no site can serve 'Island'" in said
    assert load(costs=np.array([[1, 2], [np.nan, np.nan]]), missing="unusable").customers == 2
    with pytest.raises(InputError, match=r"'Cedar' is not among .* did you mean 'Ceder'"):
        load(customers=TOWNS.replace("Cedar", "Ceder"), costs=SPARSE["r5py"], missing="unusable")


def test_numbered_pairs_under_unknown_headers_are_no_matrix(load):
    tables = {"customers": "id\n1\n2", "costs": "u,v,w\n1,7,1.5\n1,8,2\n2,7,3"}
    assert load(**tables, missing="unusable").cost.tolist() == [[1.5, 2], [3, inf]]


def test_half_a_distance_chart_is_pointed_out(load, said):
    chart = ",a,b,c\na,-,,\nb,4,-,\nc,5,6,-"
    load(costs=chart, missing="unusable", customers_in_rows=True)
    assert all(any(words in line for line in said) for words in ("own place", "other half"))


def test_a_model_that_needs_every_pair_says_so(load):
    with pytest.raises(InputError, match="--missing does not apply: resilience needs a cost"):
        load("resilience", costs=SPARSE["matrix"], missing="unusable")


@pytest.mark.parametrize("large", [9999, 1e6, 1e9, 2147483647])
def test_a_large_cost_is_pointed_out_with_its_remedy(load, said, large):
    costs = pd.DataFrame(np.where(np.isfinite(GAPS), GAPS, large)).to_csv(index=False, header=False)
    load(customers=TOWNS, costs=costs)
    assert any(line.endswith(f"--unusable-from {large:.0f}") for line in said)
    assert load(customers=TOWNS, costs=costs, unusable_from=large).cost.tolist() == COST
    assert not any(line.startswith("warning") for line in said)


def test_a_far_customer_is_no_large_cost_but_can_be_cut_off(load, said):
    towns = "x,y\n0,0\n0,1\n0,2\n0,1000"
    load(customers=towns)
    assert not any(line.startswith("warning") for line in said)
    assert load(customers=towns, unusable_from=2).cost[0].tolist() == [0, 1, inf, inf]


@pytest.mark.parametrize(
    "marks", [("yes", "", "no"), ("1", "0", "0"), ("TRUE", "NA", "FALSE"), ("existing", "new", "")]
)
def test_required_sites_come_from_a_column_in_any_table(load, marks):
    def read(**tables):
        return load(**tables, columns={"required": "open"}).required_sites

    rows = list(zip("PQR", marks, strict=True))
    sites = "name,x,y,open\n" + "\n".join(f"{name},0,0,{mark}" for name, mark in rows)
    assert read(customers="x,y\n0,0", sites=sites) == read(customers=sites) == (0,)
    assert read(costs=",P,Q,R\na,4,2,3\nopen," + ",".join(marks)) == (0,)
    assert read(costs="customer,site,km,open\n" + "\n".join(f"a,{n},5,{m}" for n, m in rows)) == (
        0,
    )


def test_names_columns_and_settings_add_up(load):
    sites = "id,x,y,Excluded\n7,0,0,\n8,0,0,x\n9,0,0,\n10,0,0,\n11,0,0,"
    settings = {"fixed_cost": 1, "min_sites": 2, "max_sites": 3, "required_sites": [4]}
    instance = load(
        "uflp", customers="x,y\n0,0", sites=sites, required=9, excluded=["7"], settings=settings
    )
    assert (instance.required_sites, instance.excluded_sites) == ((2, 4), (0, 1))
    assert (instance.min_sites, instance.max_sites) == (2, 3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"required": "Nort"}, "'Nort' is not among the sites .* did you mean 'North'"),
        ({"required": "North", "excluded": "North"}, "North.* is in 'required_sites' too"),
        ({"columns": {"required": "open"}}, r"row 3, column 4 \(open\): expected yes or no"),
        ({"settings": {"max_sites": 1}}, "unknown p-median field 'max_sites'"),
    ],
)
def test_wrong_constraints_are_refused(load, options, message):
    with pytest.raises(InputError, match=message):
        load(customers="name,x,y,open\nNorth,0,0,yes\nSouth,0,1,maybe", **options)
