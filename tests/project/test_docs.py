"""The examples of the README and the docs run, and show what they say."""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import generate
import pytest
from support import CE860, LATER, ROOT

import c7reports as c7

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
FINDING = re.compile(r" error |do not agree|snapshot failed")  # in the output of a command that ends with status 1
# Without pytest's own variables, by which a pytest in an example would take itself for a worker.
ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST_")}
ENVIRONMENT["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"


def blocks(page, *kinds):
    found = re.findall(r"^```(\w+)\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)
    return [(kind, text) for kind, text in found if kind in kinds]


def shell(command):
    return subprocess.run(command, shell=True, capture_output=True, encoding="utf-8", env=ENVIRONMENT)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "console", "pycon")], ids=lambda page: page.name
)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(LATER, "later-release")
    shutil.copytree(ROOT / "examples", "examples")
    names, absent = {}, []
    for kind, text in blocks(page, "console", "pycon", "python"):
        if kind == "python":
            if named := re.match(r"# (\w+\.py)\n", text):
                Path(named[1]).write_text(text, "utf-8")
            continue
        if kind == "pycon":
            test = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0)
            assert not doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test, clear_globs=False).failed
            names = test.globs
            continue
        for command, _, shown in (step.partition("\n") for step in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]):
            if not shutil.which(program := command.split()[0], path=ENVIRONMENT["PATH"]):
                absent.append(program)
                continue
            result = shell(command)
            has_findings = command.startswith("c7reports diff") or bool(FINDING.search(shown))
            assert result.returncode == has_findings, result.stderr
            printed = result.stdout.replace(os.sep, "/")
            assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), printed
    assert "c7reports" not in absent
    if absent:
        pytest.skip(f"the other examples ran, but {' and '.join(absent)} is not installed")


def test_the_commands_of_the_ci_recipes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    c7.write_samples("reports", "CE860,CE870")
    recipes = "".join(text for _, text in blocks(ROOT / "docs" / "ci.md", "yaml"))
    assert [shell(command).returncode for command in re.findall("c7reports validate .*", recipes)] == [0, 0]


def test_the_hook_takes_reports_and_nothing_else():
    pattern = re.search("files: (.*)", (ROOT / ".pre-commit-hooks.yaml").read_text())[1]
    assert all(re.search(pattern, f"in/00RPT{code}ABCFR20210927.XML.ZIP") for code in c7.REPORTS)
    assert not any(
        re.search(pattern, name)
        for name in ("ce860.xsd", "invoice8701.xml", "00RPTCB230ABCFR.XML", f"{CE860.stem}/pom.xml")
    )


def test_the_snapshot_example(pytester):
    pytester.makepyfile(test_example=blocks(ROOT / "docs" / "ci.md", "python")[0][1])
    for more in (["--snapshot-update"], []):
        pytester.runpytest_subprocess(*more).assert_outcomes(passed=1)


def test_generated_pages_are_current():
    for name in generate.FILES:
        assert (ROOT / name).read_text("utf-8") == generate.text_of(name), "run make generated"


def test_links_lead_somewhere():
    links = [(page, link) for page in PAGES for link in re.findall(r"\]\(([^)#]+)", page.read_text("utf-8"))]
    assert [link for page, link in links if not (page.parent / link).exists()] == []
