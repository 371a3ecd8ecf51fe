"""Tables as LaTeX that pdfLaTeX, XeLaTeX and LuaLaTeX all compile, whatever the names in them."""

import re
import unicodedata

from rbgarch.report.display import Display

_GREEK = ("alpha", "beta", "gamma", "delta", "zeta", "mu", "nu", "xi", "rho", "sigma", "tau")
_SPECIAL = {
    **{c: "\\" + c for c in "#$%&_{}"},
    # After the end of a row, these would be read as its options.
    **{c: f"{{{c}}}" for c in "[]*"},
    **{c: f"\\texttt{{\\char{ord(c)}}}" for c in '\\^~"`'},
    **{c: f"${c}$" for c in "<>|"},
    **{unicodedata.lookup(f"GREEK SMALL LETTER {name}"): f"$\\{name}$" for name in _GREEK},
    "φ": r"$\phi$",
    "ω": r"$\omega$",
    "₁": "$_1$",
    "₂": "$_2$",
    "−": "$-$",
    "–": "--{}",
    "—": "---{}",
    "’": "'",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0308\u030a\u030c\u0327", "`'^~=\"rvc", strict=True)
)
LONGEST_FLOAT = 35  # rows
LONGEST_CELL = 42  # characters


def escape(text: str) -> str:
    """Text that prints as itself, with code points for what the standard fonts lack."""
    line = unicodedata.normalize("NFC", " ".join(text.split()))
    # Two hyphens side by side would join into a dash.
    return "{}".join("".join(map(_character, part)) for part in re.split("(?<=-)(?=-)", line))


def _character(character: str) -> str:
    if character in _SPECIAL:
        return _SPECIAL[character]
    if character.isascii() and character.isprintable():
        return character
    parts = unicodedata.normalize("NFD", character)
    if parts[0].isascii() and parts[1:] in _ACCENTS:
        return f"\\{_ACCENTS[parts[1:]]}{{{parts[0]}}}"
    return f"{{[}}U+{ord(character):04X}{{]}}"


def _column_kind(table: Display, place: int) -> str:
    """Long text wraps, but not in the last column, where `\\raggedright` breaks the row's end."""
    if table.columns[place].form is not None:
        return "r"
    longest = max((len(escape(row[place])) for row in table.rows), default=0)
    wraps = longest > LONGEST_CELL and place < len(table.columns) - 1
    return r"p{0.22\linewidth}" if wraps else "l"


def to_latex(table: Display, caption: str, label: str) -> str:
    """A float that needs no package or, if too long for a page, a `longtable`."""

    def row(cells: list[str]) -> str:
        starts = (r"\raggedright " * kind.startswith("p") for kind in kinds)
        return " & ".join(a + escape(b) for a, b in zip(starts, cells, strict=True)) + r" \\"

    kinds = [_column_kind(table, place) for place in range(len(table.columns))]
    alignment = "".join(kinds)
    head = [r"\hline", row([column.header for column in table.columns]), r"\hline"]
    body = [*map(row, table.rows), r"\hline"]
    titled = f"\\caption{{{escape(' '.join([caption, *table.notes]))}}}\\label{{tab:{label}}}"
    if len(table.rows) > LONGEST_FLOAT:
        lines = [
            r"% Needs \usepackage{longtable}.",
            r"{\footnotesize",
            f"\\begin{{longtable}}{{{alignment}}}",
            titled + r" \\",
            *[*head, r"\endfirsthead", *head, r"\endhead"],
            *body,
            r"\end{longtable}}",
        ]
    else:
        lines = [
            r"\begin{table}[htbp]",
            r"\centering\footnotesize",
            f"\\begin{{tabular}}{{{alignment}}}",
            *head,
            *body,
            r"\end{tabular}",
            titled,
            r"\end{table}",
        ]
    return "\n".join(lines) + "\n"
