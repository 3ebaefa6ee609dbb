import itertools
import pickle
import warnings
from collections import Counter

import numpy as np
import pytest
from scipy import stats

from solver_core import (
    Annealing,
    InputError,
    IteratedSearch,
    Limits,
    TabuSearch,
    cli,
    custom_operator,
    custom_problem,
    evaluate,
    load_instance,
    plugins,
    solve,
)
from solver_core.library import storage
from solver_core.operators.registry import OPERATORS, Chain, find_operator, operator_from_json, operator_to_json
from tests import reference
from tests.search.support import check_endless, check_local_search
from tests.support import DATA, ROOT, random_instance, read_csv

pytestmark = pytest.mark.thorough

HEAD = "import numpy as np\nfrom solver_core import custom_operator, custom_problem\n"


@pytest.fixture
def load(tmp_path):
    def write_and_load(text, name="mine.py"):
        (tmp_path / name).write_text(HEAD + text)
        return plugins.load_plugin(tmp_path / name)

    return write_and_load


@pytest.fixture(scope="module")
def twins():
    @custom_operator(positions=2)
    def own_swap(x, i, j):
        x[i], x[j] = x[j], x[i]

    @custom_operator(positions=2)
    def own_reversal(x, i, j):
        x[i : j + 1] = x[i : j + 1][::-1].copy()

    return {"swap": own_swap, "reversal": own_reversal}


def outcome(result):
    return result.cost, result.moves, result.neighbors, result.permutation


def test_own_swap_and_reversal_give_the_expected_rows(twins, published):
    rows = [r for r in read_csv(DATA / "local_search.csv") if r["operator"] in twins and len(r["permutation"]) < 200]
    assert len(rows) > 8
    for row in rows:
        path = next(
            published[name] for end in ("tsp", "atsp", "dat") if (name := f"{row['instance']}.{end}") in published
        )
        expected = (
            *(int(row[key]) for key in ("cost", "moves", "neighbors")),
            tuple(map(int, row["permutation"].split())),
        )
        assert outcome(solve(path, twins[row["operator"]], start="identity")) == expected


@pytest.mark.parametrize("kind", ["atsp", "qap", "flowshop"])
def test_an_own_operator_runs_as_its_twin_in_every_search_and_chain(twins, kind):
    instance, own = random_instance(kind, 9, 3, top=9), twins["swap"]
    chain = Chain((OPERATORS["cb2"], own))
    for search in ("ls", "ls-first", "ls-random", Annealing(delta=1, unit="auto"), "restart", "ils", "vns", "tabu"):
        assert outcome(solve(instance, own, search)) == outcome(solve(instance, "swap", search))
        assert outcome(solve(instance, chain, search)) == outcome(solve(instance, "cb2+swap", search))


@pytest.mark.parametrize("count", [1, 3, 4])
@pytest.mark.filterwarnings("ignore:.*could not be compiled")
def test_positions_come_in_order_and_are_drawn_uniformly(count):
    calls = []

    @custom_operator(positions=count)
    def noting(x, *positions):
        calls.append(positions)

    instance, every = random_instance("qap", 6, 0), list(itertools.combinations(range(6), count))
    calls.clear()
    assert solve(instance, noting).neighbors == len(every) and calls == every
    calls.clear()
    solve(instance, noting, "sa", limits=Limits(neighbors=1500))
    assert set(calls) == set(every) and stats.chisquare(list(Counter(calls).values())).pvalue > 0.001


