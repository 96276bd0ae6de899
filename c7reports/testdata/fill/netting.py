"""The filling of CE89x. In each position, sales less purchases are the same over its single and its net trades."""

from copy import copy
from datetime import time
from decimal import Decimal
from itertools import islice, product

from c7reports.model.values import ZERO
from c7reports.testdata.fill.drafts import (
    Draft,
    Drafts,
    Setting,
    agree,
    due_date,
    fill_keys,
    first,
    last_business_day,
    put,
    share,
)
from c7reports.testdata.fill.figures import AMOUNT, PRICE, QUANTITY, Part, Whole, fill_parts, portion, scaled, total

_TRIES = 256  # of ways to choose sides or surplus flags
_OTHER_SIDE = {"S": "B", "B": "S"}
_LARGEST_PRICE, _LARGEST_AMOUNT = Decimal(10**12), Decimal(10**11)
_NET_TRADE_TAGS = ("releaseStat", "processingMethod", "dlvSettlLoc", "dlvSettlAcct")
_CASH_MARKETS = ("XETR", "XFRA")


def _sold(rows: Drafts, tag: str) -> Decimal:
    return total(rows, tag, "S")


def _units_per_price(row: Draft) -> int:
    """Return 100 for a bond, whose price is in percent, or else 1."""
    return 100 if row["instTypCod"] == "BON" else 1


def _quantity(row: Draft) -> Decimal:
    if row.get("trdPrc") and row.get("totAmnt"):
        return min(portion(row["totAmnt"], _units_per_price(row), row["trdPrc"], 6), _LARGEST_AMOUNT)
    return QUANTITY


def _try_figures(nets: Drafts, singles: Drafts) -> bool:
    """Fill the figures of rows whose sides are known, and tell whether they add up."""
    main, side = nets[0], nets[0]["buySellInd"]
    # A further net trade takes away from what the single trades leave for the first.
    further = [Draft(net | {"buySellInd": _OTHER_SIDE[net["buySellInd"]]}, net.record) for net in nets[1:]]
    parts = singles + further
    price = next((row["trdPrc"] for row in nets + singles if row.get("trdPrc")), PRICE * _units_per_price(main))

    def amount(row: Draft) -> Decimal:
        worth = min(scaled(row["totQty"], row.get("trdPrc", price), _units_per_price(row)), _LARGEST_AMOUNT)
        return (worth if row["totQty"] else AMOUNT) + Decimal(row.get("accrIntAmnt", ZERO))

    offset = [row for row in singles if row.get("surplusFlg") == "N"]
    must_offset = first(nets, "processingMethod") == "N" and all("surplusFlg" in row for row in singles)
    if all(not row.given.keys() - {"recTypTrd"} for row in singles):  # only the net trade says anything
        put([main], totQty=_quantity(main))
        put([main], totAmnt=amount(main))
    wholes = [Whole(offset, ZERO, side)] if must_offset else []
    fill_parts([*wholes, Whole(parts, main.get("totQty"), side)], Part("totQty", 6, _quantity))
    fill_parts([Whole(parts, main.get("totAmnt"), side)], Part("totAmnt", 2, amount))
    for net, part in zip(nets[1:], further, strict=True):
        put([net], totQty=part["totQty"], totAmnt=part["totAmnt"])
    for tag in ("totQty", "totAmnt"):
        put([main], **{tag: max(total(parts, tag, side), ZERO)})
    is_offset = not must_offset or not _sold(offset, "totQty")
    return is_offset and all(_sold(nets, tag) == _sold(singles, tag) for tag in ("totQty", "totAmnt"))


def _fill_sides(nets: Drafts, singles: Drafts) -> None:
    """Fill in the first choice of sides with which the figures add up, or else with which the quantities do.

    Where a single trade is given as offset, the choice includes which others offset it.
    """
    rows = nets + singles
    usual = first(rows, "buySellInd", "S")
    options = {(index, "buySellInd"): [usual, _OTHER_SIDE[usual]] for index in range(len(rows))}
    if first(nets, "processingMethod") == "N" and any(row.get("surplusFlg") == "N" for row in singles):
        options |= {(index, "surplusFlg"): ["Y", "N"] for index in range(len(nets), len(rows))}
    options = {(index, tag): values for (index, tag), values in options.items() if tag not in rows[index]}
    chosen: tuple[str, ...] = ()
    for choice in islice(product(*options.values()), _TRIES):
        copies = list(map(copy, rows))
        for (index, tag), value in zip(options, choice, strict=True):
            copies[index][tag] = value
        net_copies, single_copies = copies[: len(nets)], copies[len(nets) :]
        if _try_figures(net_copies, single_copies):
            chosen = choice
            break
        if not chosen and _sold(net_copies, "totQty") == _sold(single_copies, "totQty"):
            chosen = choice
    for (index, tag), value in zip(options, chosen, strict=False):
        rows[index][tag] = value
    put(rows, buySellInd=usual)


