import numpy as np
import pandas as pd
import pytest

from rbgarch.evaluation.log_score import compare_log_scores
from rbgarch.figures.results import Tables
from rbgarch.verdicts import NEEDS, prediction, risk, simulations
from rbgarch.verdicts.judge import judge, one_factor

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
    assert one_factor({"descriptive/first_component": table}).verdict == verdict


def log_scores(gain):
    days = rbgarch(gain=gain, date=pd.bdate_range("2012-01-02", periods=len(gain)), hubs=3)
    return {"log_score": compare_log_scores(days.assign(reference="garch"))}


@pytest.mark.parametrize("rule", [prediction.higher_log_score, prediction.most_months])
@pytest.mark.parametrize(
    ("gain", "dates", "verdict", "leans"),
    [
        (0.1, 500, HOLDS, ""),
        (-0.1, 500, FAILS, ""),
        (0.1, 200, UNKNOWN, "for"),
        (-0.1, 10, UNKNOWN, "against"),
    ],
)
def test_the_log_score_decides_either_way_after_a_year(rule, gain, dates, verdict, leans):
    claim = rule(log_scores(np.random.default_rng(0).normal(gain, 0.1, dates)))
    assert (claim.verdict, claim.leans) == (verdict, leans)
    assert "nan" not in claim.this_run


def test_one_spike_can_undo_the_mean_log_score_but_not_the_months():
    gain = np.random.default_rng(0).normal(0.1, 0.1, 500)
    gain[3] = -200
    mean = prediction.higher_log_score(log_scores(gain))
    assert (mean.verdict, mean.leans) == (UNKNOWN, "against")
    assert "Without 2012-01-05" in mean.this_run
    assert prediction.most_months(log_scores(gain)).verdict == HOLDS


def test_a_gain_over_another_model_than_garch_is_no_evidence():
    tables = log_scores(np.random.default_rng(0).normal(1, 0.1, 500))
    tables["log_score"]["reference"] = "ccc"
    assert prediction.higher_log_score(tables).verdict == UNKNOWN


@pytest.mark.parametrize(
    ("won", "lost", "verdict", "leans"),
    [(70, 30, HOLDS, ""), (69, 31, FAILS, ""), (29, 0, UNKNOWN, "for"), (1, 9, UNKNOWN, "against")],
)
def test_waic_is_judged_on_all_windows_even_if_none_is_stable(won, lost, verdict, leans):
    pairs = rbgarch(difference=[1] * won + [-1] * lost, pair_unstable=True)
    claim = prediction.waic_wins({"descriptive/waic_ranks": pairs})
    assert (claim.verdict, claim.leans) == (verdict, leans)
    assert claim.this_run.startswith(f"It wins {won} of {won + lost} windows")


@pytest.mark.parametrize(
    ("p", "independent", "verdict", "leans"),
    [
        ([0.01, 0.01, 0.04, 0.5], 5, HOLDS, ""),
        ([0.01, 0.01, 0.05, 0.5], 5, FAILS, ""),
        ([0.2] * 4, 4.9, UNKNOWN, "for"),
        ([0.8] * 4, 4.9, UNKNOWN, "against"),
        ([0.01] * 2, 15, UNKNOWN, "for"),
    ],
)
def test_significance_rests_on_the_corrected_test_not_the_papers(p, independent, verdict, leans):
    tests = rbgarch(overlap_p=p, p_value=0.001, independent_windows=independent)
    claim = prediction.significant_gains({"waic_tests": tests})
    assert (claim.verdict, claim.leans) == (verdict, leans)
    assert f"paper's test, {len(p)} of {len(p)} hubs" in claim.this_run


@pytest.mark.parametrize("sample", ["in", "out"])
@pytest.mark.parametrize(
    ("won", "lost", "expected", "verdict"),
    [
        (28, 12, 3, HOLDS),
        (20, 20, 3, FAILS),
        (8, 4, 3, UNKNOWN),
        (24, 16, 3, UNKNOWN),
        (4, 0, 3, UNKNOWN),
        (12, 0, 0.2, UNKNOWN),
    ],
)
def test_better_var_needs_two_thirds_of_the_untied_backtests(sample, won, lost, expected, verdict):
    p = [(1e-12, 1e-15)] * won + [(0.1, 0.5)] * lost + [(0.3, 0.3)] * 20
    tables = backtests(p, expected, sample=sample)
    assert risk.better_var(tables, sample).verdict == verdict
    assert risk.better_var(tables, "out" if sample == "in" else "in").verdict == UNKNOWN


def test_more_weights_on_the_same_days_are_not_more_evidence():
    rows = [backtests([(1, 0.1)] * 6, 1, spot_weight=w)["backtests"] for w in (0.2, 0.5, 0.8)]
    assert risk.better_var({"backtests": pd.concat(rows)}, "out").verdict == UNKNOWN


def test_equally_good_models_seldom_get_the_better_var_from_a_few_hubs():
    rng, verdicts = np.random.default_rng(0), []
    for _ in range(40):
        luck = rng.random((6, 2))
        rows = [backtests(luck, spot_weight=w)["backtests"] for w in (0.2, 0.5, 0.8)]
        verdicts.append(risk.better_var({"backtests": pd.concat(rows)}, "out").verdict)
    # Four or more of six hubs go one way a third of the time.
    assert verdicts.count(HOLDS) <= 3


