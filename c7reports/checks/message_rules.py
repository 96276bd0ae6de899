"""Rules on SWIFT messages that need no clauses: the reader and the definitions are their test."""

from c7reports.model.rules import ERROR, WARNING, Rule
from c7reports.swift.faults import Flaw

MESSAGES = (
    "MT512",
    "MT518",
    "MT530",
    "MT536",
    "MT537",
    "MT541",
    "MT543",
    "MT544",
    "MT545",
    "MT546",
    "MT547",
    "MT548",
    "MT598",
    "PENA",
)


def _rule(id: str, level: str, meaning: str) -> Rule:
    return Rule(id, level, MESSAGES, "", meaning)


_FORMAT = _rule("message-format", ERROR, "A value of a message is too long, or not what its format asks for.")
_CHARACTERS = _rule(
    "character-set", WARNING, "A message has a character outside SWIFT's set, or one in a place where it may not stand."
)
RULES = {
    Flaw.BROKEN: _rule(
        "malformed-message",
        ERROR,
        "A message is cut off, wrongly nested or past a limit, or its file lacks the header or the trailer.",
    ),
    Flaw.UNDEFINED: _rule(
        "unknown-message", ERROR, "We do not define this type or form of message, so it was not checked."
    ),
    Flaw.BAD_VALUE: _FORMAT,
    Flaw.BAD_TEXT: _FORMAT,
    Flaw.INCOMPLETE: _rule(
        "incomplete-message",
        ERROR,
        "A message lacks what it cannot be used without, such as its reference, a quantity or a direction.",
    ),
    Flaw.ABSENT: _rule("absent-message-field", WARNING, "Another mandatory field or sequence of a message is absent."),
    Flaw.UNKNOWN_PART: _rule(
        "unknown-message-field",
        WARNING,
        "A field, qualifier, label or sequence that the message's definition lacks. Its data is kept.",
    ),
    Flaw.UNKNOWN_CODE: _rule("unknown-message-code", WARNING, "A code that the message's definition lacks."),
    Flaw.ORDER: _rule("message-order", WARNING, "A field or sequence of a message is out of its place."),
    Flaw.REPEAT: _rule(
        "repeated-message-field",
        WARNING,
        "A field or a party stands twice. The last counts, and a column that starts with earlier_ keeps the other.",
    ),
    Flaw.CHARACTERS: _CHARACTERS,
    Flaw.ENCODING: _CHARACTERS,
    Flaw.LAX: _rule("lax-message", WARNING, "A misprint that reads well, such as one slash for two."),
    Flaw.STRAY: _rule("stray-text", WARNING, "Text between messages, or a sequence, that gives no row."),
    Flaw.REFUSED: _rule("refused-message", WARNING, "The network refused the message, so it was never delivered."),
    Flaw.DUPLICATE: _rule("duplicate-message", WARNING, "A message has come before."),
    Flaw.CONFLICT: _rule("conflicting-messages", ERROR, "Two messages of one sender share a reference, and differ."),
    Flaw.MISSING_PAGE: _rule("missing-page", ERROR, "A page of a statement is in none of the files."),
    Flaw.PAGE_CONFLICT: _rule(
        "conflicting-pages", ERROR, "A statement has a page twice with different text, or a page after its last."
    ),
    Flaw.COUNT: _rule("trailer-count", ERROR, "The count in a file's trailer is not that of its messages."),
    Flaw.SUM: _rule("trailer-sum", ERROR, "A sum in a file's trailer is not that of its messages."),
    Flaw.NET_SUM: Rule(
        "penalty-sum", WARNING, ("PENA",), "", "A penalty is not the sum of its days, or a net amount of its penalties."
    ),
    Flaw.LOOSE_END: Rule("penalty-continued", WARNING, ("PENA",), "", "A penalty continues one that no page has."),
    Flaw.FOREIGN_TRAILER: _rule(
        "trailer-reference", ERROR, "Field 20 of a file's trailer is not that of its header, so it ends another file."
    ),
}
