"""Every book's risk comes from one distribution."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

SERIES = ["Alder", "Birch", "Cedar", "Twin", "NG1", "NG2"]
AMOUNTS = st.sampled_from([-10_000, -9999, -1, 0, 1, 9998, 10_000]) | st.integers(-(10**6), 10**6)
BOOKS = st.dictionaries(st.sampled_from(SERIES), AMOUNTS, min_size=1, max_size=4)
few = settings(max_examples=6, deadline=None, derandomize=True)


@pytest.fixture(scope="module")
def thin(closes):
    """Cedar lacks one price in seven."""
    return closes.assign(Cedar=closes["Cedar"].mask(np.arange(len(closes)) % 7 == 3))


@pytest.fixture(scope="module")
def market(risk_of, thin):
    return {h: risk_of(dict.fromkeys(SERIES, 0), thin, horizon=h).price_changes for h in (1, 3)}


@few
@given(book=BOOKS, horizon=st.sampled_from([1, 3]))
def test_a_series_has_the_same_paths_in_every_book(risk_of, thin, market, book, horizon):
    risk = risk_of(book, thin, horizon=horizon)
    paths = market[horizon]
    pd.testing.assert_frame_equal(risk.price_changes, paths[risk.price_changes.columns])
    losses = np.sort(-paths[list(book)] @ pd.Series(book))
    np.testing.assert_allclose(risk.risk["var"], losses[[-200, -40]], atol=1e-6)
    np.testing.assert_allclose(risk.risk["es"][0], losses[-200:].mean(), atol=1e-6)


@few
@given(one=BOOKS, other=BOOKS)
def test_es_is_sub_additive(risk_of, thin, one, other):
    both = pd.Series(one).add(pd.Series(other), fill_value=0)
    apart = risk_of(one, thin).risk["es"] + risk_of(other, thin).risk["es"]
    assert (risk_of(both, thin).risk["es"] <= apart + 1e-6).all()


@few
@given(book=BOOKS, factor=st.floats(0.01, 1000))
def test_risk_scales_with_size_in_any_order(risk_of, thin, book, factor):
    scaled = {name: factor * book[name] for name in reversed(book)}
    expected = factor * risk_of(book, thin).risk[["var", "es"]]
    np.testing.assert_allclose(risk_of(scaled, thin).risk[["var", "es"]], expected, atol=1e-6)


def test_one_mmbtu_changes_no_contribution_by_more_than_it_could_lose(risk_of):
    one, other = (risk_of({"Birch": 10_000 + x, "Twin": -10_000}).contributions for x in (1, -1))
    np.testing.assert_allclose(one["es"], other["es"], rtol=0.05, atol=20)


def test_a_contribution_is_a_change_in_price_that_was_simulated(risk_of):
    risk = risk_of({"Birch": 10_000, "Twin": -10_000, "Alder": 1})
    sizes = risk.positions.set_index("series")["mmbtu"]
    for row in risk.contributions.itertuples():
        paths = risk.price_changes[row.series]
        assert paths.min() <= -row.var / sizes[row.series] <= paths.max()


@pytest.mark.parametrize("model", ["rbgarch_seasonal", "garch"])
@pytest.mark.parametrize("horizon", [1, 10])
def test_a_series_against_its_own_copy_has_no_risk(risk_of, thin, horizon, model):
    copied = thin.assign(Cedar2=thin["Cedar"])
    book = risk_of({"Cedar": 1e5, "Cedar2": -1e5}, copied, horizon=horizon, model=model)
    np.testing.assert_allclose(book.risk[["var", "es"]], 0, atol=1e-6)


def test_a_thin_hub_still_moves_with_its_neighbour(risk_of, closes, quick):
    short = quick | {"windows": {"length": 200}}
    thinned = closes.assign(Twin=closes["Twin"].mask(np.arange(len(closes))[::-1] % 4 == 1))
    paths = risk_of({"Birch": 1, "Twin": 1}, thinned, config=short).price_changes
    # With a quarter of its days blank, the correlation could not pass the root of 0.75.
    assert paths.corr("spearman").loc["Birch", "Twin"] > 0.97


def test_hubs_without_shared_days_are_not_taken_to_move_as_one(risk_of, closes, quick):
    apart = closes.assign(Birch=closes["Birch"].iloc[:150], Twin=closes["Twin"].iloc[150:])
    short = {"config": quick | {"windows": {"length": 100}}}
    spread = risk_of({"Birch": 1, "Twin": -1}, apart, **short)
    assert "too few recent prices of Birch" in " ".join(spread.warnings)
    assert spread.risk["var"][0] > 0.8 * risk_of({"Birch": 1}, apart, **short).risk["var"][0]
