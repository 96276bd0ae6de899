"""The columns of messages' rows. A name means the same in every message."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from c7reports.catalog import fields as f
from c7reports.catalog.messages import codes
from c7reports.model import messages
from c7reports.model.definitions import Definition
from c7reports.model.fields import Field, FieldRole, Identifies, Row
from c7reports.model.rows import flat_definition
from c7reports.model.values import (
    BOOLEAN,
    DATE,
    EXACT,
    NO_AMOUNT,
    TIME,
    AnyAmount,
    Integer,
    Number,
    Text,
    ValueType,
    WholeSeconds,
)
from c7reports.model.views import ListView, PageView, RowSums

TEXT, SECONDS, COUNT = Text(None), WholeSeconds(), Integer(9)
FIGURE = Number(27, 13, loose=True)  # any 15d
AMOUNT = AnyAmount(18, 4, negative=True, loose=True)  # no currency has more decimals
MONEY = Number(16, 2, negative=True)


def _column(tag: str, kind: ValueType, title: str, meaning: str, values: Any = None, **rest: Any) -> Field:
    return Field(tag, kind, meaning, values or {}, title=title, **rest)


def _text(tag: str, title: str, meaning: str, values: Any = None) -> Field:
    return _column(tag, TEXT, title, meaning, values)


def _reference(tag: str, title: str, meaning: str) -> Field:
    return _column(tag, TEXT, title, meaning, identifies=Identifies.REFERENCE)


_COLUMNS = [
    # The envelope and the statement.
    _text("message_type", "Message", "The number of the message type, such as 536."),
    _text("sender", "Sender", "The sender's BIC."),
    _text("receiver", "Receiver", "The receiver's BIC."),
    _column("possible_duplicate", BOOLEAN, "Marked as duplicate", "It is marked so, but no original came before it."),
    _column("page", COUNT, "Page", "The page of the statement."),
    _text("continuation", "Pages", "MORE if a page follows, and otherwise LAST or ONLY."),
    _text("statement_number", "Statement", "The time slot or run of the day."),
    _reference("message_ref", "Message reference", "The sender's reference of the message."),
    _text("function", "Function", "NEWM for a new message, CANC to withdraw one, RVSL to reverse a settlement."),
    _column("prepared_date", DATE, "Prepared on", "When the message was made."),
    _column("prepared_time", SECONDS, "Prepared at", "When the message was made, in the sender's time."),
    _column("period_from", DATE, "From", "The first day that the statement covers."),
    _column("period_to", DATE, "To", "The last day that the statement covers."),
    _column("statement_date", DATE, "As of", "The day that the statement shows."),
    _text("frequency", "Frequency", "DAIL for daily, INDA for intraday, ADHO on request."),
    _text("update_type", "Extent", "COMP if the statement is complete, DELT if it has only what is new."),
    _text("main_account", "Main account", "The account that the statement is for."),
    _column("account", TEXT, "Account", "The member's own account.", role=FieldRole.ACCOUNT),
    # The file's header and trailer.
    _text("file_account", "File's account", "The account that sends the file, or 9999 in a report."),
    _column("file_date", DATE, "File's day", "The business day of the file."),
    _text("transfer_number", "Transfer", "The file's number within the day."),
    _text("transfer_kind", "Kind of file", "001 for instructions, 010 for technical and 011 for business feedback."),
    _text("feedback", "Feedback", "What a technical feedback says of the file."),
    _text("report", "Report", "The code of the clearing house's report."),
    _text("created_at", "Created", "When the file was made, as ISO text."),
    _column("count", COUNT, "Messages", "The trailer's count of messages."),
    _column("total_quantity", FIGURE, "Total quantity", "The trailer's sum of all quantities."),
    _column("total_amount", MONEY, "Total amount", "The trailer's sum of all amounts, whatever their currency."),
    # References.
    _reference("pool_ref", "Pool", "The set of instructions that settles all or none."),
    _text("pool_ref_owner", "Pool's owner", "The BIC of whoever gave pool_ref."),
    _reference("previous_ref", "Previous message", "The message that this one changes, withdraws or reverses."),
    _reference("previous_statement_ref", "Previous statement", "The statement that this one withdraws or follows."),
    _reference("request_ref", "Request", "The request that the statement answers."),
    _reference("related_ref", "Instruction", "The reference of the instruction that this is about."),
    _text("related_ref_owner", "Instructed by", "The BIC of whoever gave related_ref."),
    _reference("trade_ref", "Depository reference", "The sender's reference of this leg."),
    _reference("common_ref", "Common reference", "A reference that both sides share."),
    _reference("corporate_action_ref", "Corporate action", "The reference of the corporate action."),
    _reference("infrastructure_ref", "T2S reference", "The settlement platform's reference of this leg."),
    _reference("processor_ref", "Processor reference", "The reference of whoever instructed the platform."),
    _text("processor_ref_owner", "Processor", "The BIC of whoever gave processor_ref."),
    _reference("counterparty_infrastructure_ref", "Their T2S reference", "The platform's reference of the other leg."),
    _reference("counterparty_ref", "Their reference", "The depository's reference of the other leg."),
    _reference("trade_number", "Trade", "The trade's number, in seven digits."),
    _reference("order_number", "Order", "The order's number."),
    _reference("order_ref", "Order reference", "The order as the note names it."),
    _reference("member_order_number", "Own order", "The member's own number of the order."),
    _reference("net_order_number", "Net order", "The order number of the net trade."),
    _reference("net_ref", "Net trade's message", "The message_ref of the net trade."),
    _reference("net_trade_number", "Net trade", "The number of the net trade."),
    _reference("cash_ref", "Cash reference", "The reference of the payment."),
    _reference("settlement_id", "Settlement", "The id of this settlement or part."),
    _reference("delivery_ref", "Delivery", "The delivery's reference, or a word for why there is none."),
    _reference("link_ref", "Link", "For link, the purchase's venue, trade date and number; for auto_link, any id."),
    _reference("tvtic", "Transaction code", "The venue's transaction code under MiFID II."),
    # The security.
    _column("isin", TEXT, "ISIN", "The security.", role=FieldRole.INSTRUMENT, identifies=Identifies.SECURITY),
    _column("instrument_name", TEXT, "Name", "The security's name.", identifies=Identifies.NAME),
    _text("serial_isin", "Serial ISIN", "The ISIN of the series."),
    _text("wkn", "WKN", "The German number of the security."),
    _text("instrument_type", "Kind of security", "Such as STOCK or BOND."),
    _text("security_type", "Kind of security", "Such as SHS for a share. A bond is BON or FMT."),
    _text("custody_type", "Custody", "How the security is kept."),
    _text("quotation", "Quotation", "1 per unit, 2 in percent, 3 per mille."),
    _column("interest_rate", FIGURE, "Coupon", "The bond's rate in percent."),
    _text("coupon_date", "Coupon dates", "A code such as 01.01.G for yearly. It is no date."),
    _text("factor_type", "Kind of factor", "PF for a pool factor, FS for a funding debenture, IK for an index."),
    _column("factor", FIGURE, "Factor", "The factor that scales the bond's value."),
    # Figures.
    _text("quantity_type", "Counted in", "UNIT for units, FAMT for a face amount, AMOR for an amortised one."),
    _column("quantity", FIGURE, "Quantity", "What settles, settled, was traded or is instructed."),
    _column("released_quantity", FIGURE, "Released", "The part of the quantity that is not on hold."),
    _column("previous_quantity", FIGURE, "Settled before", "What settled in earlier parts."),
    _column("remaining_quantity", FIGURE, "Remaining", "What is left after this part."),
    _column("currency", TEXT, "Currency", "The currency of the amount.", role=FieldRole.CURRENCY),
    _column(
        "amount",
        AMOUNT,
        "Amount",
        "The cash. It is negative only where it moves the same way as the securities, or is a penalty that we pay.",
    ),
    _column("previous_amount", AMOUNT, "Paid before", "What was paid in earlier parts."),
    _column("remaining_amount", AMOUNT, "Left to pay", "What is left after this part."),
    _text("price_type", "Kind of price", "PRCT for percent, ACTU for an amount per unit."),
    _text("price_currency", "Price's currency", "The currency in which it was traded."),
    _column("price", FIGURE, "Price", "The price, without interest. For a net trade it is the average."),
    _text("market_currency", "Value's currency", "The currency of market_value."),
    _column("market_value", MONEY, "Market value", "The trade's value without interest."),
    _column("interest_days", COUNT, "Days of interest", "The days for which interest has accrued."),
    _text("interest_currency", "Interest's currency", "The currency of accrued_interest."),
    _column("accrued_interest", MONEY, "Accrued interest", "The interest that is part of the amount."),
    _column("fee", MONEY, "Fee", "The broker's fee."),
    _column("exchange_rate", FIGURE, "Exchange rate", "The trading currency times this is euros."),
    # What kind of business.
    replace(f.buySellInd, tag="side", heading="", closed=False),
    _text("direction", "Direction", "RECE where the member receives securities, DELI where it delivers."),
    _text("payment", "Payment", "APMT against payment, FREE without."),
    _text("activity", "Activity", "SETT for a settlement, CLAI for a claim, CORP for a corporate action."),
    _text("transaction_type", "Transaction", "TRAD for a trade. DAKV/REVL marks a reversal."),
    _text("movement", "Movement", "REVE where the posting is a reversal."),
    _text("event_type", "Event", "The kind of corporate action."),
    _text("conditions", "Conditions", "Codes such as PART, where parts may settle."),
    _text("partial", "Part", "PAIN for a part with more to come, PARC for the last part."),
    _text("priority", "Priority", "From 0001, the highest, to 0004."),
    _text("record_type", "Record", "Whether it is a net or a single trade, a purchase or a sale."),
    _column("reversal", BOOLEAN, "Reversal", "Whether it takes back an earlier trade."),
    _text("account_type", "Account type", "A1 for an agent's business, PP or P1 for its own."),
    _text("capacity", "Capacity", "PRIN for the member's own business, AGEN for an agent's."),
    _column("on_exchange", BOOLEAN, "On exchange", "Whether it was traded on the exchange."),
    _column("auto_release", BOOLEAN, "Released at once", "Whether it is released for delivery automatically."),
    _column("ccp", BOOLEAN, "Cleared", "Whether the clearing house clears it."),
    _text("value_type", "Value type", "FZ against payment, FI international."),
    _text("trade_kind", "Kind of trade", "NETT or GROS, or how a derivative led to it."),
    _text("processing", "Processing", "S netted, G gross."),
    _text("trade_suffix", "Suffix", "The suffix of a Xetra trade's number."),
    _text("trade_type", "Trade type", "X on the exchange, O off it."),
    _text("origin", "Origin", "T for a trade, D for a derivative's delivery."),
    _text("corporate_action", "Corporate action", "N where none touched the trade."),
    _text("order_netting", "Order netting", "N none, O per order."),
    _text("contract_type", "Contract", "S spot, R repo, or a kind of loan."),
    _text("gc_pooling", "GC Pooling", "Y or N."),
    _text("leg", "Leg", "1 for the front leg of a repo, 2 for the term leg."),
    _text("environment", "Environment", "P for production, T for test."),
    _text("action", "Action", "What the instruction asks for.", codes.ACTIONS),
    _text("channel", "Channel", "file or swift."),
    # Places and parties.
    _text("venue", "Venue", "The MIC of the place of trade."),
    _text("segment", "Segment", "The MIC of the venue's segment."),
    _text("place_code", "Place", "The clearing house's own code of the venue."),
    _text("exchange", "Exchange", "The exchange's number: 194 is Xetra, and 130 is Frankfurt."),
    _text("origin_exchange", "Traded at", "The number of the exchange where it was traded."),
    _text("entry_exchange", "Entered at", "The number of the exchange where it was entered."),
    _text("originator", "Originator", "The venue's account at the depository."),
    _text("instructor", "Instructed by", "The first four digits of the sender's account."),
    _text("clearing_place", "Clearing house", "The BIC of the central counterparty."),
    _text("settlement_location", "Depository", "Such as CBF."),
    _text("place_of_settlement", "Place of settlement", "The depository's BIC."),
    _text("delivering_agent", "Deliverer", "The participant that delivers."),
    _text("delivering_account", "Deliverer's account", "The account that delivers."),
    _text("receiving_agent", "Recipient", "The participant that receives."),
    _text("receiving_account", "Recipient's account", "The account that receives."),
    _text("seller", "Seller", "The party that sells."),
    _text("seller_account", "Seller's account", "The seller's account."),
    _text("buyer", "Buyer", "The party that buys."),
    _text("buyer_account", "Buyer's account", "The buyer's account."),
    _text("counterparty_account", "Their account", "The first four digits of the other side's account."),
    _text("clearing_account", "Clearer's account", "The first four digits of the clearing member's account."),
    _text("recipient_account", "Own account", "The first four digits of the settlement account."),
    _text("ccp_account", "Clearing house's account", "The clearing house's account at the depository."),
    _text("cash_account", "Cash account", "The cash account on the settlement platform."),
    _text("agent_role", "Agent's role", "REAG or DEAG."),
    _text("agent", "Agent", "The BIC of the member's agent."),
    _text("agent_account", "Agent's account", "The whole settlement account."),
    _column("clearing_member", TEXT, "Clearing member", "The clearing member.", identifies=Identifies.MEMBER),
    _column("trading_member", TEXT, "Trading member", "The trading member.", identifies=Identifies.MEMBER),
    _text("trader", "Trader", "The trader's id."),
    # Dates.
    _column("trade_date", DATE, "Trade date", "When it was traded."),
    _column("trade_time", SECONDS, "Trade time", "When it was traded."),
    _column("entry_time", SECONDS, "Entered at", "When it was entered, in Frankfurt's time."),
    _text("executed_at", "Executed", "When it was executed, as ISO text in UTC."),
    _column("price_date", DATE, "Price date", "The trade date, in an older field."),
    _column("input_date", DATE, "Input date", "The trade date, among the labels."),
    _column("settlement_date", DATE, "Due", "When it should settle."),
    _column("settlement_time", SECONDS, "Due at", "When it should settle."),
    _column("settled_date", DATE, "Settled on", "When it settled."),
    _column("settled_time", SECONDS, "Settled at", "When it settled, in the sender's time."),
    _column("statement_time", SECONDS, "As of time", "The moment that the statement shows."),
    _column("days_late", COUNT, "Days late", "How many days it is overdue."),
    # Statuses and text.
    _text("processing_status", "Processing", "What became of the instruction.", codes.PROCESSING_STATUSES),
    _text("matching_status", "Matching", "Whether the two sides' instructions match.", codes.MATCHING_STATUSES),
    _column(
        "settlement_status",
        TEXT,
        "Status",
        "Whether it can still settle on time.",
        codes.SETTLEMENT_STATUSES,
        labels={"PEND": "pending", "PENF": "failing"},
    ),
    _text("cancellation_status", "Cancellation", "The answer to a request to cancel.", codes.REQUEST_STATUSES),
    _text("modification_status", "Change", "The answer to a request to change.", codes.REQUEST_STATUSES),
    _text("reasons", "Reasons", "Each status with its reason, such as PENF//LACK.", codes.REASONS),
    _text("reason_text", "Reason's text", "What the sender says of the reasons."),
    _text("status", "Status", "Where it stands with the clearing house."),
    _text("customer_status", "Client's status", "Where it stands between the clearing member and its client."),
    _text("match_status", "Matching", "MACH matched, NMAT not matched, CANC cancelled."),
    _text("cash_pending", "Cash pending", "Y where the cash has yet to move."),
    _text("error_code", "Error", "Why it was rejected. CC1025I only says that it is queued, so do not send it again."),
    _text("error_text", "Error's text", "The clearing house's words for the error."),
    *(
        _column(tag, TEXT, title, "Free text.", identifies=Identifies.FREE_TEXT)
        for tag, title in [
            ("narrative", "Text"),
            ("declaration", "Declaration"),
            ("free_text", "Text"),
            ("text", "Text"),
        ]
    ),
]
COLUMNS = {each.tag: each for each in _COLUMNS}
IN_CENTS = replace(COLUMNS["amount"], format=MONEY)
IN_HUNDREDTHS = replace(COLUMNS["trade_time"], format=TIME)


def _cash(row: Row) -> tuple[Decimal | None, ...]:
    """Return the cash received, paid and net. A negative, cancelled or reversed amount counts inversely."""
    if (side := row.get("side")) is None:
        return None, None, None
    amount = row.get("amount") or NO_AMOUNT
    is_taken_back = row.get("reversal") or (row.get("function") or "")[:4] in ("CANC", "RVSL")
    net = amount if (side == "S") != bool(is_taken_back) else EXACT.minus(amount)
    return max(net, NO_AMOUNT), max(EXACT.minus(net), NO_AMOUNT), net


def _kind(row: Row) -> str:
    """Return the heading under which a row is summed. Kinds that report the same business must not be added up.

    Net trades repeat the single trades, and confirmations repeat a statement's postings.
    """
    number, kind = row["message_type"], row.get("record_type") or ""
    if number in ("544", "545", "546", "547"):
        return "confirmations"
    if number in ("537", "548") and not row.get("report"):  # each shows again what was still pending
        day, run = row.get("statement_date") or row.get("prepared_date"), row.get("statement_number")
        return " ".join(filter(None, [f"MT{number}", day and f"of {day}", run and f"no. {run}"]))
    is_net = kind == "NETT" or (kind[:1] in "48" and kind[2:] == "2")
    return " ".join(filter(None, [row.get("report") or f"MT{number}", kind and ("net" if is_net else "single")]))


def rows_of(
    code: str,
    name: str,
    contents: Iterable[Iterable[messages.Tag | messages.Sequence]],
    shown: str,
    last: Sequence[str] = (),
    own: Sequence[Field] = (),
    sums: RowSums | None = None,
) -> Definition:
    """Define the messages' table: the columns in order, with those of `last` at the end. `own` replace usual fields."""
    known = COLUMNS | {each.tag: each for each in own}
    read = (column for content in contents for column in messages.Sequence("", content).columns)
    names = dict.fromkeys(
        [messages.MESSAGE_TYPE, *(column for column in read if column[0] != "_" and column not in last), *last]
    )
    first = [known[column] for column in shown.split()]
    if not sums and "side" in names:
        sums = RowSums(("In", "Out", "Net"), _cash, "row", kind_of=_kind)
    dated = [known["statement_date"]] if "statement_date" in names and "statement_date" not in shown else []
    alarms = ("PENF", "NMAT", "REJT", "LATE", "BIBL")
    page = PageView(first_columns=[*first[:1], *dated, *first[1:]], sums=sums, alarms=alarms, code_lists=["reasons"])
    return flat_definition(code, name, (), [known[column] for column in names], list=ListView(first), page=page)
