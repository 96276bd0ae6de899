"""The figures of a position in CE89x: sales less purchases are the same over its single trades and its net trades."""

from copy import copy
from decimal import Decimal
from itertools import islice, product

from c7reports.model.values import ZERO
from c7reports.testdata.fill.drafts import Draft, Drafts, Setting, first, put
from c7reports.testdata.fill.figures import AMOUNT, PRICE, QUANTITY, Part, Whole, fill_parts, portion, scaled

_TRIES = 256  # of ways to choose sides or surplus flags
_OTHER_SIDE = {"S": "B", "B": "S"}
_LARGEST_PRICE, _LARGEST_AMOUNT = Decimal(10**12), Decimal(10**11)


def _sold(rows: Drafts, tag: str) -> Decimal:
    return Whole(rows, None, "S").summed(tag)


def _units(row: Draft) -> int:
    """How many a price is for. That of a bond is in percent."""
    return 100 if row["instTypCod"] == "BON" else 1


def _quantity(row: Draft) -> Decimal:
    if row.get("trdPrc") and row.get("totAmnt"):
        return min(portion(row["totAmnt"], _units(row), row["trdPrc"], 6), _LARGEST_AMOUNT)
    return QUANTITY


def _attempt(nets: Drafts, singles: Drafts) -> bool:
    """Fills the figures of rows whose sides are known, and tells whether they add up."""
    main, side = nets[0], nets[0]["buySellInd"]
    # A further net trade takes away from what the single trades leave for the first.
    further = [Draft(net | {"buySellInd": _OTHER_SIDE[net["buySellInd"]]}, net.record) for net in nets[1:]]
    parts = singles + further
    price = next((row["trdPrc"] for row in nets + singles if row.get("trdPrc")), PRICE * _units(main))

    def amount(row: Draft) -> Decimal:
        worth = min(scaled(row["totQty"], row.get("trdPrc", price), _units(row)), _LARGEST_AMOUNT)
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
        put([main], **{tag: max(Whole(parts, None, side).summed(tag), ZERO)})
    is_offset = not must_offset or not _sold(offset, "totQty")
    return is_offset and all(_sold(nets, tag) == _sold(singles, tag) for tag in ("totQty", "totAmnt"))


def _fill_sides(nets: Drafts, singles: Drafts) -> None:
    """The first sides with which the figures add up, or else with which the quantities do.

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
        if _attempt(net_copies, single_copies):
            chosen = choice
            break
        if not chosen and _sold(net_copies, "totQty") == _sold(single_copies, "totQty"):
            chosen = choice
    for (index, tag), value in zip(options, chosen, strict=False):
        rows[index][tag] = value
    put(rows, buySellInd=usual)


def _fill_surplus(nets: Drafts, singles: Drafts) -> None:
    """Single trades that cancel each other exactly are offset, and the others are surplus."""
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


def fill_figures(nets: Drafts, singles: Drafts, setting: Setting) -> Drafts:
    """Gives the net trades. There is one more where the cash and the securities go the same way."""
    amount_is_free = len(nets) == 1 and "totAmnt" not in nets[0]
    _fill_sides(nets, singles)
    _attempt(nets, singles)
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
        price = scaled(clean, _units(row), row["totQty"], 6) if row["totQty"] else ZERO
        put([row], trdPrc=min(price, _LARGEST_PRICE))
    return nets
