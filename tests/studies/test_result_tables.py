"""Tables of results as people bring them. Each is read rightly, or refused with advice that reads it rightly."""

import csv
import re
import shlex
import statistics
from collections import defaultdict

import openpyxl
import pytest

from solver_core import InputError, cli, open_study
from solver_core.studies.storage.importing import import_results
from solver_core.studies.storage.store import read_study
from tests.studies.support import made_up
from tests.support import DATA

NAMES = [f"ta00{k}" for k in range(1, 7)]
BEST = [1278, 1359, 1081, 1293, 1235, 1195]
COSTS = {"Alder": [1291, 1373, 1098, 1312, 1243, 1204], "Birch": [1317, 1400, 1113, 1326, 1275, 1230]}
MEANS = [1.082, 2.958]
with (DATA / "untidy-3" / "expected.csv").open(encoding="utf-8") as file:
    UNTIDY = list(csv.DictReader(file))


def gap(cost, best):
    return round(100 * (cost - best) / best, 4)


def long(header, row):
    """A row for each instance and algorithm. `old` is an outdated bound."""
    lines = [header]
    for k, (name, best) in enumerate(zip(NAMES, BEST, strict=True)):
        for rival, (algorithm, costs) in enumerate(COSTS.items()):
            c, old = costs[k], best + 20
            facts = {"c": c, "lo": c - 3, "hi": c + 3, "start": c + 400 - 200 * rival, "count": 90 - 70 * rival + k}
            facts |= {"g": gap(c, best), "f": round(gap(c, best) / 100, 6), "old": old, "og": gap(c, old)}
            lines.append(row.format(i=name, a=algorithm, b=best, k=k + 1, row=len(lines) - 1, **facts))
    return "\n".join(lines) + "\n"


def wide(header, row):
    """A row for each instance: `a` and `b` are the rivals' costs, and `ga` and `gb` their deviations."""
    lines = [header]
    for k, (name, best, a, b) in enumerate(zip(NAMES, BEST, *COSTS.values(), strict=True)):
        old = best + 20
        facts = {"ga": gap(a, best), "gb": gap(b, best), "old": old, "oa": gap(a, old), "ob": gap(b, old)}
        lines.append(row.format(i=name, k=k + 1, best=best, a=a, b=b, la=a - 5, lb=b - 30, **facts))
    return "\n".join(lines) + "\n"


def across(title, cells):
    return ",".join([title, *map(str, cells)]) + "\n"


def means(path):
    (table,) = read_study(path).imports
    best, found = {facts.name: facts.best_known for facts in table.instances}, defaultdict(list)
    for name, algorithm, cost, deviation, _ in table.results:
        found[algorithm].append(deviation if cost is None else gap(cost, best[name]))
    return {algorithm: round(statistics.mean(gaps), 3) for algorithm, gaps in found.items()}


@pytest.fixture
def run(tmp_path, capsys):
    """Import a file or a text with the command. Returns the means, or None if it refused, and what it said."""

    def imported(source, *flags):
        if isinstance(source, str):
            (tmp_path / "theirs.csv").write_text(source, encoding="utf-8")
            source = tmp_path / "theirs.csv"
        (path := tmp_path / "s.cantor").unlink(missing_ok=True)
        status = cli.main(["study", "import", str(path), str(source), *flags])
        assert path.exists() == (status == 0)
        return means(path) if status == 0 else None, capsys.readouterr().err

    return imported


def advice_in(message):
    return [shlex.split(choice) for choice in re.findall(r"""--[a-z-]+ (?:"[^"]*"|[^\s()]+)""", message)]


def can_be_followed(run, source, flags=(), steps=2):
    found, message = run(source, *flags)
    if found:
        return sorted(found.values()) == MEANS
    return steps > 0 and any(can_be_followed(run, source, [*flags, *more], steps - 1) for more in advice_in(message))


@pytest.mark.parametrize("case", UNTIDY, ids=lambda case: case["file"])
def test_untidy_tables(case, run):
    source, expected = DATA / "untidy-3" / case["file"], list(map(float, case["mean_deviations"].split()))
    found, _ = run(source, *filter(None, case["options"].split("|")))
    assert [name.split()[-1] for name in found] == list(COSTS) and list(found.values()) == expected
    assert can_be_followed(run, source, steps=1)