def _fill_surplus(nets: Drafts, singles: Drafts) -> None:
    """Mark single trades that cancel each other exactly as offset and the others as surplus, and fill the method."""
    unknown = [row for row in singles if "surplusFlg" not in row]
    offset = _sold([row for row in singles if row.get("surplusFlg") == "N"], "totQty")
    if nets[0]["recTypTrd"] == "NET" and first(nets, "processingMethod", "N") == "N":
        for flags in islice(product("NY", repeat=len(unknown)), _TRIES):
            chosen = [row for row, flag in zip(unknown, flags, strict=True) if flag == "N"]
            if offset + _sold(chosen, "totQty") == 0:
                put(chosen, surplusFlg="N")
                offset = ZERO
                break
    put(singles, surplusFlg="Y")
    for net in nets:
        put([net], processingMethod="G" if net["recTypTrd"] == "GRS" else "A" if offset else "N")


def _fill_figures(nets: Drafts, singles: Drafts, setting: Setting) -> Drafts:
    """Fill a position's figures and return its net trades, with one more if cash and securities go the same way."""
    amount_is_free = len(nets) == 1 and "totAmnt" not in nets[0]
    _fill_sides(nets, singles)
    _try_figures(nets, singles)
    if amount_is_free and (cash := _sold(singles, "totAmnt") - _sold(nets, "totAmnt")):
        keys = {tag: nets[0][tag] for tag in setting.columns_down_to("trdLoc", nets[0].record) if tag in nets[0]}
        number = setting.number()
        own = {"trdNum": number, "cashNetPosTrdId": number, "totQty": ZERO, "totAmnt": abs(cash)}
        rest = Draft(keys | own | {"buySellInd": "S" if cash > 0 else "B"}, nets[0].record)
        put([rest], instTypCod=nets[0]["instTypCod"])
        nets = [*nets, rest]
    _fill_surplus(nets, singles)
    for row in nets + singles:
        clean = max(row["totAmnt"] - row.get("accrIntAmnt", ZERO), ZERO)
        price = scaled(clean, _units_per_price(row), row["totQty"], 6) if row["totQty"] else ZERO
        put([row], trdPrc=min(price, _LARGEST_PRICE))
    return nets


def _unequal_sums(nets: Drafts, singles: Drafts, setting: Setting) -> list[str]:
    """Return the figures in which the net trades would differ from the single trades. Nothing is filled."""
    singles = list(map(copy, singles))
    nets = _fill_figures(list(map(copy, nets)), singles, copy(setting))
    return [tag for tag in ("totQty", "totAmnt") if _sold(nets, tag) != _sold(singles, tag)]


def _balancing_singles(nets: Drafts, singles: Drafts, setting: Setting) -> Drafts:
    """Return the further single trades that a position needs to add up, unless its given values rule that out."""
    unequal = _unequal_sums(nets, singles, setting)
    names_its_nets = all("recTypTrd" in net.given or _record_type(Draft(net.given, net.record)) for net in nets)
    if not unequal or (names_its_nets and any(all(tag in row for row in nets + singles) for tag in unequal)):
        return []
    if nets[0]["recTypTrd"] == "GRS" and nets[0]["trdLoc"] == "XEUR":  # it can have only one single trade
        return []
    model = singles[0]
    keys = setting.columns_down_to("trdLoc", model.record)
    values = {tag: model.given.get(tag, model.get(tag)) for tag in keys if tag in model}
    for how_many in (1, 2):  # with one on each side, any sums can be met
        added = [Draft(values, model.record) for _ in range(how_many)]
        put(added, **{tag: model[tag] for tag in keys if tag in model})
        fill_keys(added, setting)
        if not _unequal_sums(nets, singles + added, setting):
            return added
    return []


def _record_type(row: Draft) -> str | None:
    """Return the recTypTrd that the row's own fields imply, or None."""
    net = "GRS" if row.get("processingMethod") == "G" else "NET"
    if row.has(*_NET_TRADE_TAGS) or row.get("trdLoc") == "ECAG":
        return net
    if row.has("trdTypTl", "accrIntAmnt") or row.get("surplusFlg") == "N":
        return "SGL"
    if "trdNum" in row and row["trdNum"] in (row.get("netPosTrdId"), row.get("cashNetPosTrdId")):
        return net
    return "SGL" if "trdNum" in row and "netPosTrdId" in row else None


def _is_single(row: Draft) -> bool:
    return bool(row.get("recTypTrd") == "SGL")


def _joins(row: Draft, position: Drafts, keys: list[str]) -> bool:
    """Tell whether a row that names no position belongs to that of the row above it."""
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
        if "recTypTrd" not in row and (kind := _record_type(row)):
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


def _nets_and_singles(position: Drafts) -> tuple[Drafts, Drafts]:
    """Split a position into its net trades and its single trades, and invent the kind that is missing."""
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
    positions = [_nets_and_singles(position) for position in _positions(rows, keys)]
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
        put(position, trdDat=setting.trade_date(due) if due else last_business_day(setting.day))
        put(position, settlDatCtrct=due_date(nets[0]["trdDat"]))
        put(position, netPosTrdId=setting.number())
        _fill_markets(nets, singles, setting)
        singles += _balancing_singles(nets, singles, setting)
        nets = _fill_figures(nets, singles, setting)
        for net in nets:
            _fill_net(net, setting)
        for single in singles:
            _fill_single(single, setting)
        is_gross_of_several = nets[0]["recTypTrd"] == "GRS" and len({row["trdNum"] for row in singles}) > 1
        if is_gross_of_several and nets[0]["trdLoc"] != "XEUR":
            put(nets + singles, linkRef=setting.number("L", 9))
        filled += sorted(nets, key=lambda net: not net["totQty"]) + singles
    return filled
