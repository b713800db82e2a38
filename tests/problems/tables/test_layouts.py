"""Tables of costs in every layout, and how they are matched to the customers and sites."""

import itertools

import numpy as np
import pandas as pd
import pytest

from problems import InputError

CUSTOMERS = "name,demand\na,1\nb,10\nc,100\n"
SITES = "name,fixed_cost\nP,7\nQ,8\n"
COST = [[1, 2], [30, 40], [500, 600]]
PAIRS = [("c", "Q", 6), ("a", "P", 1), ("b", "P", 3), ("c", "P", 5), ("a", "Q", 2), ("b", "Q", 4)]


def long(header, row="{0},{1},{2}"):
    return "\n".join([header, *(row.format(*pair) for pair in PAIRS)])


LAYOUTS = {
    "wide": ",Q,P\nc,6,5\na,2,1\nb,4,3",
    "sites in rows": "distance,b,a,c\nQ,4,2,6\nP,3,1,5",
    "no row names": "Q,P\n2,1\n4,3\n6,5",
    "no header": "c,5,6\nb,3,4\na,1,2",
    "bare": "1,2\n3,4\n5,6",
    "bare, sites in rows": "1,3,5\n2,4,6",
    "title": "Road distances\n,To,\n,P,Q\na,1,2\nb,3,4\nc,5,6",
    "totals": ",P,Q,Total\na,1,2,3\nb,3,4,7\nc,5,6,11\nTotal,9,12,21",
    "row numbers": ",name,P,Q\n0,a,1,2\n1,b,3,4\n2,c,5,6",
    "names last": "P,Q,customer\n3,4,b\n1,2,a\n5,6,c",
    "long": long("customer,site,cost"),
    "long from sites": long("from,to,Distance (km)", "{1},{0},{2}"),
    "long, value first": long("distance,u,v", "{2},{1},{0}"),
    "long, unknown headers": long("Kunde,Lager,Weg"),
    "long, further columns": long("mode,origin,destination,time,cost", "car,{0},{1},9,{2}"),
    "frame": pd.DataFrame([[2, 1], [6, 5], [4, 3]], index=list("acb"), columns=["Q", "P"]),
    "stacked frame": pd.DataFrame(PAIRS, columns=["i", "j", "km"]).set_index(["i", "j"]),
    "array": np.array([[1, 2], [3, 4], [5, 6]]),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_costs_are_matched_by_name(load, layout):
    instance = load("uflp", customers=CUSTOMERS, sites=SITES, costs=LAYOUTS[layout])
    assert (instance.cost.tolist(), instance.fixed_cost.tolist()) == (COST, [7, 8])
    assert (instance.customer_names, instance.site_names) == (("a", "b", "c"), ("P", "Q"))


@pytest.mark.parametrize("layout", [name for name in LAYOUTS if name != "no row names"])
def test_without_sites_they_are_the_cost_tables(load, layout):
    instance = load(customers=CUSTOMERS, costs=LAYOUTS[layout])
    assert sorted(instance.cost.T.tolist()) == np.transpose(COST).tolist()


@pytest.mark.parametrize("kind", ["{}", "9410{}", "N{}"])
@pytest.mark.parametrize("corner", ["", "id", "from"])
@pytest.mark.parametrize("shape", [(1, 1), (1, 3), (3, 1), (2, 2), (4, 3), (3, 4), (4, 4)])
def test_names_that_are_numbers_are_not_costs(load, kind, corner, shape):
    """Customers and sites share their names, and the table is in another order than they are."""
    names = [kind.format(k + 1) for k in range(4)]
    rows, columns = names[: shape[0]], names[: shape[1]]
    cost = np.arange(11, 11 + np.prod(shape)).reshape(shape)
    wide = pd.DataFrame(cost, rows, columns).iloc[::-1, ::-1].to_csv(index_label=corner)
    pairs = itertools.product(range(shape[1]), range(shape[0]))
    listed = "site,customer,cost\n" + "\n".join(
        f"{columns[j]},{rows[i]},{cost[i, j]}" for j, i in pairs
    )
    customers, sites = ("\n".join(["id", *side]) for side in (rows, columns))
    for costs in (wide, listed):
        assert load(customers=customers, sites=sites, costs=costs).cost.tolist() == cost.tolist()
        alone = load(costs=costs)
        read = pd.DataFrame(alone.cost, alone.customer_names, alone.site_names)
        assert read.loc[rows, columns].to_numpy().tolist() == cost.tolist()


def test_a_square_table_without_row_names_runs_in_its_headers_order(load):
    instance = load(customers=CUSTOMERS, costs="c,a,b\n0,1,2\n3,0,4\n5,6,0", customers_in_rows=True)
    assert instance.site_names == ("c", "a", "b")
    assert instance.cost.tolist() == [[3, 0, 4], [50, 60, 0], [0, 100, 200]]


def test_distances_along_a_line_are_not_names(load):
    assert load(costs="0,1,2\n1,0,1\n2,1,0").cost.shape == (3, 3)


def test_a_table_alone_has_customers_in_rows_unless_something_says_not(load):
    text = "{},a,b,c\nP,1,3,5\nQ,2,4,6"
    assert load(costs=text.format("")).customer_names == ("P", "Q")
    assert load(costs=text.format(""), sites_in_rows=True).site_names == ("P", "Q")
    assert load(costs=text.format("Warehouse")).site_names == ("P", "Q")


def test_places_that_are_called_like_fields_stay_places(load):
    instance = load(costs=",Supply 1,Supply 2,Long\nDemand 1,1,2,3\nDemand 2,4,5,6")
    assert instance.cost.tolist() == [[1, 2, 3], [4, 5, 6]]
    assert load(costs=",X,Y,Z\na,1,2,3").site_names == ("X", "Y", "Z")
    assert load(customers="name,zip\nX,1\nY,2", costs=",P\nY,1\nX,2").cost.tolist() == [[2], [1]]


def test_a_textbook_table_holds_the_whole_instance(load):
    text = ",a,b,c,Fixed cost,Capacity\nP,1,3,5,7,200\nQ,2,4,6,8,300\nDemand,1,10,100,,"
    instance = load("capacitated", costs=text)
    assert (instance.cost.tolist(), instance.capacity.tolist()) == (COST, [200, 300])
    assert load(costs=text).cost.tolist() == COST


def test_sites_may_be_some_of_the_customers(load):
    customers = "name,demand,fixed_cost\na,1,7\nb,10,8\nc,100,9"
    instance = load("uflp", customers=customers, costs=",c,a\na,1,2\nb,3,4\nc,5,6")
    assert (instance.cost.tolist(), instance.fixed_cost.tolist()) == (COST, [9, 7])


@pytest.mark.parametrize(
    ("costs", "message"),
    [
        (",P,Q\na,1,2\nB,3,4\nc,5,6", r"costs\.csv: row 3, column 1: 'B' is not .* mean 'b'"),
        (",P,Q\na,1,2\nc,5,6", r"customers\.csv: row 3, column 1 \(name\): 'b' is not"),
        (",P,R\na,1,2\nb,3,4\nc,5,6", "row 1, column 3: 'R' is not among the sites"),
        (",P,P\na,1,2\nb,3,4\nc,5,6", "row 1, column 3: the name 'P' is also at row 1, column 2"),
        (",a,b,c\nP,1,,5\nQ,2,4,6", r"row 2, column 3 \(b\): the cell is empty"),
        (",P,Q\na,,\nb,3,4\nc,5,6", "row 2, column 2 .* the cell is empty"),
        (",P,Q\na,1,\nb,3,4\nc,5,6", "row 2, column 3 .* the cell is empty"),
        (",P,Q\na,n/a,-\nb,3,4\nc,5,6", "row 2, column 2 .* not 'n/a'"),
        ("9,2\n3,4\n5,6\n7,8\n9,9", "has 5 customers, but .* has 3"),
        (long("customer,site,cost") + "\na,P,1", "row 8, .* 'a', 'P' is also in row 3"),
        (long("customer,site,cost").replace("\nb,Q,4", ""), "customer 'b' and site 'Q'"),
        (long("customer,site,km,time", "{0},{1},{2},1"), "could be the column 'km' or 'time'"),
        (long("customer,site,cost,demand", "{0},{1},{2},{2}"), "row 5, .* 'c' has 5 here, but 6"),
        (long("customer,site,cost,demand", "{0},{1},{2},1"), "demand: .* differ"),
        (long("").strip(), "a long table needs a header"),
    ],
    ids=range(15),
)
def test_faults_name_the_place(load, costs, message):
    with pytest.raises(InputError, match=message):
        load(customers=CUSTOMERS, sites=SITES, costs=costs)


def test_doubt_is_met_with_a_question(load):
    with pytest.raises(InputError, match="--column customer="):
        load(costs=long("from,to,cost"))
    assert load(costs=long("from,to,cost"), columns={"customer": "to"}).customers == 2
    with pytest.raises(InputError, match="--layout wide or --layout no-row-names"):
        load(costs="Ulm,Bonn,Kiel\n17,2,3\n40,5,6")
    assert load(costs="Ulm,Bonn,Kiel\n17,2,3\n40,5,6", layout="no-row-names").sites == 3
