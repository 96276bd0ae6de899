"""The value types, under the import path that version 1.0.0 documented."""

from c7reports.model.values import AMOUNT, DATE, LONG_TIME, QUANTITY, SIGNED_AMOUNT, TIME, Number, Text

__all__ = ["AMOUNT", "DATE", "LONG_TIME", "QUANTITY", "SIGNED_AMOUNT", "TIME", "Number", "Text"]
