"""The Stan programs as self-contained text."""

import hashlib
import re
from functools import cache

from rbgarch.resources import STUDY


@cache
def program_source(name: str) -> str:
    """`stan/<name>.stan` with its includes written out."""
    text = (STUDY / "stan" / f"{name}.stan").read_text(encoding="utf-8")
    return re.sub(r"#include (\S+)\.stan", lambda include: program_source(include[1]), text)


@cache
def program_fingerprint(name: str) -> str:
    """A hash of the program without comments and spacing: editing those refits nothing."""
    code = re.sub(r"//[^\n]*|/\*.*?\*/|\s", "", program_source(name), flags=re.DOTALL)
    return hashlib.sha256(code.encode()).hexdigest()[:12]
