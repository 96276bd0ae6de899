"""What the codes of messages mean, and how messages name venues and depositories. The lists of codes are open."""

from typing import NamedTuple

SETTLEMENT_STATUSES = {"PEND": "pending, and can still settle on time", "PENF": "failing: it cannot settle on time"}
MATCHING_STATUSES = {"MACH": "matched with the other side's instruction", "NMAT": "not matched"}
PROCESSING_STATUSES = {
    "CAND": "cancelled",
    "CANP": "its cancellation is pending",
    "CPRC": "its cancellation was requested",
    "PPRC": "being processed",
    "REJT": "rejected",
    "PACK": "accepted",
}
REQUEST_STATUSES = {"PACK": "accepted", "REJT": "rejected", "DEND": "denied"}
REASONS = {
    "LACK": "we lack securities",
    "CLAC": "they lack securities",
    "MONY": "we lack cash",
    "CMON": "they lack cash",
    "PREA": "our instruction is on hold",
    "PRCY": "their instruction is on hold",
    "BOTH": "both instructions are on hold",
    "PREL": "released in part",
    "CSDH": "held by the depository",
    "CVAL": "held for the depository's validation",
    "PRSY": "held by the system",
    "CDLR": "conditional, and not yet released",
    "FUTU": "not yet due, or waiting for a cycle",
    "CYCL": "overdue, and waiting for a cycle",
    "LATE": "it missed the deadline",
    "PART": "settling in parts",
    "LINK": "a linked instruction is pending",
    "INBC": "its pool is incomplete",
    "NCON": "reserved, and not confirmed",
    "SBLO": "the ISIN is blocked",
    "BLOC": "the account is blocked",
    "NARR": "see the text",
    "CMIS": "there is no counter-instruction",
    "CPCA": "they cancelled",
    "DTRA": "they do not know the trade",
    "PODU": "it may be a duplicate",
    "DDAT": "the sides differ in the settlement date",
    "DTRD": "the sides differ in the trade date",
    "DMON": "the sides differ in the amount",
    "NCRR": "the sides differ in the currency",
    "DQUA": "the sides differ in the quantity",
    "DSEC": "the sides differ in the security",
    "DDEA": "the sides differ in the price",
    "DELN": "the sides differ in the direction",
    "FRAP": "the sides differ in the payment",
    "IEXE": "the sides differ in the buyer or seller",
    "IIND": "the sides differ in the common reference",
    "SAFE": "the sides differ in the account",
    "TTCO": "the sides differ in the opt-out, or in cum and ex",
    "DEPT": "the sides differ in the place of settlement",
    "ICUS": "the sides differ in the custodian",
    "ICAG": "the sides differ in the agent",
    "CANI": "cancelled by us",
    "CANS": "cancelled by the system",
    "CTHP": "cancelled by a third party",
    "PPRC": "the cancellation is in progress",
    "CSUB": "cancelled by the agent",
    "CANT": "cancelled by a transformation",
    "CANZ": "cancelled by a split",
    "CORP": "cancelled by a corporate action",
    "EXPI": "expired",
    "SCEX": "the security is no longer eligible",
    "CONF": "waiting for their consent",
    "DCAN": "the cancellation was requested before",
    "DSET": "it has settled already",
}
ACTIONS = {
    "hold": "hold a sale back from settlement",
    "release": "release a sale that is on hold",
    "gross": "settle the trade on its own",
    "net": "net the trade",
    "link": "link a sale to one purchase",
    "unlink": "remove that link",
    "auto_link": "link all trades that share a reference",
    "auto_unlink": "remove that link",
}


class Venue(NamedTuple):
    place_code: str
    exchange: str | None  # its number
    originator: str  # its account at the depository


VENUES = {
    "XETR": Venue("EDE", "194", "7501"),
    "XFRA": Venue("EDF", "130", "7540"),
    "ECAG": Venue("EDN", "096", "7521"),
    "XEUR": Venue("EDT", "185", "7500"),
    "XERE": Venue("ERE", None, "7501"),
    "XETI": Venue("EDJ", "558", "7501"),
}
FRANKFURT = "CBF"
DEPOSITORIES = {
    FRANKFURT: "DAKVDEFFDOM",
    "CCO": "CRSTGB22XXX",
    "CBL": "CEDELULLXXX",
    "SIS": "INSECHZZXXX",
    "EOC": "MGTCBEBEXXX",
}


def code_of(value: str | None) -> str | None:
    """Return a code without its issuer, so that DAKV/DELT is DELT."""
    return value and value.rpartition("/")[2]


def short_account(account: str) -> str:
    """Return the main account, which is the first four digits of an account at Clearstream in Frankfurt."""
    return account[:4]


def wkn_of(isin: str | None) -> str | None:
    return isin[5:11] if isin and isin.startswith("DE000") else None


def reason_codes(reasons: str | None) -> list[str]:
    """Return the codes in a row's reasons, so that "PENF//LACK PENF//LINK" gives LACK and LINK."""
    return list(dict.fromkeys(each.rpartition("/")[2] for each in (reasons or "").split()))


def reasons_in_words(reasons: str | None) -> str | None:
    """Put a row's reasons into words. A code that we do not know stays as it is."""
    return ", ".join(REASONS.get(code, code) for code in reason_codes(reasons)) or None
