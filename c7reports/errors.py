"""The one exception that users catch, and the wording that messages share."""

from collections.abc import Iterable


class ReportError(Exception):
    """A refusal. `file`, `line`, `row` and `field` give the place, as far as it is known."""

    def __init__(
        self,
        cause: str,
        file: str | None = None,
        line: int | None = None,
        row: int | None = None,
        field: str | None = None,
    ) -> None:
        super().__init__(cause)
        self.cause, self.file, self.line, self.row, self.field = cause, file, line, row, field
        self.others: list[ReportError] = []  # where a table has several bad cells

    @staticmethod
    def of_all(errors: "list[ReportError]") -> "ReportError":
        errors[0].others = errors[1:]
        return errors[0]

    def __str__(self) -> str:
        place = self.file
        if self.line is not None:
            place = f"{self.file}:{self.line}" if self.file else f"line {self.line}"
        row = None if self.row is None else f"row {self.row}"
        own = printable(": ".join(part for part in (place, row, self.field, self.cause) if part))
        return "\n".join([own, *map(str, self.others)])


class Unreadable(ReportError):
    """A file that cannot be read to its end. `code` is None unless it began as one of our reports."""

    code: str | None = None


def quoted(value: object) -> str:
    """A user's text for a message: on one line, and short."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def printable(text: str) -> str:
    """The text without line breaks or terminal controls, which could forge a line of output."""
    return text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def nearest(name: object, names: Iterable[str], cutoff: float = 0.4) -> str:
    """A hint to append to a message about an unknown name."""
    from difflib import get_close_matches

    by_lower = {known.lower(): known for known in names}
    close = get_close_matches(str(name).lower(), by_lower, n=1, cutoff=cutoff)
    return f"; the nearest is {by_lower[close[0]]}" if close else ""


def missing_extra(job: str, extra: str) -> ReportError:
    return ReportError(f"{job} needs the {extra} extra: pip install 'c7reports[{extra}]', or '.[{extra}]' in a clone")


def listed(names: str | Iterable[str]) -> list[str]:
    """From a list, or from text with commas."""
    parts = (part.strip() for name in ([names] if isinstance(names, str) else names) for part in name.split(","))
    return list(dict.fromkeys(filter(None, parts)))


def notify(message: str) -> None:
    """For what the user should know of a job that was done. It reaches standard error unless logging is set up."""
    import logging

    logging.getLogger("c7reports").warning("c7reports: note: %s", printable(message))
