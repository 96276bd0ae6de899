"""How messages name the venues and the depositories of the reports."""

from typing import NamedTuple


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


def short_account(account: str) -> str:
    """The main account, of one at Clearstream in Frankfurt."""
    return account[:4]


def wkn_of(isin: str | None) -> str | None:
    return isin[5:11] if isin and isin.startswith("DE000") else None
