"""From a text file's bytes to its characters."""

import codecs

from rbgarch.errors import InputError
from rbgarch.exports.settings import Choice, how_to_set

# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def decode(file: str, content: bytes, encoding: Choice, warnings: list[str]) -> str:
    evident = None if encoding.binding else _evident_codec(content, encoding.value != "auto")
    codec = evident or encoding.value
    guessed = codec == "auto"
    if guessed:
        codec = "cp1252"
    try:
        text = content.decode(codec)
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{file}, line {line}: this is not {codec} text. If the file is cut off or damaged, "
            f"export it again. Otherwise {how_to_set('encoding')}."
        ) from None
    if "\0" in text:
        raise InputError(
            f"{file} is damaged, or is neither text nor a workbook. Export it again as CSV or xlsx."
        )
    if guessed:
        warnings.append(
            f"{file} is not UTF-8, and was read as Western European text (cp1252). "
            f"If its names look wrong, {how_to_set('encoding')}."
        )
    # Ctrl-Z ends the files of some old Windows programs.
    return text.replace("\ufeff", "").removesuffix("\x1a")


def _evident_codec(content: bytes, has_fallback: bool) -> str | None:
    for mark, codec in _MARKS:
        if content.startswith(mark):
            return codec
    # Digits and separators in UTF-16 have a zero in every other byte.
    head = content[:2000]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        # Text in a code page rarely forms UTF-8's sequences, so many of them mean damaged UTF-8.
        letters = content.decode("utf-8", "replace")
        faulty = letters.count("\ufffd")
        sound = len(letters) - len(letters.encode("ascii", "ignore")) - faulty
        return "utf-8" if sound >= faulty and not has_fallback else None
    return "utf-8"
