"""The hashes of the source follow what it computes. Python's own parser is the oracle."""

import ast
import subprocess
import sys

import pytest

from oxisparse import source_text
from oxisparse.source_text import PACKAGE, bare_code

ODD = r'''
x = {"a #b":
     """a value"""
}
y = 'it\'s # not' + """a "comment" #
# either

"""  # but this is
z = \
    """joined"""
'''


def without_docstrings(text):
    tree = ast.parse(text)
    for node in ast.walk(tree):
        if isinstance(getattr(node, "body", None), list):
            node.body = [s for s in node.body if not (isinstance(s, ast.Expr) and isinstance(getattr(s.value, "value", None), str))]  # fmt: skip
    return tree


def words(tree):
    """Its names and constants in order. A body that has lost its only line cannot be parsed."""
    return [ast.dump(n) for n in ast.walk(tree) if isinstance(n, ast.Name | ast.Constant)]


def test_only_comments_and_docstrings_are_taken_out_of_each_module():
    for text in [ODD, *(path.read_text(encoding="utf-8") for path in PACKAGE.rglob("*.py"))]:
        lines = [*bare_code(text).split("\n"), ""]
        for i, line in enumerate(lines[:-1]):
            depths = [len(each) - len(each.lstrip()) for each in lines[i : i + 2]]
            if line.endswith(":") and line.lstrip().startswith(("def ", "class ", ") ->")) and depths[1] <= depths[0]:  # fmt: skip
                lines[i] += " pass"
        assert words(ast.parse("\n".join(lines))) == words(without_docstrings(text))


@pytest.mark.parametrize(
    "stage", ["preprocess", "train_selection", "compare_methods", "write_report"]
)
def test_a_stages_hash_covers_every_module_that_importing_it_loads(stage):
    code = f"import sys, oxisparse.stages.{stage}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    covered, pending = set(), [f"stages.{stage}", "stages.plumbing.job"]
    while pending:
        covered.add(module := pending.pop())
        pending += set(source_text._imports(module)) - covered
    names = {name.removeprefix("oxisparse.") for name in loaded if name.startswith("oxisparse.")}
    modules = {name for name in names if source_text._file_of(name).stem != "__init__"}
    uncovered = {
        name for name in modules - covered if not name.startswith(source_text._NOT_FOLLOWED)
    }
    assert uncovered <= {"source_text"}
