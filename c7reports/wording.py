"""The wording that messages share."""

from collections.abc import Iterable


def quoted(value: object) -> str:
    """Quote a user's text for a message, on one line and short."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def printable(text: str) -> str:
    """Escape line breaks and terminal controls, which could forge a line of output."""
    return text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def plural(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def display_list(names: Iterable[object], most: int = 3) -> str:
    """List the first few of many names."""
    listed = list(dict.fromkeys(map(str, names)))
    return ", ".join(listed[:most]) + (", ..." if listed[most:] else "")


def did_you_mean(name: object, names: Iterable[str], cutoff: float = 0.4) -> str:
    """Return a hint with the nearest name, to append to a message about an unknown one."""
    from difflib import get_close_matches

    by_lower = {known.lower(): known for known in names}
    close = get_close_matches(str(name).lower(), by_lower, n=1, cutoff=cutoff)
    return f"; the nearest is {by_lower[close[0]]}" if close else ""


def split_names(names: str | Iterable[str]) -> list[str]:
    """Return the names in a list, or in text with commas, each once."""
    parts = (part.strip() for name in ([names] if isinstance(names, str) else names) for part in name.split(","))
    return list(dict.fromkeys(filter(None, parts)))


def notify(message: str) -> None:
    """Tell the user something about a job that was done. It reaches standard error unless logging is set up."""
    import logging

    logging.getLogger("c7reports").warning("c7reports: note: %s", printable(message))