PLAIN = {
    "effort and spread": long("instance,algorithm,cost,iterations,CPU time (ms),std", "{i},{a},{c},{count},{start},2"),
    "cost and gap": long("instance,algorithm,makespan,gap (%),best known,n", "{i},{a},{c},{g},{b},20"),
    "an unknown fact": long("instance,family,algorithm,cost,load,limit", "{i},ta,{a},{c},{k},60"),
    "pandas' index": long("Unnamed: 0,instance,algorithm,cost", "{row},{i},{a},{c}"),
    "R's row names": wide('"","Instance","Alder","Birch"', '"{k}","{i}",{a},{b}'),
    "a foreign counter": wide("Nº;Instancia;Alder;Birch", "{k};{i};{a};{b}"),
    "the problem and the name": long("problem,name,method,cost", "PFSP,{i},{a},{c}"),
    "runs": long("instance,algorithm,seed,cost,seconds", "{i},{a},7,{lo},1\n{i},{a},8,{hi},2"),
    "a solution that is a cost": long("instance,algorithm,solution", "{i},{a},{c}"),
    "older bounds": wide("Instance,UB,Alder,Birch", "{i},{old},{oa},{ob}"),
    "older bounds, long": long("instance,algorithm,BKS,RPD", "{i},{a},{old},{og}"),
    "bounds around costs": wide("Instance,n x m,LB,UB,Alder,Birch", "{i},20x5,1000,{old},{a},{b}"),
    "spreads with commas": wide("Instance;Alder;Birch", "{i};{a},0 ± 3,1;{b},0 +/- 2,5"),
    "spreads in brackets": wide("Instance\tAlder\tBirch", "{i}\t{a} (3.1)\t{b} (2.0) +"),
    "spreads between spaces": wide("Instance Alder Birch", "{i} {a} ± 3.1 {b} ± 2"),
    "Markdown": wide("| Instance | **Alder** | Birch |\n|---|--:|--:|", "| {i} | **{a} ± 2** | {b}† |"),
    "LaTeX": wide(r"Instance & Alder & Birch \\ \hline", r"{i} & \textbf{{{ga}}} $\pm$ 0.1 & ${gb} \pm 0.2$ \\"),
    "LaTeX's stars": wide(r"Instance & Alder & Birch \\", r"{i} & {a}$^*$ & {b}$^{{**}}$ \\"),
    "names of files": wide("File,Alder,Birch", "data/Taillard_{k}.txt,{a},{b}"),
    "a mean below": wide("Instance,Alder,Birch", "TA-{k},{ga},{gb}") + "Average,1.08,2.96\n,1.08,2.96\n",
    "joined files": long("instance,algorithm,cost", "{i},{a},{c}").replace(
        "ta004,A", "instance,algorithm,cost\nta004,A"
    ),
    "two headers with times": wide("Instance,Alder,,Birch,\n,Cost,Time,Cost,Time", "{i},{a},3,{b},4"),
    "algorithms named once": "algorithm,instance,cost\n"
    + "".join(f"{'' if k else a},{NAMES[k]},{costs[k]}\n" for a, costs in COSTS.items() for k in range(6)),
    "transposed, with optima": across("", [*NAMES, "Average"])
    + across("n", [20] * 7)
    + across("Total", [2600] * 7)
    + across("Optimum", [*BEST, 1240])
    + "".join(across(a, [*costs, 1250]) for a, costs in COSTS.items()),
    "success rates": wide("#,Instance,Alder,Alder success (%),Birch,t (s)", "{k},{i} (20x5),{ga},40,{gb},3"),
    "a log": long("instance,algorithm,run_id,cost,error (%),status", "{i},{a},1,{lo},{g},ok\n{i},{a},2,{hi},{g},late"),
    "a caption": wide("Instance,Algorithms,\n,Alder,Birch", "{i},{a},{b}"),
    "a dash in the first row": wide("Instance,Alder,Birch", "{i},{a},{b}").replace("\n", "\nta007,-,n/a\n", 1),
    "NaN in the first row": long("algorithm,instance,cost\nAlder,ta007,NaN", "{a},{i},{c}"),
    "shouted": long("instance,algorithm,cost", "{i},{a},{c}").replace("ta003,Alder", "ta003,ALDER"),
}


@pytest.mark.parametrize("text", PLAIN.values(), ids=PLAIN)
def test_a_table_with_one_meaning_is_read_as_it_is(text, run):
    found, said = run(text)
    assert found == dict(zip(COSTS, MEANS, strict=True)), said


