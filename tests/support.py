"""Small reports for tests. Each base row is a good record, worked out by hand."""

import contextlib
import io
import logging
import shlex
import subprocess
import sys
import zipfile
from datetime import date
from pathlib import Path

from click.testing import CliRunner

import c7reports as c7
from c7reports import cli
from c7reports.cli.console import set_up_streams

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
DAYS = DATA / "days"
LATER = DATA / "later-release"
MESSAGES = DATA / "messages"
EXAMPLES = sorted((DATA / "examples").glob("*.xml"))
CE860 = DATA / "examples" / "ce860.xml"
TODAY = date(2021, 9, 29)
HEADER = {"membId": "ABCFR", "rptPrntEffDat": TODAY}
ISIN, LATER_ISIN = "DE0005140008", "DE0007164600"


def fields(text):
    """From `tag=value tag='two words'`, quoted as in a shell. No value is None."""
    pairs = (pair.split("=") for pair in shlex.split(text))
    return {tag: value or None for tag, value in pairs}


_KEYS = f"membClgIdCod=ABCFR settlCurrency=EUR isin={ISIN} membTrdngIdCod=ABCFR trdNum=4711 ordrNum=1 "
_TRADE = _KEYS + "settlLoc=CBF settlAcct=7001 trdLoc=XETR trdDat=2021-09-28 buySellInd=S "
_SIZED = _TRADE + "instTypCod=EQU acctTyp=PP totQty=100 totAmnt=1000 dlvSettlLoc=CBF dlvSettlAcct=7001 dlvId=D1 "
_DELIVERY = _SIZED + (
    "infoList='NET DELIVERY INFORMATION' clgHseSettlLoc=CBF clgHseSettlAcct=7525 buySellIndDlvId=S "
    "totInstQtyDlvId=100 totInstAmntDlvId=1000 totQtyTrdPerDlvId=100 totAmntTrdPerDlvId=1000 "
)
BASE = {
    "CB83": _TRADE
    + "trdUpdDat=2021-09-29 trdUpdTim=10:00:00 remQty=100 remAmnt=1000 actnTyp=BLOCK performedBy=STL-INS-DAT",
    "CD85": _KEYS
    + "cashSettlLoc=BBK bic=MARKDEFF cashSettlAcct=1 cashValDat=2021-09-29 cashSettlRun=NTP dlvSettlLoc=CBF "
    "dlvSettlAcct=7001 acctTyp=PP cashTranTyp=472 cashTranDesc=CASH cashTranDat=2021-09-29 cashTranTim=10:00:00 "
    "cashRef=C1 cashAmntDebit= cashAmntCredit=10",
    "CE86": _DELIVERY
    + "settlDatCtrct=2021-09-30 remQtyDlvId=100 remAmntDlvId=1000 corpActnInd=N remQty=100 remAmnt=1000 "
    "remQtyTrdPerDlvId=100 remAmntTrdPerDlvId=1000 trdStat=PEND releaseStat=R",
    "CE87": _DELIVERY
    + "settlDatActual=2021-09-29 settlQtyDlvIdPerStlmnt=100 settlAmntDlvIdPerStlmnt=1000 settlQty=100 settlAmnt=1000 "
    "settlQtyTrdPerStlmnt=100 settlAmntTrdPerStlmnt=1000 settlStat=SETTLED",
    "CE89": _SIZED
    + "netPosTrdId=4711 settlDatCtrct=2021-09-30 recTypTrd=NET surplusFlg=Y processingMethod=N trdPrc=10 "
    "trdTim=22:00:00",
}
SINGLE = "recTypTrd=SGL trdNum=1 dlvSettlLoc= dlvSettlAcct= dlvId= processingMethod= "
NA_PENDING = "dlvId=NA buySellIndDlvId=B totInstQtyDlvId=0 totInstAmntDlvId=0 remQtyDlvId=0 remAmntDlvId=0 "
NA_SETTLED = (
    "dlvId=NA buySellIndDlvId=B totInstQtyDlvId=0 totInstAmntDlvId=0 settlQtyDlvIdPerStlmnt=0 "
    "settlAmntDlvIdPerStlmnt=0 "
)


def part(quantity, amount):
    """The share of a pending trade that one delivery carries."""
    tags = ("totInst{}DlvId", "rem{}DlvId", "tot{}TrdPerDlvId", "rem{}TrdPerDlvId")
    return "".join(f"{tag.format('Qty')}={quantity} {tag.format('Amnt')}={amount} " for tag in tags)


def pending(quantity, amount):
    """A whole pending trade of another size."""
    return part(quantity, amount) + f"totQty={quantity} remQty={quantity} totAmnt={amount} remAmnt={amount} "


def row(code, change=""):
    return fields(BASE[code[:4]]) | fields(change)


def report(code, *changes, header=""):
    """One record per change."""
    return c7.build(code, [row(code, change) for change in changes], HEADER | fields(header))


def edit(xml, old, new, count=1):
    xml = xml.to_xml() if isinstance(xml, c7.Report) else xml
    assert old.encode() in xml
    return xml.replace(old.encode(), new.encode(), count)


def rules(source, **options):
    return [problem.rule for problem in c7.validate(source, **options)]


def line_of(xml, text):
    return xml[: xml.index(text.encode())].count(b"\n") + 1


def zipped(members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def run(*arguments, stdin=None, **options):
    """The command in a process of its own: its status, output and errors."""
    command = [sys.executable, "-B", "-m", "c7reports", *map(str, arguments)]  # a limit on files would cut bytecode
    result = subprocess.run(command, input=stdin, capture_output=True, **options)
    assert b"Traceback" not in result.stderr
    return result.returncode, result.stdout.decode(), result.stderr.decode()


def run_here(*arguments, stdin=None, cwd="."):
    """Like `run`, but in this process, which saves the start of Python and the imports."""
    logger = logging.getLogger("c7reports")
    with contextlib.chdir(cwd), CliRunner().isolation(stdin) as (out, errors, _):
        set_up_streams()
        # In the command's own process, notes reach standard error because nobody has set up logging. Here pytest has.
        logger.addHandler(notes := logging.StreamHandler())
        try:
            status = cli.run_command(list(map(str, arguments)))
        finally:
            logger.removeHandler(notes)
        sys.stdout.flush()
        sys.stderr.flush()
        return status, out.getvalue().decode(), errors.getvalue().decode()
