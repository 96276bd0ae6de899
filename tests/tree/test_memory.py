"""The calls that pause the garbage collector leave it as they found it."""

import gc

import pytest
from support import HEADER, edit, report, row

import c7reports as c7
from c7reports.define import rule


@rule("broken", "error")
def broken(record):
    """Stands for a member's rule that has a bug."""
    raise ZeroDivisionError


SUCCEEDING = {
    "read": c7.read,
    "build": lambda xml: c7.build("CE860", [row("CE860")], HEADER),
    "validate": c7.validate,
    "diff": lambda xml: c7.diff(xml, edit(xml, "4711", "4712")),
}
FAILING = {
    "read": lambda xml: c7.read(xml[:-100]),
    "build": lambda xml: c7.build("CE860", [row("CE860", "totQty=many")], HEADER),
    "validate": lambda xml: c7.validate(xml, rules=[broken]),
    "diff": lambda xml: c7.diff(xml, xml[:-100]),
}


@pytest.fixture
def xml():
    return report("CE860", "").to_xml()


@pytest.fixture(params=[True, False], ids=["enabled", "disabled"])
def enabled(request, xml):
    """The caller's choice. It is made after `xml` is built, so that only the call under test can change it."""
    (gc.enable if request.param else gc.disable)()
    yield request.param
    gc.enable()


@pytest.mark.parametrize("call", SUCCEEDING)
def test_the_collector_is_as_it_was_after_a_call(call, xml, enabled):
    SUCCEEDING[call](xml)
    assert gc.isenabled() is enabled


@pytest.mark.parametrize("call", FAILING)
def test_the_collector_is_as_it_was_after_an_error(call, xml, enabled):
    with pytest.raises(c7.ReportError):
        FAILING[call](xml)
    assert gc.isenabled() is enabled
