"""A table gives the same instance however it was saved, or a message that names the cell."""

import io

import openpyxl
import pandas as pd
import pytest

from problems import InputError

ROWS = [
    ["Name", "X", "Y", "Demand", "Fixed Cost"],
    ["Zürich", 0.5, 0, 1200, 10.25],
    ["NA", 3.5, 4, 2, 20],
    ["007", 0.5, -1.125, 4, 30],
]
COST = [[0, 6000, 1350], [10, 0, 2 * abs(3 + 5.125j)], [4.5, 4 * abs(3 + 5.125j), 0]]


def as_text(delimiter=",", decimal=".", rows=ROWS):
    return "".join(delimiter.join(map(str, row)).replace(".", decimal) + "\n" for row in rows)


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


PLAIN = as_text()
SAVED = {
    **{e: PLAIN.encode(e) for e in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252")},
    "semicolons": as_text(";"),
    "decimal commas": as_text(";", ","),
    "tabs": as_text("\t", ","),
    "bars": as_text(" | "),
    "spaces": as_text("  ").replace("Fixed Cost", "fixed_cost"),
    "sep line": "sep=;\n" + as_text(";", ","),
    "CR": PLAIN.replace("\n", "\r"),
    "title": "Demand 2024\nExported, by region\n\n" + PLAIN,
    "empty lines": ",,,\n" + as_text(rows=[["", *r[:2], "", *r[2:], ""] for r in ROWS]) + "\n,,\n",
    "total and note": PLAIN + "Total,,,1206,\n\nSource: the annual survey\n",
    "quoted": as_text(rows=[[f' "{cell}" ' for cell in row] for row in ROWS]),
    "thousands": PLAIN.replace("1200", '"1,200"').replace("10.25", "$10.25"),
    "spaced thousands": as_text(";", ",").replace("1200", "1\u00a0200"),
    "decomposed accent": PLAIN.replace("ü", "u\u0308"),
    "synonyms": PLAIN.replace("Demand", "Annual demand (t)").replace("Fixed ", "opening"),
    "workbook": workbook(Notes=[["Read me"]], Data=[["A title"], [], *([None, *r] for r in ROWS)]),
    "frame": pd.DataFrame(ROWS[1:], columns=ROWS[0]),
    "indexed frame": pd.DataFrame(ROWS[1:], columns=ROWS[0]).set_index("Name").rename_axis(None),
}


@pytest.mark.parametrize("way", SAVED)
def test_the_instance_is_the_same(load, way):
    instance = load("uflp", customers=SAVED[way])
    assert instance.customer_names == instance.site_names == ("Zürich", "NA", "007")
    assert instance.fixed_cost.tolist() == [10.25, 20, 30]
    assert instance.cost.tolist() == [pytest.approx(row) for row in COST]


def test_another_code_page_is_pointed_out_and_can_be_named(load):
    data, said = "name,x,y\nŁódź,0,0\n".encode("cp1250"), []
    load(customers=data, explain=said.append)
    assert "--encoding" in said[0]
    assert load(customers=data, encoding="cp1250").customer_names == ("Łódź",)


@pytest.mark.parametrize(
    "text",
    [
        'name,x,y\nA,0,0\nB,"1,234",0',
        "name;x;y\nA;0;0\nB;1.234;0",
        "name\tx\ty\nA\t0\t0\nB\t1.234\t0\nC\t950\t0",
    ],
)
def test_an_ambiguous_number_needs_the_decimal_mark(load, text):
    with pytest.raises(InputError, match=r"customers\.csv: row 3, column 2 \(x\): .* ambiguous"):
        load(customers=text)
    read = {load(customers=text, decimal=mark).cost[0, 1] for mark in ("point", "comma")}
    assert read == {1234, 1.234}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("4,2,20", "4,,20", r"row 3, column 4 \(Demand\): the cell is empty"),
        ("4,2,20", "4,n/a,20", "row 3, column 4 .* not 'n/a'"),
        ("4,2,20", "4,-2,20", "row 3, column 4 .* must not be negative"),
        ("4,2,20", "4,1e999,20", "row 3, column 4 .* expected a number"),
        ("4,2,20", '4,"2,5",20', "row 3, column 4 .* another decimal mark"),
        ("1200", "1,200", "row 2, column 6: the row goes on past the header"),
        ("NA,", ",", "row 3, column 1 .* a name is needed"),
        ("NA,", "007,", "row 4, column 1 .* also at row 3"),
        ("NA,", '"NA,', "row 3: a quotation mark"),
        ("Demand", "Demnd", '.*--column demand="Demnd"'),
        ("Demand", "Number of visits", ".*--column demand="),
        ("Demand", "Customers", ".*--column demand="),
        ("Fixed Cost", "demand", "demand could be the column 'Demand' or 'demand'"),
        ("Fixed Cost", "Size", "uflp needs 'fixed_cost'"),
        ("X,Y", "A,B", "distances need the columns x and y"),
        ("X,Y,Demand", "Demand,Lon,Lat", r"row 2, column 4 \(Lat\): .* at most 90"),
    ],
)
def test_faults_name_the_place(load, old, new, message):
    with pytest.raises(InputError, match=rf"customers\.csv: {message}"):
        load("uflp", customers=PLAIN.replace(old, new))


def test_sheets_are_found_by_name_or_asked_for(load):
    matrix = [[None, "A", "B"], ["a", 1, 2]]
    assert load(costs=workbook(One=ROWS, Distances=matrix)).site_names == ("A", "B")
    twins = workbook(One=matrix, Two=[[None, "C"], ["a", 5]])
    with pytest.raises(InputError, match="which of 'One', 'Two' holds the costs"):
        load(costs=twins)
    assert load(costs=twins, sheets={"costs": "two"}).site_names == ("C",)
    with pytest.raises(InputError, match="unknown sheet 'Twp'"):
        load(costs=twins, sheets="Twp")


def test_a_damaged_workbook_is_refused(load):
    with pytest.raises(InputError, match="cannot be read as an Excel workbook"):
        load(customers=workbook(Data=ROWS)[:500])


def test_the_cell_limit_holds_before_distances_are_made(load, monkeypatch):
    monkeypatch.setenv("DEPOTBENCH_MAX_CELLS", "500")
    with pytest.raises(InputError, match="900 cells"):
        load("capacitated", customers="x,y\n" + "1,2\n" * 30)
    assert load("p-median", customers="x,y\n" + "1,2\n" * 30).distance == "euclidean"
