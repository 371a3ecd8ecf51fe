"""Finding the weather's files. The Snakefile imports this, so it stays free of pandas."""

from pathlib import Path

from rbgarch.errors import InputError
from rbgarch.exports.listing import list_exports

_ADVICE = "Give a folder of NOAA's bulletins, or a table of forecasts: see docs/weather.md."


def list_weather(source: Path) -> list[Path]:
    if not source.exists():
        raise InputError(f"weather: {source} does not exist. {_ADVICE}")
    if source.is_dir() and not any(path.is_file() for path in source.rglob("[!.]*")):
        raise InputError(f"weather: {source} holds no files. {_ADVICE}")
    return list_exports(source)
