"""Reading by patterns gives the very events, lines, faults and errors that expat's handlers give."""

import gzip
import io
import random
import re
from functools import cache

import pytest
from support import DATA, LATER

import c7reports as c7
from c7reports.api.catalogs import load_catalog
from c7reports.files.archives import entries
from c7reports.xml import patterns, reader

SHAPES = sorted(path for path in (DATA / "shapes").glob("*.xml") if path.with_suffix(".xsd").exists())
TAG = re.compile(rb"<[^<>]*>")
SCRAPS = [
    *(b"<!-- a -->", b"<!--", b"-->", b"<![CDATA[", b"]]>", b"<![CDATA[1]]>", b"<?a ", b"?>", b"<?a b?>"),
    *(b"&", b"&amp;", b"&amp;amp;", b"&lt;", b"&#49;", b"&no;", b">", b"<", b"\x01", b"\xff", "\uffff".encode()),
    *(b"\n", b"\r", b"\r\n", b"\t", b" ", b"0", b"-", b"x", b"x" * 300, "ä".encode(), "\xa0".encode()),
    *(b"<new>1</new>", b"<new/>", b"<new><in>1</in></new>", b'<new xmlns="urn:other"/>', b"<isin>X</isin>"),
]


@cache
def sample(code):
    return c7.sample(code, trades=12, rare_cases=True).to_xml()


@cache
def catalog_with(layout):
    return load_catalog(layout)


def content(node):
    """As text, since the order of values counts, and so do the digits of equal numbers."""
    return repr(node.values), node.value_boundaries, repr(node.totals), node.total_boundaries


def everything(data, validating, layout=None):
    """All that a reading gives. A node is looked at last, since its totals come after it has opened."""
    events, faults, error = [], [], None
    try:
        entry = next(whole := entries("a.xml", io.BytesIO(data)))
        document = reader.read_document(entry, catalog_with(layout), validating)
        faults = document.faults
        events.extend(document.events)
    except c7.ReportError as raised:
        error = str(raised)
    whole.close()
    numbers = {node: number for number, (_, node) in enumerate(events)}
    nodes = [
        (kind, node.level, node.number, numbers.get(node.parent), node.line, node.line_offsets, content(node))
        for kind, node in events
    ]
    return nodes, [(each.kind, numbers.get(each.node), each.column, each.line, each.message) for each in faults], error


@pytest.fixture
def both_ways(monkeypatch):
    def compare(data, layout=None):
        monkeypatch.setattr(patterns, "FROM_SIGHTING", 1)
        for validating in (False, True):
            monkeypatch.setattr(patterns, "FROM_BYTE", float("inf"))
            by_handlers = everything(data, validating, layout)
            monkeypatch.setattr(patterns, "FROM_BYTE", 0)
            assert everything(data, validating, layout) == by_handlers

    return compare


def indented(xml):
    depth, lines = 0, []
    for line in xml.splitlines():
        depth -= line.startswith(b"</")
        lines.append(b"  " * depth + line)
        depth += len(TAG.findall(line)) == 1 and line[1:2] not in b"/?" and not line.endswith(b"/>")
    return b"\n".join(lines)


SPELLINGS = {
    "as written": lambda xml: xml,
    "crlf": lambda xml: xml.replace(b"\n", b"\r\n"),
    "indented": indented,
    "one line": lambda xml: xml.replace(b"\n", b""),
    "prefixed": lambda xml: re.sub(rb"<(/?)(?=\w)", rb"<\1c:", xml).replace(b"xmlns=", b"xmlns:c="),
    "a new field": lambda xml: xml.replace(b"</ordrNum>", b"</ordrNum>\n<new>7</new>"),
    "empty fields": lambda xml: re.sub(rb"<ordrNum>.*</ordrNum>", b"<ordrNum/>", xml),
    "short figures": lambda xml: re.sub(rb"(\.[1-9]*)0+<", rb"\g<1>0<", xml),
    "padded": lambda xml: c7.read(xml).to_xml(pad=True),
}


