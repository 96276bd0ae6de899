"""Books with signs, parts, reversals, sums and further columns. The reports have a sale of 100 and a purchase of 7."""

import re
from decimal import Decimal, localcontext

import pytest
from sides import classes
from support import SINGLE, pending, report

import c7reports as c7

REPORT = report("CE860", "trdNum=1 buySellInd=S", "trdNum=2 buySellInd=B dlvId=D2 " + pending(7, 70))
COLUMNS = {"trdNum": "Nr", "buySellInd": "Seite", "remQty": "Stück", "remAmnt": "Betrag", "settlCurrency": "Whg"}
HEADER, SALE, PURCHASE = "Nr;Seite;Stück;Betrag;Whg", "1;S;100;1.000,00;EUR", "2;B;7;70,00;EUR"
SIGNS = {"remQty": "S", "remAmnt": "B"}
AGREE = {"matched": 2}
ONE_DIFFERS = {"matched": 1, "different": 1}


def matched(*lines, header=HEADER, columns=None, reports=REPORT, end="\n", **settings):
    """Match the lines by those of COLUMNS that the header has, and by `columns`."""
    own = {tag: heading for tag, heading in COLUMNS.items() if heading in header.split(";")} | (columns or {})
    mapping = {"against": "pending", "locale": "de_DE", "columns": own} | settings
    return c7.match(reports.to_xml(), ("\n".join([header, *lines]) + end).encode(), map=mapping)


def refusal(*lines, **options):
    with pytest.raises(c7.ReportError) as caught:
        matched(*lines, **options)
    return str(caught.value)


@pytest.mark.parametrize("amount", ["1.000,00 EUR", "EUR 1.000,00", "1.000,00 €", "1.000,00EUR"])
def test_the_currency_may_stand_beside_the_amount(amount):
    assert classes(matched(f"1;S;100;{amount};eur", PURCHASE)) == AGREE
    assert classes(matched(f"1;{amount}", "2;70,00", header="Nr;Betrag")) == AGREE


def test_a_wrong_currency_beside_the_amount_is_caught():
    assert "own currency" in refusal("1;S;100;1.000,00 USD;EUR")
    assert "own currency" in refusal("1;1.000,00 TSD", header="Nr;Betrag")
    result = matched("1;1.000,00 USD", "2;70,00 EUR", header="Nr;Betrag")
    assert result.different[0]["fields"] == {"settlCurrency": {"report": "EUR", "other": "USD"}}


@pytest.mark.parametrize("minus", ["-{}", "{}-", "({})", "\u2212{}"])
def test_signs_with_and_without_a_column_for_the_side(minus):
    quantity, amount = minus.format("100"), minus.format("70,00")
    assert classes(matched(f"1;S;{quantity};1.000,00;EUR", f"2;B;7;{amount};EUR", negative=SIGNS)) == AGREE
    assert (
        classes(matched(f"1;{quantity};1.000,00", f"2;7;{amount}", header="Nr;Stück;Betrag", negative=SIGNS)) == AGREE
    )


@pytest.mark.parametrize(
    ("header", "lines", "wrong"),
    [
        (HEADER, [SALE, "2;B;7;-70;EUR"], "remQty"),
        (HEADER, ["1;S;-100;-1000;EUR", "2;B;7;-70;EUR"], "remAmnt"),
        ("Nr;Stück;Betrag", ["1;-100;-1000", "2;7;-70"], "remAmnt"),
        ("Nr;Stück;Betrag", ["1;100;-1000", "2;7;-70"], "buySellInd"),
    ],
)
@pytest.mark.parametrize("add_rows", [False, True])
def test_a_wrong_sign_is_a_break(header, lines, wrong, add_rows):
    result = matched(*lines, header=header, negative=SIGNS, add_rows=add_rows)
    assert (classes(result), list(result.different[0]["fields"])) == (ONE_DIFFERS, [wrong])
    assert "sign" in str(result)


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (["1;S;60;600;EUR", "1;S;40;400;EUR"], AGREE),
        (["1;S;50;500;EUR"] * 2, AGREE),
        (["1;S;110;1100;EUR", "1;S;-10;-100;EUR"], AGREE),
        (["1;S;100;990;EUR", "1;S;;10;EUR"], AGREE),
        (["1;S;110;1100;EUR", "1;B;10;100;EUR"], AGREE),
        (["1;S;10;100;EUR", "1;S;-10;-100;EUR", SALE], AGREE | {"set_aside": 1}),
        (["1;S;100;1000;USD", "1;S;-100;-1000;USD", SALE], AGREE | {"set_aside": 1}),
        (["1;B;100;1000;EUR", "1;S;100;1000;EUR", SALE], AGREE | {"set_aside": 1}),
        (["9;S;10;100;EUR", "9;S;-10;-100;EUR", SALE], AGREE | {"set_aside": 1}),
        ([SALE, "1;S;-100;-1000;EUR"], {"matched": 1, "only_report": 1, "set_aside": 1}),
        ([SALE, SALE], AGREE | {"duplicates": 1}),
        (["1;S;60;600;EUR", "1;S;40;400;EUR", "1;S;40;400;EUR"], AGREE | {"duplicates": 1}),
        (["1;S;60;600;EUR"], ONE_DIFFERS),
        (["1;S;60;600;USD", "1;S;40;400;EUR"], ONE_DIFFERS),
        (["1;B;60;600;EUR", "1;S;40;400;EUR"], ONE_DIFFERS),
        (["1;S;10;100;EUR", "1;S;-10;100;EUR", SALE], ONE_DIFFERS),
    ],
)
def test_rows_add_up_and_mistakes_stay(lines, expected):
    with localcontext(prec=1):
        assert classes(matched(*lines, PURCHASE, add_rows=True)) == expected


