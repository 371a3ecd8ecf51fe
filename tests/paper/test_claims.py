import pandas as pd
import pytest

from rbgarch.figures.results import Tables
from rbgarch.report import claims
from rbgarch.report.decomposition import decompose

HOLDS, FAILS, UNKNOWN = "holds", "does not hold", "cannot tell"


def rbgarch(**columns):
    return pd.DataFrame(columns).assign(model="rbgarch")


def backtests(p_values, expected=3.0, breaches=3, **changes):
    """A hub for each pair of p-values: rbgarch's, then garch's."""
    rows = [
        {"hub": f"h{hub}", "model": model, "kupiec_p": p}
        for hub, pair in enumerate(p_values)
        for model, p in zip(("rbgarch", "garch"), pair, strict=True)
    ]
    fixed = {"sample": "out", "spot_weight": 0.5, "level": 0.998, "days": 1500} | changes
    return {"backtests": pd.DataFrame(rows).assign(expected=expected, breaches=breaches, **fixed)}


@pytest.mark.parametrize(
    ("hubs", "days", "share", "verdict"),
    [
        (5, 250, 0.64, HOLDS),
        (40, 2000, 0.63, FAILS),
        (4, 2000, 0.9, UNKNOWN),
        (9, 99, 0.9, UNKNOWN),
    ],
)
def test_one_factor_needs_64_percent_of_five_hubs(hubs, days, share, verdict):
    table = pd.DataFrame({"hubs": [hubs], "days": [days], "share": [share]})
    assert claims.one_factor({"descriptive/first_component": table}).verdict == verdict


@pytest.mark.parametrize(
    ("won", "lost", "verdict"), [(86, 14, HOLDS), (85, 15, FAILS), (29, 0, UNKNOWN)]
)
def test_waic_is_judged_on_the_stable_windows_alone(won, lost, verdict):
    pairs = rbgarch(
        difference=[1] * won + [-1] * (lost + 50),
        pair_unstable=[False] * (won + lost) + [True] * 50,
    )
    claim = claims.waic_wins({"descriptive/waic_ranks": pairs})
    assert claim.verdict == verdict
    assert claim.this_run.startswith(f"It wins {won} of {won + lost} stable windows")


@pytest.mark.parametrize(
    ("p", "windows", "verdict"),
    [
        ([0.01, 0.01, 0.04, 0.5], 10, HOLDS),
        ([0.01, 0.01, 0.05, 0.5], 10, FAILS),
        ([0.01] * 4, 9, UNKNOWN),
        ([0.01] * 2, 70, UNKNOWN),
    ],
)
def test_wilcoxon_needs_three_quarters_of_three_hubs(p, windows, verdict):
    assert claims.wilcoxon({"waic_tests": rbgarch(p_value=p, windows=windows)}).verdict == verdict


@pytest.mark.parametrize("sample", ["in", "out"])
@pytest.mark.parametrize(
    ("won", "lost", "expected", "verdict"),
    [(8, 4, 3, HOLDS), (7, 5, 3, FAILS), (9, 0, 3, UNKNOWN), (12, 0, 0.2, UNKNOWN)],
)
def test_better_var_needs_two_thirds_of_the_untied_backtests(sample, won, lost, expected, verdict):
    p = [(1e-12, 1e-15)] * won + [(0.1, 0.5)] * lost + [(0.3, 0.3)] * 20
    tables = backtests(p, expected, sample=sample)
    assert claims.better_var(tables, sample).verdict == verdict
    assert claims.better_var(tables, "out" if sample == "in" else "in").verdict == UNKNOWN


@pytest.mark.parametrize(
    ("expected", "breaches", "conservative", "understates"),
    [
        (20, 18, HOLDS, FAILS),
        (20, 22, FAILS, HOLDS),
        (20, 21, UNKNOWN, UNKNOWN),
        (9, 40, UNKNOWN, UNKNOWN),
    ],
)
def test_a_bias_needs_a_tenth_more_or_fewer_breaches(expected, breaches, conservative, understates):
    tables = backtests([(0.5, 0.5)], expected, breaches)
    assert claims.breach_bias(tables, "rbgarch").verdict == conservative
    assert claims.breach_bias(tables, "garch").verdict == understates


