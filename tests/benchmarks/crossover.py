"""Does local search beat annealing above n = 150 under any of the tuning grid's lengths of annealing?"""

import tempfile
from pathlib import Path

from solver_core import Annealing, run_study
from tests.benchmarks.measuring import instance_called

COLUMNS = ("annealing", "reading", "finding", "measured", "verdict", "holds in")
# The paper preset's five largest below 150, and the six smallest Euclidean ones of TSPLIB above it.
INSTANCES = "kroA100 rd100 eil101 lin105 ch130 pr152 u159 rat195 d198 kroA200 kroB200"
# Each factor at the grid's shortest, middle and longest level. Of two middle levels, the longer.
SETTINGS = {
    "short": Annealing(1, 0.1, 0.9, 1),
    "middle": Annealing(50, 0.01, 0.95, 10),
    "long": Annealing(100, 0.001, 0.99, 15),
}
READINGS = {"standard": "cb2", "stochastic": "cb:2:both:1:each"}


def rows():
    instances = [instance_called(name) for name in INSTANCES.split()]
    for length, annealing in SETTINGS.items():
        for reading, operator in READINGS.items():
            with tempfile.TemporaryDirectory() as folder:
                study = run_study(instances, operator, ["ls", annealing], out=Path(folder, "s"), replications=5)
                for row in study.table("findings")[6:8]:
                    claim = row["finding"].partition(": ")[2]
                    yield length, reading, claim, row["measured"], row["verdict"], f"{row['share']:.1%}"
