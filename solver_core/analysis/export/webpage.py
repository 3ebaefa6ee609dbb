"""The report as one HTML file that needs no other."""

import base64
from collections.abc import Callable, Iterable, Sequence
from html import escape
from typing import TYPE_CHECKING

from solver_core.analysis.export.spreadsheets import guarded
from solver_core.analysis.table import RAW_DATA, Cell, MeanCell, Paragraph, Table, Term, shown

if TYPE_CHECKING:  # They load matplotlib.
    from solver_core.analysis.report.figures import Plot
    from solver_core.analysis.report.report import Item, Report

_FOLDED_ROWS = 60
_CREDIT = "The paper is Öztürk and Alabaş-Uslu (2020). Every number is from this study, not from the paper."
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2128; background: #fff; max-width: 72rem; margin: 2rem auto;
  padding: 0 1.5rem }
h2 { display: inline }
h3 { font-size: 1em }
summary { margin-top: 1rem; cursor: pointer }
img { max-width: min(100%, 56rem) }
tbody tr:nth-child(even) { background: #f4f6f8 }
th, td { padding: .25rem .6rem; vertical-align: top }
th { white-space: pre; vertical-align: bottom }
.wide { overflow-x: auto }
[align=right] { white-space: pre; font-variant-numeric: tabular-nums }
.note { color: #57606a; font-size: .9em; margin: .3rem 0 }
.lead { font-size: 1.15em; font-weight: 600; margin: 2rem 0 0 }
.caveat { background: #fff4d6; padding: .5rem .8rem }
"""


def _cell(cell: Cell, style: str, guard: Callable[[str], str]) -> str:
    text = escape(
        guard(cell) if isinstance(cell, str) else guard(cell.label) if isinstance(cell, Term) else shown(cell, style)
    )
    return f"<b>{text}</b>" if isinstance(cell, MeanCell) and cell.best else text


def table_as_html(table: Table, guard: Callable[[str], str] = str) -> str:
    """A `table` as HTML whose rules and alignment a word processor keeps. `guard` is applied to all text."""
    sides = ["right" if table.is_numeric(k) else "left" for k in range(len(table.columns))]

    def row(tag: str, cells: Sequence[Cell], rule: str = "") -> str:
        style = f' style="{rule}: 1px solid"' if rule else ""
        texts = (_cell(cell, column.style, guard) for cell, column in zip(cells, table.columns, strict=True))
        tagged = (f"<{tag} align={side}{style}>{text}</{tag}>" for side, text in zip(sides, texts, strict=True))
        return f"<tr>{''.join(tagged)}</tr>"

    lines = ['<table style="border-collapse: collapse; border-top: 2px solid; border-bottom: 2px solid" cellpadding=3>']
    lines.append(f"<thead>{row('th', [column.label for column in table.columns], 'border-bottom')}</thead>")
    lines += [row("td", cells) for cells in table.rows]
    lines += [row("td", cells, "" if k else "border-top") for k, cells in enumerate(table.footer)]
    return "\n".join([*lines, "</table>"])


def as_clipboard_html(table: Table) -> str:
    """A `table` with its caption and notes. It may be pasted into a spreadsheet, so no text is left a formula."""
    caption, notes = (f"<p>{escape(guarded(text))}</p>" for text in (f"{table.title}.", " ".join(table.notes)))
    return f'<meta charset="utf-8">{caption}{table_as_html(table, guarded)}{notes}'


def _picture(plot: "Plot") -> str:
    encoded = base64.b64encode(plot.render("svg")).decode()
    return f'<img alt="{escape(plot.title)}" src="data:image/svg+xml;base64,{encoded}">'


def _item(item: "Item") -> str:
    if isinstance(item, Table):
        body, rows = f'<div class="wide">{table_as_html(item)}</div>', len(item.rows)
        body = f"<details><summary>{rows:,} rows</summary>{body}</details>" if rows > _FOLDED_ROWS else body
    else:
        body = _paragraphs("", [item.text]) if isinstance(item, Paragraph) else _picture(item)
    return f"{body}\n{_paragraphs('note', item.notes)}"


def _paragraphs(kind: str, texts: Iterable[str]) -> str:
    return "\n".join(f'<p class="{kind}">{escape(text)}</p>' for text in texts if text)


def _answers(report: "Report") -> str:
    """Each problem's answer, with its caveats and its chart."""
    lines = []
    for answer in report.answers:
        lines += [_paragraphs("lead", [answer.sentence]), _paragraphs("", answer.findings)]
        lines.append(_paragraphs("note", [answer.setting, answer.speed]))
        lines.append(_paragraphs("caveat", answer.caveats))
        if answer.key in report.charts:
            lines.append(_item(report.charts[answer.key]))
        lines.append(_paragraphs("", [answer.advice]))
    return "\n".join(lines)


def _details(items: Sequence["Item"]) -> str:
    """Tables, figures and paragraphs, each under its title. Raw data is left to the other formats."""
    readable = (item for item in items if item.key not in RAW_DATA)
    return "\n".join(f'<h3 id="{item.key}">{escape(item.title)}</h3>{_item(item)}' for item in readable)


def _fold(heading: str, body: str, is_open: bool = False) -> str:
    return f"<details{' open' if is_open else ''}><summary><h2>{escape(heading)}</h2></summary>\n{body}\n</details>"


def as_html(report: "Report") -> str:
    """A `report` as a page: the answers, and then the details, folded. The paper's experiment opens on its tables."""
    title = escape(f"Cantor Lab study: {report.title}")
    credit, notes = _paragraphs("note", [_CREDIT]), _paragraphs("note", report.notes)
    parts = [(heading, _details(items)) for heading, items in report.parts_to_read.items()]
    if report.is_of_the_paper:
        body = [credit, notes, _fold(*parts[0], is_open=True), _fold("Which operator leads", _answers(report))]
        body += [_fold(*part) for part in parts[1:]]
    else:
        body = [_answers(report), notes, *(_fold(*part) for part in parts), credit]
    head = f'<!doctype html><html lang="en"><meta charset="utf-8">\n<title>{title}</title><style>{_STYLE}</style>'
    return "\n".join([f"{head}<h1>{title}</h1>", *body, "</html>", ""])
