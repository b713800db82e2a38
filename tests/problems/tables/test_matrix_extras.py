"""Ids, totals and remarks beside a matrix are never places, and real places are never lost."""

import numpy as np
import pandas as pd
import pytest

from problems import InputError

COST = [[19, 14], [18, 13], [12, 19]]
TOWNS = ("Ash", "Birch", "Cedar")
FRAME = pd.DataFrame(COST, pd.Index(TOWNS, name="town"), ["North", "South"])
LONG = FRAME.rename_axis(columns="site").stack().rename("km").reset_index()


def beside(**columns):
    return FRAME.assign(**columns).to_csv()


def below(name, values):
    return pd.concat([FRAME, pd.DataFrame([values], [name], FRAME.columns)]).to_csv()


EXTRAS = {
    "Min": beside(Min=[14, 13, 12]),
    "Min distance": beside(**{"Min distance": [14, 13, 12]}),
    "Total cost": beside(**{"Total cost": [33, 31, 31]}),
    "Nearest": beside(Min=[14, 13, 12], Nearest=["South", "South", "North"], Max=[19, 18, 19]),
    "Average": below("Average", [16.3, 15.3]),
    "Weighted average": below("Weighted average", [17, 14]),
    "Gesamtergebnis": below("Gesamtergebnis", [49, 46]),
    "All": LONG.pivot_table("km", "town", "site", margins=True).to_csv(),
    "Total": "town,Total,North,South\nTotal,95,49,46\nAsh,33,19,14\nBirch,31,18,13\nCedar,31,12,19",
    "Subtotal": "town,North,South\nAsh,19,14\nBirch,18,13\nSubtotal,37,27\nCedar,12,19",
    "Grand Total": "Sum of km,Column Labels,,\nRow Labels,North,South,Grand Total\n"
    "Ash,19,14,33\nBirch,18,13,31\nCedar,12,19,31\nGrand Total,49,46,95",
    "zip": "town,zip,North,South\nAsh,10115,19,14\nBirch,20095,18,13\nCedar,80331,12,19",
    "Customer ID": beside(**{"Customer ID": [7, 8, 9]}),
    "Remarks": beside(Remarks=["checked", None, "2021"]),
    "Notes": beside(Notes=None),
    "Manager": beside(Manager=["Kim", "Lee", "Kim"]),
    "Site": beside(Site=["South", "South", "North"]),
    "type": "region,type,town,North,South\nA,x,Ash,19,14\nA,x,Birch,18,13\nB,y,Cedar,12,19",
    "Sum": FRAME.assign(Sum=9).rename_axis(columns="site").stack().rename("km").to_csv(),
    "region": beside(region=[1, 1, 2]),
    "population": beside(demand=1, population=[5, 6, 7]),
    "capacity": below("capacity", [5, 6]),
    "open": below("open", [1, 0]),
    "X": ",X,town,North,South\n1,1,Ash,19,14\n2,2,Birch,18,13\n3,3,Cedar,12,19",
    "Unnamed: 0": FRAME.reset_index().rename_axis("Unnamed: 0").reset_index().to_csv(),
}


@pytest.mark.parametrize("extra", EXTRAS)
@pytest.mark.parametrize("listed", [False, True])
def test_a_line_that_is_no_place_is_skipped_and_reported(load, said, extra, listed):
    sites = {"sites": "name\nNorth\nSouth"} if listed else {}
    instance = load(costs=EXTRAS[extra], **sites)
    assert (instance.customer_names, instance.site_names) == (TOWNS, ("North", "South"))
    assert instance.cost.tolist() == COST
    assert any(line.startswith("warning") and repr(extra) in line for line in said)


@pytest.mark.parametrize("header", ["zone", "id", "customer", "tract", "GEOID"])
def test_ids_after_row_numbers_are_the_names(load, header):
    instance = load(costs=f",{header},North,South\n0,3,19,14\n1,5,18,13\n2,8,12,19")
    assert (instance.customer_names, instance.cost.tolist()) == (("3", "5", "8"), COST)


