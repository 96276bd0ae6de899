"""The garbage collector is the caller's."""

import gc

import pytest
from support import CE860, DAYS, HEADER, row

import c7reports as c7

CALLS = {
    "read": lambda: c7.read(CE860).to_text(view="CE260"),
    "build": lambda: c7.build("CE860", [row("CE860")], HEADER),
    "validate": lambda: c7.validate(CE860),
    "diff": lambda: c7.diff(CE860, CE860),
    "morning": lambda: c7.morning(DAYS),
    "reconcile": lambda: c7.reconcile(DAYS),
}


@pytest.mark.parametrize("call", CALLS)
def test_the_library_leaves_it_alone(call, monkeypatch):
    touched = []
    for name in ("disable", "enable", "freeze", "set_threshold"):
        monkeypatch.setattr(gc, name, lambda *_, name=name: touched.append(name))
    CALLS[call]()
    assert touched == []