def damaged(xml, chance):
    """A few changes. Some hit every element of one name, so that the damage itself can become a pattern."""
    for _ in range(chance.choice([1, 1, 2, 3])):
        tags = list(TAG.finditer(xml))
        index = chance.randrange(len(tags) // 4, len(tags))
        tag, later = tags[index], tags[min(index + chance.choice([1, 1, 2, 9, 40, 80]), len(tags) - 1)]
        before, span, after = xml[: tag.start()], xml[tag.start() : later.end()], xml[later.end() :]
        scrap = chance.choice(SCRAPS)
        xml = chance.choice(
            [
                before + scrap + span + after,
                before + span + scrap + after,
                before + after,
                before + span + span + after,
                before + span[:-1],
                before + b"<!--" + span + b"-->" + after,
                before + b"<![CDATA[" + span + b"]]>" + after,
                before + b"<?a " + span + b"?>" + after,
                before + span[:-1] + b' a="1">' + after,
                xml.replace(tag[0], tag[0] + scrap),
                xml.replace(tag[0], scrap + tag[0]),
                xml.replace(span, span + span),
            ]
        )
    return xml


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("code", ["CB830", "CD850", "CE860", "CE870", "CE895"])
def test_good_files(code, spelling, both_ways):
    both_ways(SPELLINGS[spelling](sample(code)))


@pytest.mark.parametrize("seed", range(12))
def test_damaged_files(seed, both_ways):
    chance = random.Random(seed)
    for _ in range(12):
        xml = chance.choice(list(SPELLINGS.values()))(sample(chance.choice(["CD850", "CE860", "CE870"])))
        both_ways(damaged(xml, chance))


@pytest.mark.parametrize("path", [*SHAPES, LATER / "ce860.xml"], ids=lambda path: path.stem)
def test_damaged_files_of_a_members_schema(path, both_ways):
    chance, layout = random.Random(path.stem), path.with_suffix(".xsd")
    xml = c7.sample(c7.read(path, layout=layout).code, trades=12, layout=layout).to_xml()
    both_ways(xml, layout)
    for _ in range(8):
        both_ways(damaged(xml, chance), layout)


@pytest.mark.parametrize("spelling", ["as written", "crlf", "one line"])
@pytest.mark.parametrize("which", ["every start", "a late start", "a late end"])
def test_a_start_and_an_end_with_two_prefixes_do_not_pair_up(which, spelling, monkeypatch):
    xml = sample("CE860").replace(b" xmlns=", b' xmlns:c="http://www.eurexchange.com/technology" xmlns=')
    tag = b"</ce860Grp8>" if which == "a late end" else b"<ce860Grp8>"
    xml = tag.replace(b"ce", b"c:ce").join(xml.rsplit(tag, -1 if which == "every start" else 1))
    xml = SPELLINGS[spelling](xml)
    by_handlers = everything(xml, validating=False)[2]
    monkeypatch.setattr(patterns, "FROM_SIGHTING", 1)
    monkeypatch.setattr(patterns, "FROM_BYTE", 0)
    assert ("mismatched tag" in by_handlers, everything(xml, validating=False)[2]) == (True, by_handlers)


def test_a_long_stretch_that_patterns_cannot_take(both_ways, monkeypatch):
    monkeypatch.setattr(patterns, "PATIENCE", 2)
    xml = c7.sample("CE860", trades=400).to_xml()
    half = xml.count(b"<ce860Rec>") // 2
    both_ways(xml.replace(b"<ce860Rec>", b'<ce860Rec a="1">', half).replace(b"<dlvId>", b"<!-- a --><dlvId>", half))


@pytest.fixture(scope="module")
def large():
    return c7.sample("CE860", trades=3000).to_xml()


@pytest.mark.parametrize("spelling", ["as written", "crlf", "indented", "prefixed", "a new field", "zipped", "layout"])
def test_patterns_take_most_of_a_large_report(spelling, large, monkeypatch, schema):
    started, start = [], reader._Reader._start
    monkeypatch.setattr(reader._Reader, "_start", lambda *arguments: started.append(start(*arguments)))
    data = gzip.compress(large) if spelling == "zipped" else SPELLINGS.get(spelling, bytes)(large)
    layout = schema(c7.xsd("CE860")) if spelling == "layout" else None
    assert sum(1 for _ in c7.iter_rows(data, layout=layout)) == large.count(b"</ce860Rec>")
    assert 0 < len(started) < large.count(b"</") / 5
