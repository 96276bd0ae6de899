"""Both sides of a match, written and read without c7reports. Each result is held against their counts and sums."""

import io
import re
from collections import Counter, defaultdict
from decimal import Decimal
from functools import cache
from itertools import count
from xml.etree import ElementTree

from plain_xml import once, records
from support import ISIN, fields

import c7reports as c7

FINDINGS = ("different", "only_report", "only_other", "duplicates", "probable")
FIGURES = {
    "pending": ("remQty", "remAmnt"),
    "settlements": ("settlQtyTrdPerStlmnt", "settlAmntTrdPerStlmnt"),
    "net_trades": ("totQty", "totAmnt"),
    "single_trades": ("totQty", "totAmnt"),
}
_TYPES = {"notes": ["512"], "MT544-547": ["544", "545", "546", "547"]}
_references = count(1)


def day_of(xml):
    return re.search(rb"<rptPrntEffDat>(.*?)<", xml)[1].decode()


def code_of(xml):
    return re.search(rb"<rptCod>(.*?)<", xml)[1].decode()


@cache
def trades_in(xml, table):
    """The rows of one of the four tables that books are held against."""
    family = {"pending": "CE86", "settlements": "CE87"}.get(table, "CE89")
    rows = records(io.BytesIO(xml)) if code_of(xml).startswith(family) else []
    if table == "settlements":
        return rows
    if table != "single_trades":
        return once(row for row in rows if row.get("recTypTrd") != "SGL")
    parts = defaultdict(list)
    for row in (row for row in rows if row["recTypTrd"] == "SGL"):
        parts[row["trdLoc"], row["isin"], row["trdNum"], row["buySellInd"]].append(row)
    return [
        own[0] | {tag: str(sum(Decimal(row[tag]) for row in own)) for tag in FIGURES[table]} for own in parts.values()
    ]


def _deliveries(xml):
    rows = records(io.BytesIO(xml)) if code_of(xml).startswith("CE86") else []
    each_once = {id(row) if row["dlvId"] == "NA" else (row["isin"], row["dlvId"]): row for row in rows}
    return [(row["settlCurrency"], row["remAmntDlvId"]) for row in each_once.values()]


def _settlements(xml):
    """A delivery stands under each of its trading members, with all of its settlements."""
    found = {}
    for group in ElementTree.fromstring(xml).findall(".//{*}ce870Grp2"):
        currency = group.findtext(".//{*}settlCurrency")
        for delivery in group.findall(".//{*}ce870Grp7"):
            if (name := delivery.findtext(".//{*}dlvId")) == "NA":
                found[delivery] = [(currency, "0")] * len(delivery.findall(".//{*}ce870Rec"))
            else:
                found[name] = [(currency, each.text) for each in delivery.findall(".//{*}settlAmntDlvIdPerStlmnt")]
    return [each for own in found.values() for each in own]


@cache
def _report_amounts(xml, counterpart, table):
    if counterpart in ("MT537", "MT548"):
        return _deliveries(xml)
    if counterpart in ("MT536", "MT544-547"):
        return _settlements(xml)
    if counterpart == "notes":
        table = "single_trades" if code_of(xml) == "CE895" else None
    return [(row["settlCurrency"], row[FIGURES[table][1]]) for row in trades_in(xml, table)] if table else []


def messages_in(text):
    return re.findall(r"\{1:.*?\n-\}", text, re.DOTALL)


def _message_amounts(texts, counterpart):
    for message in messages_in("".join(texts)):
        if re.search(r"\{2:O(...)", message)[1] not in _TYPES.get(counterpart, [counterpart[2:]]):
            continue
        for item in re.split(r":16R:TRANS?\s", message)[1:] if counterpart in ("MT536", "MT537") else [message]:
            if found := re.search(r"(?::34B:|:19A::(?:PSTA|ESTT|SETT)//)(N?)([A-Z]{3})([\d,]+)", item):
                yield found[2], found[1].replace("N", "-") + found[3].replace(",", ".")
            else:
                yield None, None


def _sums(amounts):
    sums = defaultdict(lambda: (0, 0))
    for currency, amount in amounts:
        sums[currency] = sums[currency][0] + 1, sums[currency][1] + Decimal(amount or 0)
    return dict(sums)


def _prove(result, counterpart, side, amounts):
    totals = [each for each in result.totals if (each["counterpart"], each["side"]) == (counterpart, side)]
    of_classes = {
        total["currency"]: (
            sum(each["count"] for each in total["classes"].values()),
            sum(each["amount"] or 0 for each in total["classes"].values()),
        )
        for total in totals
    }
    assert of_classes == _sums(amounts) == {each["currency"]: (each["count"], each["amount"] or 0) for each in totals}


