"""Several tables of one kind, several rows of one customer, and several tables on one sheet."""

import pandas as pd
import pytest

from problems import InputError

TOWNS = "name,x,y,demand\nAsh,0,0,5\nBirch,3,4,2"
COST = [[0, 25], [10, 0]]


@pytest.mark.parametrize(
    "tables",
    [
        ["name,x,y,demand\nAsh,0,0,5", "Demand,town,Y,X\n2,Birch,4,3"],
        [",name,x,y,demand\n0,Ash,0,0,5", ",name,x,y,demand\n0,Birch,3,4,2"],
        ["name,x,y\nAsh,0,0\nBirch,3,4", "town,demand\nBirch,2\nAsh,5"],
        [",name,x,y\n0,Ash,0,0\n1,Birch,3,4", ",name,demand\n0,Birch,2\n1,Ash,5"],
        ["name,x,y\nAsh,0,0\nBirch,3,4", pd.DataFrame({"demand": [2, 5]}, ["Birch", "Ash"])],
        ["name,x,y\nAsh,0,0", "name,demand\nAsh,5", "name,x,y,demand\nBirch,3,4,2"],
        ["name,x,y\nAsh,0,0", "name,x,y\nBirch,3,4", "name,demand\nBirch,2\nAsh,5"],
        [TOWNS, TOWNS],
    ],
    ids=range(8),
)
def test_another_table_adds_rows_or_columns(load, tables):
    instance = load(customers=tables)
    assert (instance.customer_names, instance.cost.tolist()) == (("Ash", "Birch"), COST)


@pytest.mark.parametrize(
    ("second", "message"),
    [
        ("name,x,y\nCedar,9,9", "not clear .* both need 'demand'"),
        ("name,fixed cost\nAsh,9", "not clear .* only one has 'Birch'"),
        ("x,y,demand\n9,9,1", "only one of them has a column of names"),
        ("name,x,y,demand\nCedar,9,9,1\nAsh,0,0,1", r"customers2.csv: row 3.* of .*customers1"),
        ("name,demand\nAsh,1\nBirch,2", "differ; .* --column customers1.demand="),
    ],
)
def test_a_table_that_adds_neither_clearly_is_refused(load, second, message):
    with pytest.raises(InputError, match=message):
        load("uflp", customers=[TOWNS, second])


def test_a_field_can_be_taken_from_one_of_two_tables_that_have_it(load):
    second = "name,demand\nAsh,1\nBirch,2"
    for table, cost in (("customers1", 25), ("customers2", 5)):
        assert (
            load(customers=[TOWNS, second], columns={f"{table}.demand": "demand"}).cost[0, 1]
            == cost
        )


@pytest.mark.parametrize(
    "customers",
    [
        "customer,product,demand,x,y\nAsh,red,4,0,0\nBirch,red,2,3,4\nAsh,blue,1,0,0",
        "order id,product name,town,qty,x,y\n1,a,Ash,4,0,0\n2,b,Ash,1,0,0\n3,c,Birch,2,3,4",
        "name,x,y\n" + "Ash,0,0\n" * 5 + "Birch,3,4\n" * 2,
        ["name,x,y,demand\nAsh,0,0,4\nBirch,3,4,1", "name,x,y,demand\nBirch,3,4,1\nAsh,0,0,1"],
        ["name,demand\nAsh,4\nBirch,2\nAsh,1", "name,x,y\nBirch,3,4\nAsh,0,0"],
    ],
    ids=range(5),
)
def test_the_rows_of_one_customer_are_added_up(load, customers):
    instance = load(customers=customers, sum_rows=True)
    assert (instance.customer_names, instance.cost.tolist()) == (("Ash", "Birch"), COST)


def test_orders_that_are_read_as_customers_are_pointed_out(load, said):
    assert load(customers="order id,customer,x,y\n7,Ash,0,0\n9,Ash,0,0").customers == 2
    assert any("--sum-rows" in line for line in said)


def test_one_name_in_two_spellings_is_pointed_out(load, said):
    assert load(customers=TOWNS + "\nASH.,0,0,1", sum_rows=True).customers == 3
    assert any("'Ash' and 'ASH.' are taken as two customers" in line for line in said)


def test_only_demand_is_added_up_and_only_when_asked(load):
    with pytest.raises(InputError, match=r"'Ash' is also at row 2.* --sum-rows"):
        load(customers=TOWNS + "\nAsh,0,0,1")
    with pytest.raises(InputError, match=r"row 4.* 'Ash' has another place than at row 2"):
        load(customers=TOWNS + "\nAsh,0,1,1", sum_rows=True)


def side_by_side(*tables):
    frames = [pd.Series(table.split("\n")).str.split(",", expand=True) for table in tables]
    gap = pd.DataFrame({0: [None]})
    return pd.concat([f for frame in frames for f in (frame, gap)], axis=1).to_csv(
        index=False, header=False
    )


@pytest.mark.parametrize("arrange", [side_by_side, lambda *tables: "\n\n".join(tables)])
@pytest.mark.parametrize("titled", [False, True])
def test_each_table_of_a_sheet_is_found(load, said, arrange, titled):
    tables = [
        "town,demand\nb,10\na,1\nc,100",
        "depot,fixed cost\nQ,8\nP,7",
        ",P,Q\na,1,2\nb,3,4\nc,5,6",
    ]
    sheet = arrange(*(f"Table {k}\n{t}" if titled else t for k, t in enumerate(tables)))
    instance = load("uflp", customers=sheet, sites=sheet, costs=sheet)
    assert instance.cost.tolist() == [[40, 30], [2, 1], [600, 500]]
    assert sum("of 3 tables" in line for line in said) == 3


def test_tables_that_fit_alike_are_chosen_by_their_range(load):
    sheet = side_by_side("km,P,Q\na,1,2\nb,3,4", "minutes,P,Q\na,5,6\nb,7,9")
    with pytest.raises(InputError, match="--range costs=A1:C3 or --range costs=E1:G3"):
        load(costs=sheet)
    assert load(costs=sheet, ranges={"costs": "E1:G3"}).cost.tolist() == [[5, 6], [7, 9]]
    assert load(costs=sheet, ranges="a:b").cost.tolist() == [[1], [3]]
    for cells, message in (("left", "expected a range"), ("X1:Z9", "every cell .* is empty")):
        with pytest.raises(InputError, match=message):
            load(costs=sheet, ranges=cells)
