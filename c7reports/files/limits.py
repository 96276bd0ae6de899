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