AMBIGUOUS = {
    "best and mean": (long("instance,algorithm,best cost,mean cost", "{i},{a},{lo},{c}"), "best cost and mean cost"),
    "an unknown rival to cost": (long("instance,algorithm,cost,after", "{i},{a},{start},{c}"), "cost and after"),
    "a time that is the result": (long("instance,algorithm,flow time,k", "{i},{a},{c},{count}"), "flow time and k"),
    "starts of runs": (long("instance,algorithm,f0,f", "{i},{a},{start},{lo}\n{i},{a},{count},{hi}"), "f0 and f"),
    "a column for each run": (long("instance,algorithm,run 1,run 2", "{i},{a},{lo},{hi}"), "each is a run"),
    "numbered runs": (long("instance,algorithm,1,2", "{i},{a},{lo},{hi}"), "each is a run"),
    "a second name": (long("instance,algorithm,operator,run,cost", "{i},SA,{a},{row},{c}"), "differ in operator"),
    "a numeric setting": (wide("instance,method,tenure,cost", "{i},TS,5,{a}\n{i},TS,9,{b}"), "tenure"),
    "time limits": (long("instance,algorithm,time,cost", "{i},{a},30,{start}\n{i},{a},60,{c}"), "differ in time"),
    "a blank variant": (wide("instance,method,variant,cost", "{i},TS,fast,{a}\n{i},TS,,{b}"), "fast and blank"),
    "a row for each measure": (wide("Instance,Measure,Alder,Birch", "{i},avg,{a},{b}\n{i},best,{la},{lb}"), "Measure"),
    "foreign runs": (long("Instanz;Verfahren;Lauf;Wert", "{i};{a};1;{lo}\n{i};{a};2;{hi}"), "Lauf"),
    "flat headers": (wide("Instance,Alder_best,Alder_avg,Birch_best,Birch_avg", "{i},{la},{a},{lb},{b}"), "value=avg"),
    "measures above": (wide("Instance,Best,,Mean,\n,Alder,Birch,Alder,Birch", "{i},{la},{lb},{a},{b}"), "value=Mean"),
    "ranks": (wide("Instance,Alder,Alder rank,Birch", "{i},{ga},1,{gb}"), "Alder rank"),
    "best and mean in a cell": (wide("Instance,Alder,Birch", "{i},{la} ({a}),{lb} ({b})"), "second half"),
    "a bound with a year": (wide("Instance,UB 2005,Alder,Birch", "{i},{old},{a},{b}"), "titled like a bound"),
    "a bound called Best": (long("instance,algorithm,Best,RPD", "{i},{a},{old},{og}"), "could be from Best"),
    "foreign machines": (wide("Instanz,Maschinen,Alder,Birch", "{i},5,{ga},{gb}"), "Maschinen"),
    "words in the first row": (wide("Instance,Alder,Birch\nta007,timeout,OOM", "{i},{a},{b}"), "Line 2: 'timeout'"),
    "an error in the first row": (long("instance,algorithm,cost\nta007,Alder,#DIV/0!", "{i},{a},{c}"), "Line 2: '#DIV"),
    "unknown marks": (wide("Instance,Alder,Birch,Cedar", "{i},{a},{b},<{b}>"), "is not a number"),
    "a column called Best": (wide("Instance,Alder,Birch,Best", "{i},{a},{b},{la}"), "Best would be read"),
    "a foreign optimum": (wide("Instanz,Bestwert,Alder,Birch", "{i},{best},{a},{b}"), "holds the best-known costs"),
    "a foreign size": (wide("Instanz,Größe,Alder,Birch", "{i},20,{ga},{gb}"), "sizes"),
    "a foreign bound": (wide("Instanz,Schranke,Alder,Birch", "{i},{old},{oa},{ob}"), "best-known=Schranke"),
    "an unknown bound": (long("instance,algorithm,z*,gap (%)", "{i},{a},{old},{og}"), "could be from z*"),
    "a gain": (wide("Instance,Alder,Birch,Gewinn (%)", "{i},{ga},{gb},1.5"), "Gewinn"),
    "a deviation of another name": (long("instance,algorithm,Abweichung (%)", "{i},{a},{g}"), "lower must be better"),
    "fractions": (long("instance,algorithm,gap", "{i},{a},{f}"), "--values fraction"),
    "an unlabelled mean": (
        re.sub(r"ta...,B", ",B", long("instance,algorithm,cost", "{i},{a},{c}")) + ",Alder,1250\n",
        "line 14",
    ),
}


@pytest.mark.parametrize(("text", "cause"), AMBIGUOUS.values(), ids=AMBIGUOUS)
def test_a_table_with_two_meanings_is_refused_with_advice_that_works(text, cause, run):
    found, said = run(text)
    assert found is None and cause in said
    assert can_be_followed(run, text, steps=3)


