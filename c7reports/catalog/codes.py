"""The valid values of the coded fields, each with its meaning."""

ACCOUNT_TYPES = {
    "A1": "clients' business",
    **{f"A{number}": "clients' business, on Eurex only" for number in range(2, 10)},
    "PP": "the member's own business",
}

# value: (what the text report prints, meaning)
ACTIONS = {
    "BIBL": ("BIBL", "a net trade was blocked for a buy-in"),
    "BIRL": ("BIRL", "a buy-in block was lifted"),
    "INS": ("INS", "Eurex Clearing entered a single trade by hand"),
    "DEL": ("DEL", "Eurex Clearing removed the trade by hand"),
    "BLOCK": ("BLCK", "put on hold"),
    "RELEASE": ("REL", "taken off hold"),
    "PARTIAL RELEASE": ("PREL", "a part was taken off hold"),
    "LINK": ("LINK", "a single trade was tied to others, to be netted with them"),
    "UNLINK": ("ULNK", "such a tie was undone"),
}
NET_TRADE_ACTIONS = ("BIBL", "BIRL", "BLOCK", "RELEASE", "PARTIAL RELEASE")
# What a trace and a page call each.
ACTION_EVENTS = {
    "BIBL": "blocked for a buy-in",
    "BIRL": "buy-in block lifted",
    "INS": "inserted",
    "DEL": "deleted",
    "BLOCK": "held",
    "RELEASE": "released",
    "PARTIAL RELEASE": "released in part",
    "LINK": "linked",
    "UNLINK": "unlinked",
}
EUREX_TRADE_TYPES = {
    "FORCED DELIVERY": ("FORC", "a delivery that Eurex imposed"),
    "EXERCISE": ("EXER", "the member exercised an option"),
    "ASSIGNMENT": ("ASGN", "an option was exercised against the member"),
    "ALLOCATION": ("ALLO", "the buyer's side of a future's delivery"),
    "NOTIFICATION": ("NOTI", "the seller's side of a future's delivery"),
}
CASH_MARKET_TRADE_TYPES = {
    "REGULAR": ("REG", "an ordinary order-book trade"),
    "OTC": ("OTC", "agreed off the exchange"),
    "LIS": ("LIS", "large in scale: a block trade"),
    "XETRA-ENLIGHT": ("XEEN", "agreed by request for quote"),
}