def test_more_weights_on_the_same_days_are_not_more_evidence():
    rows = [backtests([(1, 1)], 6, 0, spot_weight=w)["backtests"] for w in (0.2, 0.5, 0.8)]
    assert claims.breach_bias({"backtests": pd.concat(rows)}, "rbgarch").verdict == UNKNOWN


def test_weights_and_levels_outside_the_papers_do_not_count():
    changes = [
        {"breaches": 10},
        {"breaches": 99, "spot_weight": 1.0},
        {"breaches": 99, "level": 0.9},
    ]
    rows = pd.concat(backtests([(1, 1)], 20, **change)["backtests"] for change in changes)
    assert claims.breach_bias({"backtests": rows}, "rbgarch").this_run.startswith("0.50 times")


@pytest.mark.parametrize(
    ("p", "simulations", "verdict"),
    [(0.01, 100, HOLDS), (0.009, 20, FAILS), (0.9, 99, UNKNOWN), (0.001, 19, UNKNOWN)],
)
def test_uniform_ranks_take_more_simulations_to_hold_than_to_fail(p, simulations, verdict):
    tests = rbgarch(adjusted_p=[1.0, p], simulations=simulations)
    assert claims.uniform_ranks({"sbc_tests": tests}).verdict == verdict


@pytest.mark.parametrize(
    ("covered", "simulations", "verdict"),
    [(0.88, 50, HOLDS), (0.8, 50, FAILS), (0.99, 50, FAILS), (0.9, 49, UNKNOWN)],
)
def test_coverage_must_be_near_nominal_on_both_sides(covered, simulations, verdict):
    rows = rbgarch(length=[100, 200, 200], level=[0.9, 0.9, 0.5], coverage=[covered, covered, 0.5])
    tables = {"coverage": rows.assign(simulations=simulations)}
    assert claims.calibrated_intervals(tables).verdict == verdict


@pytest.mark.parametrize(
    ("rate", "error", "lengths", "verdict"),
    [
        (-0.35, 0.1, [1, 2, 3], HOLDS),
        (-0.2, 0.1, [1, 2, 3], FAILS),
        (-0.5, 0.1, [1, 2], UNKNOWN),
        (-0.2, 0.11, [1, 2, 3], UNKNOWN),
    ],
)
def test_widths_are_judged_without_the_first_day_volatilities(rate, error, lengths, verdict):
    names = ["rho", "beta", "sigma1_hub", "sigma1_market"]
    tables = {
        "width_rates": rbgarch(parameter=names, rate=[-0.5, rate, 0, 0], rate_se=error),
        "coverage": rbgarch(length=lengths),
    }
    assert claims.shrinking_widths(tables).verdict == verdict


def test_a_run_with_no_results_can_tell_nothing(bare):
    table = claims.judge(Tables(bare / "tables"))
    assert table["verdict"].tolist() == [UNKNOWN] * 10
    assert not table["this_run"].str.contains("nan").any()


def test_many_unconverged_fits_withhold_the_verdicts_that_rest_on_fits(study):
    tables = Tables(study / "tables")
    before = claims.judge(tables)["verdict"].tolist()
    tables["diagnostics"]["converged"] = tables["diagnostics"].index % 2 == 0
    assert before[1:7] != [UNKNOWN] * 6
    assert claims.judge(tables)["verdict"].tolist() == before[:1] + [UNKNOWN] * 6 + before[7:]


def test_the_decomposition_splits_the_fall_in_loss_at_ccc():
    league = pd.DataFrame({"model": ["rbgarch", "garch", "ccc"], "quantile_loss": [8.5, 10, 8]})
    league = league.assign(portfolio="long", spot_weight=0.5, futures_weight=0.5, level=0.99)
    shares = decompose(league)[["from_correlation", "from_futures_volatility", "total"]]
    assert shares.iloc[0].tolist() == pytest.approx([0.2, -0.05, 0.15])
    assert decompose(league[:2]).empty
