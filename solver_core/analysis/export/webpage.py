"""The report as one HTML file that needs no other."""

import base64
from html import escape

from solver_core.analysis.report.figures import Plot
from solver_core.analysis.report.report import Report
from solver_core.analysis.table import Table

_FOLDED_ROWS = 60
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2128; background: #fff; max-width: 72rem; margin: 2rem auto }
h2 { border-bottom: 1px solid #d0d7de; margin-top: 2.5rem }
img { max-width: min(100%, 56rem) }
table { border-collapse: collapse; border-block: 2px solid }
thead { border-bottom: 1px solid }
tbody tr:nth-child(even) { background: #f4f6f8 }
th, td { padding: .25rem .6rem; text-align: left; vertical-align: top }
th { white-space: pre; vertical-align: bottom }
.wide { overflow-x: auto }
.number { text-align: right; white-space: pre; font-variant-numeric: tabular-nums }
.note { color: #57606a; font-size: .9em; margin: .3rem 0 }
.lead { font-size: 1.15em; font-weight: 600 }
.caveat { background: #fff4d6; padding: .5rem .8rem }
"""


def _table(table: Table) -> str:
    looks = [' class="number"' if table.is_numeric(k) else "" for k in range(len(table.columns))]

    def row(tag: str, cells: list[str]) -> str:
        return (
            "<tr>"
            + "".join(f"<{tag}{look}>{escape(cell)}</{tag}>" for look, cell in zip(looks, cells, strict=True))
            + "</tr>"
        )

    body = "\n".join(row("td", cells) for cells in table.shown_rows())
    head = row("th", [column.label for column in table.columns])
    whole = f'<div class="wide"><table><thead>{head}</thead><tbody>{body}</tbody></table></div>'
    rows = len(table.rows)
    return f"<details><summary>{rows:,} rows</summary>{whole}</details>" if rows > _FOLDED_ROWS else whole


def _picture(plot: Plot) -> str:
    encoded = base64.b64encode(plot.render("svg")).decode()
    return f'<img alt="{escape(plot.title)}" src="data:image/svg+xml;base64,{encoded}">'


def as_html(report: Report) -> str:
    title = escape(f"Cantor Lab study: {report.title}")
    lines = [
        '<!doctype html><html lang="en"><meta charset="utf-8">',
        f"<title>{title}</title><style>{_STYLE}</style><h1>{title}</h1>",
    ]
    lines.append(
        "<p>The tables follow those of Öztürk and Alabaş-Uslu (2020). "
        "Every number is from this study, not from the paper.</p>"
    )
    lines += [f'<p class="lead">{escape(sentence)}</p>' for sentence in report.lead]
    lines += [f'<p class="caveat">{escape(caveat)}</p>' for caveat in report.caveats]
    for heading, items in report.parts.items():
        lines.append(f"<h2>{escape(heading)}</h2>")
        for item in (item for item in items if item.key != "runs"):
            lines += [
                f'<h3 id="{item.key}">{escape(item.title)}</h3>',
                _table(item) if isinstance(item, Table) else _picture(item),
            ]
            lines += [f'<p class="note">{escape(note)}</p>' for note in item.notes]
    return "\n".join([*lines, "</html>", ""])
