import re

import numpy as np
import pytest
import tsplib95

from solver_core import InputError, evaluate, load_instance
from solver_core.formats.solutions import read_solution
from solver_core.library import catalogue

INVERTED = {"esc128", "kra30a", "kra30b", "nug30", "ste36c", "tho30", "tho150"}


def path_of(name, published):
    return published[catalogue.published()[name].url.rsplit("/", 1)[1]]


def test_every_catalogue_instance_loads_and_is_recognised(published):
    assert len(catalogue.published()) == 259
    for name, entry in catalogue.published().items():
        if name == "linhp318":
            with pytest.raises(InputError, match=r"linhp318.tsp: Line 6: FIXED_EDGES"):
                load_instance(path_of(name, published))
        else:
            instance = load_instance(path_of(name, published))
            assert (instance.name, instance.n, instance.kind) == (name, entry.n, entry.kind)
            assert instance.best_known == entry.best_known


def test_every_published_solution_has_its_stated_cost(published):
    files = [path for name, path in published.items() if name.endswith((".tour", ".sln"))]
    assert len(files) > 100
    for path in files:
        instance = load_instance(path_of(path.name.split(".")[0], published))
        words = re.split(r"[\s,]+", path.read_text().strip())
        if len(words) == 2:
            with pytest.raises(InputError, match="no permutation"):
                read_solution(path, instance)
            continue
        solution = read_solution(path, instance)
        assert solution.cost == (int(words[1]) if path.suffix == ".sln" else instance.best_known), path.name
        assert any("inverted" in note for note in solution.notes) == (instance.name in INVERTED)


@pytest.mark.parametrize("name", ["att48", "bayg29", "gr24", "si175", "ftv33", "berlin52"])
def test_distances_agree_with_tsplib95(name, published):
    peer, ours = tsplib95.load(path_of(name, published)), load_instance(path_of(name, published)).data.distances
    theirs = np.array([[peer.get_weight(a, b) for b in peer.get_nodes()] for a in peer.get_nodes()])
    apart = ~np.eye(len(ours), dtype=bool)
    assert (ours[apart] == theirs[apart]).all()


def test_an_instance_is_known_by_its_numbers(published, tmp_path):
    text = published["berlin52.tsp"].read_text()
    (tmp_path / "other.txt").write_text(text.replace(" ", "  ").replace("berlin52", "x").replace(".0", ""))
    (tmp_path / "berlin52.tsp").write_text(text.replace("565.0 575.0", "566.0 575.0"))
    assert load_instance(tmp_path / "other.txt").best_known == 7542
    assert load_instance(tmp_path / "berlin52.tsp").best_known is None
    assert evaluate(tmp_path / "other.txt", published["berlin52.opt.tour"]) == 7542