def ratios(low, ratio, high, **changes):
    fixed = {"portfolio": "long", "condition": "none", "spot_weight": 0.5, "level": 0.998}
    table = pd.DataFrame({"model": ["rbgarch", "garch"], "expected": 9} | fixed | changes)
    return table.assign(ratio_low=low, breach_ratio=ratio, ratio_high=high)


@pytest.mark.parametrize(
    ("interval", "conservative", "understates"),
    [
        ((0.5, 0.7, 0.99), HOLDS, FAILS),
        ((1.01, 1.5, 2), FAILS, HOLDS),
        ((0.92, 0.99, 1.08), FAILS, FAILS),
        ((0.5, 2, 4), "against", "for"),
        ((0, 0.5, 3), "for", "against"),
    ],
)
def test_a_bias_needs_an_interval_that_shows_it_or_rules_it_out(
    interval, conservative, understates
):
    tables = {"conditional_backtests": ratios(*interval)}
    claims = [risk.breach_bias(tables, model) for model in ("rbgarch", "garch")]
    assert [claim.leans or claim.verdict for claim in claims] == [conservative, understates]


def test_no_breach_where_hardly_one_was_expected_leans_no_way():
    claim = risk.breach_bias({"conditional_backtests": ratios(0, 0, 9, expected=0.5)}, "rbgarch")
    assert (claim.verdict, claim.leans) == (UNKNOWN, "")


@pytest.mark.parametrize(
    "change", [{"spot_weight": 1.0}, {"level": 0.9}, {"condition": "season"}, {"portfolio": "own"}]
)
def test_only_the_papers_portfolios_and_levels_count_and_on_all_days(change):
    tables = {"conditional_backtests": pd.concat([ratios(0, 0.5, 1), ratios(5, 9, 20, **change)])}
    assert risk.breach_bias(tables, "rbgarch").this_run.startswith("0.50 times")


@pytest.mark.parametrize(
    ("p", "count", "verdict"),
    [(0.01, 100, HOLDS), (0.009, 20, FAILS), (0.9, 99, UNKNOWN), (0.001, 19, UNKNOWN)],
)
def test_uniform_ranks_take_more_simulations_to_hold_than_to_fail(p, count, verdict):
    tests = rbgarch(adjusted_p=[1.0, p], simulations=count)
    assert simulations.uniform_ranks({"sbc_tests": tests}).verdict == verdict


def test_a_handful_of_simulations_without_a_fault_leans_no_way():
    for count, leans in ((19, ""), (20, "for")):
        tests = rbgarch(adjusted_p=[0.5], simulations=count)
        assert simulations.uniform_ranks({"sbc_tests": tests}).leans == leans
        assert simulations.calibrated_intervals(coverage([[0.9]], count)).leans == leans


def coverage(covered, count):
    """From each parameter's coverage at each length."""
    rows = [
        {"parameter": f"p{i}", "length": length, "coverage": share}
        for i, shares in enumerate(covered)
        for length, share in enumerate(shares)
    ]
    table = pd.DataFrame(rows).assign(model="rbgarch", level=0.9, simulations=count)
    return {"coverage": pd.concat([table, table.assign(level=0.5, coverage=0.5)])}


@pytest.mark.parametrize(
    ("odd_one", "count", "verdict"),
    [
        ([0.88] * 4, 50, HOLDS),
        ([0.3] * 4, 50, FAILS),
        ([0.3] * 4, 5, FAILS),
        ([1.0] * 4, 50, FAILS),
        ([0.98, 0.98, 0.98, 0.66], 50, FAILS),
        ([0.9] * 4, 20, UNKNOWN),
        ([0.8, 0.8, 0.8, 0.76], 25, UNKNOWN),
    ],
)
def test_coverage_is_judged_for_each_parameter_and_length(odd_one, count, verdict):
    claim = simulations.calibrated_intervals(coverage([[0.9] * 4] * 22 + [odd_one], count))
    assert claim.verdict == verdict
    assert claim.this_run.endswith("for p22.") or verdict != FAILS


def test_right_intervals_seldom_fail_however_many_parameters_there_are():
    shares = np.random.default_rng(0).binomial(50, 0.9, (12, 23, 2)) / 50
    verdicts = [simulations.calibrated_intervals(coverage(run, 50)).verdict for run in shares]
    assert verdicts.count(HOLDS) >= 11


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
    assert simulations.shrinking_widths(tables).verdict == verdict


def test_a_run_with_no_results_can_tell_nothing(bare):
    tables = Tables(bare / "tables")
    table = judge(tables)
    assert set(tables) == set(NEEDS)
    assert table["verdict"].tolist() == [UNKNOWN] * 12
    assert not table["leans"].any()
    assert list(table)[:6] == ["claim", "paper", "this_run", "verdict", "rule", "figure"]
    assert not table["this_run"].str.contains("nan").any()


def test_many_unconverged_fits_withhold_the_verdicts_that_rest_on_fits(study):
    tables = Tables(study / "tables")
    before = judge(tables)["verdict"].tolist()
    tables["diagnostics"]["converged"] = tables["diagnostics"].index % 2 == 0
    assert before[1:9] != [UNKNOWN] * 8
    assert judge(tables)["verdict"].tolist() == before[:1] + [UNKNOWN] * 8 + before[9:]
