"""The rules of docs/architecture.md that import-linter cannot hold."""

import ast
import inspect
import re
from pathlib import Path

import pytest

import planner
from planner.core.targets import KINDS
from planner.studies.base import StudyResult

SOURCE = Path(planner.__file__).parent


def nodes(*kinds, outside=()):
    for path in sorted(SOURCE.rglob("*.py")):
        if not (name := path.relative_to(SOURCE).as_posix()).startswith(outside):
            tree = ast.parse(path.read_text(encoding="utf-8"))
            docstrings = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
            for node in ast.walk(tree):
                if isinstance(node, kinds) and id(node) not in docstrings:
                    yield f"{name}:{node.lineno}", node


def test_only_the_command_line_spells_an_option():
    texts = nodes(ast.Constant, outside=("cli/", "core/messages.py"))
    assert [at for at, text in texts if re.search(r"(?<![\w-])--[a-z]{3}|`planner \w", str(text.value))] == []


def test_only_a_target_knows_its_kind():
    names = {kind.kind for kind in KINDS} | {kind.__name__ for kind in KINDS}
    found = nodes(ast.Constant, ast.Name, outside=("core/targets.py", "read/"))
    assert [
        at for at, node in found if getattr(node, "id", None) in names or getattr(node, "value", 0) in names
    ] == []


def test_the_planner_uses_no_private_module_of_the_mathematics():
    imports = nodes(ast.ImportFrom)
    paths = [(at, f"{node.module}.{alias.name}") for at, node in imports for alias in node.names]
    assert [at for at, path in paths if path.startswith("queueing") and "._" in path] == []


@pytest.mark.parametrize("name", planner.__all__)
def test_public_docstrings_list_their_parameters(name):
    value = getattr(planner, name)
    made_by_the_planner = (StudyResult, Warning, planner.Demand, planner.RunResult)
    is_made = isinstance(value, type) and issubclass(value, made_by_the_planner)
    listed = " ".join(re.findall(r"^ +([\w, *]+):", value.__doc__, re.MULTILINE))
    parameters = [] if is_made else inspect.signature(value).parameters
    assert [parameter for parameter in parameters if parameter not in re.findall(r"\w+", listed)] == []
