"""Rules on files, structure and formats. They need no clauses: the reader and the definition are their test."""

from c7reports.checks.rule import ERROR, WARNING, Rule

MALFORMED = Rule(
    "malformed-xml",
    ERROR,
    None,
    "2.2.4",
    "The file is empty, cut off, not XML, no C7 SCS report, a damaged or encrypted archive, or past a limit.",
)
UNEXPECTED = Rule(
    "unexpected-element",
    ERROR,
    None,
    "2.2.2, 3.3",
    "An element or text stands where the tree has no place for it, or comes too often.",
)
MISSING_GROUP = Rule(
    "missing-group",
    ERROR,
    None,
    "3.3",
    "The header or a key group is absent, or a group has too few groups or records.",
)
ELEMENT_ORDER = Rule("element-order", ERROR, None, "2.2.4.2", "A field is out of its sequence.")
MISSING_FIELD = Rule(
    "missing-field",
    ERROR,
    None,
    "3.4",
    "A mandatory field is absent; an empty one is fine. In the later namespace this is a warning, reported once "
    "with its count.",
)
BAD_FORMAT = Rule(
    "bad-format",
    ERROR,
    None,
    "2.2.4.3, 5.1",
    "A value is too long, or is not the number, date or time that its format asks for.",
)
UNKNOWN_FIELD = Rule(
    "unknown-field",
    WARNING,
    None,
    "4",
    "A field that the layout lacks, perhaps from a later release. It is reported once with its count, and its "
    "data is kept.",
)
UNKNOWN_VALUE = Rule(
    "unknown-value",
    WARNING,
    None,
    "6",
    "A code that the layout lacks, reported once with its count. For buySellInd, buySellIndDlvId, surplusFlg and "
    "envText each is an error.",
)
LAX_FORM = Rule(
    "lax-form",
    ERROR,
    None,
    "2.2.4.3",
    "Only with --strict: a form that reads well but that the XSD refuses, such as text padded past its length or "
    "a field in another namespace.",
)
XSD = Rule("xsd", ERROR, None, "", "Only with --xsd: the file breaks the schema that was given.")
WRONG_DATE = Rule("wrong-date", ERROR, None, "6.63", "Only with --date: the report is about another business day.")
WRONG_ENV = Rule("wrong-env", ERROR, None, "6.29", "Only with --env: the report comes from the other environment.")
WRONG_MEMBER = Rule(
    "wrong-member", ERROR, None, "6.39", "Only with --member: the header names another member, or none."
)
MISSING_REPORT = Rule("missing-report", ERROR, None, "2.4", "Only with --expect: no file holds this report.")
