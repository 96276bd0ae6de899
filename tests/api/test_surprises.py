"""What a developer may count on in every call: a Report as a source, pickles, short reprs, and our own errors."""

import contextlib
import inspect
import io
import json
import pickle
import shutil

import pytest
from evenings import DESK, SCENES, STATEMENTS

import c7reports as c7

PENALTIES = SCENES / "desk" / "penalties"
PENDING = DESK / "00RPTCE860ABCFR20260611.XML"
HOLD = {"action": "hold", "csdRef": "1", "dlvSettlAcct": "70010000"}


def week():
    return c7.Scenario("2026-06-08", days=3)


# Each call with arguments that work, in a folder of the test's own.
CALLS = {
    "read": (c7.read, {"source": PENDING}),
    "iter_rows": (c7.iter_rows, {"source": PENDING}),
    "table": (c7.table, {"source": PENDING}),
    "render": (c7.render, {"sources": PENDING, "target": "out.csv"}),
    "build": (c7.build, {"code": "CE860", "rows": [], "header": {"rptPrntEffDat": "2026-06-11"}}),
    "validate": (c7.validate, {"source": PENDING}),
    "diff": (c7.diff, {"old": DESK / "00RPTCE860ABCFR20260610.XML", "new": PENDING}),
    "diff_schemas": (c7.diff_schemas, {"old": "CE860", "new": "CE861"}),
    "xsd": (c7.xsd, {"code": "CE860"}),
    "sample": (c7.sample, {"code": "CE860", "trades": 1}),
    "write_samples": (c7.write_samples, {"folder": "days", "codes": "CE860", "trades": 1}),
    "mask": (c7.mask, {"sources": PENDING, "folder": "masked", "key_file": "key"}),
    "instruct": (c7.instruct, {"rows": [HOLD], "bic": "EXMPDEF0XXX", "to": "mt530", "env": "S"}),
    "reconcile": (c7.reconcile, {"sources": DESK}),
    "morning": (c7.morning, {"sources": DESK, "match": STATEMENTS, "register": "breaks.db"}),
    "match": (c7.match, {"reports": DESK, "other": STATEMENTS}),
    "trace": (c7.trace, {"sources": DESK, "number": 1001}),
    "trades": (c7.trades, {"sources": DESK}),
    "stats": (c7.stats, {"sources": DESK}),
    "load": (c7.load, {"sources": PENDING, "into": "history/"}),
    "penalties": (c7.penalties, {"reports": DESK, "messages": PENALTIES, "register": "breaks.db"}),
    "breaks": (c7.breaks, {"register": "breaks.db"}),
    "Scenario": (c7.Scenario, {"date": "2026-06-08"}),
    "sell": (week().sell, {"quantity": 1, "price": 1}),
    "settle": (week().sell(1, price=1).settle, {"on": 2}),
    "to_text": (c7.read(PENDING).to_text, {}),
    "filter": (c7.read(PENDING).filter, {}),
    "write": (c7.read(PENDING).write, {"target": "out.txt"}),
}
RESULTS = ("validate", "diff", "diff_schemas", "reconcile", "morning", "match", "trace", "trades", "stats", "load")


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(name, **changed):
    call, arguments = CALLS[name]
    found = call(**arguments | changed)
    return list(found) if name == "iter_rows" else found


def test_every_public_call_is_listed():
    assert {name for name in c7.__all__ if inspect.isfunction(getattr(c7, name))} <= CALLS.keys()


@pytest.mark.parametrize("name", CALLS)
def test_an_argument_of_a_wrong_type_is_refused_by_name(name):
    for parameter in inspect.signature(CALLS[name][0]).parameters.values():
        for wrong in (object(), 1.5, [object()]) if parameter.kind is not parameter.VAR_KEYWORD else ():
            with pytest.raises(c7.ArgumentError):
                run(name, **{parameter.name: wrong})


@pytest.mark.parametrize("name", CALLS)
def test_an_unknown_keyword_is_refused(name):
    with pytest.raises(c7.ArgumentError, match="no_such_name"):
        run(name, no_such_name=1)


def test_the_messages_say_what_would_be_right():
    for call, message in (
        (lambda: c7.validate(PENDING, strikt=True), "the nearest is strict"),
        (lambda: c7.validate(PENDING, jobs="2"), "jobs: this takes a whole number, not a str"),
        (lambda: c7.reconcile(), "sources: reconcile needs this argument"),
        (lambda: c7.read(), "missing a required argument: 'source'"),
        (lambda: c7.render(PENDING, "out.txt", page_length="60"), "page_length: this takes a whole number"),
        (lambda: c7.render(PENDING, io.StringIO(), "text"), "a binary file, not a StringIO"),
        (lambda: c7.trades(DESK, day="yesterday"), "day: 'yesterday'"),
        (lambda: c7.sample("CE999"), "is not a report code"),
    ):
        with pytest.raises(c7.ArgumentError, match=message):
            call()


