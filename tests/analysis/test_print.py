"""What goes into print: letters beyond ASCII in LaTeX, and figures in a journal's column."""

import itertools
import unicodedata

import pytest

from solver_core.analysis.export.latex import escaped
from solver_core.analysis.report.figures import Plot
from solver_core.analysis.report.report import build_report
from tests.analysis.test_control import MINE, TIMED, shifted
from tests.studies.support import made_up, stand_ins


@pytest.mark.parametrize(
    ("text", "spelled"),
    [
        ("(μ+λ)-ES", r"($\mu$+$\lambda$)-ES"),
        ("Öztürk\u2019s", '\\"{O}zt\\"{u}rk\'s'),
        (unicodedata.normalize("NFD", "Erdős, Wałęsa"), r"Erd\H{o}s, Wa\l{}\k{e}sa"),
        ("“n” ≥ 5 — Δ", r"{``}n{''} $\geq$ 5 --- $\Delta$"),
        ("Nguyễn", r"Nguy\~{\^{e}}n"),
    ],
)
def test_letters_and_signs_are_spelled_for_latex(text, spelled):
    assert escaped(text) == spelled


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    path = tmp_path_factory.mktemp("print") / "s.cantor"
    return build_report(made_up(path, stand_ins(12), ["swap", MINE, "reversal", "cb3"], shifted, **TIMED))


@pytest.mark.thorough
@pytest.mark.parametrize("mm", [85, 170])
def test_every_figure_is_legible_in_print(report, mm):
    for plot in report.plots:

        def measured(figure, plot=plot):
            plot.draw(figure)
            figure.draw_without_rendering()
            drawn = figure.get_tightbbox()
            assert drawn.x0 > -0.01 and drawn.x1 < mm / 25.4 + 0.01, plot.key
            assert all(axes.get_position().width * mm > 18 for axes in figure.axes), plot.key
            texts = [text for text in figure.findobj(lambda artist: hasattr(artist, "get_fontsize")) if text.get_text()]
            assert min(text.get_fontsize() for text in texts) >= 7 and not any("yours" in t.get_text() for t in texts)
            rows = [label.get_window_extent() for label in figure.axes[0].get_yticklabels()]
            assert not plot.key.startswith("ranking") or not any(a.overlaps(b) for a, b in itertools.pairwise(rows))

        Plot("", "", measured).render("svg", inches=mm / 25.4)


def test_a_reader_is_spared_what_says_nothing_of_their_study(report):
    shown = {item.key for items in report.parts_to_read.values() for item in items}
    assert {item.key for item in report.items} - shown == {
        "ranking_tsp",
        "findings",
        "figure6",
        "table6",
        "quality_time",
    }
