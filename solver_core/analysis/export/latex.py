"""Tables as LaTeX that needs only booktabs and graphicx. One that is too wide or too long is broken into parts."""

import copy
import functools
import itertools
import re
import unicodedata
from collections.abc import Iterator, Sequence

from solver_core.analysis.table import Cell, MeanCell, Table, shown

# What a page holds at \footnotesize, in characters and lines. Should a part still be too wide, it is scaled down.
_PAGE_WIDTH, _PAGE_LINES = 136, 56
_GAP = 2  # Between two columns.
_PROSE = 36  # A column with longer text wraps.
_FLOATS_WAITING = 10  # LaTeX fails if too many wait for a page.
_SPELLINGS = {
    **{c: "\\" + c for c in "&%$#_{}"},
    **{c: "{" + c + "}" for c in "[]*-`',"},  # These could join what precedes them.
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "<": r"\textless{}",
    ">": r"\textgreater{}", "|": r"\textbar{}", '"': r"\textquotedbl{}", "–": "--", "…": r"\ldots{}",
    "—": "---", "²": r"$^2$", "³": r"$^3$", "ß": r"\ss{}", "ı": r"\i{}",
    "±": r"$\pm$", "×": r"$\times$", "·": r"$\cdot$", "•": r"$\bullet$", "◦": r"$\circ$", "−": "$-$",
    "ø": r"\o{}", "Ø": r"\O{}", "ł": r"\l{}", "Ł": r"\L{}", "æ": r"\ae{}", "Æ": r"\AE{}",
    "œ": r"\oe{}", "Œ": r"\OE{}", "đ": r"\dj{}", "Đ": r"\DJ{}", "ð": r"\dh{}", "Ð": r"\DH{}", "þ": r"\th{}",
    "Þ": r"\TH{}", "\u2018": "{`}", "\u2019": "{'}", "“": "{``}", "”": "{''}", "„": r"\quotedblbase{}",
    "\u201a": r"\quotesinglbase{}", "«": r"\guillemotleft{}", "»": r"\guillemotright{}", "\u2010": "{-}",
    "\u2011": "{-}", "\u2012": "--", "\xa0": "~", "\u2009": r"\,", "\u202f": r"\,", "≥": r"$\geq$", "≤": r"$\leq$",
    "≠": r"$\neq$", "≈": r"$\approx$", "→": r"$\rightarrow$", "←": r"$\leftarrow$", "∞": r"$\infty$",
    "°": r"$^\circ$", "\u2032": "$'$", "µ": r"$\mu$", "§": r"\S{}", "†": r"\dag{}", "£": r"\pounds{}",
    "€": r"\texteuro{}", "ς": r"$\varsigma$", "ϵ": r"$\epsilon$", "ϕ": r"$\phi$", "∆": r"$\Delta$",
}  # fmt: skip
_GREEK = "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi o pi rho sigma tau upsilon varphi"
# Capitals that look like Latin ones have no command.
_GREEK_CAPITALS = "A B Gamma Delta E Z H Theta I K Lambda M N Xi O Pi P Sigma T Upsilon Phi X Psi Omega"
_SPELLINGS |= {
    letter: f"$\\{name}$" if len(name) > 1 else name
    for letters, names in (
        ("αβγδεζηθικλμνξοπρστυφχψω", f"{_GREEK} chi psi omega"),
        ("ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩ", _GREEK_CAPITALS),
    )
    for letter, name in zip(letters, names.split(), strict=True)
}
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
    "\u0304": "=",
    "\u030b": "H",
    "\u0323": "d",
    "\u0326": "c",
    "\u0328": "k",
}


def _spelled(character: str) -> str:
    """Write one character in LaTeX: by its own command, as a letter with accents, or else as its code point."""
    if character in _SPELLINGS or character.isascii():
        return _SPELLINGS.get(character, character if character.isprintable() else " ")
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if letter.isalpha() and (letter.isascii() or letter in _SPELLINGS) and marks and set(marks) <= _ACCENTS.keys():
        return functools.reduce(lambda inner, mark: f"\\{_ACCENTS[mark]}{{{inner}}}", marks, _spelled(letter))
    if character in _ACCENTS:  # No single character has it with the letter before, so it is set back over that.
        return rf"\llap{{\{_ACCENTS[character]}{{}}}}"
    return f"{{[}}U+{ord(character):04X}{{]}}"  # pdfLaTeX has no glyph for it.


