import numpy as np
import pandas as pd
import pytest
from scipy import stats

import rbgarch
from rbgarch import InputError
from rbgarch.desk.copula import StudentCopula
from rbgarch.desk.fits import MODEL
from rbgarch.desk.forecast import series_table
from rbgarch.desk.inputs import Leg
from rbgarch.desk.measures import tail_measures
from rbgarch.desk.paths import Hub, price_changes
from synthetic import simulated, true_draws


def test_contributions_add_up_to_the_total(risk_of, hubs):
    book = risk_of({hubs[0]: 5000, hubs[1]: -2000, hubs[2]: 3000, "NG1": -4000}, horizon=3)
    sums = book.contributions.groupby("level")[["var", "es"]].sum()
    np.testing.assert_allclose(sums, book.risk[["var", "es"]])
    assert (book.positions["volatility_lower"] < book.positions["volatility"]).all()
    assert (book.positions["volatility"] < book.positions["volatility_upper"]).all()


def test_contributions_match_the_formula_for_normal_losses():
    covariance = np.array([[4, -1], [-1, 1.0]])
    losses = np.random.default_rng(0).multivariate_normal([0, 0], covariance, 400_000).T
    shares, z = covariance.sum(axis=1) / np.sqrt(covariance.sum()), stats.norm.ppf(0.99)
    tail = tail_measures(losses, 0.99)
    np.testing.assert_allclose(tail.var_contributions, z * shares, atol=0.07)
    np.testing.assert_allclose(tail.es_contributions, stats.norm.pdf(z) / 0.01 * shares, atol=0.07)
    exact_error = np.sqrt(0.99 * 0.01 / 400_000 * covariance.sum()) / stats.norm.pdf(z)
    assert 0.4 < tail.var_se / exact_error < 2


def test_risk_is_proportional_to_the_book_and_lines_of_one_series_are_netted(risk_of, hubs):
    lines = pd.DataFrame({"series": [hubs[1], hubs[1]], "mmbtu": [5000, -3000]})
    np.testing.assert_allclose(risk_of(lines).risk["es"], 2 * risk_of({hubs[1]: 1000}).risk["es"])


def test_a_short_positions_es_is_stable_across_seeds(risk_of, hubs):
    es = [risk_of({hubs[1]: -1000}, seed=seed, paths=400_000).risk["es"] for seed in range(5)]
    assert (np.std(es, axis=0) / np.mean(es, axis=0) < 0.05).all()


def test_the_cap_bounds_a_short_positions_loss_and_says_when_it_binds(risk_of, hubs):
    book = risk_of({hubs[1]: -1000}, horizon=10, price_cap=1.1, paths=20_000)
    np.testing.assert_allclose(book.risk["es"], -0.1 * book.positions["value"].item())
    assert any("depends on the cap" in warning for warning in book.warnings)


def known_hub(relative=False, **changes):
    leg = Leg("hub", simulated("rbgarch_t", 100), relative, price=2.0, futures_price=4.0)
    return Hub.filtered(leg, true_draws("rbgarch_t", 100, **changes))


def test_paths_over_several_days_follow_the_models_own_simulation():
    hub, draws = known_hub(), true_draws("rbgarch_t", 20_000)
    start = Hub(hub.leg, hub.draws, MODEL.first_state(hub.draws), hub.own_shocks)
    changes, _ = price_changes([start], 5, 500, 1e6, np.random.default_rng(0))
    plain = MODEL.simulate(np.random.default_rng(1), draws, 5)
    for simulated_change, side, price in zip(changes, ("market", "hub"), (4, 2), strict=True):
        expected = price * np.expm1([days.returns(side).sum() for days in plain])
        assert stats.ks_2samp(simulated_change, expected).pvalue > 0.01
        assert stats.ks_2samp(simulated_change, 1.15 * expected).pvalue < 1e-4


def test_relative_returns_are_price_changes_over_the_futures_price():
    log, relative = (
        price_changes([known_hub(r)], 1, 50, 20, np.random.default_rng(0))[0] for r in (False, True)
    )
    np.testing.assert_allclose(relative[1] / 4, np.log1p(log[1] / 2))


def test_the_hedge_ratio_minimises_the_variance_of_simulated_changes():
    hub = known_hub(dof_hub=10)
    futures, spot = price_changes([hub], 1, 4000, 20, np.random.default_rng(0))[0]
    assert series_table([hub])["hedge_ratio"].iloc[1] == pytest.approx(
        np.polyfit(futures, spot, 1)[0], rel=0.05
    )


