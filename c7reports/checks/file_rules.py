"""Rules on files, structure, formats and totals. They need no clauses: the reader and the definition are their test."""

from c7reports.model.rules import ERROR, WARNING, Rule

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
    "A code that the layout lacks, reported once with its count. In a field to which no release can add a value, "
    "such as a trade's side, each is an error.",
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
MISSING_REPORT = Rule(
    "missing-report",
    ERROR,
    None,
    "2.4",
    "Only with --expect: no file holds this report. With --day, that is checked for each day and recipient.",
)
INCOMPLETE_DAY = Rule(
    "incomplete-day",
    WARNING,
    None,
    "2.4",
    "Only with --expect and without --day: a recipient has this report on other days, but lacks it on this one.",
)
CONFLICT = Rule(
    "conflicting-copies",
    WARNING,
    None,
    "",
    "Two different files with the same run date claim to be the same report of the same day.",
)
FILE_NAME = Rule(
    "file-name",
    WARNING,
    None,
    "",
    "A file has a name in Eurex's form, and its content has another code, recipient or day.",
)
TOTAL_MISMATCH = Rule(
    "total-mismatch",
    ERROR,
    lambda definition: any(slot.sum for slot in definition.slots.values()),
    "6.80-6.105",
    "A total is neither the sum of its records nor the sum of the totals one level down.",
)


RULES = (
    MALFORMED,
    UNEXPECTED,
    MISSING_GROUP,
    ELEMENT_ORDER,
    MISSING_FIELD,
    BAD_FORMAT,
    UNKNOWN_FIELD,
    UNKNOWN_VALUE,
    LAX_FORM,
    XSD,
    WRONG_DATE,
    WRONG_ENV,
    WRONG_MEMBER,
    MISSING_REPORT,
    INCOMPLETE_DAY,
    CONFLICT,
    FILE_NAME,
)
