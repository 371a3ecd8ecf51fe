"""Names for the series that a file leaves unnamed: from the settings, the sheet or the file."""

import json
from collections import Counter
from collections.abc import Sequence
from pathlib import PurePath

from rbgarch.errors import InputError
from rbgarch.exports import vocabulary as words
from rbgarch.exports.grid import Sheet, letters
from rbgarch.exports.headers import Heading


def group_unnamed(headings: Sequence[Heading]) -> list[list[int]]:
    """Positions in `headings` of each unnamed series. A field that comes again starts the next."""
    groups: list[list[int]] = []
    for position, heading in enumerate(headings):
        if heading.name:
            continue
        if not groups or any(headings[other].field == heading.field for other in groups[-1]):
            groups.append([])
        groups[-1].append(position)
    return groups


def name_unnamed(
    file: str, unnamed: Sequence[tuple[Sheet, int]], given: Sequence[str]
) -> list[str]:
    """A name for each unnamed series of a file, which is given by its sheet and first column."""
    if given:
        if len(given) != len(unnamed):
            raise InputError(
                f"{file} has {len(unnamed)} series with no name, but reading.files (rbgarch read "
                f"--names) lists {len(given)} for it. Give one name for each, left to right."
            )
        return [words.series_name(name) for name in given]
    names = [_from_source(sheet) for sheet, _ in unnamed]
    counts = Counter(names)
    clashing = [place for place, name in zip(unnamed, names, strict=True) if counts[name] > 1]
    if clashing:
        places = [f"{f'{s.name}!' if s.name else ''}{letters(column)}" for s, column in clashing]
        raise InputError(
            f"{file} has {len(unnamed)} series with no name (columns {', '.join(places[:12])}). "
            "Put a ticker or a name above each, or name them from left to right in the config, "
            f"as reading.files: {{{json.dumps(file, ensure_ascii=False)}: {{names: [...]}}}} "
            "(rbgarch read --names)."
        )
    return names


def _from_source(sheet: Sheet) -> str:
    label = PurePath(sheet.file).stem if words.is_default_sheet_name(sheet.name) else sheet.name
    return words.ticker_root(label.replace("_", " ")) or words.series_name(label) or sheet.file
