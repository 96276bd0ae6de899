"""What ISO 15022 allows beyond the manuals is read without a finding, and no reference is dropped."""

import re
from datetime import date

import pytest
from message_files import FILES, filled, findings, rows, text

PART = "mt547_part"
GENERIC = [name for name in FILES if ":16R:GENL" in text(name) and rows(FILES[name])]


def link(*fields):
    return "".join(f":{each}\n" for each in ("16R:LINK", *fields, "16S:LINK"))


def with_links(name, *links):
    return text(name, ":16R:LINK\n", "".join(links) + ":16R:LINK\n")


def columns(own):
    """The rows without what is only kept as it was sent."""
    return [{column: value for column, value in filled(row).items() if "/" not in column} for row in rows(own)]


@pytest.mark.parametrize("name", GENERIC)
@pytest.mark.parametrize(
    ("pattern", "instead"),
    [
        (r":16R:LINK\n", r"\g<0>:22F::LINK//INFO\n"),
        (r":16R:LINK\n", r"\g<0>:22F::LINK/CUST/WITH\n:13A::LINK//543\n"),
        (r":94B::(TRAD|PRIC)//", r":94B::\1/CUST/"),
        (r":97A::SAFE//", ":97B::SAFE//ABRD/"),
        (r":97A::SAFE//", ":97B::SAFE/CUST/ABRD/"),
        (r":97A::CASH//", ":97E::CASH//"),
        (r":98C::(.*)", r":98E::\1,123/N0130"),
        (r":69A::STAT//(.{8})/(.{8})", r":69B::STAT//\g<1>000000/\g<2>235959"),
        (r":36B:", ":36D:"),
        (r":95P::(DEAG|REAG|BUYR|SELL)//", r":95Q::\1//"),
    ],
)
def test_another_option_gives_the_same_columns_in_every_message(name, pattern, instead):
    own = re.sub(pattern, instead, text(name))
    assert columns(own) == columns(text(name))
    assert findings(own) == findings(text(name))


@pytest.mark.parametrize("name", GENERIC)
def test_any_code_may_name_its_issuer(name):
    own = re.sub(r":(22F|25D|24B)::(....)//", r":\1::\2/CUST/", text(name))
    assert findings(own) == findings(text(name))
    for row, plain in zip(columns(own), columns(text(name)), strict=True):
        assert row.keys() == plain.keys()
        assert all(row[column] == plain[column] or "CUST/" in row[column] for column in row)


@pytest.mark.parametrize(
    ("name", "old", "new", "values"),
    [
        (PART, "95P::PSET//DAKVDEFFXXX", "95C::PSET//DE", {"place_of_settlement": "DE"}),
        (PART, ":22F::SETR", ":22F::BENE/CUST/NBEN\n:22F::SETR", {"SETDET/22F::BENE": "CUST/NBEN"}),
        (PART, ":16S:FIAC", ":94F::SAFE//NCSD/DAKVDEFF\n:16S:FIAC", {"FIAC/94F::SAFE": "NCSD/DAKVDEFF"}),
        (PART, "98C::ESET//20210929101500", "98E::ESET//20210929101500,5/N01",
         {"TRADDET/98E::ESET": "20210929101500,5/N01"}),
        (PART, "ESTT//UNIT/9936,", "ESTT//AMOR/100,", {"quantity_type": "AMOR", "quantity": 100}),
        (PART, "ESTT//UNIT/9936,", "ESTT//AMOR/5,\n:36B::ESTT//FAMT/10,",
         {"quantity_type": "FAMT", "quantity": 10, "FIAC/36B::ESTT": "AMOR/5,"}),
        (PART, "RSTT//UNIT/9936,", "RSTT//FAMT/10,\n:36B::RSTT//AMOR/5,",
         {"remaining_quantity": 10, "FIAC/36B::RSTT": "AMOR/5,"}),
        ("mt536-pending", "22F::TRAN//SETT", "22F::TRAN/EUXC/SETT", {"activity": "EUXC/SETT"}),
        ("mt536-pending", "95P::PSET//DAKVDEFFDOM", "95C::PSET//DE", {"place_of_settlement": "DE"}),
    ],
)  # fmt: skip
def test_the_value_of_another_option(name, old, new, values):
    own = text(name, old, new)
    assert {column: rows(own)[0][column] for column in values} == values
    assert findings(own) == []


def test_a_date_may_stand_where_the_manual_has_a_time_too():
    own = re.sub(":98C::TRAD//.*", ":98A::TRAD//20210928", text("mt518-bond"))
    assert {(row["trade_date"], row["trade_time"]) for row in rows(own)} == {(date(2021, 9, 28), None)}


def test_one_slash_before_a_known_code_names_no_issuer():
    own = re.sub(":94B::TRAD//.*\n", "", text(PART)).replace(":16R:TRADDET\n", ":16R:TRADDET\n:94B::TRAD/EXCH/XETR\n")
    assert (rows(own)[0]["venue"], findings(own)) == ("XETR", [("lax-message", "warning")])


def test_a_link_indicator_is_kept_beside_its_reference():
    (row,) = rows(with_links(PART, link("22F::LINK//WITH", "20C::POOL//P1")))
    assert (row["pool_ref"], row["POOL/22F::LINK"]) == ("P1", "WITH")


@pytest.mark.parametrize(
    ("fields", "kept"),
    [
        (["13B::LINK/DAKV/WITH", "20C::RELA//THEIRS"], "LINK/20C::RELA"),
        (["22F::LINK//AFTE", "20C::RELA//THEIRS"], "LINK/20C::RELA"),
        (["20C::ASRF//THEIRS"], "LINK/20C::ASRF"),
        (["20U::TRRF//THEIRS"], "LINK/20U::TRRF"),
    ],
)
def test_a_further_reference_is_kept_and_does_not_pass_for_ours(fields, kept):
    own = text(PART, ":16S:GENL", link(*fields) * 2 + ":16S:GENL")
    assert (rows(own)[0][kept], columns(own), findings(own)) == ("THEIRS\nTHEIRS", columns(text(PART)), [])


def test_every_partys_reference_is_kept():
    seller = ":16R:SETPRTY\n:95P::SELL//ABCBDEF0XXX\n:20C::PROC//SELLERS\n:16S:SETPRTY\n:16R:AMT"
    (row,) = rows(text(PART, ":16R:AMT", seller, "07001000\n:16S:SETPRTY", "1\n:20C::PROC//OURS\n:16S:SETPRTY"))
    assert [row[column] for column in ("counterparty_ref", "DEAG/20C::PROC", "SELL/20C::PROC")] == [
        "KP75250002100002",
        "OURS",
        "SELLERS",
    ]


def test_a_statements_own_references_are_not_those_of_its_postings():
    own = text("mt536_signs", ":97A::SAFE", link("20C::PREV//S0") + link("20C::RELA//ASKED") + ":97A::SAFE")
    assert {(row["previous_statement_ref"], row["request_ref"]) for row in rows(own)} == {("S0", "ASKED")}
    assert [row["related_ref"] for row in rows(own)] == [row["related_ref"] for row in rows(FILES["mt536_signs"])]


def test_the_clearing_houses_related_reference_is_in_the_row():
    assert rows(text("mt536-pending", "RELA//NONREF", "RELA//R1"))[0]["related_ref"] == "R1"
