"""An option or a column is used, or the user is told that it was not. Also coordinates."""

import pandas as pd
import pytest

from problems import InputError, instance_from_tables

TOWNS = "name,lat,lon,demand\nAsh,50,10,1\nBirch,50,11,2"
LONG = "customer,site,km\nAsh,P,1\nAsh,Q,2\nBirch,P,3\nBirch,Q,4"


def warnings(said):
    return [line for line in said if line.startswith("warning: ")]


@pytest.mark.parametrize(
    ("options", "told"),
    [
        ({"layout": "wide"}, "--layout has no effect"),
        ({"costs": LONG, "sites_in_rows": True}, "--sites-in-rows has no effect"),
        ({"customers_in_rows": True}, "--customers-in-rows has no effect"),
        ({"costs": LONG, "in_order": True}, "--in-order has no effect"),
        ({"costs": LONG, "unit": "km"}, "--unit has no effect"),
        ({"costs": LONG, "missing": "unusable"}, "--missing has no effect"),
        ({"unusable_from": 1e6}, "--unusable-from has no effect"),
        ({"sum_rows": True}, "--sum-rows has no effect"),
        ({"sheets": "Data"}, "--sheet has no effect"),
        ({"keep": "Max"}, "--keep Max has no effect"),
        ({"settings": {"cost": 1}, "rate": 2}, "--rate has no effect"),
        ({"settings": {"cost": 1}, "costs": LONG}, "--set cost replaces column 'km'"),
        (
            {"settings": {"demand": 1}, "columns": {"demand": "demand"}},
            "--column demand=demand has",
        ),
        ({"total_costs": True}, "not used: 'demand'"),
        ({"sites": "name,lat,lon,open,note\nP,0,0,yes,a"}, "not used: 'open', 'note'"),
        ({"sites": "name,lat,lon,open\nP,0,0,1"}, '--column required="open"'),
        ({"sites": "name,lat,lon,capacity\nP,0,0,5"}, "capacitated-p-median would use it"),
        ({"sites": "name,lat,lon,x,y\nP,0,0,5,5"}, "not used: 'x', 'y'"),
        ({"costs": "customer,site,km,mode\nAsh,P,1,car\nBirch,P,3,car"}, "not used: 'mode'"),
    ],
)
def test_what_is_not_used_is_named(load, said, options, told):
    load(customers=TOWNS, **options)
    assert any(told in line for line in warnings(said))


def test_nothing_is_named_when_all_is_used(load, said):
    load(customers=TOWNS, unit="km", rate=2, columns={"name": "name"}, encoding="utf-8")
    assert not warnings(said)
    load(customers=TOWNS, sites="site\nQ\nP", costs=LONG, layout="long")
    assert not warnings(said)


def test_a_program_that_asks_for_no_summary_gets_a_warning():
    towns = pd.DataFrame({"x": [0, 3], "y": [0, 4], "open": [True, False]})
    with pytest.warns(UserWarning, match="not used: 'open'"):
        instance_from_tables("p-median", customers=towns, settings={"p": 1})


@pytest.mark.parametrize(
    "point",
    [
        "POINT ({} 50)",
        "Point({} 50.0)",
        "POINT Z ({} 50 7)",
        "SRID=4326;POINT({} 50)",
        "MultiPoint (({} 50))",
        "c({}, 50)",
    ],
)
def test_points_are_longitude_and_latitude(load, point):
    instance = load(customers=f'WKT,id\n"{point.format(10)}",Ash\n"{point.format(11)}",Birch')
    assert instance.cost[0, 1] == pytest.approx(44.41, abs=0.005)
    assert instance.customer_names == ("Ash", "Birch")


def test_points_may_lie_in_a_plane(load):
    text = "id,geometry\nAsh,POINT (0 0)\nBirch,POINT ({} {})"
    assert load(customers=text.format(3000, 4000)).cost[0, 1] == 5000
    assert load(customers=text.format(3, 4), columns={"x": "geometry"}).cost[0, 1] == 5
    with pytest.raises(InputError, match=r"row 4, column 2 \(geometry\): expected a point"):
        load(customers=text.format(3, 4) + "\nCedar,POINT EMPTY")


def test_chosen_coordinates_win_over_degrees(load):
    towns = "lat,lon,E,N\n50,10,0,0\n50,11,3,4"
    assert load(customers=towns, columns={"x": "E", "y": "N"}).cost[0, 1] == 5


def test_x_and_y_that_look_like_degrees_are_pointed_out(load, said):
    load(customers="X,Y\n-1.5491,53.8008\n-1.0815,53.9599")
    assert "--column longitude=X --column latitude=Y" in warnings(said)[0]