@pytest.mark.parametrize(
    "text",
    [
        long("instance,algorithm,improvement (%)", "{i},{a},{count}"),
        long("instance,algorithm,solved", "{i},{a},{count}"),
        wide("Instance,Alder improvement,Birch improvement", "{i},{gb},{ga}"),
    ],
)
def test_a_measure_by_which_higher_may_be_better_is_never_taken_for_a_deviation(text, run):
    found, said = run(text)
    assert found is None and "lower must be better" in said


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (wide("Instance,n,Alder,Birch", "{i},50,{a},{b}"), "ta001 has 20, not 50"),
        (wide("Instance,Optimum,Alder,Birch", "{i},{old},{a},{b}"), "do not fit: ta001 has 1,278, not 1,298"),
        (wide("Instance,BKS,Alder,Birch", "{i},{old},{a},{b}"), "differ on 6 instances"),
        (wide("Instance,Alder,Birch", "{i},{a}0,{b}0"), "far from the best-known"),
        (long("instance,algorithm,deviation", "{i},{a},{f}"), "could be fractions"),
        (wide("Instance,Alder,Birch", "{i},0.0{a},0.0{b}"), "could be fractions"),
        (wide("instance,algorithm,cost", "{i},1:BA,{a}\n{i},1:Ba,{b}"), "read as different algorithms"),
    ],
)
def test_what_does_not_fit_is_a_doubt(text, doubt, run):
    found, said = run(text)
    assert len(found) == 2 and doubt in said


def test_a_rounded_deviation_from_an_older_bound_does_not_beat_the_optimum(tmp_path):
    text = "instance,algorithm,UB,RPD\nta001,A,1290,-0.9\nta002,A,1370,-0.803\n"
    table = import_results(tmp_path / "s.cantor", text)
    assert [result.cost for result in table.results] == [1278.39, 1359]


def test_a_workbook_holds_fractions_where_it_shows_per_cent(tmp_path, run):
    book = openpyxl.Workbook()
    book.create_sheet("Other")
    for row in csv.reader(long("instance,algorithm,Gap (%)", "{i},{a},{f}").splitlines()):
        book.active.append([float(cell) if cell[0] == "0" else cell for cell in row])
    book.save(path := tmp_path / "theirs.xlsx")
    assert "--values fraction" in run(path)[1] and "--sheet Other" in run(path)[1]
    assert list(run(path, "--values", "fraction")[0].values()) == MEANS


def test_the_runs_that_a_study_exports_can_be_imported(tmp_path, run):
    def cost(task):
        return COSTS["Alder" if task.operator.key == "swap" else "Birch"][NAMES.index(task.instance)]

    study = made_up(tmp_path / "ours.cantor", NAMES, ["swap", "insertion"], cost)
    open_study(study.path).export(tmp_path / "out", ["csv"])
    text = (tmp_path / "out" / "runs.csv").read_text(encoding="utf-8").replace(",2 1,", ",,")
    assert run(text)[0] == {"swap": 1.082, "insertion": 2.958}


def test_names_can_be_matched_and_titles_may_have_a_plus(run):
    text = wide("Instance,GA+LS,GA,C++", "tai20_5_{k},{a},{la},{b}")
    assert "--match tai20_5_1=NAME" in run(text)[1]
    matches = [part for k, name in enumerate(NAMES, 1) for part in ("--match", f"tai20_5_{k}={name}")]
    assert run(text, *matches, "--columns", "value=GA+LS+C++")[0] == {"GA+LS": 1.082, "C++": 2.958}
    assert "no instance called ta0001x" in run(text, "--match", "tai20_5_1=ta0001x")[1]
    assert "The table has no instance called x" in run(text, "--match", "x=ta001")[1]


def test_a_short_name_of_a_qap_is_not_taken_for_a_flow_shop(tmp_path):
    with pytest.raises(InputError, match="left out: tai20 and tai50"):
        import_results(tmp_path / "s.cantor", "instance,GA\ntai20,1.5\ntai50,2.5\n")


def test_the_api_has_the_same_choices_and_spells_them_as_keywords(tmp_path):
    import_results(path := tmp_path / "s.cantor", "instance,GA\nta001,1300\n")
    study, source = open_study(path).undo_import(), tmp_path / "theirs.csv"
    source.write_text(long("id,solver,move,limit,stat,x", "p{k},ILS,{a},30,avg,{c}\np{k},ILS,{a},30,min,{lo}"))
    given = {"match": {f"p{k}": name for k, name in enumerate(NAMES, 1)}, "where": {"limit": 30.0}}
    given["columns"] = {"algorithm": ["solver", 3], "value": "x"}
    with pytest.raises(InputError, match=re.escape("where=['limit=30.0', 'stat=avg']")):
        study.import_results(source, **given)
    with pytest.raises(InputError, match=r"No row has 'max' in stat\. Its values are avg and min"):
        study.import_results(source, where="stat=max")
    study.import_results(source, **given | {"where": ["limit=30.0", "stat=avg"]})
    assert means(path) == {"ILS Alder": 1.082, "ILS Birch": 2.958}
