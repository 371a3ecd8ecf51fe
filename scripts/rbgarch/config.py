"""Resolving and validating the study's settings."""

import datetime
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jsonschema
import yaml

from rbgarch.errors import InputError, suggestion
from rbgarch.models.registry import BAYESIAN, MODELS
from rbgarch.resources import STUDY

Config = dict[str, Any]


def resolve_config(
    overrides: Mapping[str, Any], folder: Path | None = Path(), demo: bool = True
) -> Config:
    """The defaults, then presets, then what `folder`'s config.yaml changes, then `overrides`."""
    schema = read_yaml(STUDY / "workflow/schemas/config.schema.yaml")
    defaults = _checked(read_yaml(STUDY / "config.yaml"), schema, "config.yaml")
    own = {}
    if folder and (file := folder / "config.yaml").is_file():
        own = _checked(read_yaml(file), schema, str(file))
    chosen = _merged(_changes(own, defaults), _checked(overrides, schema, "the settings given"))

    wanted = _merged(defaults, chosen)
    config = defaults
    for preset in (wanted["preset"], "demo" if demo and not wanted["data"] else None):
        if preset:
            config = _merged(config, read_yaml(STUDY / f"workflow/presets/{preset}.yaml"))
    config = _merged(config, chosen)
    config["results"] = config["results"] or ("results" if config["data"] else "results-demo")
    config["risk"]["positions"] = {n: p for n, p in config["risk"]["positions"].items() if p}
    for key in ("data", "results"):
        config[key] = config[key] and str(Path(config[key]).expanduser())
    _check_together(config)
    return config


def read_yaml(path: Path) -> Config:
    try:
        content = yaml.safe_load(path.read_bytes()) or {}
    except (OSError, ValueError, yaml.YAMLError) as error:
        raise InputError(f"{path} cannot be read as YAML: {error}") from None
    if not isinstance(content, dict):
        raise InputError(f"{path} must hold settings, as `key: value` lines.")
    return content


def _merged(base: Mapping[str, Any], top: Mapping[str, Any]) -> Config:
    merged = dict(base)
    for key, value in top.items():
        nested = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        merged[key] = _merged(base[key], value) if nested else value
    return merged


def _changes(own: Mapping[str, Any], defaults: Mapping[str, Any]) -> Config:
    """A copy of the defaults must not undo a preset, so only edited values count."""
    return {
        key: _changes(value, defaults[key])
        if isinstance(value, Mapping) and isinstance(defaults.get(key), Mapping)
        else value
        for key, value in own.items()
        if key not in defaults or value != defaults[key]
    }


def _checked(given: Mapping[str, Any], schema: Config, source: str) -> Config:
    config = _coerced(given, schema)
    for error in jsonschema.Draft202012Validator(schema).iter_errors(config):
        where = ".".join(part for part in error.absolute_path if isinstance(part, str))
        rule: Any = error.schema
        value: Any = error.instance
        if error.validator == "additionalProperties":
            key = next(key for key in value if key not in rule["properties"])
            name = f"{where}.{key}" if where else key
            problem = f'"{name}" is not a setting. {suggestion(key, rule["properties"])}'
        elif error.validator == "enum":
            choices = [choice for choice in rule["enum"] if choice]
            problem = f'{where} cannot be "{value}". {suggestion(str(value), choices)}'
        else:
            problem = f"{where}: {error.message}. See docs/configuration.md."
        raise InputError(f"In {source}, {problem}")
    return config


def _coerced(value: Any, schema: Mapping[str, Any]) -> Any:
    """`--config` gives nested numbers as text, and YAML gives names and dates as other types."""
    kinds = schema.get("type", [])
    kinds = [kinds] if isinstance(kinds, str) else kinds
    if isinstance(value, Mapping):
        other = schema.get("additionalProperties") or {}
        known = schema.get("properties", {})
        return {str(k): _coerced(v, known.get(k, other)) for k, v in value.items()}
    if isinstance(value, list | tuple):
        return [_coerced(item, schema.get("items", {})) for item in value]
    if isinstance(value, str):
        if "null" in kinds and value in ("null", "None", "~"):
            return None
        if "boolean" in kinds and value.lower() in ("true", "false"):
            return value.lower() == "true"
        if "integer" in kinds or "number" in kinds:
            try:
                return int(value) if "integer" in kinds else float(value)
            except ValueError:
                return value
    if isinstance(value, bool) or value is None:
        return value
    if "array" in kinds:
        return [_coerced(value, schema["items"])]
    return str(value) if "string" in kinds and isinstance(value, int | datetime.date) else value


def _check_together(config: Config) -> None:
    for key, names, known in (
        ("models", config["models"], MODELS),
        ("simulations.sbc.models", config["simulations"]["sbc"]["models"], tuple(BAYESIAN)),
    ):
        for name in names:
            if name not in known:
                raise InputError(f'{key}: there is no model "{name}". {suggestion(name, known)}')
    if config["windows"]["step"] > config["windows"]["length"]:
        raise InputError("windows.step is longer than windows.length. Shorten it.")
    for name, position in config["risk"]["positions"].items():
        if not any(position.values()):
            raise InputError(f"risk.positions.{name} holds nothing. Set it to null to drop it.")
    results = Path(config["results"]).resolve()
    if set("{}") & set(config["results"]):
        raise InputError("results: Snakemake reads { and } as wildcards. Choose another folder.")
    if config["data"]:
        data = Path(config["data"]).resolve()
        if results.is_relative_to(data) or data.is_relative_to(results):
            raise InputError(
                f"The results folder ({config['results']}) and the data folder ({config['data']}) "
                "overlap. Keep the exports in a folder of their own, or set results elsewhere."
            )