def test_the_copula_recovers_correlation_and_tail_dependence():
    shape, rng = [[1, 0.7], [0.7, 1]], np.random.default_rng(0)
    heavy = StudentCopula.estimate(
        pd.DataFrame(stats.multivariate_t.rvs(shape=shape, df=3, size=3000, random_state=rng))
    )
    light = StudentCopula.estimate(pd.DataFrame(rng.multivariate_normal([0, 0], shape, 3000)))
    assert heavy.correlation[0, 1] == pytest.approx(0.7, abs=0.03)
    assert heavy.dof <= 4
    assert light.dof == 30
    assert stats.kendalltau(*heavy.draw(rng, 20_000)).statistic == pytest.approx(
        2 / np.pi * np.arcsin(0.7), abs=0.03
    )


def test_stored_fits_are_reused_and_a_damaged_one_is_made_again(risk_of, hubs, tmp_path):
    first = risk_of({hubs[0]: 1}, results=tmp_path)
    (file,) = tmp_path.glob("fits/rbgarch_t/*/*.npz")
    written = file.stat().st_mtime_ns
    risk_of({hubs[0]: -5, "NG1": 2}, results=tmp_path, horizon=2)
    assert file.stat().st_mtime_ns == written
    file.write_bytes(file.read_bytes()[:-100])
    pd.testing.assert_frame_equal(risk_of({hubs[0]: 1}, results=tmp_path).risk, first.risk)


def test_a_hub_below_zero_is_forecast_with_relative_returns(risk_of, prices, hubs):
    sunk = prices.assign(value=prices["value"] - 100 * (prices["series"] == hubs[1]))
    book = risk_of({hubs[1]: 1000, hubs[0]: 1000}, sunk)
    assert book.positions["returns"].tolist() == ["relative", "log"]
    assert book.positions["price"].iloc[0] < 0
    # Price changes are the same as before the shift, and so is the risk.
    alone = risk_of({hubs[1]: 1000}, sunk).risk["var"]
    np.testing.assert_allclose(
        alone, risk_of({hubs[1]: 1000}, returns="relative").risk["var"], rtol=0.1
    )
    with pytest.raises(InputError, match="log returns do not exist"):
        risk_of({hubs[1]: 1}, sunk, returns="log")


def test_later_prices_do_not_reach_an_earlier_forecast(risk_of, prices, hubs):
    date = np.sort(prices["date"].unique())[-20]
    then = risk_of({hubs[0]: 1}, date=pd.Timestamp(date))
    pd.testing.assert_frame_equal(
        then.risk, risk_of({hubs[0]: 1}, prices[prices["date"] <= date]).risk
    )
    assert then.date == pd.Timestamp(date).date()


def test_stale_prices_and_unconverged_fits_are_warned_of(risk_of, prices, hubs):
    recent = prices["date"] > np.sort(prices["date"].unique())[-6]
    stale = prices[~(recent & (prices["series"] == hubs[1]))].copy()
    stale.loc[recent & (stale["series"] == hubs[0]), "value"] = 5.0
    warnings = " ".join(risk_of({hubs[0]: 1, hubs[1]: 1}, stale).warnings)
    assert f"{hubs[1]} is stale" in warnings
    assert f"{hubs[0]} may be stale" in warnings
    assert "did not converge" in warnings  # 400 draws


def test_futures_alone_and_a_calendar_spread_can_be_held(risk_of):
    outright = risk_of({"NG1": 1000}).risk["var"]
    assert (risk_of({"NG1": 1000, "NG2": -1000}).risk["var"] < 0.6 * outright).all()


@pytest.mark.parametrize(
    ("book", "options", "message"),
    [
        ({"NGUSHUB": 1}, {}, 'Did you mean "NGUSHHUB"'),
        ({}, {}, "no positions"),
        ({"NG1": np.nan}, {}, "a number of MMBtu"),
        ({"NG1": 1}, {"horizon": 11}, "1 to 10"),
        ({"NG1": 1}, {"levels": [99]}, "such as 0.99"),
        ({"NG1": 1}, {"paths": 100}, "too few"),
        ({"NG1": 1}, {"date": "2006-03-01"}, "window"),
    ],
)
def test_a_faulty_request_is_explained(risk_of, book, options, message):
    with pytest.raises(InputError, match=message):
        risk_of(book, **options)


def test_waha_is_forecast_on_the_day_after_a_negative_price(real_data, quick):
    with pytest.warns(UserWarning, match="no prices"):
        prices = rbgarch.read_prices(real_data / "market-2015-2021")
    date = prices.query("series == 'Waha' and value < 0")["date"].iloc[3]
    book = rbgarch.forecast(prices, {"Waha": 1000}, date=date, config=quick, paths=50_000)
    assert book.positions["price"].item() < 0
    assert (book.risk["var"] > 0).all()
    assert (book.risk["var"] < book.risk["es"]).all()
