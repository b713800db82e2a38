"""Which way round a table of costs is, and matching it to the other tables by position."""

import io

import numpy as np
import pandas as pd
import pytest

from problems import InputError

TOWNS = "name,demand\nAsh,1\nBirch,2\nCedar,3"
SITES = "name,fixed cost\nNorth,10\nSouth,12"
NAMES = ["Ash", "Birch", "Cedar"]
ONE_WAY = pd.DataFrame([[0, 1, 1], [9, 0, 5], [9, 4, 0]], NAMES, NAMES)
LANES = ONE_WAY.stack().rename_axis(["from", "to"]).rename("cost").reset_index()


@pytest.mark.parametrize(
    "costs",
    [
        ONE_WAY.to_csv(index_label="Freight"),
        ONE_WAY.iloc[::-1].to_csv(index_label="from/to"),
        ONE_WAY.to_csv(index=False),
        ONE_WAY.to_csv(index=False, header=False),
        ONE_WAY,
    ],
    ids=range(5),
)
def test_a_one_way_matrix_needs_its_direction(load, costs):
    for customers in ({"customers": TOWNS}, {}):
        with pytest.raises(InputError, match="--sites-in-rows or --customers-in-rows"):
            load(costs=costs, **customers)
    options = {"customers": TOWNS, "costs": costs, "total_costs": True}
    assert sorted(load(**options, sites_in_rows=True).cost.sum(axis=0)) == [2, 13, 14]
    assert load(**options, customers_in_rows=True).cost.sum(axis=0).tolist() == [18, 5, 6]


def test_one_way_lanes_need_their_direction(load):
    with pytest.raises(InputError, match="--column site=from or --column site=to"):
        load(customers=TOWNS, costs=LANES.to_csv(index=False))
    instance = load(costs=LANES.to_csv(index=False), columns={"site": "from"})
    assert instance.cost.tolist() == ONE_WAY.T.to_numpy().tolist()


def test_the_direction_is_not_asked_for_where_the_table_settles_it(load):
    turned = ONE_WAY.T.to_numpy().tolist()
    assert load(costs=ONE_WAY.to_csv(index_label="depot")).cost.tolist() == turned
    assert load(costs=ONE_WAY.T.to_csv(index_label="km to depot")).cost.tolist() == turned
    assert load(costs=LANES.rename(columns={"from": "site"})).cost.tolist() == turned
    assert load(costs=ONE_WAY.T.to_numpy()).cost.tolist() == turned
    assert load(costs=ONE_WAY + ONE_WAY.T).cost[0].tolist() == [0, 10, 10]
    assert load(costs=LANES.assign(cost=1)).sites == 3
    assert load(costs=",Customer 1,Customer 2\nDepot 1,4,5").site_names == ("Depot 1",)


def test_one_set_of_places_may_have_all_its_fields_in_columns(load):
    instance = load("uflp", costs=",a,b,Demand,Fixed cost\na,0,4,2,7\nb,4,0,3,8")
    assert (instance.cost.tolist(), instance.fixed_cost.tolist()) == ([[0, 8], [12, 0]], [7, 8])


@pytest.mark.parametrize(
    "costs",
    [
        "V1,V2\n9,4\n8,3\n2,9",
        "x1,x2\n9,4\n8,3\n2,9",
        "0,1\n9,4\n8,3\n2,9",
        "1,2\n9,4\n8,3\n2,9",
        ",0,1\n0,9,4\n1,8,3\n2,2,9",
        '"","V1","V2"\n"1",9,4\n"2",8,3\n"3",2,9',
        '"V1" "V2"\n"1" 9 4\n"2" 8 3\n"3" 2 9',
        "V1,V2,V3\n9,8,2\n4,3,9",
        "town,V1,V2\nCedar,2,9\nAsh,9,4\nBirch,8,3",
        "N,S\n9.0,4\n8,3\n2,9",
    ],
)
def test_placeholders_are_matched_in_order_when_asked(load, costs):
    tables = {"customers": TOWNS, "sites": SITES, "costs": costs}
    with pytest.raises(InputError, match="--in-order"):
        load("uflp", **tables)
    instance = load("uflp", **tables, in_order=True)
    assert instance.cost.tolist() == [[9, 4], [16, 6], [6, 27]]
    assert (instance.customer_names, instance.site_names) == (tuple(NAMES), ("North", "South"))


@pytest.mark.parametrize("header", ["0,1,2", "1,2,3"])
@pytest.mark.parametrize("customers", [2, 3, 4])
def test_a_numbered_header_is_no_customer(load, header, customers):
    rows = [[9, 8, 7], [8, 8, 8], [7, 6, 6], [6, 6, 6]][:customers]
    costs = "\n".join([header, *(",".join(map(str, row)) for row in rows)])
    tables = {"sites": "name,fixed cost\nNorth,10\nSouth,10\nWest,10", "costs": costs}
    with pytest.raises(InputError, match="--in-order"):
        load("uflp", **tables)
    assert load("uflp", **tables, in_order=True).cost.tolist() == rows
    assert load("uflp", **tables, layout="no-row-names").cost.tolist() == rows