def escaped(text: str) -> str:
    """Text that prints as it is. A long word, such as a hash or a path, may be broken."""
    pieces = re.split(r"(\S{20,})", unicodedata.normalize("NFC", text))
    spelled = "".join(
        _spelled(character) + (r"\allowbreak{}" if k % 2 and place % 8 == 7 else "")
        for k, piece in enumerate(pieces)
        for place, character in enumerate(piece)
    )
    # A lone hyphen, comma or apostrophe joins nothing, and reads better bare.
    for mark in "-,'":
        if mark * 2 not in text and "{" + mark + "}{" + mark + "}" not in spelled:
            spelled = spelled.replace("{" + mark + "}", mark)
    return spelled


def _number(text: str) -> str:
    text = re.sub(r"e\+?(-?)0*(\d+)$", r"$\\times10^{\1\2}$", text.replace("< ", "$<$\\,"))
    return re.sub("^-", "$-$", text).replace("%", r"\%")


def _decimals(text: str) -> str:
    return found[0] if (found := re.search(r"\.\d+$", text)) else ""


def _unseen(text: str) -> str:
    return rf"\hphantom{{{text}}}" if text else ""


def _numeric_cells(cells: Sequence[Cell], style: str) -> list[str]:
    """A column's cells, aligned right and padded so that their decimal points line up."""
    means = [cell for cell in cells if isinstance(cell, MeanCell)]
    spread = max((shown(cell.sd, style) for cell in means if cell.sd is not None), key=len, default="")
    marked = any(cell.mark for cell in means)
    numbers = [shown(cell.mean if isinstance(cell, MeanCell) else cell, style) for cell in cells]
    measured = [isinstance(cell, int | float | MeanCell) for cell in cells]
    longest, made = max(map(_decimals, itertools.compress(numbers, measured)), key=len, default=""), []
    for cell, number, is_number in zip(cells, numbers, measured, strict=True):
        if not is_number:
            made.append(rf"\multicolumn{{1}}{{c}}{{{escaped(number)}}}" if means else escaped(number))
            continue
        text = _number(number) + _unseen(longest[len(_decimals(number)) :])
        if isinstance(cell, MeanCell) and cell.best:
            text = rf"\textbf{{{text}}}"
        if isinstance(cell, MeanCell) and cell.sd is not None:
            sd = shown(cell.sd, style)
            text += rf"\,$\pm$\,{_unseen(spread[: len(spread) - len(sd)])}{_number(sd)}"
        elif spread:
            text += _unseen(rf"\,$\pm$\,{_number(spread)}")
        if marked:
            text += rf"\,{escaped(cell.mark)}" if isinstance(cell, MeanCell) and cell.mark else _unseen(r"\,$\circ$")
        made.append(text)
    return made


class _PrintedColumn:
    """A column as LaTeX, whose `width` is in characters. One that `wraps` gets its share of the page later."""

    def __init__(self, table: Table, k: int) -> None:
        column, cells = table.columns[k], [row[k] for row in (*table.rows, *table.footer)]
        self.numeric, self.titles = table.is_numeric(k), column.label.split("\n")
        self.lengths = [len(shown(cell, column.style)) for cell in cells]
        self.longest = max([*self.lengths, *map(len, self.titles)])
        self.wraps = not self.numeric and max(self.lengths, default=0) > _PROSE
        self.width = _PROSE * 2 // 3 if self.wraps else self.longest
        self._cells = _numeric_cells(cells, column.style) if self.numeric else [escaped(shown(cell)) for cell in cells]

    def title(self) -> str:
        lines, side = r"\\".join(map(escaped, self.titles)), "r" if self.numeric else "l"
        return rf"\shortstack[{side}]{{{lines}}}" if self.titles[1:] else lines

    def cell(self, row: int) -> str:
        if not self.wraps:
            return self._cells[row]
        return rf"\parbox[t]{{{self.width / _PAGE_WIDTH:.2f}\linewidth}}{{\raggedright {self._cells[row]}\strut}}"

    def lines(self, row: int) -> int:
        return 1 + self.lengths[row] // self.width if self.wraps else 1


