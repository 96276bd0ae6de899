"""Reading a TOML file."""

from decimal import Decimal

import pytest

import c7reports as c7
from c7reports.files.toml_files import read_toml


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_any_editor_may_have_saved_it(encoding, line_end):
    text = f'name = "Währung"{line_end}limit = 0.1{line_end}'
    assert read_toml(text.encode(encoding)) == {"name": "Währung", "limit": Decimal("0.1")}


def test_an_empty_file_says_nothing():
    assert read_toml(b"") == {}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x = " + "[" * 600 + "]" * 600, "nested more than 32"),
        ("x = " + "{a=" * 40 + "1" + "}" * 40, "nested more than 32"),
        ("a." * 40 + "a = 1", "nested more than 32"),
        ("a." * 50_000 + "a = 1", ":1: the line has more than 500 dots"),
        ("x = " + "9" * 5000, "more than 100 digits"),
        ("x = 0x" + "f" * 5000, "more than 100 digits"),
        ("x = 1e999999999", "more than 100 digits"),
        ("x = 1e" + "9" * 30, "more than 100 digits"),
        ("#" * 2_000_000, "too much for TOML"),
        ("x = 1\nx = 2", "not TOML.*line 2|not TOML.*end of document"),
    ],
    ids=lambda text: text[:12],
)
def test_a_fault_names_the_file_and_the_cause(text, cause, tmp_path):
    (path := tmp_path / "a.toml").write_text(text, "utf-8")
    with pytest.raises(c7.ReportError, match=cause) as caught:
        read_toml(path)
    assert caught.value.file == str(path)