@pytest.mark.parametrize(
    ("negative", "lines"),
    [
        (SIGNS, ["2;8;-80", "2;-8;80", "2;3;-30", "2;4;-40"]),
        ({"remQty": "S"}, ["2;8;80", "2;-8;-80", "2;7;70"]),
        ({"remQty": "S"}, ["2;8;80", "2;-1;10"]),
    ],
)
def test_a_reversal_in_books_whose_sign_gives_the_side(negative, lines):
    result = matched("1;-100;1000", *lines, header="Nr;Stück;Betrag", negative=negative, add_rows=True)
    assert (result.matched, result.failed) == (2, False)


@pytest.mark.parametrize("original", [("100", "100"), ("60", "40")])
def test_parts_may_repeat_or_share_the_original_quantity(original):
    lines = f"1;60;{original[0]}", f"1;40;{original[1]}"
    options = {"header": "Nr;Stück;Anfangs", "columns": {"totQty": "Anfangs"}, "reports": report("CE860", "trdNum=1")}
    assert classes(matched(*lines, add_rows=True, **options)) == {"matched": 1}


def test_the_sides_of_a_cross_are_added_apart():
    reports = report("CE895", *(f"{SINGLE} trdNum=1 trdDat=2021-09-29 buySellInd={side}" for side in "BS"))
    options = {"header": "Nr;Q", "columns": {"totQty": "Q"}, "against": "single_trades", "reports": reports}
    result = matched("1;-100", "1;60", "1;40", negative={"totQty": "S"}, add_rows=True, **options)
    assert classes(result) == AGREE


@pytest.mark.parametrize(("second", "agree"), [("B", True), ("S", False)])
def test_the_settlements_of_a_cross_are_added_apart(second, agree):
    reports = report("CE870", "trdNum=1 buySellInd=S", "trdNum=1 buySellInd=B dlvId=D2")
    isin = reports.rows()[0]["isin"]
    columns = {"isin": "ISIN", "settlQtyTrdPerStlmnt": "Q"}
    options = {"header": "Nr;Seite;ISIN;Q", "columns": columns, "against": "settlements", "reports": reports}
    assert matched(f"1;S;{isin};100", f"1;{second};{isin};100", **options).failed is not agree


@pytest.mark.parametrize(
    ("lines", "settings", "named"),
    [
        (["1;S;-100;1000;EUR", PURCHASE], {}, 'put negative = { remQty = "S" } at'),
        (["1;S;-100;1000;EUR", PURCHASE], {"negative": {"remQty": "B"}}, 'put negative = { remQty = "S" } at'),
        (["1;S;60;600;EUR", "1;S;40;400;EUR", PURCHASE], {}, "put add_rows = true at"),
        (["1;S;-60;600;EUR", "1;S;-40;400;EUR", "2;B;7;-70;EUR"], {}, 'remAmnt = "B" } and add_rows = true'),
        ([SALE, SALE, PURCHASE], {}, None),
        (["1;S;-99;1000;EUR", PURCHASE], {}, None),
    ],
)
def test_a_setting_that_would_explain_the_breaks_is_named(lines, settings, named):
    result = matched(*lines, **settings)
    assert result.failed
    assert named in result.notes[0] if named else not result.notes


