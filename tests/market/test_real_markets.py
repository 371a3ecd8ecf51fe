import pytest

from market.invented import found, suggested
from rbgarch.errors import InputError
from rbgarch.exports.reader import read_exports
from rbgarch.market.curation import curate
from rbgarch.market.dating import check_dating
from rbgarch.market.settings import MarketSettings


@pytest.fixture(scope="module")
def exports(real_data):
    return read_exports([real_data / "market-2015-2021"])


@pytest.fixture(scope="module")
def recent(exports):
    return curate(exports, MarketSettings())


def test_39_hubs_pass_screening_and_the_37_positive_ones_share_1714_days(recent):
    assert len(recent.hubs) == 37
    assert len(recent.closes()[[*recent.hubs, "NG1"]].dropna()) == 1714
    negative = [message.split(" is ")[0] for message in found(recent, "dropped")]
    assert negative == ["NGPL-Midcont Pool", "Waha"]
    assert found(recent, "dating") == []


def test_february_2021_is_kept_and_not_called_a_typing_error(recent):
    assert recent.returns.query("'2021-02-01' < date < '2021-03-01'")["hub_price"].max() > 100
    assert not any("2021-02" in message for message in found(recent, "jump"))


def test_pairwise_relative_returns_keep_algonquin_and_waha(exports):
    hubs = ("AGT-CG (non-G)", "Waha")
    market = curate(exports, MarketSettings(hubs, alignment="pairwise", returns="relative"))
    assert market.hubs == list(hubs)
    assert market.returns["hub"].value_counts().min() > 1490
    assert market.returns.notna().all(axis=None)


def test_no_hub_of_either_market_looks_misdated_in_any_one_year(recent, real_data):
    earlier = curate(read_exports([real_data / "market-2006-2015"]), MarketSettings())
    assert found(earlier, "dating") == []
    for market in (recent, earlier):
        closes = market.closes().dropna(subset="NG1")
        for _, year in closes.groupby(closes.index.year):
            for hub in market.hubs[::3]:
                alone = {hub: year[hub].dropna()}
                assert check_dating(alone, year["NG1"], [hub], MarketSettings()) == []


def test_the_flow_dated_sample_is_flagged_and_cured(real_data):
    files = [real_data / "exports/flow_dated.csv", real_data / "market-2015-2021/NG1.csv"]
    exports = read_exports(files)
    with pytest.raises(InputError, match="a trading day late") as refusal:
        curate(exports, MarketSettings())
    assert "Trunkline-Z1A, Union-Dawn, Waha: from 2015-01-02" in str(refusal.value)
    cured = curate(exports, MarketSettings(window_length=100, **suggested(str(refusal.value))))
    assert found(cured, "dating") == []
