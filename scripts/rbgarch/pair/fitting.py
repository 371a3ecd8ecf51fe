"""`rbgarch.fit`."""

import json
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from rbgarch.config import Config, resolve_config
from rbgarch.desk.prices import as_exports
from rbgarch.errors import InputError, Problems
from rbgarch.fitting.task import FitSettings, FitTask
from rbgarch.market.curation import curate
from rbgarch.market.history import hub_histories
from rbgarch.market.refusals import SHORTEST_WINDOW, Refusal, Refusals
from rbgarch.market.settings import MarketSettings
from rbgarch.models.bayesian import BayesianModel
from rbgarch.models.observations import Observations
from rbgarch.models.prior_choice import choose_priors, override_problems
from rbgarch.models.registry import BAYESIAN
from rbgarch.pair.halves import joined, run_now
from rbgarch.pair.prices import hub_name, long_prices
from rbgarch.pair.result import FitResult
from rbgarch.weather.choice import WEATHER_MODEL, match_weather
from rbgarch.weather.data_check import with_weather_check
from rbgarch.weather.source import Weather, WeatherSource, find_series


def fit(
    spot: pd.Series | pd.DataFrame,
    futures: pd.DataFrame | pd.Series,
    model: str | None = None,
    *,
    weather: WeatherSource | None = None,
    priors: str | Mapping[str, Sequence[float]] | None = None,
    sampler: Mapping[str, Any] | None = None,
    seed: int | None = None,
    config: Mapping[str, Any] | None = None,
) -> FitResult:
    """Fit a Bayesian model to a hub and the futures, on all the days that they share.

    What the data check finds, and a fit that has not converged, each give a UserWarning.

    spot: the hub's prices by date. Slice it to choose the window.
    futures: the front month's open, high, low and close by date, or a Series of its closes, whose
        realized measure is then `close_to_close`. Give ten more days before the hub's first, for
        that measure.
    model: rbgarch, rbgarch_t, rbgarch_seasonal, rbgarch_weather, rbgarch_published, beta_garch, ccc
        or garch. The default is rbgarch, or rbgarch_weather if there is weather.
    weather: forecasts of degree days, as a path or a DataFrame of `issued, region, date, hdd`.
    priors: "paper" (the default), "calibrated", or your own over those of `config`, as
        `{"gamma_hub": (0.9, 0.05)}` for a normal prior's mean and deviation.
    sampler: the config's `sampler` section, as `{"draws": 2000}` or `{"tuning": "stan"}`.
    seed: of the sampler. The same seed gives the same draws.
    config: any other settings of config.yaml, as `{"curation": {"returns": "relative"}}`.
    """
    given = _given(config, priors, sampler, seed)
    named = resolve_config(given, folder=None, demo=False)
    has_weather = weather is not None or named["weather"] is not None
    if model is None:
        model = WEATHER_MODEL if has_weather else "rbgarch"
    if model not in BAYESIAN:
        raise InputError(f'model is "{model}". Give a Bayesian one: {", ".join(BAYESIAN)}.')
    said = match_weather([model], has_weather, "weather=")
    chosen, market = BAYESIAN[model], named["series"]["market"]
    hub = hub_name(spot, market)
    bars = long_prices("futures", futures, market, chosen.regressors)
    # An embedded program is ready in a second, where CmdStan would compile in every process.
    defaults: dict[str, Any] = {"engine": "embedded"}
    if not (bars["field"] == "high").any():
        defaults["realized"] = {"measures": ["close_to_close"]}
    settings = resolve_config(given, folder=None, demo=False, defaults=defaults)
    if isinstance(priors, Mapping):
        own = {name: settings["prior_overrides"][str(name)] for name in priors}
        with Problems() as problems:
            for problem in override_problems(own, settings["realized"]["zeta"], [chosen]):
                problems.add(f"priors: in {model}, {problem}")

    forecasts = Weather.from_config(settings, said, weather) if model == WEATHER_MODEL else None
    prices = pd.concat([long_prices("spot", spot, hub), bars])
    days = _days(prices, hub, chosen, settings, forecasts, said)
    for message in said:
        warnings.warn(message, stacklevel=2)
    fit_settings = FitSettings.from_config(settings, choose_priors(settings, _table(settings)))
    tasks = FitTask.of_parts(chosen, hub, market, days, fit_settings)
    return FitResult(joined([run_now(task) for task in tasks]))


def _given(config: Any, priors: Any, sampler: Any, seed: Any) -> Config:
    """The arguments, as the settings that they stand for."""
    for name, value in (("config", config), ("sampler", sampler)):
        if not isinstance(value, Mapping | None):
            raise InputError(f"{name} is {value}. Give a dict of settings, as in config.yaml.")
    given = dict(config or {})
    if isinstance(priors, Mapping):
        own = {name: np.asarray(prior).tolist() for name, prior in priors.items()}
        given["prior_overrides"] = {**given.get("prior_overrides", {}), **own}
    elif priors is not None:
        given["priors"] = priors
    if sampler:
        given["sampler"] = {**given.get("sampler", {}), **sampler}
    return given if seed is None else given | {"seed": np.asarray(seed).tolist()}


def _days(
    prices: pd.DataFrame,
    hub: str,
    model: BayesianModel,
    config: Config,
    weather: Weather | None,
    said: list[str],
) -> Observations:
    """The study's curation, of a market that has this one hub and screens nothing."""
    market = config["series"]["market"]
    outside = sorted(set(prices["series"]) - {hub, market})
    roles = {"realized": market, "futures": [], "equity": [], "ignore": outside}
    settings = MarketSettings.from_config(
        config
        | {
            "hubs": [hub],
            "series": config["series"] | roles | {"rename": {}, "labels": {}},
            "curation": config["curation"] | {"alignment": "pairwise"},
            "windows": {"length": SHORTEST_WINDOW},
        }
    )
    try:
        curated = curate(as_exports(prices), settings)
    except Refusals as error:
        raise InputError("\n".join(map(_for_python, error.problems))) from None
    if weather:
        weather = _of_hub(weather, hub, said)
        curated = with_weather_check(curated, settings, weather, [])
    said += list(curated.findings.query("severity == 'warning'")["message"])
    (days,) = hub_histories(curated, settings, model.regressors, weather).values()
    return days


def _of_hub(weather: Weather, hub: str, said: list[str]) -> Weather:
    """A config may give the regions of many hubs, of which a fit has one."""
    own = {name: weights for name, weights in weather.regions.items() if find_series(name, [hub])}
    if weather.regions and not own:
        said.append(f'weather_regions does not name "{hub}", so its regions are learned.')
    return replace(weather, regions=own).named(lambda _: hub, [hub])


def _for_python(problem: InputError) -> str:
    cure = problem.cure if isinstance(problem, Refusal) else None
    return f"{problem} Here that is config={cure}." if cure else str(problem)


def _table(config: Config) -> pd.DataFrame | None:
    """The calibration of a study whose data has no equities, if the config asks for it."""
    if config["priors"] != "calibrated":
        return None
    return _calibrated(
        json.dumps({key: config[key] for key in ("calibration", "realized", "seed")})
    )


@cache
def _calibrated(settings: str) -> pd.DataFrame:
    from rbgarch.calibration.priors import calibrate_as_set  # it imports arch, which is slow

    return calibrate_as_set(json.loads(settings), None, "")[0]
