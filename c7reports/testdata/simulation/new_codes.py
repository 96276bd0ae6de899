"""Puts the codes that a member's schema adds to our fields into some of a sample's trades."""

from collections.abc import Sequence

from c7reports.model.definitions import Definition
from c7reports.model.fields import Row
from c7reports.testdata.simulation.rows import BATCH
from c7reports.wording import display_list, notify

_SAME_IN_EVERY_REPORT = ("settlCurrency", "acctTyp")  # `reconcile` compares these
_NEVER_REPLACED = ("DEL", "SGL", "NET", "GRS")  # `reconcile` needs these


class NewCodes:
    def __init__(self, definitions: Sequence[Definition]) -> None:
        """`definitions` are those of all the reports that have to fit each other."""
        self.codes: dict[Definition, dict[str, list[str]]] = {each: {} for each in definitions}
        unused: set[str] = set()
        for definition in definitions:
            for column, slot in definition.slots.items():
                new = sorted(set(slot.field.values) - set(slot.field.understood_values))
                if column in _SAME_IN_EVERY_REPORT:
                    lists = [each.field(column).values for each in definitions]
                    refused = {code for code in new if any(values and code not in values for values in lists)}
                    unused |= {f"{column} {code}" for code in refused}
                    new = [code for code in new if code not in refused]
                if new:
                    for each in definitions if column in _SAME_IN_EVERY_REPORT else [definition]:
                        self.codes[each][column] = new
        if unused:
            notify(f"{display_list(sorted(unused))} is not used, since only some of these reports allow it")

    def applied(self, definition: Definition, row: Row) -> Row:
        """Every other batch of trades gets new codes, the same ones in every report and on every day."""
        changes = {}
        for column, codes in self.codes[definition].items():
            # A security has one type, whichever trade it is in.
            turn, keeps_its_code = divmod(int(row["isin"][4:-1]) if column == "instTypCod" else row[BATCH], 2)
            if not keeps_its_code and row.get(column) not in (None, *_NEVER_REPLACED):
                changes[column] = codes[turn % len(codes)]
        return row | changes if changes else row
