"""What import-linter cannot see."""

import ast
import re
import shutil
import subprocess
import sys
import zipfile

from support import ROOT

import c7reports as c7

KNOW_THE_REPORTS = (
    "api",
    "catalog",
    "cli",
    "ledger",
    "operations",
    "register",
    "testdata/fill",
    "testdata/simulation",
    "types.py",
)
SOURCE = sorted(
    path for folder in ("c7reports", "renderers") for path in (ROOT / folder).rglob("*.*") if path.suffix != ".pyc"
)


def code_strings(path):
    """All text of a template; of a module, its strings and attribute names, but no docstring or comment."""
    text = path.read_text("utf-8")
    if path.suffix != ".py":
        return [text]
    nodes = list(ast.walk(ast.parse(text)))
    docstrings = [node.value for node in nodes if isinstance(node, ast.Expr)]
    strings = [node.value for node in nodes if isinstance(node, ast.Constant) and node not in docstrings]
    return [*map(str, strings), *(node.attr for node in nodes if isinstance(node, ast.Attribute))]


def test_generic_packages_name_no_tag_and_no_report():
    names = {name for each in c7.REPORTS.values() for name in (each.code, each.family, *each.slots)}
    generic = [
        path for path in SOURCE if not any(path.is_relative_to(ROOT / "c7reports" / each) for each in KNOW_THE_REPORTS)
    ]
    found = {
        (path.relative_to(ROOT).as_posix(), word)
        for path in generic
        for text in code_strings(path)
        for word in re.findall(r"\w+", text)
        if word in names
    }
    assert len(generic) > 50
    assert found == set()


def test_no_module_has_the_name_of_a_public_function():
    assert {path.stem for path in (ROOT / "c7reports").iterdir()}.isdisjoint(c7.__all__)


def test_the_wheel_has_every_file_of_the_source(tmp_path):
    for name in ("pyproject.toml", "setup.py", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, tmp_path)
    for folder in ("c7reports", "renderers"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--no-isolation"], cwd=tmp_path, check=True, capture_output=True
    )
    with zipfile.ZipFile(next(tmp_path.glob("dist/*.whl"))) as wheel:
        packed = {name for name in wheel.namelist() if ".dist-info/" not in name}
    names = (path.relative_to(ROOT).as_posix() for path in SOURCE)
    assert packed == {name if name.startswith("c7reports/") else f"c7reports/{name}" for name in names}