@pytest.mark.parametrize("scale", [1, 0.1])
def test_built_in_operators_on_an_own_problem_match_the_reference(scale, monkeypatch):
    def spread(order, weights):
        total = 0 * weights[0, 0]
        for k in range(len(order)):
            total += weights[k, order[k]] * order[k - 1]
        return total

    weights = np.random.default_rng(0).integers(-3, 4, (9, 9)) * scale
    instance = custom_problem("spread", 9, spread, data=(weights,))
    monkeypatch.setattr(reference, "cost_function", lambda _: lambda x: instance.data.cost(np.array(x)))
    for seed in range(3):
        check_local_search(instance, OPERATORS["cb3"], seed)
    check_endless(instance, OPERATORS["cb1"], TabuSearch(patience=3), 0, 12)
    check_endless(instance, OPERATORS["insertion"], IteratedSearch(), 0, 5)
    result = solve(instance, "cb2", Annealing(alpha=0.8))
    assert result.cost == spread(np.array(result.permutation) - 1, weights) < result.start_cost
    assert (
        solve(instance, "cb2", Annealing(alpha=0.8), limits=Limits(target=result.cost)).stop_reason == "target reached"
    )


def test_every_call_of_the_or_opt_example_is_another_move():
    (or_opt,) = plugins.load_plugin(ROOT / "examples" / "or_opt.py").operators
    neighbours = {tuple(range(9))}
    for positions in itertools.combinations(range(9), or_opt.positions):
        or_opt(x := np.arange(9), *positions)
        neighbours.add(tuple(x))
    assert len(neighbours) - 1 == or_opt.pass_size(9)[0] and (2, 3, 0, 1, 4, 5, 6, 7, 8) in neighbours


def test_the_examples_and_the_template(capsys, load):
    flags = [part for file in sorted((ROOT / "examples").glob("*.py")) for part in ("--plugin", str(file))]
    assert cli.main(["solve", "tardiness40", "--operator", "or_opt", *flags]) == 0
    assert "local optimum" in capsys.readouterr().out
    assert not load(plugins.TEMPLATE).notes and not any(plugin.notes for plugin in plugins.loaded_plugins())
    for name, key in (("ranking30", "or_opt"), ("my_problem", "my_move+cb2"), ("uniform30", "or_opt")):
        result = solve(name, key)
        assert evaluate(name, result.permutation) == result.cost < result.start_cost


OPERATOR, COST = (
    "@custom_operator(positions=2)\ndef hop(x, i, j):\n    ",
    "def cost(x):\n    {}\ncustom_problem('p', 5, cost)",
)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (OPERATOR + "x[i] = x[j]", 3, "breaks the permutation"),
        (OPERATOR + "x[i], x[j + 1] = x[j + 1], x[i]", 5, "IndexError"),
        (OPERATOR + "raise KeyError('no')", 5, "KeyError"),
        (OPERATOR + "np.random.shuffle(x)", 3, "different results"),
        (OPERATOR + "return x[::-1]", 3, "in place"),
        (OPERATOR.replace("hop", "swap") + "pass", 3, "taken"),
        (OPERATOR.replace("2", "5") + "pass", 3, "from 1 to 4"),
        (OPERATOR.replace(", j", "") + "pass", 3, "TypeError"),
        (COST.format("return float('nan')"), 3, "NaN"),
        (COST.format("return float('inf')"), 3, "limit"),
        (COST.format("return np.random.rand()"), 3, "different results"),
        (COST.format("x.sort(); return 1"), 3, "changes its input"),
        (COST.format("return None"), 3, "not an int or a float"),
        (COST.format("return x[5]"), 4, "IndexError"),
        (COST.format("return 1").replace("'p'", "'berlin52'"), 3, "taken"),
        ("def cost(x, w):\n    w[0] = 1\n    return 1\ncustom_problem('p', 5, cost, (np.zeros(2),))", 3, "the data"),
        ("def broken(:", 3, "SyntaxError"),
        ("raise SystemExit(1)", 3, "SystemExit"),
    ],
)
def test_a_broken_plugin_is_refused_with_its_line(load, text, line, cause):
    with pytest.raises(InputError, match=rf"mine\.py, line {line}: .*{cause}"):
        load(text)
    assert not plugins.loaded_plugins()


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("x[i] = x[j] if len(x) > 20 else x[i]", "line 3: hop breaks the permutation"),
        ("x[i] += 2**16 * (len(x) > 20)", "line 3: hop breaks the permutation"),
        ("x[i] -= 2**32 * (len(x) > 20)", "line 3: hop breaks the permutation"),
        ("x[0] = x[0 if len(x) < 20 else 99]", "line 5: IndexError"),
        ("object()\n    assert len(x) < 20", "line 6: AssertionError"),
    ],
)
def test_a_later_fault_fails_that_run_alone(load, body, cause):
    load(OPERATOR + body)
    with pytest.raises(InputError, match=cause):
        solve("uniform30", "hop")
    assert solve("dense12", "hop").stop_reason == "local optimum"


