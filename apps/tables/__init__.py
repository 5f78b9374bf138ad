"""The one reader and the one writer of the tables that people save. See docs/files.md."""

from .dates import DateOrder, date_reader, parse_date
from .errors import AmbiguityError, CellError, TableError
from .headers import find_column, guess_columns, normal_header
from .limits import MAX_BYTES, MAX_CELL_LENGTH, MAX_COLUMNS, MAX_ROWS, MAX_SHEET_CELLS, MAX_UNPACKED_BYTES
from .numbers import DecimalMark, number_reader
from .reader import read_table
from .rows import Row
from .table import Table
from .writer import write_csv, write_xlsx

__all__ = [
    "MAX_BYTES",
    "MAX_CELL_LENGTH",
    "MAX_COLUMNS",
    "MAX_ROWS",
    "MAX_SHEET_CELLS",
    "MAX_UNPACKED_BYTES",
    "AmbiguityError",
    "CellError",
    "DateOrder",
    "DecimalMark",
    "Row",
    "Table",
    "TableError",
    "date_reader",
    "find_column",
    "guess_columns",
    "normal_header",
    "number_reader",
    "parse_date",
    "read_table",
    "write_csv",
    "write_xlsx",
]
