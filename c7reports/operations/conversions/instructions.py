"""The conversion of a table of holds, releases and links into a file of messages."""

from base64 import b32encode
from collections.abc import Iterator
from datetime import date
from hashlib import sha256

from c7reports.catalog.messages import clearing_house
from c7reports.catalog.messages.instructions import FILE, SWIFT
from c7reports.errors import ReportError
from c7reports.files.table_cells import error_class_for
from c7reports.model.fields import PRODUCTION, SIMULATION, Row
from c7reports.model.market import previous_business_day
from c7reports.model.messages import MessageType
from c7reports.operations.conversions import mt530, mt543, values
from c7reports.operations.conversions.instruction_table import WITH_QUANTITY, Instruction, Settings, Table
from c7reports.swift.writer import input_header, message_text
from c7reports.wording import display_list, notify, plural, quoted

TO_THE_DEPOSITORY = "mt530"
_REFERENCE_LENGTH = 16
_ENVIRONMENTS = {values.environment(env): env for env in (PRODUCTION, SIMULATION)}
_END_OF_HOLDS_AT_EUREX = date(2022, 2, 1)


def _asks_for_nothing(row: Row) -> bool:
    """Tell whether this row of an export of pending trades has no action, quantity or link, so is no instruction."""
    return "action" in row and "trdStat" in row and not any(map(row.get, ("action", "quantity", "linkRef")))


def _environment(rows: list[tuple[int, Row]], given: str | None) -> str:
    """Return the environment that `given` or every row names. It is never assumed, and all have to agree."""
    named = {given} if given else set()
    for number, row in rows:
        if (own := row.get("environment")) and own not in _ENVIRONMENTS:
            raise ReportError(f"{quoted(own)} is not {' or '.join(_ENVIRONMENTS)}", row=number, field="environment")
        in_row = set(filter(None, [row.get("envText"), own and _ENVIRONMENTS[own]]))
        if not (in_row or given or _asks_for_nothing(row)):
            cause = "nothing says whether this is for production or the simulation; give P or S here, or with --env"
            raise ReportError(cause, row=number, field="envText")
        named |= in_row
        if len(named) > 1:
            cause = f"the rows{' and --env' if given else ''} name both production and simulation"
            raise ReportError(cause, row=number, field="envText")
    return named.pop()


def _check_bic(settings: Settings, env: str) -> None:
    is_for_tests = settings.bic[7] == "0"
    if env == PRODUCTION and is_for_tests:
        cause = f"{settings.bic} is for tests, since its eighth character is 0, and the instructions are for production"
        raise ReportError(cause, field="bic")
    if env == SIMULATION and settings.channel == SWIFT and not is_for_tests:
        cause = (
            "over SWIFT only the BIC marks an instruction as a test, so the simulation needs 0 as its eighth character"
        )
        raise ReportError(cause, field="bic")


def _refuse_an_old_export(rows: list[tuple[int, Row]], day: date) -> None:
    """Refuse rows of a report from before the last business day, since their trades may have changed or settled."""
    for number, row in rows:
        if (stated := row.get("rptPrntEffDat")) and stated < (newest := previous_business_day(day)):
            cause = f"the export is of {stated}, so its figures are out of date; export the report of {newest}"
            raise ReportError(cause, row=number, field="rptPrntEffDat")


def _text(message: MessageType, row: Row, settings: Settings, receiver: str = clearing_house.BIC) -> str:
    return message_text(message, input_header(message.number, settings.bic, receiver), [row])


def _in_a_file(texts: list[str], account: str, settings: Settings) -> Iterator[str]:
    about = {"file_account": account, "file_date": settings.day, "transfer_number": f"{settings.transfer:04}"}
    yield _text(clearing_house.HEADER, about | {"transfer_kind": f"001-CCP-{settings.function_code}"}, settings)
    yield from texts
    yield _text(clearing_house.TRAILER, about | {"count": len(texts) + 1}, settings)


