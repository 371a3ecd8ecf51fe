"""Which series plays which part, and whether the names in the settings exist."""

import difflib
import re
from collections.abc import Collection, Iterable

from rbgarch.errors import InputError, suggestion
from rbgarch.market.settings import EIA_NAMES, MarketSettings

HUB_ROLES = ("benchmark", "hub")


def new_names(names: Collection[str], settings: MarketSettings) -> dict[str, str]:
    """Each series' name after `series.rename`. An ignored series keeps its own."""
    _require("series.rename", (old for old in settings.rename if old not in EIA_NAMES), names)
    owners: dict[str, str] = {}
    for old in names:
        new = old if old in settings.ignore else settings.rename.get(old, old)
        if new in owners:
            renamed = old if old != new else owners[new]
            raise InputError(
                f'"{owners[new]}" and "{old}" would both be called "{new}". Put "{renamed}" in '
                "series.ignore, or give one of them another name in series.rename."
            )
        owners[new] = old
    return {old: new for new, old in owners.items()}


def assign_roles(names: Collection[str], settings: MarketSettings) -> dict[str, str]:
    """The role of each series, by its new name."""
    _require_market(names, settings)
    _require_named_series(names, settings)
    roles = {name: _role(name, settings) for name in names}
    for name in settings.hubs or ():
        if name in roles and roles[name] not in HUB_ROLES:
            raise InputError(
                f'hubs: "{name}" has the role "{roles[name]}", so it is not a hub. '
                "Take it out of hubs, or change its role under series."
            )
    _require("hubs", settings.hubs or (), [name for name in names if roles[name] in HUB_ROLES])
    return roles


def chosen_hubs(roles: dict[str, str], settings: MarketSettings) -> list[str]:
    """The hubs asked for, in that order, or else all of them with the benchmark first."""
    if settings.hubs is not None:
        return list(dict.fromkeys(settings.hubs))
    return [name for role in HUB_ROLES for name in sorted(roles) if roles[name] == role]


def _role(name: str, settings: MarketSettings) -> str:
    if name in settings.ignore:
        return "ignored"
    if name == settings.market:
        return "market"
    if name == settings.benchmark:
        return "benchmark"
    if name in settings.equity:
        return "equity"
    listed = re.fullmatch(r"NG\d+", name) if settings.futures is None else name in settings.futures
    return "futures" if listed or name == settings.realized else "hub"


def _require_market(names: Collection[str], settings: MarketSettings) -> None:
    for key, name in (("market", settings.market), ("realized", settings.realized)):
        if name not in names:
            raise InputError(
                f'The data has no series "{name}", which series.{key} names. Add an export of the '
                f"front-month futures, or set series.{key} to their name in your files. "
                + suggestion(name, names)
            )
        if name in settings.ignore:
            raise InputError(f'series.ignore holds "{name}", which series.{key} needs. Remove it.')


def _require_named_series(names: Collection[str], settings: MarketSettings) -> None:
    """The default benchmark and equities may be absent; a name that the user chose may not."""
    default = MarketSettings()
    if settings.benchmark is not None and settings.benchmark != default.benchmark:
        _require("series.benchmark", [settings.benchmark], names)
    _require("series.equity", [n for n in settings.equity if n not in default.equity], names)
    _require("series.futures", settings.futures or (), names)
    _require("series.ignore", settings.ignore, names)
    _require("curation.shift", settings.shift, names)
    if not isinstance(settings.flow_dated, bool):
        _require("curation.flow_dated", settings.flow_dated, names)
    # One list of labels may serve many data sets, so an absent name is a slip only if it
    # resembles a series that is left without a label.
    unlabelled = [name for name in names if name not in settings.labels]
    folded = [name.casefold() for name in unlabelled]
    for name in settings.labels:
        is_maturity = re.fullmatch(r"NG\d+", name)
        if name not in names and not is_maturity:
            slip = difflib.get_close_matches(name.casefold(), folded, n=1, cutoff=0.8)
            _require("series.labels", [name] if slip else [], unlabelled)


def _require(key: str, wanted: Iterable[str], names: Collection[str]) -> None:
    for name in wanted:
        if name not in names:
            raise InputError(f'{key}: the data has no "{name}". {suggestion(name, names)}')
