"""The error that users can act on."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """A fault in the user's files or settings. The message says where, what, and what to do."""


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence that names the choice nearest to a misspelt `word`, or lists the choices."""
    by_folded = {choice.casefold(): choice for choice in choices}
    nearest = difflib.get_close_matches(word.casefold(), by_folded, n=1, cutoff=0.5)
    if nearest:
        return f'Did you mean "{by_folded[nearest[0]]}"?'
    names = sorted(by_folded.values())
    more = ", ..." if len(names) > 12 else ""
    return f"Choose from: {', '.join(names[:12])}{more}." if names else "There is none to choose."
