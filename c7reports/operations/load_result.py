"""What a load did."""

from dataclasses import dataclass, field

from c7reports.model.fields import Row
from c7reports.operations.result import as_json
from c7reports.wording import plural, printable


@dataclass
class Load:
    """A report has "file", "report", "day", "membId", "role" and "envText". A refusal has "file" and "reason"."""

    store: str
    loaded: list[Row] = field(default_factory=list)
    replaced: list[Row] = field(default_factory=list)
    unchanged: list[Row] = field(default_factory=list)
    refused: list[Row] = field(default_factory=list)  # broken, in conflict, or with a value that does not fit
    notes: list[str] = field(default_factory=list)

    @property
    def failed(self) -> bool:
        """Whether a file was left out that may hold something which the store lacks."""
        return bool(self.refused)

    def __str__(self) -> str:
        lines = [f"left out: {each['reason']}" for each in self.refused]
        lines += [f"replaced: {each['report']} of {each['day']} by {each['file']}" for each in self.replaced]
        lines += [f"note: {note}" for note in self.notes]
        counts = f"{len(self.replaced):,} replaced, {len(self.unchanged):,} unchanged, {len(self.refused):,} left out"
        lines.append(f"{self.store}: {plural(len(self.loaded), 'report')} loaded, {counts}")
        return "\n".join(map(printable, lines))

    def to_json(self) -> str:
        return as_json(self)
