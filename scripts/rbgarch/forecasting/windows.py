"""The rolling windows, and the days that each one forecasts."""

from typing import NamedTuple


class Window(NamedTuple):
    """Positions in a hub's history. Ranges exclude their end.

    The fit sees `start:end`. It answers in sample for `first:end`, the days that no earlier window
    holds, and out of sample for `end:horizon`.
    """

    start: int
    first: int
    end: int
    horizon: int


def rolling_windows(days: int, length: int, step: int) -> list[Window]:
    """Counted from the first day, so that appending days leaves every earlier window as it is."""
    return [
        Window(end - length, end - step if end > length else 0, end, min(end + step, days))
        for end in range(length, days + 1, step)
    ]