@pytest.mark.parametrize("name", ["read", "iter_rows", "table", "render", "mask", "trades", "morning", "load"])
def test_a_missing_file_keeps_its_cause(name):
    with pytest.raises(c7.MissingFileError) as raised:
        run(name, **{next(iter(CALLS[name][1])): "nothing.xml"})
    assert (raised.value.file, type(raised.value.__cause__)) == ("nothing.xml", FileNotFoundError)


@pytest.mark.parametrize("name", ["read", "iter_rows", "table", "render", "mask", "diff"])
def test_a_broken_file_keeps_its_cause(name):
    with pytest.raises(c7.BrokenFileError) as raised:
        run(name, **{next(iter(CALLS[name][1])): PENDING.read_bytes()[:3000]})
    assert raised.value.__cause__ is not None
    again = pickle.loads(pickle.dumps(raised.value))
    assert (type(again), str(again)) == (type(raised.value), str(raised.value))


def written(result):
    files = []
    for form in ("text", "json", "csv", "html"):
        with contextlib.suppress(c7.ArgumentError):
            result.write(out := io.BytesIO(), form)
            files.append(out.getvalue())
    return files


@pytest.mark.parametrize("name", [*RESULTS, "penalties", "breaks"])
def test_a_result_can_be_pickled_and_has_a_short_repr(name):
    if name == "breaks":
        run("penalties")
    result = run(name)
    again = pickle.loads(pickle.dumps(result))
    assert (again == result, again.status, len(repr(result)) < 80) == (True, result.status, True)
    assert written(again) == written(result) != []


@pytest.mark.parametrize(("name", "key"), [("trades", "trdNum"), ("breaks", "id")])
def test_a_list_of_rows_has_them_all_in_its_text_and_its_json(name, key):
    if name == "breaks":
        run("penalties")
    rows = run(name)
    assert [row[key] for row in json.loads(rows.to_json())["rows"]] == [row[key] for row in rows] != []
    assert all(str(row[key]) in rows.to_text() for row in rows)


def test_a_report_with_a_layout_can_be_pickled_and_is_a_source(tmp_path):
    schema = c7.xsd("CE860").replace(b'"ordrNum"', b'"legNo"')
    (tmp_path / "later.xsd").write_bytes(schema)
    report = c7.read(PENDING.read_bytes().replace(b"ordrNum>", b"legNo>"), layout="later.xsd")
    assert pickle.loads(pickle.dumps(report)).rows() == list(c7.iter_rows(report)) == report.rows()
    assert c7.table(report).column_names == list(report.rows()[0])


@pytest.mark.parametrize("name", ["read", "iter_rows", "table", "validate", *RESULTS[3:-1], "penalties"])
def test_a_report_stands_wherever_a_source_may(name):
    parameter, source = next(iter(CALLS[name][1].items()))
    reports = c7.read(source) if source.is_file() else (c7.read(path) for path in sorted(source.iterdir()))
    run(name)  # which fills a register
    assert run(name, **{parameter: reports}) == run(name)


def test_a_report_can_be_written_out_masked_loaded_and_built_from(tmp_path):
    report = c7.read(shutil.copy(PENDING, tmp_path))
    c7.render([report], "out.xml")
    assert c7.read("out.xml") == c7.build("CE860", report) == report
    assert (len(run("mask", sources=report)), len(run("load", sources=report).loaded)) == (1, 1)


def test_read_refuses_a_report_of_another_code():
    assert c7.read(PENDING, report="ce860").code == "CE860"
    with pytest.raises(c7.ReportError, match="this is a CE860, and no CE870"):
        c7.read(PENDING, report="CE870")


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (lambda report: c7.read(report, layout={"CE860": "later.xsd"}), "a layout is a path or a family"),
        (lambda report: c7.match(report, report), "to compare two reports, use diff"),
        (lambda report: c7.instruct(iter(["hold"]), bic="EXMPDEFFXXX"), "a row is a dict"),
        (lambda report: c7.instruct(report, bic="EXMPDEFFXXX", env="P"), "row 1"),
    ],
)
def test_a_thing_in_the_wrong_place_is_refused_with_our_error(call, said):
    with pytest.raises(c7.ArgumentError, match=said):
        call(c7.read(PENDING))
