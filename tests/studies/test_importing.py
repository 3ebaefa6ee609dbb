import shutil
from dataclasses import replace

import openpyxl
import pytest

from solver_core import InputError, Limits, cli, load_instance, open_study
from solver_core.studies.storage.importing import import_results
from solver_core.studies.storage.store import read_study
from tests.studies.support import made_up, stand_ins
from tests.support import DATA

NAMES = [f"i{k}" for k in range(8)]


@pytest.fixture
def path(tmp_path):
    """CB-2 ends 5% above the optimum, and swap 9%."""
    instances = [replace(instance, proven_optimal=True) for instance in stand_ins(8)]
    costs, design = {"cb2": 10_500, "swap": 10_900}, {"searches": ("ils",), "budget": Limits(seconds=0.2)}
    return made_up(tmp_path / "s.cantor", instances, list(costs), lambda t: costs[t.operator.key], **design).path


def rows(template, names=NAMES):
    return "".join(template.format(name) + "\n" for name in names)


@pytest.mark.parametrize(
    "text",
    [
        "instance,algorithm,cost\n" + rows("{},GA,10150"),
        "Table 3: our results\n\nInstance;Method;Gap (%)\n" + rows("{};GA;1,5", map(str.upper, NAMES)),
        "algorithm\tinstance\treplication\tcost\tseconds\n" + rows("GA\t{0}\t1\t10100\t3.5\nGA\t{0}\t2\t10200\t4"),
        "Name,n,Best known,GA\n" + rows("{}.tsp,8,10000,10150") + "Average,,,10150\n",
        "instance GA\n" + rows("{} 1.5"),
        "instance,GA,GA time (s),GA std\n" + rows("{},1.5,3.2,0.4"),
        ",GA\n" + rows("{},1.5%"),
    ],
)
def test_every_form_gives_the_same_results(text, path):
    import_results(path, text)
    study = open_study(path, control="cb2")
    row = study.table("control")[0]
    assert (row["rival"], row["n"], row["losses"], row["difference"], row["verdict"]) == ("GA", 8, 8, -3.5, "worse")
    assert study.table("wide")[0]["dbks_imported_ga"] == study.table("results_tsp")[0]["mean_ga"] == 1.5
    assert [row["mean_rank"] for row in study.table("friedman")] == [2, 3, 1] and len(study.table("wilcoxon")) == 3
    assert "GA (imported)" in study.summary and "not run at equal time" in study.table("lead")[0]["caveats"]


def test_a_workbook_with_gaps_and_unknown_instances_and_undoing_it(path, tmp_path, capsys):
    book, before = openpyxl.Workbook(), open_study(path).summary
    for row in [
        ("Instance", "2-opt", "Partial"),
        *((name, 10_700, 10_000 if name < "i3" else "-") for name in [*NAMES, "x9"]),
    ]:
        book.active.append(row)
    book.save(tmp_path / "theirs.xlsx")
    study = open_study(path).import_results(tmp_path / "theirs.xlsx")
    assert "Not found in the study, and so left out: x9." in capsys.readouterr().err
    # One that has only some instances cannot lead, and is compared on those alone.
    found = {row["rival"]: (row["control"], row["n"], row["difference"]) for row in study.table("control")}
    assert found == {"Partial": ("cb2", 3, -5), "2-opt": ("cb2", 8, 2), "swap": ("cb2", 8, 4)}
    assert len(study.export(tmp_path / "out", ["csv", "latex", "xlsx"])) > 30
    assert study.undo_import().summary == before
    with pytest.raises(InputError, match="no imported results"):
        study.undo_import()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            "instance,algorithm,cost\ni0,GA,10001\ni1,GA,9999\n",
            "Line 3: GA has a cost of 9,999 on i1, below its proven",
        ),
        ("instance,algorithm,deviation\ni0,GA,-0.5\n", "below its proven optimum"),
        ("instance,algorithm,cost,permutation\ni0,GA,10001,1 2 3 4 5 6 7 8\n", "Line 2: the permutation of GA costs"),
        ("instance,algorithm,cost,permutation\ni0,GA,10001,1 2 3 4 5 6 7 7\n", "holds 7 twice"),
        ("instance,algorithm,cost\ni0,GA,10001\ni1,GA,lots\ni2,GA,10001\n", "Line 3: 'lots' is not a number"),
        ("instance,algorithm,run,cost\ni0,GA,1,10001\ni0,GA,1,10002\n", "Line 3 repeats"),
        ("instance,algorithm,cost\nother,GA,5\n", "Not found in the study, and so left out: other"),
        ("instance,GA,TS\ni0,10001,1.5\ni1,10001,2\n", "TS is far below"),
        ("instance,swap\ni0,10001\n", "an operator called swap"),
        ("instance,algorithm,cost\ni0,GA,10,001\ni1,GA,10001\ni2,GA,10001\n", "Line 2 has 4 cells"),
        ("1,2\n3,4\n", "needs a row of titles"),
    ],
)
def test_a_failed_import_changes_nothing(text, cause, path):
    content = path.read_bytes()
    with pytest.raises(InputError, match=cause):
        import_results(path, text)
    assert path.read_bytes() == content