def test_a_cost_that_fails_later(load):
    load(
        "def cost(x):\n    return float('nan') if x[0] == 29 and x[1] == 27 else -x[0] + abs(x[1] - 27)\n"
        "custom_problem('p', 30, cost)"
    )
    with pytest.raises(InputError, match=r"line 3: cost returns NaN, for \[29, 27"):
        solve("p", "swap")


def test_plain_python_says_why_and_gives_the_same_run(load):
    (note,) = load("import fractions\n" + OPERATOR + "fractions.Fraction(1)\n    x[i], x[j] = x[j], x[i]").notes
    assert "could not be compiled (line 6: " in note and "Fraction" in note and "µs a call" in note
    assert outcome(solve("dense12", "hop")) == outcome(solve("dense12", "swap"))
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        instance = custom_problem(
            "listed", 6, lambda x, names: sum(names[k] * int(v) for k, v in enumerate(x)), [[3, 1, 2.5, 0, 5, 4]]
        )
    assert "plain Python" in str(told[0].message) and solve(instance, "swap").cost == 21.5


def test_an_edited_file_is_compiled_again_and_records_follow_only_their_own_text(load):
    text = "def first(x):\n    return {} * x[0]\n" + COST.format("return first(x)") + "\n" + OPERATOR + "pass"
    plugin = load(text.format(2))
    assert not plugin.notes and evaluate("p", [5, 1, 2, 3, 4]) == 8
    stored = (
        storage.unpack(storage.pack(load_instance("p"))),
        operator_from_json(operator_to_json(find_operator("hop+cb2"))),
    )
    with pytest.raises(InputError, match="needs its plug-in"):
        solve(*stored)
    assert {source.text for source in plugins.sources_of(*stored)} == {plugin.source.text}
    assert solve(*map(plugins.revived, stored)).cost == 0
    load(text.format(3))
    assert evaluate("p", [5, 1, 2, 3, 4]) == 12
    with pytest.raises(InputError, match=r"has changed .*: the code of first\."):
        plugins.revived(stored[0])
    assert plugins.revived(stored[1]).members[0].code
    with pytest.raises(InputError, match=r"taken by a problem in .*mine\.py"):
        load(text.format(3), "other.py")


def test_a_plugin_serves_while_it_is_loaded_again_and_goes_if_that_fails(load):
    text = COST.format("return {} * x[0]") + "\n" + OPERATOR + "pass\n"
    load(text.format(2))
    looks = "import solver_core as s\nassert s.evaluate('p', [5, 1, 2, 3, 4]) == 8 and s.solve('p', 'hop')\n"
    load(looks + text.format(3))
    assert evaluate("p", [5, 1, 2, 3, 4]) == 12
    load(text.format(3).replace("'p'", "'P'").replace("hop", "Hop"))
    assert (list(plugins.own_instances()), list(plugins.own_operators())) == (["P"], ["Hop"])
    with pytest.raises(InputError, match="ZeroDivisionError"):
        load(text.format(3) + "1 / 0")
    assert not plugins.own_instances() and not plugins.own_operators() and not plugins.loaded_plugins()


def test_a_plugin_travels_by_value(load):
    pytest.importorskip("cloudpickle")
    plugin = load(COST.format("return x[0]"))
    content = pickle.dumps(plugin.instances[0])
    plugins.unload_plugin(plugin.path)
    plugin.path.unlink()
    assert evaluate(pickle.loads(content), [3, 1, 2, 4, 5]) == 2
