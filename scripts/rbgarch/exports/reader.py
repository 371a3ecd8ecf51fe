"""Reading files and folders of price exports."""

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from rbgarch.errors import InputError
from rbgarch.exports import limits
from rbgarch.exports import vocabulary as words
from rbgarch.exports.dates import is_date
from rbgarch.exports.decode import decode
from rbgarch.exports.delimited import split_text
from rbgarch.exports.extract import extract
from rbgarch.exports.grid import Sheet
from rbgarch.exports.listing import list_exports
from rbgarch.exports.merge import Piece, list_sources, merge
from rbgarch.exports.numbers import is_number
from rbgarch.exports.settings import FileSettings, ReadingSettings
from rbgarch.exports.workbook import is_workbook, split_workbook

_TABLE_SUFFIXES = {".csv", ".tsv", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"}
# These may hold notes as well as prices.
_TEXT_SUFFIXES = {".txt", ".tab", ".dat", ""}
_DEFAULTS = ReadingSettings()


@dataclass(frozen=True)
class Exports:
    """What the files say, unjudged: zeros, negative prices and filled days are all here."""

    prices: pd.DataFrame  # series, field, date, value; sorted, with no gaps or repeats
    sources: pd.DataFrame  # series, file, currency
    warnings: list[str]


def read_exports(paths: Sequence[Path], settings: ReadingSettings = _DEFAULTS) -> Exports:
    """Read files, and every file under each folder, into one table of prices."""
    files = _expand(paths)
    warnings: list[str] = []
    used = {entry for path in files for entry in settings.entries_for(path)}
    for entry in settings.files:
        if entry not in used:
            warnings.append(f'reading.files names "{entry}", which is not among the files.')
    pieces: list[Piece] = []
    series: set[str] = set()
    for path, file in files.items():
        found = _read_file(path, file, settings.for_file(path), warnings)
        series.update(piece.series for piece in found)
        limits.check(f"{file} and the files before it", len(series), limits.SERIES, "series")
        pieces += found
    if not pieces:
        raise InputError(" ".join(["No prices were found.", *warnings[:10]]))
    prices = merge(pieces, settings.duplicates, warnings)
    return Exports(prices, list_sources(pieces), list(dict.fromkeys(warnings)))


def _expand(paths: Sequence[Path]) -> dict[Path, str]:
    """Each file, with the name that messages give it: its own, unless another file shares it."""
    files: list[Path] = []
    for path in map(Path, paths):
        if not path.exists():
            raise InputError(f"{path} does not exist. Check the path.")
        files += list_exports(path) if path.is_dir() else [path]
    files = list(dict.fromkeys(path.absolute() for path in files))
    counts = Counter(path.name for path in files)
    root = os.path.commonpath(files) if files else ""
    return {
        path: path.name if counts[path.name] == 1 else path.relative_to(root).as_posix()
        for path in files
    }


def _read_file(path: Path, file: str, settings: FileSettings, warnings: list[str]) -> list[Piece]:
    suffix = path.suffix.lower()
    if suffix not in _TABLE_SUFFIXES | _TEXT_SUFFIXES:
        warnings.append(f"{file} was skipped: it is not a CSV, TSV or Excel file.")
        return []
    try:
        sheets = load_sheets(path, file, settings, warnings)
    except InputError as error:
        if suffix:
            raise
        warnings.append(f"{file} was skipped: {error}")
        return []
    notes: list[str] = []
    pieces = extract(sheets, settings, notes)
    if not pieces and suffix in _TABLE_SUFFIXES and any(map(_promises_prices, sheets)):
        reason = " ".join(notes[:3]) or f"{file} has no column of dates with prices beside it."
        raise InputError(
            f"{reason} Export {file} again with a row of prices for each day, or take it out of "
            "the folder."
        )
    warnings += notes if pieces else [f"{file} was skipped: it has no table of dates and prices."]
    return pieces


def load_sheets(path: Path, file: str, settings: FileSettings, warnings: list[str]) -> list[Sheet]:
    """The sheets of a file. Its content decides the format, because suffixes are often wrong."""
    try:
        if not path.is_file():
            raise InputError(f"{file} is not an ordinary file. Take it out of the folder.")
        limits.check(file, path.stat().st_size, limits.FILE_BYTES, "bytes")
        content = path.read_bytes()
    except OSError as error:
        raise InputError(
            f"{file} cannot be read: {error.strerror}. Close any program that has it open, "
            "and check its permissions."
        ) from None
    if is_workbook(content):
        sheets = split_workbook(file, content)
    else:
        text = decode(file, content, settings.encoding, warnings)
        if text[:200].lstrip().lower().startswith(("<?xml", "<html", "<!doctype", "<table")):
            raise InputError(
                f"{file} is a web page or XML, whatever its name says. If Excel shows prices in "
                "it, save it from there as xlsx; otherwise download it again."
            )
        sheets = [split_text(file, text)] if text.strip(' \t\r\n,;"') else []
    if not sheets and path.suffix.lower() not in _TEXT_SUFFIXES:
        raise InputError(f"{file} is empty. Export it again, or take it out of the folder.")
    return sheets


def _promises_prices(sheet: Sheet) -> bool:
    """Whether a sheet that gave no prices looks like a failed export, and not like notes."""
    return sheet.height < 3 or any(
        is_number(cell)
        or is_date(str(cell).partition(" ")[0])
        or str(cell).startswith("#N/A")
        or words.fold(cell) in words.DATE_HEADERS | words.DETAIL_KEYS
        for column in sheet.columns[:50]
        for cell in column[:200]
    )