CASH_LOCATIONS = {
    "ANA": "ANZ, Australia",
    "BAR": "Barclays",
    "BBK": "Deutsche Bundesbank",
    "BNY": "BNY Mellon",
    "BOA": "Bank of America, New York",
    "BTM": "Bank of Tokyo-Mitsubishi",
    "CBL": "Clearstream, Luxembourg",
    "CIT": "Citibank",
    "CNY": "Citibank, New York",
    "DBL": "Deutsche Bank, London",
    "DBT": "Deutsche Bank Trust, New York",
    "EOC": "Euroclear",
    "ESC": "euroSIC",
    "HBY": "HSBC, New York",
    "HSB": "HSBC",
    "JPC": "JPMorgan Chase, New York",
    "JPG": "JPMorgan Chase, London",
    "RBN": "NatWest",
    "RBS": "Royal Bank of Scotland",
    "SMB": "Sumitomo Mitsui",
    "SNB": "Swiss National Bank",
    "UBS": "UBS",
}
CASH_RUNS = {
    "NTP": "the night run",
    **{f"DTP{number}": f"day run {number}" for number in range(1, 7)},
    "ADD1": "an extra run",
    "MISC": "outside the regular runs",
}
CASH_TYPES = {
    "450": "cost of a buy-in, paid",
    "451": "proceeds of a buy-in, received",
    "452": "cash in place of a delivery, received",
    "454": "cash in place of a delivery, paid",
    "456": "compensation for a dividend, received",
    "458": "compensation for a dividend, paid",
    "472": "cash left after shares offset each other, received",
    "474": "cash left after shares offset each other, paid",
    "490": "a delivery settled for another amount than instructed: the difference, received",
    "491": "a delivery settled for another amount than instructed: the difference, paid",
    "492": "a settlement amount given back, received",
    "493": "a settlement amount given back, paid",
    "494": "cash for a fraction of a security, received",
    "495": "cash for a fraction of a security, paid",
}
CASH_ADJUSTMENTS = ("490", "491", "492", "493", "494", "495")  # these make up for another settled amount
CORPORATE_ACTIONS = {
    "Y": "changed by an event other than income, such as a split",
    "I": "touched by an income event or its cancellation",
    "C": "made when an event was cancelled",
    "N": "no corporate action",
}
CURRENCIES = {
    "AUD": "Australian dollar",
    "CAD": "Canadian dollar",
    "CHF": "Swiss franc",
    "EUR": "euro",
    "GBP": "pound sterling",
    "JPY": "yen",
    "SEK": "Swedish krona",
    "USD": "US dollar",
    "DKK": "Danish krone",
    "CNY": "renminbi",
}
DELIVERY_STATUSES = {
    "FULLY SETTLED": "nothing of the delivery is left",
    "PARTIALLY SETTLED": "some of the delivery is left",
}
DEPOSITORIES = {
    "CBF": "Clearstream, Frankfurt",
    "CBL": "Clearstream, Luxembourg",
    "CCO": "Euroclear UK & Ireland",
    "SIS": "SIX SIS, Switzerland",
}
ENVIRONMENTS = {"P": "production", "S": "simulation"}
INFORMATION = {
    "NET DELIVERY INFORMATION": "from netted or aggregated trades",
    "GROSS DELIVERY INFORMATION": "from trades that settle one by one",
    "BUY-IN OR CASH SETTLED": "closed by a buy-in or by a payment in place of the delivery",
}
INITIATORS = {"STL-INS-DAT": "an instruction from the member", "EUREX": "Eurex staff"}
INSTRUMENT_TYPES = {
    "EQU": "share",
    "SUB": "subscription right",
    "XTF": "exchange-traded fund",
    "BON": "bond",
    "FUN": "fund",
    "ADR": "American depositary receipt",
    "GDR": "global depositary receipt",
}
METHODS = {
    "N": "net: purchases and sales offset each other",
    "A": "aggregate: purchases and sales are added up apart",
    "G": "gross: each trade stands alone",
}
RECORD_TYPES = {
    "SGL": "a single trade, as the market sent it",
    "NET": "a net trade, by method N or A",
    "GRS": "a net trade, by method G",
}
RELEASE_STATUSES = {"H": "on hold", "P": "partly released", "R": "released"}
SETTLEMENT_STATUSES = {
    "PARTIALLY SETTLED": "some of the trade is left",
    "SETTLED": "nothing of the trade is left",
    "BUY-IN SETTLED": "closed by a buy-in",
    "CASH SETTLED": "closed by a payment in place of the delivery",
}
# What a trace and a page call each.
SETTLEMENT_EVENTS = {
    "PARTIALLY SETTLED": "settled in part",
    "SETTLED": "settled",
    "BUY-IN SETTLED": "bought in",
    "CASH SETTLED": "settled in cash",
}
SIDES = {"B": "the member buys, and pays", "S": "the member sells, and is paid"}
SURPLUS = {"Y": "left over after netting", "N": "offset in netting"}
TRADE_STATUSES = {
    "BIBL": "blocked for a buy-in",
    "IBL": "blocked because its whole ISIN is",
    "BLCK": "blocked for another reason",
    "LATE": "due, and not fully settled",
    "PART": "partly settled, and not late",
    "PEND": "nothing settled yet, and not late",
}
TRADING_LOCATIONS = {
    "ECAG": "netted across Xetra and Frankfurt",
    "XETR": "Xetra",
    "XEUR": "Eurex",
    "XFRA": "Frankfurt",
}

# What a page shows in place of a code.
INITIATOR_LABELS = {"STL-INS-DAT": "member", "EUREX": "Eurex"}
RECORD_TYPE_LABELS = {"SGL": "single", "NET": "net", "GRS": "gross"}
RELEASE_LABELS = {"H": "on hold", "P": "part on hold", "R": "released"}
SIDE_LABELS = {"B": "purchase", "S": "sale"}
TRADE_STATUS_LABELS = {
    "BIBL": "buy-in",
    "IBL": "ISIN blocked",
    "BLCK": "blocked",
    "LATE": "late",
    "PART": "partly settled",
    "PEND": "pending",
}
YES_OR_NO = {"Y": "yes", "N": "no"}

# Values that later releases are known to have added. We have no manual for them, so rules pass over them.
LATER_CURRENCIES = {"NOK": "Norwegian krone"}
LATER_DEPOSITORIES = {
    "EOC": "Euroclear",
    "SIC": "Euroclear France",
    "NEC": "Euroclear Nederland",
    "CIK": "Euroclear Belgium",
    "MOT": "Euronext Securities Milan",
}
LATER_INFORMATION = dict.fromkeys(
    [
        "REPO NET DELIVERY INFORMATION",
        "REPO GROSS DELIVERY INFORMATION",
        "REPO OFFSET BLOCK INFORMATION",
        "REPO BUY-IN OR REPO CASH SETTLED",
    ],
    "from repo trades",
)
LATER_TRADE_TYPES = dict.fromkeys(["GC", "GCOP", "GCOV", "GCVA", "SP", "SPOP", "SPOV", "SPVA"], "a kind of repo trade")
LATER_TRADING_LOCATIONS = {"XERE": "Eurex Repo"}
# The codes of the fields that a repo's record may have in addition.
REPO_FIELDS = {"legNo": {"1": "front leg", "2": "term leg"}, "rpoTrdTyp": LATER_TRADE_TYPES}
INTRADAY_REPORTS = ("CI870", "CI871", "CI872", "TC800", "TC801", "TC802")