@pytest.mark.parametrize(
    ("costs", "layout"),
    [
        ("101,102,103\n9,4,7\n8,3,1", "no-row-names"),
        ("80331,10115,20095\n9,4,7\n8,3,1", "no-row-names"),
        ("17,40,23\n9.5,4.5,7.5\n8.5,3.5,1.5", "no-row-names"),
        ("17,9.5,4.5\n40,8.5,3.5\n23,2.5,9.5", "no-header"),
    ],
)
def test_numbers_that_may_be_ids_are_asked_about(load, costs, layout):
    with pytest.raises(InputError, match=f"--layout {layout} if it holds names"):
        load(costs=costs)
    assert (
        load(costs=costs, layout=layout).cost.size,
        load(costs=costs, layout="bare").cost.size,
    ) == (6, 9)


def test_placeholders_of_a_square_matrix_may_be_the_customers(load):
    instance = load("uflp", customers=SITES, costs="V1,V2\n0,3\n3,0", in_order=True)
    assert (instance.site_names, instance.fixed_cost.tolist()) == (("North", "South"), [10, 12])


def test_a_numbered_edge_agrees_with_a_table_only_by_chance(load):
    instance = load(customers="id\n1\n2", costs="1,2\n9.5,4.5\n8.5,3.5")
    assert instance.cost.tolist() == [[9.5, 4.5], [8.5, 3.5]]
    instance = load(sites="id\n0\n1", costs=",town,0,1\n0,Ash,9,4\n1,Birch,8,3")
    assert instance.cost.tolist() == [[9, 4], [8, 3]]


def test_in_order_overrules_names_and_says_so(load, said):
    costs = ",South,North\nAsh,9,4\nBirch,8,3\nCedar,2,9"
    instance = load(customers=TOWNS, sites=SITES, costs=costs, in_order=True)
    assert instance.cost[0].tolist() == [9, 4]
    assert any("'South' stands at another position" in line for line in said)
    load(sites=SITES, costs="V2,V1\n9,4", in_order=True)
    assert any("numbers run in another order" in line for line in said)


def test_row_numbers_do_not_hide_names_that_disagree(load):
    with pytest.raises(InputError, match="'Brich' is not among the customers"):
        load(customers=",name,demand\n0,Ash,1\n1,Birch,2", costs=",name,P\n0,Brich,5\n1,Ash,6")


@pytest.mark.parametrize("rows", [[0, 1, 3, 4], [4, 0, 3], slice(1, None), slice(None, None, 2)])
@pytest.mark.parametrize("scale", [1, 0.5])
def test_the_index_of_a_frame_is_never_data(load, rows, scale):
    costs = (pd.DataFrame([[50, 60], [10, 20], [900, 900], [70, 80], [30, 40]]) * scale).iloc[rows]
    assert load(costs=costs).cost.tolist() == costs.to_numpy().tolist()
    assert load(costs=costs.T).cost.tolist() == costs.T.to_numpy().tolist()


def test_the_numbers_of_an_array_are_never_names(load):
    for array in ([[1, 2, 3], [9, 5, 6]], [[0, 7], [1, 5], [2, 6]]):
        assert load(costs=np.array(array)).cost.tolist() == array


def test_ids_that_pandas_holds_as_a_range_are_matched_by_name(load):
    text = ",North,South\n1,10.5,20.5\n2,30.5,40.5\n3,50.5,60.5"
    read = pd.read_csv(io.StringIO(text), index_col=0)
    ranged = read.set_axis(pd.RangeIndex(1, 4))
    for costs in (text, read, ranged, ranged.T):
        instance = load(customers="customer,demand\n3,1000\n1,1\n2,10", costs=costs)
        assert instance.cost.tolist() == [[50500, 60500], [10.5, 20.5], [305, 405]]
    assert load(customers=TOWNS, costs=ranged).cost[:, 0].tolist() == [10.5, 61, 151.5]


def test_a_default_index_that_may_be_ids_is_asked_about(load):
    tables = {"customers": "id,demand\n1,10\n0,1", "costs": pd.DataFrame({"P": [5.5, 7.5]})}
    with pytest.raises(InputError, match=r"in_order=True .* rename_axis"):
        load(**tables)
    assert load(**tables, in_order=True).cost.tolist() == [[55], [7.5]]
    tables["costs"] = tables["costs"].rename_axis(index="id")
    assert load(**tables).cost.tolist() == [[75], [5.5]]


def test_every_level_of_a_pivot_table_is_a_label(load):
    pairs = LANES.assign(depot=LANES["to"] + " DC", number=LANES["from"].map(len))
    pivot = pairs.pivot_table(["cost"], ["from", "number"], "depot")
    instance = load(costs=pivot)
    assert (instance.customer_names, instance.site_names[0]) == (tuple(NAMES), "Ash DC")
    assert instance.cost.tolist() == ONE_WAY.to_numpy().tolist()
