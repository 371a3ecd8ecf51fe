"""Print the prices that the reader sees in files or folders, as CSV."""

import argparse
import io
import sys
from pathlib import Path

from rbgarch.errors import InputError
from rbgarch.exports.settings import CHOICES, ReadingSettings


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", type=Path, metavar="FILE", help="a file or a folder")
    parser.add_argument(
        "--date-order",
        choices=CHOICES["date_order"],
        default="auto",
        help="how to read 01/02/2024 where a file does not show it",
    )
    parser.add_argument(
        "--decimal",
        choices=CHOICES["decimal"],
        default="auto",
        help="the decimal mark, where a file does not show it",
    )
    parser.add_argument(
        "--encoding", default="auto", metavar="CODEC", help="for text files that are not Unicode"
    )
    parser.add_argument(
        "--duplicates",
        choices=CHOICES["duplicates"],
        default="error",
        help="which price to keep where a date has two",
    )
    parser.add_argument(
        "--names",
        nargs="+",
        metavar="NAME",
        help="names for one file's unnamed series, left to right (put the file first)",
    )


def run(arguments: argparse.Namespace) -> int:
    from rbgarch.exports.reader import read_exports
    from rbgarch.frames import spreadsheet_safe

    files = {}
    if arguments.names:
        if len(arguments.paths) > 1 or arguments.paths[0].is_dir():
            raise InputError("--names applies to a single file. Read that file by itself.")
        files[arguments.paths[0].name] = {"names": arguments.names}
    settings = ReadingSettings(
        date_order=arguments.date_order,
        decimal=arguments.decimal,
        encoding=arguments.encoding,
        duplicates=arguments.duplicates,
        files=files,
    )
    exports = read_exports(arguments.paths, settings)
    for warning in exports.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Names can be in any script, whatever the locale.
        sys.stdout.reconfigure(encoding="utf-8", errors="replace")
    spreadsheet_safe(exports.prices).to_csv(
        sys.stdout, index=False, date_format="%Y-%m-%d", lineterminator="\n"
    )
    return 0
