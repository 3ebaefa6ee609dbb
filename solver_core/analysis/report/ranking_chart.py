"""The chart of an answer: every contender from best to worst, with its distance from the control."""

import re
import textwrap

from matplotlib import rcParams
from matplotlib.figure import Figure

from solver_core.analysis.control import Comparison
from solver_core.analysis.report.answer import Answer
from solver_core.analysis.report.figures import Plot, ink_of, is_narrow, short
from solver_core.analysis.report.outcomes import mean_in_words, outcome
from solver_core.analysis.table import p_in_words
from solver_core.operators.registry import CantorOperator

_FAR = 12  # A rival that is so many times as far as the near ones would squeeze them into a point.
_LETTERS_PER_INCH, _NARROW_NAME = 5.6, 16


def _reach(comparisons: list[Comparison], margin: float) -> float:
    """How far from the control the axis must go."""
    extents = sorted(max(abs(end or 0) for end in c.estimate or (0,)) for c in comparisons)
    near = max(margin, extents[(len(extents) - 1) // 3])
    return 1.08 * max(1.5 * margin, *(extent for extent in extents if extent <= _FAR * near)) or 1


def _wrapped(text: str, width: int) -> str:
    """An outcome in lines of this `width`. It is broken neither within an interval nor within a p."""
    joined = re.sub(r"\(\S+ to \S+\)|p [=<] \S+", lambda found: found[0].replace(" ", "\xa0"), text)
    return textwrap.fill(joined, width, break_on_hyphens=False).replace("\xa0", " ")


def _name(answer: Answer, column: int) -> str:
    """What the chart calls a contender. A discovered operator's own name can be too long to show whole."""
    assert answer.contest
    label = answer.contest.blocks.contenders[column].label
    is_found = answer.discovery and answer.discovery.is_new and column == answer.contest.control
    return "The races' winner" if is_found and short(label) != label else short(label)


def _draw(answer: Answer, margin: float, figure: Figure) -> None:
    assert answer.contest
    contest, blocks, ranking = answer.contest, answer.contest.blocks, answer.ranking()
    outcomes, narrow = [outcome(contest, comparison) for _, comparison in ranking], is_narrow(figure)
    names = [_name(answer, k) for k, _ in ranking]
    if narrow:  # The bars give the sizes.
        outcomes = [f"{c.verdict}\n{p_in_words(c.holm_p)}" if c else "control" for _, c in ranking]
        names = [textwrap.fill(name, _NARROW_NAME) for name in names]
    else:  # Long ones would leave the intervals no room.
        outcomes = [_wrapped(text, int(_LETTERS_PER_INCH * figure.get_figwidth())) for text in outcomes]
    lines = 1 + max(text.count("\n") for text in (*outcomes, *names))
    line_height = rcParams["font.size"] / 64
    figure.set_figheight(line_height * ((10 if narrow else 6) + (0.7 + lines) * len(ranking)))
    axes, reach = figure.add_subplot(), _reach(contest.comparisons, margin)
    axes.axvspan(-margin, margin, color="#888888", alpha=0.18, linewidth=0)
    axes.axvline(0, color=ink_of(axes), linestyle=":", linewidth=1)
    drawn = [-1.5 * margin, 1.5 * margin, -reach / 20, reach / 20]
    for row, (k, comparison) in enumerate(ranking):
        look = blocks.contenders[k].look
        at, low, high = (comparison.estimate or (None, None, None)) if comparison else (0, None, None)
        if low is not None and high is not None:
            drawn += (ends := [max(-reach, min(reach, end)) for end in (low, high)])
            axes.plot(ends, [row, row], color=look["color"], linewidth=2)
        if at is not None:
            drawn.append(within := max(-reach, min(reach, at)))
            axes.plot(
                within,
                row,
                color=look["color"],
                marker="o" if within == at else "<>"[at > 0],
                markersize=0.7 * rcParams["font.size"],
            )
    pad, rows = 0.05 * (max(drawn) - min(drawn)), range(len(ranking))
    axes.set(xlim=(min(drawn) - pad, max(drawn) + pad), ylim=(len(ranking) - 0.5, -0.5))
    measure = "Cost" if blocks.in_cost else "Points of DBKS"
    label = f"{measure} above the control", f"p: Holm's correction over {contest.correction}"
    axes.set_xlabel("\n".join(textwrap.fill(line, 28) if narrow else line for line in label))
    if narrow:
        axes.annotate("Control is", (1, 1), (4, 3), "axes fraction", "offset points", color="#888888")
    axes.locator_params("x", nbins=3 if narrow else 4)
    axes.set_yticks(rows, [f"{name}  {mean_in_words(blocks, k)}" for name, (k, _) in zip(names, ranking, strict=True)])
    verdicts = axes.secondary_yaxis("right")
    verdicts.set_yticks(rows, outcomes)
    for side, spine in ((axes, "left"), (verdicts, "right")):
        side.tick_params("y", length=0)
        side.spines[spine].set_visible(False)
        side.get_yticklabels()[[k for k, _ in ranking].index(contest.control)].set_fontweight("bold")
    heading = "Mean excess" if blocks.in_cost else "Mean DBKS"
    axes.annotate(heading, (0, 1), (-4, 3), "axes fraction", "offset points", ha="right", color="#888888")


def ranking_chart(answer: Answer, margin: float) -> Plot:
    """The chart of an `answer` that compares at least two contenders."""
    assert answer.contest
    note = (
        "DBKS is the per cent above the best-known cost; lower is better. Bars are 95% intervals, arrows lie beyond "
        f"the scale, and the band is the margin of ±{margin:g}."
    )
    if any(comparison.has_many_ties for comparison in answer.contest.comparisons):
        note += " Where wins, ties and losses are given, many tie, and the bar is that of the mean difference."
    if any(isinstance(c.operator, CantorOperator) for c in answer.contest.blocks.contenders):
        note += " CB: Cantor-set based."
    title = f"{answer.contest.blocks.title}: all against the control"
    return Plot(f"ranking_{answer.key}", title, lambda figure: _draw(answer, margin, figure), (note,))
