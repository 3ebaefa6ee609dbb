"""Tables as LaTeX with booktabs."""

import unicodedata
from collections.abc import Sequence

from solver_core.analysis.table import Table

_ROWS_A_PAGE = 28
_PROSE = 45
_SPELLINGS = {
    **{c: "\\" + c for c in "&%$#_{}"},
    **{c: "{" + c + "}" for c in "[]*-`',"},  # These could join what precedes them.
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "<": r"\textless{}",
    ">": r"\textgreater{}", "|": r"\textbar{}", '"': r"\textquotedbl{}", "–": "--", "…": r"\ldots{}",
    "α": r"$\alpha$", "δ": r"$\delta$", "χ": r"$\chi$", "²": r"$^2$", "ß": r"\ss{}", "ı": r"\i{}",
    "ø": r"\o{}", "Ø": r"\O{}", "ł": r"\l{}", "Ł": r"\L{}", "æ": r"\ae{}", "Æ": r"\AE{}",
}  # fmt: skip
_ACCENTS = {
    "\u0300": "`",
    "\u0301": "'",
    "\u0302": "^",
    "\u0303": "~",
    "\u0306": "u",
    "\u0307": ".",
    "\u0308": '"',
    "\u030a": "r",
    "\u030c": "v",
    "\u0327": "c",
}


def _spelled(character: str) -> str:
    if character in _SPELLINGS or character.isascii():
        return _SPELLINGS.get(character, character if character.isprintable() else " ")
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    return f"{{[}}U+{ord(character):04X}{{]}}"  # pdfLaTeX has no glyph for it.


def escaped(text: str) -> str:
    spelled = "".join(map(_spelled, text))
    # A lone hyphen, comma or apostrophe joins nothing, and reads better bare.
    for mark in "-,'":
        if mark * 2 not in text:
            spelled = spelled.replace("{" + mark + "}", mark)
    return spelled


def as_latex(table: Table, caveats: Sequence[str]) -> str:
    rows = table.shown_rows()
    prose = [any(len(row[k]) > _PROSE for row in rows) for k in range(len(table.columns))]
    paragraph = rf"p{{{0.75 / max(1, sum(prose)):.2f}\linewidth}}"
    layout = "".join("r" if table.is_numeric(k) else paragraph if long else "l" for k, long in enumerate(prose))
    titles = [r"\\".join(map(escaped, column.label.split("\n"))) for column in table.columns]
    header = " & ".join(rf"\shortstack[r]{{{title}}}" if r"\\" in title else title for title in titles)
    per_page = _ROWS_A_PAGE // 3 if any(prose) else _ROWS_A_PAGE
    lines = []
    for start in range(0, max(1, len(rows)), per_page):
        lines += [
            r"\begin{table}[htbp]",
            r"\centering",
            rf"\textbf{{{escaped(table.title)}{' (continued)' * bool(start)}}}\par\medskip",
        ]
        lines += [
            r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
            rf"\begin{{tabular}}{{{layout}}}",
            r"\toprule",
        ]
        lines += [
            header + r" \\",
            r"\midrule",
            *(" & ".join(map(escaped, row)) + r" \\" for row in rows[start : start + per_page]),
        ]
        lines += [r"\bottomrule", r"\end{tabular}}"]
        if start + per_page >= len(rows):
            lines.append(
                rf"\par\smallskip{{\footnotesize\raggedright {escaped(' '.join([*table.notes, *caveats]))}\par}}"
            )
        lines.append(r"\end{table}")
    return "\n".join(lines) + "\n"


def as_document(tables: Sequence[Table], lead: Sequence[str]) -> str:
    """A document that inputs each table's own file."""
    packages = [
        r"\usepackage[T1]{fontenc}",
        r"\usepackage[a4paper,margin=2cm]{geometry}",
        r"\usepackage{booktabs,graphicx}",
    ]
    inputs = [rf"\noindent {escaped(sentence)}\par\medskip" for sentence in lead]
    inputs += [rf"\input{{{table.key}}}\clearpage" for table in tables]
    return "\n".join([r"\documentclass{article}", *packages, r"\begin{document}", *inputs, r"\end{document}", ""])
