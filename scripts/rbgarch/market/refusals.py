"""Data on which no study can run. Each cause has its own message."""

import pandas as pd

from rbgarch.errors import InputError
from rbgarch.market.findings import Finding, count, some, some_dates
from rbgarch.market.market import has_range
from rbgarch.market.settings import MarketSettings
from rbgarch.market.trading_days import usual_spacing


def not_daily(prices: pd.DataFrame) -> str:
    """Why a series is not daily, or "" if it is."""
    spacing = usual_spacing(prices.index)
    if spacing is None:
        return ""
    return f"not daily: its prices are about {spacing} days apart. Export it with a daily period."


def require_daily(raw: dict[str, pd.DataFrame], settings: MarketSettings) -> None:
    """Refuse futures that are not daily or, if there are none, files with nothing daily."""
    needed = [name for name in (settings.market, settings.realized) if name in raw]
    if not needed and all(not_daily(prices) for prices in raw.values()):
        needed = list(raw)
    for name in needed:
        if reason := not_daily(raw[name]):
            raise InputError(f"{name} is {reason}")


def require_usable_futures(prices: dict[str, pd.DataFrame], settings: MarketSettings) -> None:
    for name in (settings.market, settings.realized):
        close = prices[name]["close"]
        if close.empty:
            raise InputError(
                f"{name} has no closing price from {settings.start or 'the start of its file'} to "
                f"{settings.end or 'the end of its file'}. Check start and end, and that the "
                "export holds PX_LAST."
            )
        if (close <= 0).any():
            raise InputError(
                f"{name} is negative on {some_dates(close.index[close <= 0])}, and the futures "
                "must be positive. Correct those prices, or leave them out with start and end."
            )
    ranged = [measure for measure in settings.measures if measure != "close_to_close"]
    if ranged and not has_range(prices[settings.realized]):
        raise InputError(
            f"{settings.realized} lacks the open, high and low prices needed for {some(ranged)}. "
            "Export PX_OPEN, PX_HIGH, PX_LOW and PX_LAST, or set realized.measures: "
            "[close_to_close]."
        )


def no_hub_left(dropped: dict[str, str], findings: list[Finding]) -> InputError:
    if not dropped:
        return InputError(
            "There is no hub to model: every series is futures, an equity or ignored, or hubs is "
            "empty. Add an export of spot prices."
        )
    lines = [f"  {hub}: {reason}" for hub, reason in dropped.items()]
    more = [f"  ... and {len(lines) - 8} more."] if len(lines) > 8 else []
    return _with_warnings("\n".join(["No hub is left to model.", *lines[:8], *more]), findings)


def too_few_days(most: int, settings: MarketSettings, findings: list[Finding]) -> InputError:
    pairwise = " Or set curation.alignment: pairwise, in which no hub costs another a day."
    return _with_warnings(
        f"Too few days for one window: the hubs and {settings.market} share at most "
        f"{count(most, 'return')} once the realized measure has had its first "
        f"{count(settings.realized_days, 'day')}, and windows.length is {settings.window_length}. "
        "Export a longer history, widen start and end, or lower windows.length."
        + (pairwise if settings.alignment == "common" and most else ""),
        findings,
    )


def _with_warnings(message: str, findings: list[Finding]) -> InputError:
    """A refusal ends the run before the data check is shown, so it carries the warnings."""
    lines = [
        f"  Warning ({finding.check}): {finding.message}"
        for finding in findings
        if finding.severity == "warning" and finding.check != "dropped"
    ]
    return InputError(
        "\n".join([message, "The data check also found:", *lines]) if lines else message
    )