DEBIT_AND_CREDIT = {"header": "Nr;Seite;Stück;Soll;Haben", "columns": {"remAmnt": ["Soll", "Haben"]}}


@pytest.mark.parametrize("nothing", ["", "0,00", "-"])
def test_the_amount_stands_in_one_of_two_columns(nothing):
    assert classes(matched(f"1;S;100;{nothing};1000", f"2;B;7;70;{nothing}", **DEBIT_AND_CREDIT)) == AGREE


def test_faults_in_two_columns_are_caught():
    assert "row 2: both Soll and Haben hold a figure" in refusal("1;S;100;1000;1000", **DEBIT_AND_CREDIT)
    assert "row 2: Haben: 'x' is not a number" in refusal("1;S;100;;x", **DEBIT_AND_CREDIT)
    result = matched("1;S;100;;", "2;B;7;70;", **DEBIT_AND_CREDIT)
    assert result.different[0]["fields"] == {"remAmnt": {"report": Decimal(1000), "other": None}}


@pytest.mark.parametrize("reversal", ["2;B;-8;;80", "2;B;-8;-80;", "2;S;8;;80"])
def test_a_reversal_may_stand_in_either_column(reversal):
    result = matched("1;S;100;;1000", "2;B;8;80;", reversal, "2;B;7;70;", add_rows=True, **DEBIT_AND_CREDIT)
    assert classes(result) == AGREE | {"set_aside": 1}


def test_a_part_in_the_other_column_is_a_break():
    result = matched("1;S;100;;1000", "2;B;4;40;", "2;B;3;;30", add_rows=True, **DEBIT_AND_CREDIT)
    assert result.different[0]["fields"] == {"remAmnt": {"report": Decimal(70), "other": Decimal(10)}}


def in_two_columns(places, headings="Soll;Haben"):
    """Match a trade for each place, such as B1 for a purchase in the first column. The books have no side."""
    trades = (
        f"trdNum={n} dlvId=D{n} buySellInd={side} buySellIndDlvId={side}" for n, (side, _) in enumerate(places, 1)
    )
    lines = (f"{n};{'1000;' if column == '1' else ';1000'}" for n, (_, column) in enumerate(places, 1))
    columns = {"remAmnt": headings.split(";")}
    return matched(*lines, header=f"Nr;{headings}", columns=columns, reports=report("CE860", *trades))


@pytest.mark.parametrize(
    ("places", "headings", "wrong"),
    [
        ("B1 S2 B1", "Soll;Haben", []),
        ("B2 S1 B2", "Soll;Haben", []),
        ("B1 S2 S1", "Soll;Haben", ["3"]),
        ("B1 B2 B1", "Debit EUR;Credit EUR", ["2"]),
        ("B1 S1", "Soll;Haben", ["1", "2"]),
        ("B1 S2 B1 S1", "Inland;Ausland", []),
        ("B1 S2 " * 5 + "S1", "Links;Rechts", ["11"]),
    ],
)
def test_a_figure_in_the_other_sides_column_is_a_break(places, headings, wrong):
    result = in_two_columns(places.split(), headings)
    assert ([each["key"]["trdNum"] for each in result.different], result.status) == (wrong, int(bool(wrong)))
    assert ("use this column for the other side" in str(result)) == bool(wrong)


def test_columns_that_may_not_go_by_the_side_get_a_note():
    assert "row 5, the figure stands" in in_two_columns(["B1", "S2", "B1", "S1"], "Inland;Ausland").notes[0]


@pytest.mark.parametrize(
    "footer",
    [
        "Total;;107;1.070,00;",
        "Summe;1.070,00",
        "Total EUR;;;1.070;EUR",
        "Summe netto;;93;-930,00;",
        "Anzahl;2",
        "Anzahl Sätze: 2",
        "2 records",
        "TRAILER;2",
    ],
)
def test_a_footer_has_to_fit_the_rows(footer):
    assert classes(matched(SALE, PURCHASE, footer)) == AGREE
    assert re.search("row 3: .*rows may be lost", refusal(SALE, footer))


def test_sums_of_groups_are_checked_each_by_itself():
    by_side = "Summe Verkäufe;;100;1.000,00;", "Summe Käufe;;7;70,00;", "Endsaldo;;;5.000,00;", "Seite 1 von 1"
    assert classes(matched(SALE, PURCHASE, *by_side)) == AGREE
    assert "row 5: Betrag: this sum" in refusal(SALE, "Summe;;;1.000,00;", PURCHASE, "Summe;;;75,00;")


