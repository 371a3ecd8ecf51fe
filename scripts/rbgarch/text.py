"""Keeping users' text as text in file names and spreadsheets."""

import hashlib
import re
import unicodedata

_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def slug(name: str) -> str:
    """A safe file name. The hash keeps apart names that differ only in case or punctuation."""
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    stem = re.sub(r"[^a-z0-9]+", "-", plain).strip("-")[:32].strip("-") or "series"
    return f"{stem}-{hashlib.sha256(name.encode()).hexdigest()[:8]}"


def to_cell(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def from_cell(cell: str) -> str:
    """Undo `to_cell`."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell
