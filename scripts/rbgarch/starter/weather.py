"""Giving a study its weather."""

from pathlib import Path

from rbgarch.config import resolve_config
from rbgarch.errors import InputError
from rbgarch.files import write_text
from rbgarch.starter.config_file import ChosenSetting, ConfigFile
from rbgarch.starter.location import as_setting, is_located
from rbgarch.weather.choice import WEATHER_MODEL
from rbgarch.weather.reading import read_weather
from rbgarch.yaml_files import read_yaml


def _setting(weather: Path, folder: Path) -> ChosenSetting:
    reason = (
        f"Your forecasts of the weather. With them the default models include {WEATHER_MODEL}, "
        "which learns each hub's regions unless weather_regions names them."
    )
    return ChosenSetting("", {"weather": as_setting(weather, folder)}, [reason], True)


def choose_weather(weather: Path, folder: Path, draft: ConfigFile) -> None:
    draft.choices.append(_setting(weather, folder))


def add_weather(file: Path, weather: Path) -> bool:
    """Append the setting to a config that lacks it. False if the config has it already."""
    folder, written = file.parent, read_yaml(file)
    if "weather" in written:
        if is_located(weather.expanduser(), folder, written["weather"]):
            return False
        raise InputError(
            f"{file} sets weather to {written['weather'] or 'null'}, not to {weather}. Edit it."
        )
    paths = {"data": written["data"], "results": written.get("results") or "results"}
    paths = {key: folder / Path(str(path)).expanduser() for key, path in paths.items()}
    resolve_config(paths | {"weather": weather}, folder=None, demo=False)  # do the folders overlap?
    read_weather(weather, [])
    lines = [file.read_text(encoding="utf-8").rstrip("\n"), "", *_setting(weather, folder).lines()]
    write_text(file, "\n".join([*lines, ""]))
    return True
