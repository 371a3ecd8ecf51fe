import pandas as pd
import pytest

from market.invented import curated, found, gas, suggested
from rbgarch.errors import InputError


def by_flow_day(close):
    """Each calendar day holds the price of the last trading day before it."""
    return close.asfreq("D").ffill().shift(1, freq="D")


def assert_cured(series, truth, message, **settings):
    cured = curated(series, **settings, **suggested(message))
    assert found(cured, "dating") == []
    for hub, returns in cured.returns.groupby("hub"):
        assert returns["hub_price"].tolist() == truth[hub][returns["date"]].tolist()


@pytest.mark.parametrize("seed", range(3))
def test_rightly_dated_hubs_raise_no_warning(seed):
    assert found(curated(gas(252, "ABC", seed)), "dating") == []


@pytest.mark.parametrize("hubs", ["A", "ABC"])
@pytest.mark.parametrize(
    ("days", "words"), [(1, "a trading day late"), (-1, "a trading day early")]
)
def test_weekday_prices_a_day_off_are_caught_and_cured(hubs, days, words):
    truth = gas(400, hubs)
    series = truth | {hub: truth[hub].shift(days) for hub in hubs}
    (message,) = found(curated(series), "dating")
    assert words in message
    assert_cured(series, truth, message)


@pytest.mark.parametrize("hubs", [None, ("A", "D")])
def test_flow_dates_and_a_hub_out_of_step_are_cured_together(hubs):
    truth = gas(400, "ABCD")
    series = truth | {hub: by_flow_day(truth[hub]) for hub in "ABCD"}
    series["D"] = series["D"].shift(-2, freq="D")
    late, out_of_step = found(curated(series, hubs=hubs), "dating")
    assert out_of_step.startswith("D: ")
    assert suggested(late) == {"flow_dated": True, "shift": {"D": 2}}
    assert_cured(series, truth, late, hubs=hubs)


def test_of_two_vendors_only_the_misdated_one_is_named():
    truth = gas(400, "ABCD")
    series = truth | {hub: by_flow_day(truth[hub]) for hub in "CD"}
    message = found(curated(series), "dating")[0]
    assert suggested(message) == {"flow_dated": ["C", "D"], "shift": {}}


def test_flow_dates_show_in_the_weekends_of_a_hub_that_ignores_the_futures():
    series = gas(100, "A")
    series["A"] = by_flow_day(gas(100, "A", seed=1)["A"])
    (message,) = found(curated(series), "dating")
    assert suggested(message)["flow_dated"] is True


def test_a_needless_setting_is_taken_back():
    (message,) = found(curated(gas(400), flow_dated=True), "dating")
    assert suggested(message) == {"flow_dated": [], "shift": {}}


def test_fridays_price_is_that_of_the_weekends_gas():
    series = gas(hubs="A")
    series["A"] = series["A"].asfreq("D").ffill()
    series["A"].loc["2018-02-03":"2018-02-05"] = 3.333
    closes = curated(series, flow_dated=("A",)).closes()["A"]
    assert closes.index[closes == 3.333].tolist() == [pd.Timestamp("2018-02-02")]


def test_a_refusal_for_too_few_days_carries_the_dating_warning():
    series = gas(240)
    series |= {hub: by_flow_day(series[hub]) for hub in "AB"}
    with pytest.raises(InputError, match=r"(?s)Too few days.*flow_dated: true"):
        curated(series, window_length=250)
