"""A config for a user's files, tried on them before it is written."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from rbgarch.config import resolve_config
from rbgarch.exports.autodetect import detect_settings
from rbgarch.market.curation import curate
from rbgarch.market.market import Market
from rbgarch.market.preparation import by_series
from rbgarch.market.settings import MarketSettings
from rbgarch.starter.choices import choose_curation
from rbgarch.starter.config_file import ConfigFile
from rbgarch.starter.effort import Effort, choose_simulations, choose_years, effort
from rbgarch.starter.location import Location
from rbgarch.starter.roles import COPY, choose_roles
from rbgarch.starter.weather import choose_weather
from rbgarch.weather.data_check import with_weather_check
from rbgarch.weather.source import Weather


@dataclass(frozen=True)
class Proposal:
    draft: ConfigFile
    market: Market  # as the study will curate it
    ignored: dict[str, str]  # why, by series
    effort: Effort


def propose(location: Location, folder: Path, weather: Path | None = None) -> Proposal:
    draft = ConfigFile()
    tell = draft.choose if location.links else draft.record
    tell("", {"data": location.setting}, location.reason)
    if weather:
        choose_weather(weather, folder, draft)
    detected = detect_settings(location.files)
    exports = detected.exports
    if detected.reading:
        draft.choose(
            "reading", detected.reading, *(problem.reason for problem in detected.problems)
        )
    ignored = choose_roles(by_series(exports), exports.origins, draft)
    copies = [name for name, reason in ignored.items() if reason.startswith(COPY)]
    choose_curation(exports, MarketSettings.from_config(_resolved(draft, folder)), copies, draft)

    config = _resolved(draft, folder)
    market = curate(exports, settings := MarketSettings.from_config(config))
    warnings: list[str] = []
    if forecasts := Weather.from_config(config, warnings):
        market = with_weather_check(market, settings, forecasts, warnings)
    choose_years(market, config, draft)
    choose_simulations(config, draft)
    return Proposal(draft, market, ignored, effort(market, _resolved(draft, folder)))


def _resolved(draft: ConfigFile, folder: Path) -> dict[str, Any]:
    """The text that will be written, read back as a run in `folder` will read it."""
    written = yaml.safe_load(draft.text())
    paths = {"data": str(folder / written["data"]), "results": str(folder / "results")}
    if "weather" in written:
        paths["weather"] = str(folder / written["weather"])
    return resolve_config(written | paths, folder=None, demo=False)
