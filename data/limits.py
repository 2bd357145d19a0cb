"""The most that one data set may hold. docs/files.md states the same figures."""

GB = 1000**3

MAX_BYTES = 5 * GB
MAX_UNPACKED_BYTES = 10 * GB
MAX_WORKBOOK_BYTES = 1 * GB
MAX_FILES = 10_000
MAX_COLUMNS = 2_000
MAX_LINE_BYTES = 1_000_000
MAX_VALUES = 250_000_000  # rows times the columns in use
MAX_SPAN_YEARS = 30
