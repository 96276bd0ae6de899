"""Every public name is explained, and the examples in the docstrings run and show what they say."""

import contextlib
import doctest
import inspect
import re

import pytest
from reference_pages import FIXTURES, define_entries, library_sections, type_entries

import c7reports as c7
from c7reports import define, types

ENTRIES = {c7: [entry for entries in library_sections().values() for entry in entries], define: define_entries()}
ALL = [*ENTRIES[c7], *ENTRIES[define], *type_entries()]


def prose(doc):
    return "\n".join(paragraph for paragraph in doc.split("\n\n") if not paragraph.startswith(">>>"))


def run(doc, names, title):
    test = doctest.DocTestParser().get_doctest(doc, names, title, title, 0)
    failed = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test, clear_globs=False).failed
    assert not failed
    return test.globs


@pytest.fixture(scope="module")
def start(tmp_path_factory):
    """The folder and the names that each module's own example leaves."""
    with contextlib.chdir(folder := tmp_path_factory.mktemp("reference")):
        return folder, {module: run(module.__doc__, {}, module.__name__) for module in ENTRIES}


@pytest.mark.parametrize("module", [c7, define, types], ids=lambda module: module.__name__)
def test_every_public_name_is_explained(module):
    """A constant has no docstring, so its module explains it. The types of codes are explained once for all."""
    documented = {entry.name for entry in ALL if entry.doc}
    lacking = [name for name in module.__all__ if name not in documented and f"`{name}`" not in module.__doc__]
    assert [name for name in lacking if not re.fullmatch(r"C[A-Z]\d\dCode", name)] == []


def test_every_member_has_a_docstring_and_every_call_an_example():
    assert [entry.name for entry in ALL if not entry.doc] == []
    assert [entry.name for entry in ALL if entry.is_call and ">>> " not in entry.doc] == []


def test_every_parameter_is_explained():
    """That may be in the call's docstring, in its class's, or among the parameters that the library's calls share."""
    docs = {entry.name: prose(entry.doc) for entry in ALL}
    shared = " ".join(re.findall(r"^- (?:`\w+`(?:, | and )?)+", c7.__doc__, re.MULTILINE)) + " `to` `rules`"
    lacking = []
    for entry in (each for each in ALL if each.is_call and each.name not in FIXTURES):
        text = docs[entry.name] + docs[entry.name.partition(".")[0]] + (shared if entry in ENTRIES[c7] else "")
        parameters = inspect.signature(entry.value).parameters.keys() - {"self"}
        lacking += [f"{entry.name}: {name}" for name in parameters if not re.search(f"`{name}[`=]", text)]
    assert lacking == []


@pytest.mark.parametrize(
    ("module", "entry"),
    [
        pytest.param(module, entry, id=entry.name)
        for module, entries in ENTRIES.items()
        for entry in entries
        if ">>> " in entry.doc and entry.name not in FIXTURES
    ],
)
def test_example(module, entry, start, monkeypatch):
    folder, names = start
    monkeypatch.chdir(folder)
    run(entry.doc, names[module], entry.name)


def test_the_examples_of_the_fixtures(pytester):
    docs = [c7.__doc__, *(entry.doc for entry in ALL if entry.name in FIXTURES)]
    pytester.makepyfile(test_example="".join(map(doctest.script_from_examples, docs)))
    pytester.runpytest_subprocess("--snapshot-update").assert_outcomes(passed=len(FIXTURES))
