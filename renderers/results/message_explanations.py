"""What `explain` says of SWIFT messages, their columns and their codes."""

from collections.abc import Iterable, Iterator

from c7reports.model.messages import PART, MessageType, Need, Sequence, Tag
from c7reports.swift.notation import notations_of


def _status(each: Tag | Sequence) -> str:
    repeats = each.joined_by if isinstance(each, Tag) else each.repeats or each.holds_rows
    return ("O" if each.need is Need.OPTIONAL else "M") + ("R" if repeats else " ")


def _tree(sequence: Sequence, message: MessageType, indent: str) -> Iterator[str]:
    for each in sequence.content:
        if isinstance(each, Sequence):
            yield f"{_status(each)} {indent}{each.name}{', a row' if each.is_row else ''}"
            yield from _tree(each, message, indent + "  ")
            continue
        for number, (text, notation) in enumerate(zip(each.notations, notations_of(each, message), strict=True)):
            columns = dict.fromkeys(column for column, _ in PART.findall(text) if column and column[0] != "_")
            first, *more = f":{notation.plain}".split("\n")
            start = f"{'or' if number else _status(each)} {indent}"
            yield f"{start + first:<64} {' '.join(columns)}".rstrip()
            yield from (" " * (len(start) + 2) + line for line in more)


def explained_messages(messages: Iterable[MessageType]) -> Iterator[str]:
    for message in messages:
        yield from (f"{message.code} of the {message.issuer}: {message.title}", "")
        yield from _tree(message.root, message, "")
        yield ""
    yield "M is mandatory, O optional, and R repeats. explain also takes a column's name, such as quantity."


def explained_column_or_code(name: str, messages: Iterable[MessageType]) -> Iterator[str]:
    defined = [message for message in messages if message.content]
    having = [message for message in defined if name.lower() in message.rows.columns]
    if having:
        field = having[0].rows.field(name.lower())
        yield f"{field.tag}, a column of {', '.join(sorted({each.code for each in having}))}: {field.meaning}"
        yield from (f"  {code}: {meaning}" for code, meaning in field.values.items())
        return
    fields = {column: message.rows.field(column) for message in defined for column in message.rows.columns}
    for column, field in fields.items():
        for code in (each for each in field.values if each.lower() == name.lower()):
            yield f"{code} in {column}: {field.values[code]}"
