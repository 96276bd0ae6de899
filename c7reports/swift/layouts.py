"""The lookup tables of one sequence of a message, and what the text of a field means in it."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from c7reports.model.fields import Row
from c7reports.model.messages import MessageType, Need, Sequence, Tag, key_of
from c7reports.model.values import BadValue, Text
from c7reports.swift.faults import FieldFault, Flaw
from c7reports.swift.notation import OUTSIDE_THE_SET, STARTS_A_FIELD, UNKNOWN_LABELS, Notation, notations_of
from c7reports.swift.options import WITH_ISSUER, WITHOUT_A_COLUMN, in_each_option, other_options
from c7reports.wording import quoted

_ONE_SLASH = re.compile("(?<=^[0-9]{2}[A-Z]::[A-Z0-9]{4})/(?!/)")
_MISPLACED_SLASH = re.compile("^/|/$|//")
OPEN, CLOSE, END = "16R:", "16S:", "the end"  # no field is spelled like the last
_REMEMBERED = 2048  # texts of each tag; one with more, such as a reference, hardly repeats

# What a field's text means in one sequence: its tag, its values, its faults, and the sequence that it opens or closes.
# Most fields repeat, so this is worked out once. It is a plain tuple, since a named one is slower to make and unpack.
Meaning = tuple[Tag | None, Row, list[FieldFault] | None, str | None, str | None]


def _of_field(tag: Tag | None, values: Row, *faults: FieldFault) -> Meaning:
    """Return the meaning of a field that opens or closes no sequence. `tag` is None for an unknown field."""
    return tag, values, list(faults), None, None


def as_sent(sequence: str, text: str) -> tuple[str, str]:
    """Return the column and the value under which a field is kept as it was sent."""
    key = key_of(text)
    return f"{sequence}/{key}".lstrip("/"), text[len(key) + 1 :].removeprefix("/")


class _Form(NamedTuple):
    tag: Tag
    notation: Notation
    is_defined: bool  # or else it is another option, which may say more than the columns hold


class Layout:
    """The lookup tables for reading one sequence. Without `validating`, it looks only for faults that change a row."""

    def __init__(self, sequence: Sequence, message: MessageType, path: str, validating: bool) -> None:
        self.sequence, self.message, self.path, self.validating = sequence, message, path, validating
        self.holds_rows, self.end = sequence.holds_rows, sequence.name or END
        # Sequences that share a name go by their qualifier, such as RELA or SELL.
        self.label = next((key[5:9] for key in sequence.keys), sequence.name)
        self.known: dict[str, Meaning] = {}
        self.counts: defaultdict[Tag | None, int] = defaultdict(int)  # of the known texts
        self.forms: dict[str, list[_Form]] = {}
        self.inner: dict[str, dict[str, Layout]] = {}  # by name, and then by key, or "" for any
        self._without_columns: dict[str, Layout] = {}
        self.places: dict[Tag | Sequence, int] = {}  # the qualifiers of a tag share theirs
        names: dict[str, int] = {}
        for each in sequence.content:
            if isinstance(each, Sequence):
                layout = Layout(each, message, f"{path}/{each.name}", validating)
                keys = [spelling for key in each.keys for spelling in in_each_option(key)]
                self.inner.setdefault(each.name, {}).update(dict.fromkeys(keys or [""], layout))
            else:
                for text, notation in zip(each.notations, notations_of(each, message), strict=True):
                    self.forms.setdefault(key_of(text[1:]), []).append(_Form(each, notation, True))
            name = each.name if isinstance(each, Sequence) else each.name[:2]
            self.places[each] = names[name] = names[name] if name in list(names)[-1:] else len(self.places)
        self.by_first_field = {
            (name, key): inner
            for name, choices in self.inner.items()
            for key, inner in choices.items()
            if key and not inner.holds_rows
        }
        self.joined = [column for tag in sequence.tags() if tag.joined_by for column in tag.columns]
        self.essential = {each for each in sequence.content if each.need is Need.ESSENTIAL}
        self.mandatory = [each for each in sequence.content if each.need is not Need.OPTIONAL]

    def all_inner(self) -> Iterator[tuple[str, dict[str, "Layout"]]]:
        for name, choices in self.inner.items():
            yield name, choices
            for layout in choices.values():
                yield from layout.all_inner()

    def without_columns(self, name: str) -> "Layout":
        """Return the layout of an inner sequence whose fields are only kept, such as a LINK of another kind."""
        if name not in self._without_columns:
            path = f"{self.path}/{name}"
            self._without_columns[name] = Layout(Sequence(name, []), self.message, path, self.validating)
        return self._without_columns[name]

    def _in_another_option(self, key: str) -> list[_Form]:
        """Return the forms of a field whose option the definition lacks. They are rare, so each is made when needed."""
        tags = (each for each in self.sequence.content if isinstance(each, Tag) and each.name[:2] == key[:2])
        forms = [
            _Form(tag, Notation(text[1:], self.message), False)
            for tag in tags
            for text in other_options(tag)
            if key_of(text[1:]) == key
        ]
        if forms:
            self.forms[key] = forms
        return forms

    def meaning(self, sent: str) -> Meaning:
        text = sent.rstrip()
        forms = self.forms.get(text[:9]) or self.forms.get(text[:3].rstrip(":")) or self._in_another_option(text[:9])
        meaning = self._by_notation(text, forms) or self._unmatched(text, forms)
        if (count := self.counts[meaning[0]]) < _REMEMBERED and len(sent) < 100:
            self.known[sent], self.counts[meaning[0]] = meaning, count + 1
        return meaning

    def _by_notation(self, text: str, forms: list[_Form]) -> Meaning | None:
        faults = _character_faults(text) if self.validating else None
        for tag, notation, is_defined in forms:
            try:
                values = notation.read(text, faults)
            except BadValue as error:
                return _of_field(tag, {}, (Flaw.BAD_VALUE, f"{key_of(text)}: {error}"))
            if values is None:
                continue
            if not is_defined:
                values.update([as_sent(self.label, text)])
            if tag.has_labels and (rest := values.pop(UNKNOWN_LABELS, None)):
                values[as_sent(self.sequence.name, text)[0]] = rest
                faults = [*(faults or ()), (Flaw.UNKNOWN_PART, f"{quoted(rest)} is unknown, and is kept")]
            named = [(flaw, f"{key_of(text)}: {cause}") for flaw, cause in faults] if faults else None
            return tag, values, named, None, None
        return None

    def _with_issuer(self, text: str, forms: list[_Form]) -> Meaning | None:
        """Read a field that names the issuer of its code. A code's column then has both, as in DAKV/DELT."""
        if not (found := WITH_ISSUER.fullmatch(text)):
            return None
        start, issuer, rest = found.groups()
        if any(issuer in part.codes for form in forms for part in form.notation.parts):
            return None  # it is the code itself, after one slash too few
        if not (meaning := self._by_notation(start + rest, forms)):
            return None
        values = meaning[1]
        if values and text.startswith(("22F", "25D")):
            values.update({column: f"{issuer}/{code}" for column, code in values.items()})
        else:
            values.update([as_sent(self.label, text)])
        return meaning

    def _unmatched(self, text: str, forms: list[_Form]) -> Meaning:
        """Return the meaning of a text that fits no notation as it stands, such as a sequence's start or end."""
        if text.startswith(OPEN):
            return None, {}, None, text[4:], None
        if text.startswith(CLOSE) or text == END:
            return None, {}, None, None, text.removeprefix(CLOSE)
        column, value = as_sent(self.sequence.name, text)
        if not forms and (text[:2] in self.sequence.also_has or WITHOUT_A_COLUMN.fullmatch(column)):
            return _of_field(None, dict([as_sent(self.label, text)]))
        if not forms:
            return _of_field(None, {column: value}, (Flaw.UNKNOWN_PART, f"{key_of(text)} is unknown here, and is kept"))
        if meaning := self._with_issuer(text, forms):
            return meaning
        if meaning := self._by_notation(_ONE_SLASH.sub("//", text), forms):
            lax = Flaw.LAX, f"{key_of(text)} has one slash where two belong"
            return _of_field(meaning[0], meaning[1], *(meaning[2] or ()), lax)
        tag, notation, _ = max(forms, key=lambda form: len(form.tag.columns))
        cause = f"{quoted(':' + text)} does not have the form :{' '.join(notation.plain.splitlines())}"
        formats = (self.message.field(each).format for each in tag.columns)
        if tag.need is Need.ESSENTIAL or not all(isinstance(each, Text) for each in formats):
            return _of_field(tag, {}, (Flaw.BAD_VALUE, cause))
        return _of_field(tag, {column: value}, (Flaw.BAD_TEXT, f"{cause}, and is kept in the column {column}"))


def _character_faults(text: str) -> list[FieldFault]:
    causes = []
    if found := OUTSIDE_THE_SET.search(text):
        causes.append(f"{quoted(found[0])} is not in SWIFT's character set")
    if STARTS_A_FIELD.search(text):
        causes.append("a line of its text starts with : or -")
    if text.startswith("20C:") and _MISPLACED_SLASH.search(text[11:]) and text[11:] != "/NONREF":
        causes.append("a reference should not start or end with a slash, or hold two")
    return [(Flaw.CHARACTERS, cause) for cause in causes]
