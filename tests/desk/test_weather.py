"""A book's risk with forecasts of the weather."""

import json

import numpy as np
import pandas as pd
import pytest
import yaml

import rbgarch
from rbgarch.cli import main
from rbgarch.desk.page import render

DAY = pd.Timestamp("2020-11-10")  # a Tuesday
BOOK = {"Birch": -1000}
NORTH = {"weather_regions": {"Birch": "North"}}


@pytest.fixture(scope="module")
def weather():
    days = pd.date_range("2019-01-01", "2020-11-20")
    season = 15 + 20 * np.cos(2 * np.pi * (days.day_of_year - 20) / 365)
    index = pd.MultiIndex.from_product([range(len(days) - 6), ["North", "<South>"], range(7)])
    issue, region, lead = (index.get_level_values(level) for level in range(3))
    hdd = season[issue + lead] + np.random.default_rng(3).normal(0, 4, len(index))
    columns = {"issued": days[issue], "region": region, "date": days[issue + lead]}
    return pd.DataFrame(columns | {"hdd": np.maximum(hdd, 0).round()})


@pytest.fixture(scope="module")
def risk_with(risk_of):
    return lambda weather, **options: risk_of(BOOK, weather=weather, date=DAY, **options)


@pytest.fixture(scope="module")
def plain(risk_with, weather):
    return risk_with(weather)


def snap(weather, issues, first, last="2020-12-31"):
    return weather.assign(
        hdd=weather["hdd"].mask(issues & weather["date"].between(first, last), 70)
    )


def var(book):
    return book.risk["var"][0]


def about_weather(result):
    return " ".join(w for w in result.warnings if "weather" in w.replace("rbgarch_weather", ""))


def test_later_issues_change_nothing_and_that_days_issue_does(risk_with, plain, weather):
    assert (plain.model, about_weather(plain)) == ("rbgarch_weather", "")
    later = weather["issued"] > DAY
    for tampered in (snap(weather, later, "2020-11-01"), weather[~later]):
        again = risk_with(tampered)
        for name in ("price_changes", "var_changes", "weather", "weather_regions"):
            pd.testing.assert_frame_equal(
                *(getattr(b, name) for b in (again, plain)), check_exact=True
            )
    cold = risk_with(snap(weather, weather["issued"] == DAY, "2020-11-12"))
    assert var(cold) > 1.5 * var(plain)


def test_cold_at_a_later_lead_widens_only_a_longer_horizon(risk_with, plain, weather):
    cold = snap(weather, weather["issued"] == DAY, "2020-11-14")
    assert var(risk_with(cold)) == pytest.approx(var(plain), rel=0.05)
    assert var(risk_with(cold, horizon=3)) > 1.5 * var(risk_with(weather, horizon=3))


def test_the_result_and_the_page_show_the_issue_of_the_hubs_regions(risk_with, weather, quick):
    cold = snap(weather, weather["issued"] == DAY, "2020-11-14")
    book = risk_with(cold, config=quick | NORTH)
    issue = cold.query("issued == @DAY and region == 'North' and date > @DAY")
    assert list(book.weather["hdd"]) == list(issue["hdd"])
    assert list(book.weather["traded"].dt.day) == [10, 11, 12, 13, 13, 13]
    assert book.weather_regions.to_numpy().tolist() == [["Birch", "North", 1.0, "config"]]
    page = render(book, None, backtest_first=False)
    assert "cold at Birch, first on 2020-11-14" in page and "North 100% (set)" in page
    assert page.count('class="day severe">70<') == 3


def test_a_regions_name_stays_text_on_the_page(plain):
    page = render(plain, None, backtest_first=False)
    assert "&lt;South&gt;" in page and "<South>" not in page


def test_an_old_issue_serves_with_a_warning_while_it_reaches_the_gas(risk_with, weather):
    old = risk_with(weather[weather["issued"] <= "2020-11-08"])
    assert "issued on 2020-11-08, 2 days before the prices" in about_weather(old)
    assert old.weather["date"].max() == pd.Timestamp("2020-11-14")
    none = risk_with(weather[weather["issued"] <= "2020-11-05"])
    assert "No forecast of the weather serves for Birch" in about_weather(none)
    assert none.weather.empty and "The weather ahead" not in render(none, None, False)


def test_a_backtest_counts_the_gaps_and_repeats_each_forecast(backtest_of, risk_with, weather):
    gaps = weather[~weather["issued"].between("2020-11-01", "2020-11-09")]
    tested = backtest_of(BOOK, "2020-11-02", "2020-11-11", weather=gaps)
    # The issue of 31 October reaches Friday's gas, which is traded after Wednesday the 4th.
    assert (
        "3 of 8 days, 0 of them in December to February: 2020-11-05 to 2020-11-09"
        in about_weather(tested)
    )
    assert "served on 3 days" in about_weather(tested)
    assert "The prior of rbgarch_weather was calibrated" in " ".join(tested.warnings)
    assert tested.days.query("date == @DAY")["var"].iloc[0] == var(risk_with(gaps))


def test_a_hub_that_was_once_below_zero_keeps_its_weather(risk_of, closes, weather, quick):
    once = closes.assign(Birch=closes["Birch"].mask(closes.index == "2019-11-04", -1))
    config = quick | {"windows": {"length": 100}}
    book = risk_of(BOOK, once, weather=weather, returns="log", config=config)
    assert len(book.weather) and book.weather_regions["weight"].sum() == pytest.approx(1)


def test_weather_and_a_model_or_a_hub_that_do_not_match_are_named(risk_with, weather, quick):
    with pytest.raises(rbgarch.InputError, match="needs forecasts of the weather"):
        risk_with(None, model="rbgarch_weather")
    with pytest.raises(rbgarch.InputError, match='Did you mean "Birch"'):
        risk_with(weather, config=quick | {"weather_regions": {"Brich": "North"}})
    unused = risk_with(weather, model="rbgarch_seasonal")
    assert "The weather is not used" in about_weather(unused)
    assert var(unused) == var(risk_with(None))


def test_the_commands_take_the_weather_by_flag_or_config(
    closes, long_table, weather, shared, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    long_table(closes).to_csv("prices.csv", index=False)
    weather.to_csv("weather.csv")
    (tmp_path / "book.csv").write_text("series,mmbtu\nBirch,-1000\n")
    (tmp_path / "config.yaml").write_text(yaml.safe_dump(shared["config"]))
    words = ["--data", "prices.csv", "--positions", "book.csv", "--date", "2020-11-10"]
    words += ["--results", str(shared["results"]), "--paths", "20000", "--cores", "1"]
    assert main(["forecast", *words, "--weather", "weather.csv"]) == 0
    assert "Weather issued on 2020-11-10, up to 2020-11-16" in capsys.readouterr().out

    (tmp_path / "config.yaml").write_text(
        yaml.safe_dump(shared["config"] | {"weather": "weather.csv"})
    )
    assert main(["forecast", *words, "--format", "json"]) == 0
    assert json.loads(capsys.readouterr().out)["weather"][0]["issued"] == "2020-11-10"
    assert main(["backtest", *words, "--start", "2020-11-09", "--format", "json"]) == 0
    assert json.loads(capsys.readouterr().out)["model"] == "rbgarch_weather"
