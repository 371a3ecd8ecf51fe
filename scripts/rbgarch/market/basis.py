"""The names of basis series: a hub's price for a delivery month, less that month's futures."""

import re
from functools import lru_cache
from typing import NamedTuple

from rbgarch.exports.stated_units import without_unit
from rbgarch.market.months import parse_month

_BASIS = re.compile(
    r"(?P<before>.*?)(?<![^\W_])basis(?:[ _](?:swap|futures?))?(?![^\W_])(?P<after>.*)",
    re.IGNORECASE,
)
_MARKS = " _-:,()[]"


class Basis(NamedTuple):
    hub: str
    month: int | None  # None if one series stands for all months


@lru_cache(maxsize=1 << 14)
def basis_named(name: str) -> Basis | None:
    """For "Waha basis", "Basis Waha", "Waha basis 2021-07" or "Waha Jul21 basis"."""
    if not (match := _BASIS.fullmatch(without_unit(name))):
        return None
    words = " ".join(part.strip(_MARKS) for part in match.groups()).strip()
    for gap in re.finditer("[ _]", words):
        if (month := parse_month(words[gap.end() :].strip(_MARKS))) is not None:
            return Basis(words[: gap.start()].strip(_MARKS), month)
    return Basis(words, None) if words else None
