"""`sh` and `python` examples are run. `text` ones need the network or minutes, and are only parsed."""

import inspect
import re
import shlex
import subprocess
import sys

import pytest

from scripts import api_reference
from solver_core import __version__, cli
from tests.support import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
TRY_OPERATOR = """
from solver_core import evaluate, solve
result = solve("uniform30", operator)
assert result.cost == evaluate("uniform30", result.permutation) < result.start_cost
"""


def blocks(language):
    pattern = re.compile(rf"^```{language}\n(.*?)^```", re.MULTILINE | re.DOTALL)
    return [block for page in PAGES for block in pattern.findall(page.read_text(encoding="utf-8"))]


def commands(language):
    lines = "".join(blocks(language)).replace("\\\n", " ").splitlines()
    found = [shlex.split(line)[1:] for line in lines if line.startswith("cantor-lab ")]
    assert found
    return found


def test_the_commands(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for arguments in commands("sh"):
        assert cli.main(arguments) == 0, arguments
    for arguments in commands("text"):
        assert cli.build_parser().parse_args(arguments).command


@pytest.mark.parametrize("code", blocks("python"), ids=lambda code: code.split()[1])
@pytest.mark.thorough
def test_the_python(code, tmp_path):
    if "@kernel" in code:
        code += TRY_OPERATOR
    (tmp_path / "example.py").write_text(code, encoding="utf-8")
    assert subprocess.run([sys.executable, tmp_path / "example.py"], cwd=tmp_path).returncode == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            titles = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8").lower())
            assert anchor in [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles]


def test_the_citation_has_this_version():
    assert f"\nversion: {__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")


def test_the_api_reference_is_that_of_the_docstrings():
    assert api_reference.PAGE.read_text(encoding="utf-8") == api_reference.reference(), "Run scripts.api_reference"


@pytest.mark.parametrize(("name", "thing"), api_reference.public_names().items(), ids=api_reference.public_names())
def test_a_public_docstring_names_every_parameter(name, thing):
    text = inspect.getdoc(thing)
    assert text and not text.startswith(f"{name}(")
    if inspect.isfunction(thing) or "Args:" in text:
        described = " ".join(re.findall(r"(?m)^ {4}([*\w, ]+):", text))
        assert {name for name in inspect.signature(thing).parameters if name[0] != "_"} <= set(
            re.findall(r"\w+", described)
        )