def test_a_study_of_imported_results_alone(tmp_path, capsys):
    own = load_instance("uniform30")
    tour = " ".join(map(str, own.best_solution))
    lines = [
        f"{name},{algorithm},,{gap},"
        for name in ("EIL51", "st70", "kroa100")
        for algorithm, gap in (("A", 1), ("B", 2.5))
    ]
    text = "\n".join(["instance,algorithm,cost,deviation,permutation", *lines, f"uniform30,A,{own.best_known},,{tour}"])
    (table := tmp_path / "theirs.csv").write_text(text)
    (wrong := tmp_path / "wrong.csv").write_text("instance,algorithm,cost\neil51,C,425\n")
    path = tmp_path / "new.cantor"
    assert cli.main(["study", "import", str(path), str(wrong)]) == 2 and not path.exists()
    assert cli.main(["study", "import", str(path), str(table)]) == 0
    assert cli.main(["study", "import", str(path), str(table)]) == 2 and "Undo that import" in capsys.readouterr().err
    study = open_study(path)
    (row,) = study.table("control")
    assert (row["control"], row["n"], row["difference"]) == ("A", 3, 1.5) and study.runs == []
    assert tmp_path / "out" / "ranking_tsp.svg" in study.export(tmp_path / "out", ["svg", "csv", "latex", "ioh"])
    with pytest.raises(InputError, match="imported results alone"):
        study.extend(operators="swap")
    assert cli.main(["study", "import", str(path), "--undo"]) == 0 and open_study(path).table("control") == []


def test_on_one_instance_a_published_mean_is_one_observation(tmp_path):
    study = made_up(tmp_path / "s", stand_ins(1), ["cb2"], lambda t: 10_100 + t.replication, replications=9)
    import_results(study.path, "instance,algorithm,cost\ni0,Mean,10300\n" + rows("i0,Runs,1020{}", range(7)))
    found = [(row["rival"], row["n"], row["verdict"]) for row in open_study(study.path).table("control")]
    assert found == [("Runs", 7, "better"), ("Mean", 1, "undecided")]


@pytest.mark.parametrize("old", ["format-1.cantor", "format-2.cantor"])
def test_importing_migrates_an_older_file_and_keeps_all_of_it(old, tmp_path):
    before = open_study(path := shutil.copy(DATA / old, tmp_path / old))
    stored, runs = read_study(path), before.runs
    import_results(path, f"instance,algorithm,cost\n{runs[0]['instance']},GA,{runs[0]['cost']}\n")
    assert open_study(path).runs == runs and read_study(path).plugins == stored.plugins
    assert {run["evaluation"] for run in runs} == {"fastest"} and read_study(path).plan == stored.plan