def _prove_the_lists(result):
    """The lists hold the items that the totals count."""
    counts = Counter()
    for total in result.totals:
        counts.update({(total["side"], name): each["count"] for name, each in total["classes"].items()})
    assert result.matched == counts["report", "matched"]
    assert len(result.only_report) == counts["report", "only_report"]
    assert len(result.only_other) == counts["other", "only_other"]
    assert len(result.duplicates) == counts["other", "duplicates"]
    for side in ("report", "other"):
        for name in ("unchecked", "set_aside"):
            assert sum(len(each[side]) for each in getattr(result, name)) == counts[side, name]


def _matched(reports, others, amounts_of, table=None, **options):
    reports = reports if isinstance(reports, list) else [reports]
    reports = [each if isinstance(each, bytes) else each.to_xml() for each in reports]
    result = c7.match(reports, [each.encode() for each in others], **options)
    for each in result.counterparts:
        name, days = each["counterpart"], [str(day) for day in each["days"]]
        own = [one for xml in reports if day_of(xml) in days for one in _report_amounts(xml, name, table)]
        _prove(result, name, "report", own)
        _prove(result, name, "other", amounts_of(name))
    _prove_the_lists(result)
    return result


def match(reports, *texts, **options):
    return _matched(reports, texts, lambda name: _message_amounts(texts, name), **options)


def match_books(reports, rows, against="pending", tolerance="0", **options):
    """The rows are text by tag, with a currency."""
    headings = {tag: f"our {tag}" for tag in rows[0]}
    table = "".join(",".join(line) + "\n" for line in [headings.values(), *(row.values() for row in rows)])
    mapping = {"against": against, "locale": "en_US", "tolerance": tolerance, "columns": headings}
    amounts = [(row["settlCurrency"], row.get(FIGURES[against][1])) for row in rows]
    return _matched(reports, [table], lambda name: amounts, against, map=mapping, **options)


def classes(result):
    """How many entries each class has. Those with none are left out."""
    counts = {name: len(getattr(result, name)) for name in (*FINDINGS, "unchecked", "set_aside")}
    return {name: number for name, number in ({"matched": result.matched} | counts).items() if number}


def reasons(entries):
    return " | ".join(each["reason"] for each in entries)


def envelope(number, text, sender="DAKVDEFFAXXX", trailer=""):
    header = f"{{1:F01EXMPDEFFAXXX0000000001}}{{2:O{number}1845210929{sender}00000000012109291845N}}"
    return f"{header}{{4:\n{text}-}}{trailer}\n"


def lines(*texts):
    return "".join(f":{text}\n" for text in texts if text)


def sequence(name, *contents):
    return f":16R:{name}\n{''.join(contents)}:16S:{name}\n"


# It agrees with the base rows of `support`, once those have the references of `REFERENCES`.
REFERENCES = "csdRef=K1 dlvRef=R1 dlvSettlAcct=70010000 clgHseSettlAcct=75250000 "
_INSTRUCTION = fields(
    f"TRRF=K1 PCTI=R1 isin={ISIN} quantity=UNIT/100, amount=EUR1000, direction=DELI account=70010000 theirs=75250000 "
    "CLEA=EUXCDEFFXXX due=20210930 traded=20210928 settled=20210929 activity=SETT type=//TRAD status=SETT//PEND"
)


def _optional(start, value):
    return value and f"{start}{value}"


def _links(it):
    names = [name for name in ("PREV", "RELA", "TRRF", "COMM", "CORP", "MITI", "PCTI") if it.get(name)]
    owner = _optional("13B::LINK/DAKV/", it.get("owner"))
    return "".join(sequence("LINK", lines(owner, f"20C::{name}//{it[name]}")) for name in names)


def _places(it):
    return lines(_optional("94B::TRAD//EXCH/", it.get("venue")), _optional("94H::CLEA//", it["CLEA"]))


def _parties(it):
    agents = ("DEAG", "REAG") if it["direction"] == "DELI" else ("REAG", "DEAG")
    return "".join(
        sequence("SETPRTY", lines(f"95P::{agent}//EXMPDEFFXXX", _optional("97A::SAFE//", account)))
        for agent, account in zip(agents, (it["account"], it["theirs"]), strict=True)
    )


