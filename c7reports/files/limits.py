"""Limits on the size and nesting of input. Each is far above anything in a real report."""

NESTING = 32
VALUE_BYTES = 64 * 1024
MARKUP_BYTES = 1024 * 1024  # one tag or comment
UNKNOWN_FIELDS = 1000  # different ones in a report
UNPACKED_BYTES = 8 * 1024**3
UNPACKING_RATIO = 400
RATIO_FREE_BYTES = 8 * 1024 * 1024  # up to here, any ratio is harmless
ARCHIVE_NESTING = 3
SCHEMA_BYTES = 64 * 1024 * 1024  # all the XSDs of one archive
SCHEMA_ELEMENTS = 10_000  # in one report's tree
MESSAGE_CHARACTERS = 16_000_000  # SWIFT itself allows 10,000
MESSAGE_NESTING = 16
TABLE_COLUMNS = 16_384  # as many as Excel has
EMPTY_ROWS = 1_100_000  # Excel may save all of its 1,048,576 rows
EMPTY_CELLS = 20_000_000  # that a workbook or JSON Lines leaves out between those that it has
TOML_BYTES = 1024 * 1024
TOML_DOTS = 500  # in one line. The parser's memory grows with the square of a dotted key's length
TOML_DIGITS = 100