class _Instructions:
    """The messages so far: one for each action on a trade or delivery, although an export may have several rows."""

    def __init__(self, table: Table, settings: Settings, env: str) -> None:
        self.table, self.settings, self.env = table, settings, env
        self.of_row = mt530.instruction if settings.to == TO_THE_DEPOSITORY else mt543.instruction
        self.asked: dict[int, Instruction] = {}  # by the row's number
        self.texts: dict[str, list[str]] = {}  # by the sender's account, where the messages name one
        self.repeats: list[int] = []
        self._earlier: dict[tuple[object, ...], tuple[int, Row]] = {}
        self._references: dict[str, int] = {}

    def add(self, number: int, row: Row) -> None:
        if number in self.table.hidden_rows:
            raise ReportError("the row is hidden, so it may not be meant; show it, or remove it")
        if row.get("amount"):
            raise ReportError("an instruction moves no cash; leave it empty", field="amount")
        self.asked[number] = instruction = self.of_row(row, self.settings, self.env)
        own = instruction.values | {"message_ref": row.get("message_ref")}
        if own["action"] in WITH_QUANTITY and row.get("quantity") is None and self.table.unknown_figures:
            unknown = display_list(map(quoted, self.table.unknown_figures))
            cause = f"it is empty, and the unknown column {unknown} holds figures; rename or remove that column"
            raise ReportError(cause, field="quantity")
        first_number, first = self._earlier.setdefault((own["action"], *instruction.subject), (number, own))
        if first is own:
            self._write(number, instruction._replace(values=own))
        elif first != own:
            subject = "delivery" if self.settings.to == TO_THE_DEPOSITORY else "trade"
            cause = f"row {first_number} has the same action on this {subject}, with other values; make them one"
            raise ReportError(cause)
        elif not instruction.counts_once:
            raise ReportError(f"row {first_number} has the same quantity, which may count once or twice; make them one")
        else:
            self.repeats.append(number)

    def _text(self, instruction: Instruction, reference: str) -> str:
        own = instruction.values | {"message_ref": reference}
        return _text(instruction.message, own, self.settings, instruction.receiver)

    def _write(self, number: int, instruction: Instruction) -> None:
        reference = instruction.values["message_ref"] or self._new_reference(instruction)
        if (other := self._references.setdefault(reference, number)) != number:
            raise ReportError(f"row {other} has {reference} too", field="message_ref")
        self.texts.setdefault(instruction.values.get("instructor", ""), []).append(self._text(instruction, reference))

    def _new_reference(self, instruction: Instruction) -> str:
        """Return the day and a digest of the message, since a run cannot know what earlier runs have counted."""
        settings = self.settings
        if prefix := settings.reference_prefix:
            return prefix + str(len(self._earlier)).zfill(_REFERENCE_LENGTH - len(prefix))
        digest = sha256(self._text(instruction, str(settings.transfer)).encode()).digest()
        return f"{settings.day:%y%m%d}{b32encode(digest).decode()}"[:_REFERENCE_LENGTH]

    def give_notes(self) -> None:
        place = f"{self.table.name}: " if self.table.name else ""
        if self.repeats:
            notify(f"{place}a row that repeats an instruction is left out: row {display_list(self.repeats, 10)}")
        if without_action := len(self.table.rows) - len(self.asked):
            notify(f"{place}no instruction is written for {plural(without_action, 'row')} without an action")
        has_holds = any(each.values["action"] in WITH_QUANTITY for each in self.asked.values())
        if has_holds and self.settings.to != TO_THE_DEPOSITORY and self.settings.day >= _END_OF_HOLDS_AT_EUREX:
            notify("Eurex has not passed on holds and releases since February 2022; today's way is --to mt530")


def instruction_file(table: Table, settings: Settings, env: str | None) -> bytes:
    """Return the file of messages for a table. Raise one ReportError that names every wrong row."""
    rows = [(number, row) for number, row in table.rows if not _asks_for_nothing(row)]
    if not rows:
        raise ReportError("there is no instruction to write", table.name)
    errors = []
    try:
        env = _environment(table.rows, env)
        _check_bic(settings, env)
        if env == PRODUCTION:
            _refuse_an_old_export(rows, settings.day)
    except ReportError as error:
        errors.append(error)
    # The rows are checked in any case, so that one run names all that is wrong.
    instructions = _Instructions(table, settings, env or SIMULATION)
    for number, row in rows:
        try:
            instructions.add(number, row)
        except ReportError as error:
            errors.append(ReportError(error.cause, row=number, field=error.field))
    if settings.to == TO_THE_DEPOSITORY:
        errors += mt530.faults_of_deliveries(table.rows, instructions.asked)
    if errors:
        kind = error_class_for(table.name)
        raise ReportError.of_all([kind(each.cause, table.name, row=each.row, field=each.field) for each in errors])
    instructions.give_notes()
    parts = [
        text
        for account, texts in instructions.texts.items()
        for text in (_in_a_file(texts, account, settings) if settings.channel == FILE else texts)
    ]
    return "".join(parts).encode("ascii")