def _side_by_side(columns: list[_PrintedColumn], stub: int) -> Iterator[list[_PrintedColumn]]:
    """The columns in as few, even groups as fit the page, each after the stub."""
    room = max(_PROSE, _PAGE_WIDTH - sum(column.width + _GAP for column in columns[:stub]))
    total = sum(column.width + _GAP for column in columns[stub:])
    even, used, groups = total / max(1, -(-total // room)), 0, [list[_PrintedColumn]()]
    for column in columns[stub:]:
        if used and (used >= even or used + column.width + _GAP > room):
            used, groups = 0, [*groups, []]
        groups[-1].append(column)
        used += column.width + _GAP
    for group in ([*map(copy.copy, columns[:stub]), *group] for group in groups):
        wrapping = [column for column in group if column.wraps]
        spare = max(0, _PAGE_WIDTH - sum(column.width + _GAP for column in group))
        for column in wrapping:
            column.width = min(column.longest, column.width + spare // len(wrapping))
        yield group


def _pages(columns: list[_PrintedColumn], table: Table, spare_lines: int) -> list[list[int]]:
    """The rows of each page. The footer stays with the last row."""
    pages, used = [list[int]()], 0
    for row in range(len(table.rows)):
        lines = max(column.lines(row) for column in columns)
        if used and used + lines > max(10, _PAGE_LINES - spare_lines):
            pages, used = [*pages, []], 0
        pages[-1].append(row)
        used += lines
    pages[-1] += range(len(table.rows), len(table.rows) + len(table.footer))
    return pages


def as_latex(table: Table, more_notes: Sequence[str] = ()) -> str:
    """A `table` as floats with one number, a caption, and the label tab:KEY. Notes go below the last."""
    # LaTeX numbers the table itself.
    caption = escaped(re.sub(r"^(Table \d+)\. (.*)", r"\2 (the paper's \1)", table.title))
    notes = " ".join([*table.notes, *more_notes])
    spare_lines = (len(notes) + 2 * len(table.title)) // _PAGE_WIDTH + len(table.footer)
    printed = [_PrintedColumn(table, k) for k in range(len(table.columns))]
    parts = [
        (group, rows) for group in _side_by_side(printed, table.stub) for rows in _pages(group, table, spare_lines)
    ]
    lines = []
    for k, (columns, rows) in enumerate(parts):
        if k % _FLOATS_WAITING == _FLOATS_WAITING - 1:
            lines.append(r"\clearpage")
        lines += [r"\begin{table}[!htbp]", r"\centering"]
        if k:
            lines.append(r"\addtocounter{table}{-1}\caption[]{(continued)}")
        else:
            lines.append(rf"\caption{{{caption}.}}\label{{tab:{table.key}}}")
        lines += [
            r"\smallskip\footnotesize\setlength{\tabcolsep}{4pt}",
            r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
            rf"\begin{{tabular}}{{{''.join('r' if column.numeric else 'l' for column in columns)}}}",
            r"\toprule",
            " & ".join(column.title() for column in columns) + r" \\",
            r"\midrule",
        ]
        for row in rows:
            if row == len(table.rows):
                lines.append(r"\midrule")
            lines.append(" & ".join(column.cell(row) for column in columns) + r" \\")
        lines += [r"\bottomrule", r"\end{tabular}}"]
        if notes and k == len(parts) - 1:
            lines.append(rf"\par\smallskip{{\raggedright {escaped(notes)}\par}}")
        lines.append(r"\end{table}")
    return "\n".join(lines) + "\n"


def as_document(keys: Sequence[str], lead: Sequence[str]) -> str:
    """A document that starts with these paragraphs, and then inputs the files of these keys."""
    packages = [
        r"\usepackage[T1]{fontenc}",
        r"\usepackage[a4paper,margin=2cm]{geometry}",
        r"\usepackage{booktabs,graphicx}",
        r"\setlength{\parindent}{0pt}\sloppy",
    ]
    inputs = [rf"{escaped(paragraph)}\par\medskip" for paragraph in lead]
    inputs += [rf"\input{{{key}}}\clearpage" for key in keys]
    return "\n".join([r"\documentclass{article}", *packages, r"\begin{document}", *inputs, r"\end{document}", ""])