@pytest.mark.parametrize(
    ("costs", "name"),
    [
        (beside(Max=[15, 15, 15]), "Max"),
        (",Depot,North,South\n0,3,19,14\n1,5,18,13\n2,8,12,19", "Depot"),
        (",A,B,Kleinste\na,1,9,1\nb,8,2,2\nc,3,7,3\nd,6,4,4", "Kleinste"),
        (
            ",Kunden,A,B\n" + "\n".join(f"c{k},{k * 37},{k}.5,{9 - k}.25" for k in range(6)),
            "Kunden",
        ),
    ],
)
def test_a_doubtful_column_is_asked_about(load, costs, name):
    with pytest.raises(InputError, match=f'--ignore "{name}", or give --keep "{name}"'):
        load(costs=costs)
    kept, left = load(costs=costs, keep=name), load(costs=costs, ignore=[name])
    assert set(kept.site_names) - set(left.site_names) == {name}
    assert np.delete(kept.cost, kept.site_names.index(name), 1).tolist() == left.cost.tolist()


@pytest.mark.parametrize(
    "header",
    ["Best,Max,Oslo", "Plant,Hub,Depot", "ID,MT,WY", "ABQ,ORD,MAX", "Zone A,Zone B,Zone C"],
)
def test_places_with_unlucky_names_stay(load, header):
    assert load(costs=f",{header}\na,4,2,3\nb,1,5,9").site_names == tuple(header.split(","))


def test_a_header_may_take_two_rows(load):
    for rows in ("site,North,South\ntown,,", "town,North,South\n,km,km"):
        instance = load(costs=rows + "\n" + FRAME.to_csv(header=False))
        assert (instance.customer_names, instance.cost.tolist()) == (TOWNS, COST)


def test_a_place_that_a_table_lists_stays(load):
    assert load(costs=beside(Min=[14, 13, 12]), sites="name\nNorth\nSouth\nMin").sites == 3


def test_costs_that_went_wrong_are_not_remarks(load):
    for cells in (["12 km", "9 km", "7 km"], ["#REF!"] * 3, [4, "closed", 5], [None] * 3):
        with pytest.raises(InputError, match=r"column 4 \(West\)"):
            load(costs=beside(West=cells))


def test_a_mistyped_cost_does_not_make_its_column_names(load):
    with pytest.raises(InputError, match=r"row 2, column 1 \(V1\): expected a number"):
        load(costs="V1,V2\n#DIV/0!,4\n8,3")


def test_names_may_follow_the_costs_and_an_id(load):
    instance = load(costs="Remarks,South,North,zip,town\nok,14,19,7,Ash\n,13,18,9,Birch")
    assert (instance.customer_names, instance.cost.tolist()) == (TOWNS[:2], [[14, 19], [13, 18]])


def test_a_list_has_no_totals_but_may_have_a_town_called_max(load):
    towns = "name,x,y,demand\nAsh,0,0,4\nBirch,3,4,2\n"
    assert load(customers=towns + "Average,1.5,2,3\nTotal,,,6").customers == 2
    assert load(customers=towns + "Max,1,1,1").customers == 3
    with pytest.raises(InputError, match='--keep "Max"'):
        load(customers=towns + "Max,3,4,4")
    with pytest.raises(InputError, match='--keep "All"'):
        load(customers=towns + "All,1.5,2,6")


def test_ignore_leaves_a_place_out_of_every_table(load):
    customers = "name,demand,visits\nAsh,1,5\nBirch,10,5\nCedar,100,5"
    for costs in (FRAME.to_csv(), LONG.to_csv(index=False)):
        instance = load(customers=customers, costs=costs, ignore=["birch", "North"])
        assert instance.cost.tolist() == [[14], [1900]]
    assert load(costs=",7,8\n3,8,3\n4,3,9\n5,1,2", ignore=3).cost.tolist() == [[3, 9], [1, 2]]
    assert load(customers="x,y,visits\n0,0,5\n0,2,7", ignore="visits").cost[0, 1] == 2
    with pytest.raises(InputError, match="--ignore Nroth: no table has"):
        load(costs=FRAME.to_csv(), ignore="Nroth")
