"""Why VaR changed since the previous day."""

import numpy as np
import pandas as pd
import pytest

CAUSES = ["positions", "refit", "calendar", "prices"]
BOOK = {"Birch": -3000, "NG1": 500}


def snapshots(**books):
    rows = [
        (date[1:].replace("_", "-"), name, mmbtu)
        for date, book in books.items()
        for name, mmbtu in book.items()
    ]
    return pd.DataFrame(rows, columns=["date", "series", "mmbtu"])


@pytest.mark.parametrize("horizon", [1, 3])
@pytest.mark.parametrize(
    ("eve", "date", "refit"),
    [("2020-09-10", "2020-09-11", True), ("2020-09-11", "2020-09-14", False)],
)
def test_the_causes_lead_from_yesterdays_forecast_to_todays(risk_of, eve, date, refit, horizon):
    before, now = (risk_of(BOOK, date=day, horizon=horizon) for day in (eve, date))
    changes = now.var_changes
    assert (changes["date"] == eve).all()
    assert changes["previous_var"].tolist() == before.risk["var"].tolist()
    np.testing.assert_allclose(changes[["previous_var", *CAUSES]].sum(axis=1), now.risk["var"])
    assert (changes["positions"] == 0).all()
    assert (changes["refit"] != 0).all() == refit


def test_a_doubled_position_adds_yesterdays_var_once_more(risk_of):
    book = snapshots(_2020_11_12={"Birch": 1000}, _2020_11_13={"Birch": 2000})
    changes = risk_of(book).var_changes
    np.testing.assert_allclose(changes["positions"], changes["previous_var"])


def test_a_position_that_was_closed_still_counts_for_yesterday(risk_of):
    book = snapshots(_2020_11_12={"Birch": 1000, "Alder": 9000}, _2020_11_13={"Birch": 1000})
    both = risk_of({"Birch": 1000, "Alder": 9000}, date="2020-11-12").risk["var"]
    alone = risk_of({"Birch": 1000}, date="2020-11-12").risk["var"]
    np.testing.assert_allclose(risk_of(book).var_changes["positions"], alone - both)


def test_a_spike_is_put_down_to_prices_alone(risk_of, closes):
    spiked = closes.copy()
    spiked.loc[closes.index[-1], "Birch"] *= 3
    calm, wild = (risk_of(BOOK, table).var_changes for table in (closes, spiked))
    pd.testing.assert_frame_equal(wild[CAUSES[:3]], calm[CAUSES[:3]])
    assert (wild["prices"] > 3 * wild["previous_var"]).all()


def test_the_calendar_matters_on_the_eve_of_a_monday_and_only_to_a_model_that_knows_it(risk_of):
    def share(date, model="rbgarch_seasonal"):
        changes = risk_of({"Birch": -1}, date=date, model=model).var_changes
        return (changes["calendar"] / changes["previous_var"])[0]

    assert share("2020-11-13") > 0.15  # a Friday, after which buyers face Monday's rise
    assert abs(share("2020-11-11")) < 0.03
    assert share("2020-11-13", "garch") == 0


def test_a_book_that_begins_today_has_no_previous_var(risk_of):
    deals = pd.DataFrame({"Trade Date": ["2020-11-13"], "series": "Birch", "mmbtu": 1000})
    risk = risk_of(deals)
    assert risk.risk["var"][0] > 0
    assert risk.var_changes.empty or (risk.var_changes["previous_var"] == 0).all()