def test_a_heading_that_stands_twice_is_chosen_by_its_number():
    lines, header = (f"{SALE};USD", f"{PURCHASE};USD"), f"{HEADER};Whg"
    assert '"Whg[1]" or "Whg[2]"' in refusal(*lines, header=header)
    assert "no column 'Whg[3]'" in refusal(*lines, header=header, columns={"settlCurrency": "Whg[3]"})
    assert classes(matched(*lines, header=header, columns={"settlCurrency": "Whg[1]"})) == AGREE
    assert classes(matched(*lines, header=header, columns={"settlCurrency": "Whg[2]"})) == {"different": 2}


@pytest.mark.parametrize(
    "lines",
    [
        [SALE, PURCHASE, "End of report"],
        [SALE, PURCHASE, "Erstellt am 29.09.2021 um 18:00;;;;", "2 Datensätze", "*** Ende ***"],
        [SALE, PURCHASE, "Total EUR;;;1.070,00;EUR"],
        [SALE, PURCHASE, ";Summe;107;1.070,00;"],
        [SALE, "Zwischensumme;;100;1.000,00;EUR", PURCHASE, "EUR Ergebnis;;;1.070,00;"],
        [SALE, ";;;1.000,00;EUR", PURCHASE, ";;;70,00;EUR", ";;107;1.070,00;"],
        [SALE, PURCHASE, "Sous-total;;107;1.070,00;", "EUR;;;1.070,00;", "TRAILER;2"],
        [SALE, "Seite 1 von 2", HEADER, PURCHASE],
    ],
)
def test_sums_and_closing_lines_are_left_out_with_a_note(lines, caplog):
    assert classes(matched(*lines)) == AGREE
    assert "left out" in caplog.text


@pytest.mark.parametrize("line", [";;;1.071,00;EUR", ";B;7;70,00;EUR", "3;B;7", "3"])
def test_a_broken_row_is_not_taken_for_a_sum_or_a_closing_line(line):
    assert "row 4" in refusal(SALE, PURCHASE, line)


def test_words_in_place_of_a_number_make_no_sum_of_other_figures():
    assert classes(matched(SALE, PURCHASE, "offen;B;8;80,00;EUR")) == AGREE | {"only_other": 1}
    assert classes(matched(SALE, PURCHASE, "offen;B;7;70,00;EUR")) == AGREE | {"only_other": 1}


def test_a_title_may_have_several_cells_but_is_no_record():
    def below(line):
        table = f"{line}\n{HEADER}\n{SALE}\n{PURCHASE}\n".encode()
        return c7.match(REPORT.to_xml(), table, map={"against": "pending", "locale": "de_DE", "columns": COLUMNS})

    assert classes(below("Konto;7001;Example Bank")) == AGREE
    with pytest.raises(c7.ReportError, match="records stand above the header"):
        below(SALE)


def test_books_that_are_cut_off_anywhere_do_not_agree():
    text = f"{SALE}\n{PURCHASE}"
    for length in range(len(text)):
        try:
            failed = matched(text[:length], end="").failed
        except c7.ReportError:
            failed = True
        assert failed, text[:length]


def test_a_delimiter_after_the_header_and_a_time_of_day():
    day = REPORT.rows()[0]["trdDat"]
    lines = f"1;{day:%d.%m.%Y} 09:15:02", f"2.0;{day}T23:59"
    assert classes(matched(*lines, header="Nr;Tag;", columns={"trdDat": "Tag"})) == AGREE


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"negative": "S"}, "negative: it has to give each figure's side"),
        ({"negative": {"remQty": "Verkauf"}}, "B or S"),
        ({"negative": {"remQt": "S"}}, "negative.remQt: it is no figure of [columns]; the nearest is remQty"),
        ({"add_rows": "yes"}, "true or false"),
        ({"add_rows": True, "header": "Nr;Seite"}, "a doubled row would pass"),
        ({"columns": {"add_rows": True}}, "above the first [section]"),
        ({"columns": {"trdNum": ["Nr", "Id"]}}, "only a figure may have several headings"),
        ({"columns": {"remAmnt": []}}, "text in quotes"),
        ({"columns": {"remAmnt": ["Betrag", "Betrag"]}}, "named twice"),
        ({"columns": {"totQty": "Stück[1]"}}, "named twice"),
    ],
)
def test_a_wrong_setting_is_refused(settings, said):
    assert said in refusal(SALE, **settings)
