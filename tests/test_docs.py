"""Every example in the README and the manual prints what is shown, and every link leads somewhere."""

import doctest
import importlib
import re
import shlex
import shutil
from pathlib import Path

import pytest
from typer.testing import CliRunner

from planner.cli.app import app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(console|python|pycon)\n(.*?)^```", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ planner (.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)
# In what is shown, ... stands for anything.
LOOSELY = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def pages(having):
    texts = {page: page.read_text(encoding="utf-8") for page in PAGES}
    chosen = [page for page in PAGES if re.search(having, texts[page])]
    return pytest.mark.parametrize("page", chosen, ids=lambda page: page.relative_to(ROOT).as_posix())


@pages(BLOCK)
def test_examples_print_what_is_shown(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, block in BLOCK.findall(page.read_text(encoding="utf-8")):
        if language == "python":
            exec(compile(block, str(page), "exec"), names)
        elif language == "pycon":
            session = doctest.DocTestParser().get_doctest(block, names, page.name, str(page), 0)
            assert doctest.DocTestRunner(optionflags=LOOSELY).run(session).failed == 0
        else:
            for line, shown in COMMAND.findall(block.replace("\\\n", " ")):
                check_command(line, shown)


def check_command(line, shown):
    result = CliRunner().invoke(app, shlex.split(line, comments=True))
    assert result.exit_code in (0, 3), f"planner {line}\n{result.output}{result.exception!r}"
    if shown.strip():
        matches = (
            doctest.OutputChecker().check_output(shown, got, LOOSELY)
            for got in (result.stdout, result.output)
        )
        assert any(matches), f"planner {line} prints\n{result.output}"


@pages(r"\]\(")
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


@pytest.mark.parametrize("root", [ROOT / "planner", ROOT / "models" / "queueing"], ids=lambda root: root.name)
def test_examples_in_docstrings_run(root):
    for path in root.rglob("*.py"):
        if ">>> " in path.read_text(encoding="utf-8"):
            module = importlib.import_module(".".join(path.relative_to(root.parent).with_suffix("").parts))
            assert doctest.testmod(module, optionflags=LOOSELY).failed == 0