def _statuses(it):
    reason = sequence("REAS", lines(f"24B::{it['reason']}")) if it.get("reason") else ""
    return "".join(sequence("STAT", lines(f"25D::{each}"), reason) for each in it["status"].split())


def _kind(it):
    payment = it.get("payment", "APMT" if it["amount"] else "FREE")
    return lines(f"22H::REDE//{it['direction']}", _optional("22H::PAYM//", payment))


def _details(it, dates):
    figures = lines(
        f"36B::PSTA//{it['quantity']}",
        _optional("36B::PREL//", it.get("released")),
        _optional("19A::PSTA//", it["amount"]),
        f"22F::TRAN//{it['activity']}",
    )
    dates = lines(f"22F::SETR{it['type']}", dates, f"98A::SETT//{it['due']}", f"98A::TRAD//{it['traded']}")
    return figures + _kind(it) + dates + _parties(it)


def _general(change, *more):
    it = fields("page=1/ONLY slot=800 code=COMP main=7001 function=NEWM prepared=20210929184500") | fields(change)
    return lines(
        f"28E:{it['page']}",
        _optional("13A::STAT//", it["slot"]),
        f"20C::SEME//{it.get('SEME') or next(_references)}",
        f"23G:{it['function']}",
        f"98C::PREP//{it['prepared']}",
        f"22F::CODE//{it['code']}",
        *more,
        f"97A::SAFE//{it['main']}",
    )


def mt537(*changes, general="", day="20210929"):
    """One posting per change."""
    text = sequence(
        "GENL", _general(general, f"98A::STAT//{day}", "22H::STST//TRAN"), lines(f"17B::ACTI//{'NY'[bool(changes)]}")
    )
    for it in (_INSTRUCTION | fields(change) for change in changes):
        details = sequence("TRANSDET", _places(it), lines(f"35B:ISIN {it['isin']}"), _details(it, None))
        text += sequence("TRANS", _links(it), details if it["quantity"] else "", _statuses(it))
    return envelope("537", text)


def mt536(*changes, general="", period="20210929/20210929"):
    has_content = lines(f"17B::ACTI//{'NY'[bool(changes)]}", "17B::CONS//Y")
    text = sequence("GENL", _general(general, f"69A::STAT//{period}", "22F::STBA//SETT"), has_content)
    for it in (_INSTRUCTION | fields(change) for change in changes):
        details = sequence("TRANSDET", _places(it), _details(it, f"98A::ESET//{it['settled']}"))
        posting = sequence("FIN", lines(f"35B:ISIN {it['isin']}"), sequence("TRAN", _links(it), details))
        text += sequence("SUBSAFE", lines(f"97A::SAFE//{it['account']}", "17B::ACTI//Y"), posting)
    return envelope("536", text)


def _general_of_advice(it, function):
    return lines(
        f"20C::SEME//{it.get('SEME') or next(_references)}",
        f"23G:{it.get('function', function)}",
        f"98C::PREP//{it.get('prepared', '20210929120000')}",
        _optional("22F::PARS//", it.get("partial")),
    ) + _links(it)


def mt547(change="", trailer=""):
    it = _INSTRUCTION | fields(change)
    settled = f"98{'C' if it['settled'][8:] else 'A'}::ESET//{it['settled']}"
    parts = [_optional(f"36B::{name}//UNIT/", it.get(name)) for name in ("PSTT", "RSTT")]
    amount = sequence("AMT", lines(f"19A::ESTT//{it['amount']}"))
    text = (
        sequence("GENL", _general_of_advice(it, "NEWM"))
        + sequence("TRADDET", _places(it), lines(f"98A::TRAD//{it['traded']}", settled, f"35B:ISIN {it['isin']}"))
        + sequence("FIAC", lines(f"36B::ESTT//{it['quantity']}", *parts, f"97A::SAFE//{it['account']}"))
        + sequence("SETDET", lines(f"22F::SETR{it['type']}"), _parties(it), amount)
    )
    return envelope("547", text, trailer=trailer)


def mt548(change=""):
    it = _INSTRUCTION | fields(change)
    figures = lines(f"35B:ISIN {it['isin']}", f"36B::SETT//{it['quantity']}", f"19A::SETT//{it['amount']}")
    account = lines(f"97A::SAFE//{it['account']}", f"22F::SETR{it['type']}")
    details = sequence(
        "SETTRAN", _places(it), figures, account, _kind(it), lines(f"98A::SETT//{it['due']}"), _parties(it)
    )
    general = sequence("GENL", _general_of_advice(it, "INST"), _statuses(it))
    return envelope("548", general + (details if it["quantity"] else ""))
