"""What the user can tell the reader where a file leaves it open."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from rbgarch.errors import InputError, suggestion

CHOICES = {
    "date_order": ("auto", "day_first", "month_first"),
    "decimal": ("auto", "point", "comma"),
    "duplicates": ("error", "first", "last"),
}
_FILE_KEYS = ("date_order", "decimal", "encoding", "names")


@dataclass(frozen=True)
class Choice:
    """One setting as it applies to one file.

    A setting for all files only settles what a file leaves open, because a folder may mix
    conventions. A setting for the file itself is `binding`.
    """

    value: str = "auto"
    binding: bool = False


@dataclass(frozen=True)
class FileSettings:
    date_order: Choice
    decimal: Choice
    encoding: Choice
    names: tuple[str, ...]


@dataclass(frozen=True)
class ReadingSettings:
    """The `reading` section of the config."""

    date_order: str = "auto"
    decimal: str = "auto"
    encoding: str = "auto"
    duplicates: str = "error"
    files: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for key in (*CHOICES, "encoding"):
            _validate("reading", key, getattr(self, key))
        for name, overrides in self.files.items():
            for key, value in overrides.items():
                if key not in _FILE_KEYS:
                    raise InputError(
                        f'reading.files.{name} has no key "{key}". {suggestion(key, _FILE_KEYS)}'
                    )
                _validate(f"reading.files.{name}", key, value)

    def entries_for(self, path: Path) -> list[str]:
        """The keys of `files` that are the end of `path`, the most specific last."""
        ends = [key for key in self.files if path.parts[-len(Path(key).parts) :] == Path(key).parts]
        return sorted(ends, key=len)

    def for_file(self, path: Path) -> FileSettings:
        own: dict[str, Any] = {}
        for entry in self.entries_for(path):
            own |= self.files[entry]

        def choice(key: str) -> Choice:
            value = own.get(key, getattr(self, key))
            return Choice(value, binding=key in own and value != "auto")

        names = tuple(name.strip() for name in own.get("names", ()))
        return FileSettings(choice("date_order"), choice("decimal"), choice("encoding"), names)


def how_to_set(key: str) -> str:
    """The end of a message that offers a setting, in the config and on the command line."""
    values = " or ".join(CHOICES[key][1:]) if key in CHOICES else "a codec such as cp1250"
    return f"set reading.{key} to {values} (rbgarch read --{key.replace('_', '-')})"


def _validate(section: str, key: str, value: Any) -> None:
    if key == "names":
        is_list = isinstance(value, list | tuple)
        if not is_list or not all(isinstance(name, str) and name.strip() for name in value):
            raise InputError(f'{section}.names must be a list of names, such as ["Waha", "Opal"].')
    elif key in CHOICES:
        if value not in CHOICES[key]:
            raise InputError(
                f'{section}.{key} cannot be "{value}". {suggestion(str(value), CHOICES[key])}'
            )
    elif value != "auto":
        try:
            "a".encode(value)
        except (LookupError, TypeError, ValueError):
            raise InputError(
                f'{section}.encoding (rbgarch read --encoding): "{value}" is not a text encoding. '
                "Use auto, or a codec such as utf-8 or cp1250."
            ) from None
