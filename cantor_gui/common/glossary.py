"""Each term in plain words, for tooltips and for the help."""

TERMS = {
    "DBKS": "Deviation from the best-known solution: how many per cent a cost lies above the best one known.",
    "NNG": "Number of neighbours generated: every solution that the operator put forward, accepted or not.",
    "Seconds": "Time spent searching. Watching, waiting, loading and compiling do not count.",
    "CB": "Cantor-set based: an operator that cuts a solution in three, rearranges the parts, and then divides the "
    "outer parts again. CB-1, CB-2 and CB-3 are the paper's three.",
    "Pattern": "An operator without code: the lengths of up to three adjacent segments, and their new arrangements.",
    "Evaluation": "How a neighbour's cost is found: by the fastest kernel, from what the move changes (delta), or from "
    "scratch (full). It changes a run's speed and nothing else.",
    "Operator": "The rule that makes a solution's neighbours.",
    "Chain": "Two to four operators. The next is tried only when those before it find nothing better.",
    "Search": "Local search moves to a better neighbour until there is none. Annealing also accepts worse ones, ever "
    "more rarely. Restarts, iterated search, VNS and tabu search go on until a limit. So does memetic search, "
    "which crosses the members of a population and improves their children.",
    "Kick": "A few random moves that take a search away from a local optimum.",
    "Stages": "How many times the Cantor division is repeated on the outer parts.",
    "Ordering": "Whether substrings are moved as they are (straight), with the middle reversed, or both.",
    "Scheme": "Scheme 1 rearranges three adjacent substrings. Scheme 2 exchanges two middles of equal length.",
    "Advance": "What is divided further: a stage's best neighbour, the best of each first cut, or all neighbours.",
    "Unit": "Temperatures are multiples of the instance's size n, absolute costs, or calibrated from sampled moves.",
    "T0": "The first temperature. The higher it is, the more often a worse neighbour is accepted.",
    "Tf": "Annealing ends when the temperature has fallen to this.",
    "α": "The cooling factor: each temperature is α times the one before.",
    "δ": "The number of proposals at each temperature, as a multiple of the instance's size n.",
    "Start": "The solution that the search begins with.",
    "Seed": "Decides the random start and every random choice. The same seed gives the same run.",
    "Replications": "How often each run is repeated. In a replication, all operators share one random start.",
    "Budget": "The same time, or number of neighbours, for every run. "
    "It matters because one CB proposal evaluates many neighbours.",
    "Reading": "A choice of three operators to stand for CB-1, CB-2 and CB-3, where the paper's text leaves room.",
    "Mean rank": "The operator's average place over the blocks. The lowest is best.",
    "Effect": "Rank-biserial correlation: 1 if the first operator always wins, -1 if the second does.",
    "p": "The chance of a difference this large if the operators were equally good.",
}


def explained(label: str) -> str:
    """Return the meaning of the first glossary term in a label, or ""."""
    words = label.replace("\n", " ").replace("CB-", "CB ")
    return next((meaning for term, meaning in TERMS.items() if f" {term} " in f" {words} "), "")
