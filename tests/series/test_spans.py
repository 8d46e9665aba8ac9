"""Prices for spans of days, and exchanges' futures."""

# ruff: noqa: E501  # tables: one layout to a line

import pytest
from pytest import approx

from hydrodss import InputError
from hydrodss.series.request import Question

HALF_YEAR = {f"2027-0{m}": 70 if m < 4 else 40 for m in range(1, 7)}

# fmt: off
QUARTERS = {
    "year and quarter": ["Year,Quarter,Price", "2027,Q1,70", "2027,Q2,40"],
    "a column for each": ["Year,Q1,Q2,Q3,Q4", "2027,70,40,,"],
    "last days": ["Forward prices;;", "From;To;Price", "01.01.2027;31.03.2027;70", "01.04.2027;30.06.2027;40"],
    "days after": ["Start,End,Price", "2027-01-01,2027-04-01,70", "2027-04-01,2027-07-01,40"],
    "last minutes": ["Start,End,Price", "2027-01-01 00:00,2027-03-31 23:59,70", "2027-04-01 00:00,2027-06-30 23:59,40"],
    "midnights in UTC": ["deliveryStart,deliveryEnd,price", "2026-12-31T23:00Z,2027-03-31T22:00Z,70", "2027-03-31T22:00Z,2027-06-30T22:00Z,40"],
    "months": ["From,To,Price", "Jan 2027,Mar 2027,70", "Apr 2027,Jun 2027,40"],
    "first days alone": ["Date,Price", "2027-01-01,70", "2027-04-01,40", "2027-07-01,"],
    "in one cell": ["Period,Price", "2027-01-01 - 2027-03-31,70", "2027-04-01 - 2027-06-30,40"],
    "names": ["Curve of 2026-12-15", "Contract;Price", "Q1-27;70,0", "Q2-27;40,0"],
    "names and no header": ["2027Q1\t70", "2027Q2\t40"],
    "names with their product": ["Date,Name,Price", "2026-12-15,ENOMJAN-27,70", "2026-12-15,ENOQ1-27,70", "2026-12-15,ENOQ2-27,40"],
    "names with a day among them": ["Contract name;Price", "FT D We16Dec-26;5", "FT M Jan-27;70", "FT Q1-27;70", "FT Q2-27;40"],
    "months and a quarter": ["Delivery,Price", "Q1-27,n/a", "Jan-27,70", "Feb-27,70", "Mar-27,70", "2Q27,40"],
    "months across": ["Hub,Jan 2027,Feb 2027,Mar 2027,Apr 2027,May 2027,Jun 2027", "Base,70,70,70,40,40,40"],
}
# fmt: on


@pytest.mark.parametrize("layout", QUARTERS)
def test_quarters(layout, means):
    assert means(QUARTERS[layout], "price", unit="EUR/MWh") == approx(HALF_YEAR)


def test_a_weekend_counts_for_its_days_and_a_volume_for_its_span(means):
    rows = ["2027-02-01,2027-02-05,10", "2027-02-06,2027-02-06,38", "2027-02-07,2027-02-28,10"]
    assert means(["From,To,Price ($/MWh)", *rows], "price") == approx({"2027-02": 11})
    assert means(["From,To,Inflow (cms-d)", *rows]) == approx({"2027-02": 58 / 28})


def test_years(means):
    assert means(["Year,Price ($/MWh)", "2027,50", "2028,60"], "price")["2028-12"] == 60


def test_the_rest_of_a_longer_contract_keeps_its_mean(read):
    series = read(["Product,Price (EUR/MWh)", "Cal 27,50", "Q1 27,70", "Jan 27,80", "Feb 27,75"], "price")
    months = series.months()
    assert [month.mean for month in months[:4]] == approx(
        [80, 75, (90 * 70 - 31 * 80 - 28 * 75) / 31, (365 * 50 - 90 * 70) / 275]
    )
    assert series.mean(series.start, series.end) == approx(50)


def futures(days=("2026-12-15", "2026-12-16", "2026-12-14")):
    contracts = [("BL Q01-27", "01-01", "03-31", 70), ("BL Q02-27", "04-01", "06-30", 40), ("PL Q01-27", "01-04", "03-31", 90), ("PL Q02-27", "04-01", "06-30", 60)]  # fmt: skip
    rows = [f"{day},F {name},2027-{first},2027-{last},1.5,{price + int(day[-2:]) - 16}" for day in days for name, first, last, price in contracts]  # fmt: skip
    return ["# Trading Date,Product Name,Delivery Start,Delivery End,Change,Settlement Price (EUR/MWh)", *rows]


def test_the_product_and_the_trade_day_are_asked_for(means):
    with pytest.raises(Question, match="'Product Name=F BL' or 'Product Name=F PL'"):
        means(futures(), "price")
    with pytest.raises(Question, match="'Trading Date=latest', 'Trading Date=2026-12-15'"):
        means(futures(), "price", where=("Product Name=F BL",))
    assert means(futures(), "price", where=("Trading Date=latest", "Product Name=F BL")) == approx(HALF_YEAR)
    assert means(futures(), "price", where=("Product Name=F BL", "Trading Date=2026-12-14"))["2027-01"] == 68


def test_a_long_history_of_few_contracts_is_dated_by_delivery(means):
    lines = ["Date,Contract,Price (EUR/MWh)", *(f"2026-11-{n:02},Q{q}-27,{70 + n - 30 * q}" for n in range(1, 31) for q in (1, 2))]  # fmt: skip
    assert means(lines, "price", where=("Date=latest",)) == approx(HALF_YEAR)


def test_several_products_can_make_one_curve(means):
    rows = ["BASE_M,2027-01-01,2027-02-01,70", "BASE_Q,2027-01-01,2027-04-01,70", "BASE_Q,2027-04-01,2027-07-01,40"]
    lines = ["Product,Begin,End,Price ($/MWh)", *rows, *(row.replace("BASE", "PEAK") + "0" for row in rows)]
    with pytest.raises(Question, match="Product=BASE_M"):
        means(lines, "price")
    assert means(lines, "price", where=("Product=BASE_M", "Product=BASE_Q")) == approx(HALF_YEAR)


def test_rival_spans_are_refused(means):
    with pytest.raises(InputError, match="line 2: 2027-01-01 has two figures"):
        means(["From,To,Price ($/MWh)", "2027-01-01,2027-01-31,70", "2027-01-04,2027-01-29,90"], "price")


def test_a_record_that_names_its_period_keeps_its_own_dates(means):
    days = [f"2027-02-{n:02}" for n in range(1, 29)]
    assert means(["Date,Label,Price ($/MWh)", *(f"{day},Q1 2027,{day[-2:]}" for day in days)], "price") == {
        "2027-02": 14.5
    }
    lines = ["date_debut_serie,date_fin_serie,date_obs,Q (m3/s)", *(f"2027-02-01,2027-02-28,{day},{day[-2:]}" for day in days)]  # fmt: skip
    assert means(lines) == {"2027-02": 14.5}
