"""Fills CE89x. A position needs a net trade and single trades, so it gets a record of the kind that it lacks."""

from datetime import time

from c7reports.model.calendars import add_business_days
from c7reports.model.values import ZERO
from c7reports.testdata.fill.drafts import Draft, Drafts, Setting, agree, first, put, share
from c7reports.testdata.fill.keys import fill_keys, last_business_day, trade_date
from c7reports.testdata.fill.netting_figures import fill_figures
from c7reports.testdata.simulation.reference_data import SETTLEMENT_CYCLE

_OF_NET_TRADES = ("releaseStat", "processingMethod", "dlvSettlLoc", "dlvSettlAcct")
_CASH_MARKETS = ("XETR", "XFRA")


def _kind(row: Draft) -> str | None:
    """As far as the row's own fields tell."""
    net = "GRS" if row.get("processingMethod") == "G" else "NET"
    if row.has(*_OF_NET_TRADES) or row.get("trdLoc") == "ECAG":
        return net
    if row.has("trdTypTl", "accrIntAmnt") or row.get("surplusFlg") == "N":
        return "SGL"
    if "trdNum" in row and row["trdNum"] in (row.get("netPosTrdId"), row.get("cashNetPosTrdId")):
        return net
    return "SGL" if "trdNum" in row and "netPosTrdId" in row else None


def _is_single(row: Draft) -> bool:
    return bool(row.get("recTypTrd") == "SGL")


def _joins(row: Draft, position: Drafts, keys: list[str]) -> bool:
    """Whether a row that names no position belongs to that of the row above it."""
    if not agree(row, position, keys):
        return False
    if _is_single(position[0]):  # then its net trade ends the position
        return "recTypTrd" in row and all(map(_is_single, position))
    return _is_single(row)


def _positions(rows: Drafts, keys: list[str]) -> list[Drafts]:
    positions: list[Drafts] = []
    by_id: dict[str, Drafts] = {}
    position: Drafts = []
    for row in rows:
        if "recTypTrd" not in row and (kind := _kind(row)):
            row["recTypTrd"] = kind
        is_net_trade = "recTypTrd" in row and not _is_single(row) and row.get("trdNum") != row.get("cashNetPosTrdId")
        name = row.get("netPosTrdId") or (row.get("trdNum") if is_net_trade else None)
        is_other = name is not None and first(position, "netPosTrdId", name) != name
        if name in by_id:
            position = by_id[name]
        elif not position or is_other or not _joins(row, position, keys):
            positions.append(position := [])
        position.append(row)
        if name is not None:
            by_id[name] = position
            put([row], netPosTrdId=name)
    return positions


def _with_both_kinds(position: Drafts) -> tuple[Drafts, Drafts]:
    """The net trades and the single trades."""
    record = position[0].record
    undecided = [row for row in position if "recTypTrd" not in row]
    if all(_is_single(row) for row in position if "recTypTrd" in row):
        put(undecided[:1], recTypTrd="NET")
    put(undecided, recTypTrd="SGL")
    singles = list(filter(_is_single, position))
    nets = [row for row in position if not _is_single(row)] or [Draft({"recTypTrd": "NET"}, record)]
    for net in nets:
        is_numbered_as_cash = "cashNetPosTrdId" in net and net.get("trdNum") in (None, net["cashNetPosTrdId"])
        if is_numbered_as_cash and not net.has("dlvRef") and (not singles or "trdNum" in net):
            put([net], totQty=ZERO)
    nets.sort(key=lambda net: net.get("totQty") == 0)
    if not singles:
        is_offset = nets[0].get("totQty") == 0 and nets[0]["recTypTrd"] == "NET"
        how_many = 2 if is_offset or nets[0].get("trdLoc") == "ECAG" else 1
        singles = [Draft({"recTypTrd": "SGL"}, record) for _ in range(how_many)]
        if is_offset:
            put([nets[0]], buySellInd="S")
            put(singles[1:], buySellInd="B" if nets[0]["buySellInd"] == "S" else "S")
    return nets, singles


def _fill_markets(nets: Drafts, singles: Drafts, setting: Setting) -> None:
    own = next(iter(setting.definition.markets), _CASH_MARKETS[0])
    place = first(nets, "trdLoc") or first(singles, "trdLoc", own)
    for single in singles:
        used = {row.get("trdLoc") for row in singles}
        unused = next((market for market in _CASH_MARKETS if market not in used), own)
        put([single], trdLoc=unused if place == "ECAG" else place)
    places = {single["trdLoc"] for single in singles}
    put(nets, trdLoc=places.pop() if len(places) == 1 else "ECAG")


def _fill_net(net: Draft, setting: Setting) -> None:
    position, cash = net["netPosTrdId"], net.get("cashNetPosTrdId")
    is_cash_only = net["totAmnt"] and not net["totQty"]
    put([net], trdNum=cash if cash and not net["totQty"] else position)
    put([net], cashNetPosTrdId=net["trdNum"] if is_cash_only else None)
    put([net], surplusFlg="Y", releaseStat="R", trdTim=time(22, 5), ordrNum=setting.number(digits=20))
    if net["totQty"] or net["totAmnt"]:
        put([net], dlvId=setting.number("D", 9), dlvRef=setting.number("R", 9) if net["totQty"] else None)


def _fill_single(single: Draft, setting: Setting) -> None:
    on_eurex = "EXERCISE" if single["buySellInd"] == "B" else "ASSIGNMENT"
    put([single], trdNum=setting.number(), ordrNum=setting.number(digits=20), trdTim=time(10))
    put([single], trdTypTl=on_eurex if single["trdLoc"] == "XEUR" else "REGULAR")
    for tag in ("dlvSettlLoc", "dlvSettlAcct"):  # only a net trade has these
        del single[tag]


def fill(rows: Drafts, setting: Setting) -> Drafts:
    keys = setting.columns_down_to("netPosTrdId", rows[0].record) if rows else []
    positions = [_with_both_kinds(position) for position in _positions(rows, keys)]
    for nets, singles in positions:
        numbered = [net for net in nets if net.get("trdNum") not in (None, net.get("cashNetPosTrdId"))]
        if numbered:
            put(nets, netPosTrdId=first(nets + singles, "netPosTrdId", numbered[0]["trdNum"]))
        share([nets + singles], [*keys, "linkRef"])
        put(singles, **{tag: nets[0][tag] for tag in ("dlvSettlLoc", "dlvSettlAcct") if tag in nets[0]})
    fill_keys([row for nets, singles in positions for row in nets + singles], setting)
    filled: Drafts = []
    for nets, singles in positions:
        position = nets + singles
        due = first(position, "settlDatCtrct")
        put(position, trdDat=trade_date(due, setting) if due else last_business_day(setting.day))
        put(position, settlDatCtrct=add_business_days(nets[0]["trdDat"], SETTLEMENT_CYCLE))
        put(position, netPosTrdId=setting.number())
        _fill_markets(nets, singles, setting)
        nets = fill_figures(nets, singles, setting)
        for net in nets:
            _fill_net(net, setting)
        for single in singles:
            _fill_single(single, setting)
        is_gross_of_several = nets[0]["recTypTrd"] == "GRS" and len({row["trdNum"] for row in singles}) > 1
        if is_gross_of_several and nets[0]["trdLoc"] != "XEUR":
            put(nets + singles, linkRef=setting.number("L", 9))
        filled += sorted(nets, key=lambda net: not net["totQty"]) + singles
    return filled
