"""What the Explain tab says about a pass."""

from solver_core.analysis.table import shown
from solver_core.operators.registry import CantorOperator, Operator
from solver_core.operators.user_operator import UserOperator
from solver_core.watching.explanation import Explanation, Stage

_ORDERINGS = {
    "straight": "",
    "reverse": " with the middle reversed (′)",
    "both": " with the middle as it is, and reversed (′)",
}
_EXCHANGES = {"straight": "", "reverse": ", both reversed (′)", "both": ", as they are and reversed (′)"}


def about_stage(explanation: Explanation, stage: Stage) -> str:
    """Say what the operator does at this stage, and what the user can do."""
    operator = explanation.operator
    if isinstance(operator, UserOperator):
        given = " < ".join("ijkl"[: operator.positions])
        return (
            f"{operator.summary} A pass calls it for every {given}, counted from 0. Orange marks the elements "
            "there, and blue the others that it moves. Drag the red marks."
        )
    if not isinstance(operator, CantorOperator):
        return f"{operator.summary} A pass tries every such move. Drag the red marks to choose one."
    if operator.scheme == 2 and stage.number == 2:
        return (
            "Stage 1 marks a middle, A. Stage 2 exchanges it with a middle of equal length, "
            f"C{_EXCHANGES[operator.ordering]}. What lies around them keeps its place. Drag the red marks."
        )
    if operator.scheme == 2:
        return (
            "Stage 3 starts from stage 2's best neighbour, and exchanges each of its two middles with a third "
            "substring of that length."
        )
    if operator.draws:
        return (
            "With advance = each, every cut of stage 1 begins a line of its own: its best arrangement advances, and "
            "each outer part then gets one random cut. Previous and Next go from line to line; click a stage to see it."
        )
    if stage.number == 1:
        return (
            "Stage 1 cuts the solution in three, and tries the parts in other "
            f"orders{_ORDERINGS[operator.ordering]}. Drag the red marks to move the cuts, or click another stage."
        )
    return (
        f"Stage {stage.number} starts from the best neighbour of stage {stage.number - 1}, and cuts its outer "
        "parts in three again. As in a Cantor set, middles are never divided."
    )


def about_chain(chain: Operator, member: Operator) -> str:
    """Say why this member's pass is the one shown. Returns "" for a single operator."""
    before = chain.members[: chain.members.index(member)]
    if before:
        tried = " and ".join(other.label for other in before)
        return f"{tried} found nothing better, so the chain tries {member.label}. "
    return f"The chain tries {member.label} first. " if len(chain.members) > 1 else ""


def about_pass(explanation: Explanation) -> str:
    """Say what a pass comes to. If it has several lines, this is about the winning one."""
    reached = explanation.stages[-1].number
    sentences = [_outcome(explanation)]
    if explanation.lines == 1 and reached < getattr(explanation.operator, "stages", 1):
        sentences.append(f"Stage {reached + 1} finds no substring long enough to work on.")
    first = explanation.stages[0]
    if idle := sum(neighbour.built == tuple(first.order.tolist()) for neighbour in first.neighbours):
        sentences.append(f"{idle:,} of its calls change nothing, but count as neighbours and take time.")
    if explanation.operator.advance == "all":
        sentences.append("This is its pass with advance = best.")
    return " ".join(sentences)


def _outcome(explanation: Explanation) -> str:
    total = sum(len(stage.neighbours) for line in explanation.all_lines for stage in line)
    stage = explanation.winning_stage
    now = shown(explanation.stages[0].cost)
    if not explanation.improves:
        return (
            f"None of the pass's {total:,} neighbours costs less than {now}. "
            "This is a local optimum, so local search stops."
        )
    where = ""
    if len(explanation.stages) > 1:
        where = f", in stage {stage.number}"
        if explanation.lines > 1:
            where += f" of line {explanation.line + 1:,}"
    return (
        f"The best of the pass's {total:,} neighbours (★{where}) lowers the cost from {now} to "
        f"{shown(stage.winner().cost)}."
    )
