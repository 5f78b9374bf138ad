"""What the reader admits. They are stated in docs/files.md."""

MAX_BYTES = 500_000_000
MAX_ROWS = 2_500_000
MAX_COLUMNS = 1_000
MAX_CELL_LENGTH = 32_767  # Excel's own limit, so whatever is read can be written.
MAX_LINE_LENGTH = 1_000_000
MAX_CELLS = 100_000_000
MAX_UNPACKED_BYTES = 1_000_000_000
MAX_SHEET_CELLS = 30_000_000  # The rectangle around a sheet's values, which is held in memory whole.
MAX_MARKUP_BYTES = 50_000_000  # Web pages are parsed in Python, far more slowly than the other formats.
