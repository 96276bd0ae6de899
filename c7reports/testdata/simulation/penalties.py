"""The depository's statements of penalties for the simulated fails: daily, amending and monthly."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import ROUND_HALF_UP, Decimal

from c7reports.catalog.messages import clearing_house
from c7reports.catalog.messages.penalties import NO_ACCOUNT, PENA, with_net_amounts
from c7reports.catalog.penalty_timetable import Month, timetable_of
from c7reports.model.fields import Row
from c7reports.model.market import next_business_day, smallest_amount
from c7reports.model.values import EXACT
from c7reports.testdata.simulation.messages import MEMBER_BIC, is_at_the_depository, pending_row, statement_pages
from c7reports.testdata.simulation.rows import amount_of
from c7reports.testdata.simulation.trades import Day, Delivery

Files = dict[str, Iterator[str]]  # the messages of each, by its path
_PARTIES = {"party": MEMBER_BIC, "party_role": "CSDP", "counterparty": clearing_house.BIC, "counterparty_role": "CCPA"}
_RATES = {"EQU": ("LISH", Decimal("0.01")), "BON": ("CBON", Decimal("0.002"))}  # in per cent
_OTHER_RATE = "OTHR", Decimal("0.005")
_OF_THE_DELIVERY = (
    *("processor_ref", "direction", "payment", "transaction_type", "activity", "settlement_date", "account", "isin"),
    *("quantity_type", "quantity", "settlement_status", "reasons"),
)
_DAILY, _AMENDING, _MONTHLY = "801", "802", "803"  # the statements' numbers


def _priced(row: Row, price: Decimal) -> Row:
    """Return a penalty with a price, and with the amount that follows from it."""
    product = EXACT.multiply(EXACT.multiply(row["quantity"], price), row["rate"])
    unit = smallest_amount(row["currency"])
    amount = product.scaleb(-4 if row["price_type"] == "PRCT" else -2, EXACT).quantize(unit, ROUND_HALF_UP, EXACT)
    amount = EXACT.minus(amount) if row["penalty_ref"].startswith("F") else amount
    return row | {"price": price, "amount": amount, "securities_part": amount}


def _penalty(day: Day, delivery: Delivery, number: int) -> Row:
    """Return a fail's penalty. We pay if we sell or hold it, and its trades' price stands for the day's."""
    keys, pending = delivery.parts[0].trade.keys, pending_row(day, delivery)
    is_bond, reference = keys["instTypCod"] == "BON", f"{day.date:%y%m%d}{number:09}"
    rate_type, rate = _RATES.get(keys["instTypCod"], _OTHER_RATE)
    cents = sum(part.amount_left for part in delivery.parts) * (100 if is_bond else 1) // delivery.quantity_left
    row = {column: pending[column] for column in _OF_THE_DELIVERY} | _PARTIES
    row |= {"list_type": "FWIS", "penalty_date": day.date, "charged_date": day.date, "days": 1}
    row |= {"penalty_type": "SEFP", "method": "SECU", "penalty_status": "ACTV", "currency": keys["settlCurrency"]}
    row |= {"common_penalty_ref": reference, "rate": rate, "rate_type": rate_type}
    row["penalty_ref"] = ("F" if delivery.side == "S" or delivery.on_hold else "N") + reference
    row |= {"price_type": "PRCT"} if is_bond else {"price_type": "ACTU", "price_currency": keys["settlCurrency"]}
    return _priced(row, amount_of(cents))


def _pages(day: date, rows: list[Row], series: str, frequency: str = "DAIL") -> Iterator[str]:
    values = {"frequency": frequency, "main_account": NO_ACCOUNT}
    return statement_pages(PENA, Day(day), rows, ["statement_date"], series, values)


class PenaltyFiles:
    """Writes each day's penalties, and keeps what the end of their month needs."""

    def __init__(self) -> None:
        self._last_day: date | None = None
        self._amended: Row | None = None  # the month's first penalty, at a corrected price
        self._nets: defaultdict[str, Decimal] = defaultdict(Decimal)

    def _count(self, currency: str, amount: Decimal) -> None:
        self._nets[currency] = EXACT.add(self._nets[currency], amount)

    def files_of(self, day: Day) -> Files:
        files = {} if Month.of(day.date).holds(self._last_day) else self.close_month()
        failing = [each for each in day.pending if is_at_the_depository(each) and each.due <= day.date]
        rows = [_penalty(day, each, number) for number, each in enumerate(failing, 1)]
        for row in rows:
            self._count(row["currency"], row["amount"])
        if rows and not self._amended:
            self._amended = _priced(rows[0], EXACT.add(rows[0]["price"], 1)) | {"list_type": "FWAM"}
            self._count(rows[0]["currency"], EXACT.subtract(self._amended["amount"], rows[0]["amount"]))
        self._last_day, rows = day.date, with_net_amounts(sorted(rows, key=lambda row: row["currency"]))
        return files | {f"penalties/PENA-{day.date:%Y%m%d}.fin": _pages(day.date, rows, _DAILY)}

    def close_month(self) -> Files:
        """Return the amendment and the monthly statement for the days so far."""
        if not self._last_day:
            return {}
        month, files = Month.of(self._last_day), Files()
        if self._amended:
            day, rows = next_business_day(self._last_day), with_net_amounts([self._amended])
            files[f"penalties/PENA-{month}-amended.fin"] = _pages(day, rows, _AMENDING)
        dates = timetable_of(month)
        about = {"list_type": "CURR", "period_from": month.days[0], "period_to": month.days[-1], **_PARTIES}
        sums = [
            about
            | {"payment_date": dates.pay_on, "net_amount": net, "global_amount": net}
            | dict.fromkeys(["list_currency", "net_currency", "global_currency"], currency)
            for currency, net in sorted(self._nets.items())
        ]
        files[f"penalties/PENA-{month}-monthly.fin"] = _pages(dates.report_on, sums, _MONTHLY, "MNTH")
        self._last_day, self._amended = None, None
        self._nets.clear()
        return files
