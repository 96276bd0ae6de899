"""The frame of a text report, where its pages end, and how it spells a value."""

import re
import textwrap
from collections.abc import Callable
from functools import lru_cache
from typing import IO, Any

from c7reports.model.events import Document
from c7reports.model.fields import SIMULATION, Field, FieldRole
from c7reports.model.values import Date, Integer, LongTime, Number
from c7reports.renderers.text.layout import WIDTH

_BREAKS = re.compile("\r\n|[\x00-\x1f\x7f-\x9f\u2028\u2029]")
Formatter = Callable[[Any], str]


def one_line(text: str) -> str:
    return text if text.isprintable() else _BREAKS.sub(" ", text)


def formatter(field: Field, suffix: bool = False, separators: bool = True) -> Formatter:
    value_type = field.format
    if isinstance(value_type, Number):
        spec = ("+" if value_type.signed else "") + ("," if separators else "")
        spec += "d" if isinstance(value_type, Integer) else "f"

        def number(value: Any) -> str:
            if value is None:
                return ""
            text = f"{value:{spec}}"
            return text[1:] + text[0] if suffix and text[0] in "+-" else text

        return number

    @lru_cache(maxsize=512)
    def other(value: Any) -> str:
        if value is None:
            return ""
        if isinstance(value_type, LongTime):
            return str(value)[:8]
        if isinstance(value, str):  # a date or time with a zone is text too
            return one_line(field.decodes.get(value, value))
        text = value_type.to_text(value)
        if isinstance(value_type, Date):
            return text[2:]
        return text if value_type.has_own_check and value.microsecond % 10_000 else text[:8]  # hundredths are cut

    return other


FRAME_LINES = 3


class Pages:
    def __init__(self, document: Document, out: IO[bytes], length: int | None) -> None:
        self.document, self.out, self.length = document, out, length
        self.may_overflow = bool(document.definition.layout)  # a member's schema may allow values of any length
        self.block = [""]  # the key lines and headings, with the blank lines around them
        self.block_shown = False
        self.number = self.used = 0
        self.lines: list[str] = []
        self._new_page()

    def _shown(self, role: FieldRole) -> str:
        column = self.document.definition.roles.get(role, "")
        return formatter(self.document.definition.field(column))(self.document.header.get(column))

    def _recipient(self) -> str:
        return f"{self._shown(FieldRole.RECIPIENT)} {self._shown(FieldRole.RECIPIENT_NAME)}"

    def _frame_centre(self) -> tuple[str, str, str]:
        return self._shown(FieldRole.REPORT_NAME) or self.document.definition.name, self._recipient(), ""

    def _new_page(self) -> None:
        self.number += 1
        shown, centre = self._shown, self._frame_centre()
        environment = "SIMULATION" * (shown(FieldRole.ENVIRONMENT) == SIMULATION)
        frame = [
            ("EUREX", centre[0], f"PAGE: {self.number}"),
            (f"RPT{self.document.definition.code}", centre[1], f"AS OF DATE: {shown(FieldRole.BUSINESS_DAY)}"),
            (environment, centre[2], f"RUN DATE: {shown(FieldRole.RUN_DATE)}"),
        ]
        lines = [f"{left:<22}{middle.strip():^{WIDTH - 44}}{right:>22}".rstrip() for left, middle, right in frame]
        first, *others = self._folded(lines)
        self.lines += ["\f" * (self.number > 1) + first, *others]
        self.used, self.block_shown = 1 + len(others), False

    def _folded(self, lines: list[str]) -> list[str]:
        if not self.may_overflow or max(map(len, lines), default=0) <= WIDTH:
            return lines
        fold = textwrap.TextWrapper(WIDTH, subsequent_indent="  ", break_on_hyphens=False).wrap
        return [part for line in lines for part in (fold(line) if len(line) > WIDTH else [line])]

    def start_block(self, lines: list[str]) -> None:
        self.block, self.block_shown = self._folded(lines), False

    def add(self, lines: list[str], apart: bool = False) -> None:
        """Adds lines that stay on one page."""
        if self.may_overflow:
            lines = self._folded(lines)
        before = self.block if not self.block_shown else [""] if apart else []
        if self.length and self.used + len(before) + len(lines) > self.length and self.used > FRAME_LINES:
            self._new_page()
            before = self.block
        self.lines += before + lines
        self.used += len(before) + len(lines)
        self.block_shown = True
        if len(self.lines) > 500:
            self.flush()

    def flush(self) -> None:
        self.out.write("\n".join([*self.lines, ""]).encode())
        self.lines.clear()
