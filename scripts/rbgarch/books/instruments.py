"""The instruments that a book may hold, and the prices that each is exposed to."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from rbgarch.books.vocabulary import words


class Exposure(NamedTuple):
    """To a month's futures and basis until those futures expire, and to spot from then on."""

    futures: bool
    basis: bool
    spot: bool


EXPOSURES = {
    "fixed": Exposure(True, True, True),
    "futures": Exposure(True, False, False),
    "basis": Exposure(False, True, False),
    # Priced at the futures' last settlement plus a fixed difference
    "physical_basis": Exposure(False, True, True),
    # The first-of-month index floats with the market until it is set, as the futures expire.
    "monthly_index": Exposure(False, False, True),
    "daily_index": Exposure(False, False, False),
}
DESCRIPTIONS = {
    "fixed": "gas at a fixed price",
    "futures": "futures",
    "basis": "a basis swap",
    "physical_basis": "gas priced at the futures plus a fixed basis",
    "monthly_index": "gas at the monthly index, which has no price risk until that is set",
    "daily_index": "gas at the daily index, which has no price risk",
}
NOT_MODELLED = re.compile(
    r"\b(?:options?|opt|puts?|calls?|swaptions?|collars?|straddles?|strangles?|caps?|floors?|swing"
    r"|storage|transport|transportation|capacity|park|loan|peaking|spreads?"
    r"|heat rate|power|crude)\b"
)
_WORDS = {
    "fixed": "fixed|fix|fp|fixed (?:for )?float(?:ing)?",
    "futures": "futures?|fut|futs",
    "basis": "basis",
    "daily": "gas daily|gdd|gda|gd|daily index|index daily",
    "index": "(?:monthly )?index(?:ed)?|floating|float|fom|iferc|inside ferc|first of month|ngi",
    "physical": "physical|phys|phy",
    "swap": "swaps?|financial|fin",
    "other": "forwards?|fwd|spot|cash|firm|baseload|balmo|next day|day ahead|term|outright"
    "|price[ds]?|natural|nat|gas|natgas|ng|nymex|ice|cme|otc|henry|hub|hh|ld1|monthly|daily|plus"
    "|deal|trade",
}


@lru_cache(maxsize=1 << 12)
def marks_in(cell: str) -> frozenset[str] | None:
    """The keys of `_WORDS` that a cell speaks of. None if it has any other word."""
    rest, found = words(cell), set()
    for mark, pattern in _WORDS.items():
        # The longer of two spellings stands last, and must be tried first.
        longest_first = "|".join(sorted(pattern.split("|"), key=len, reverse=True))
        rest, times = re.subn(rf"\b(?:{longest_first})\b", " ", rest)
        found |= {mark} if times else set()
    return None if rest.strip() else frozenset(found)


def instrument_of(marks: Iterable[str]) -> str | None:
    """None if the marks contradict each other. A line that says nothing is at a fixed price."""
    said = set(marks)
    if "basis" in said:
        return "physical_basis" if "physical" in said and "futures" not in said else "basis"
    if floating := said & {"daily", "index"}:
        financial = said & {"swap", "futures"}
        if "fixed" in said:  # a fixed price swapped for an index
            return "fixed" if financial else None
        if financial:  # the monthly index for the daily one; "Gas Daily swap" may be either kind
            return "monthly_index" if "index" in floating else None
        return "daily_index" if "daily" in floating else "monthly_index"
    return "futures" if "futures" in said and "fixed" not in said else "fixed"
