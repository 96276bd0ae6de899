"""A file that is written with `columns` holds no value of any other column, anywhere in its bytes."""

import io
import zipfile

import pytest
from support import edit, pending, report

import c7reports as c7

PRIVATE = ["SECRET", "QQQFR", "86420975", "97531", "97,531", "XQ-77", "55443322", "2021-09-29"]
RECORD = pending(4321, "97531.86") + "settlAcct=86420975 membTrdngIdCod=QQQFR dlvId=XQ-77 trdNum=55443322"


def unpacked(data):
    if not zipfile.is_zipfile(io.BytesIO(data)):
        return data.decode()
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return "".join(archive.read(name).decode() for name in archive.namelist())


@pytest.mark.parametrize("to", ["html", "xlsx", "csv", "jsonl"])
@pytest.mark.parametrize(
    "options", [{}, {"sort_by": "-remAmnt,rptPrntEffDat"}, {"where": ["settlAcct=86420975", "remAmnt>97531"]}]
)
def test_only_the_chosen_columns_are_in_the_file(to, options):
    xml = report("CE860", RECORD, header="membId=QQQFR membLglNam=SECRET").to_xml()
    for end in ("</rptHdr>", "</ce860Rec>", "</ce860Grp3>"):
        xml = edit(xml, end, f"<memo>SECRET</memo>{end}")
    c7.render(xml, out := io.BytesIO(), to, columns="isin,remQty", **options)
    text = unpacked(out.getvalue())
    assert "DE0005140008" in text
    assert "4321" in text
    assert [value for value in PRIVATE if value in text] == []
