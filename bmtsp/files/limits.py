"""The largest input that the reader accepts. Each limit is checked with `within` before the memory is spent."""

from bmtsp.model.expand.size_limits import within as within

MOST_BYTES = 1 << 30
MOST_UNPACKED_BYTES = 2 << 30
MOST_FILES = 2_000
MOST_CELLS = 150_000_000
MOST_WORKBOOK_CELLS = 60_000_000
MOST_TABLES = 5_000
MOST_COLUMNS = 1_000
"""The most columns that a list may have. A matrix may be wider."""
