"""Reads an import's file through the pipeline, and gives its set-aside rows back as a table."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from django.utils.translation import gettext as _

from apps.accounts.models import Plant
from apps.history.intake.mapping import UNKNOWN_TYPE, ImportMapping
from apps.history.intake.models import Import, ImportFile
from apps.records import Layout, LifeFile, OrderFile, open_table, read_lives, read_orders
from apps.records.measures import other_currency
from apps.tables import Table
from apps.tables.table import packed_rows

# Added to the download of set-aside rows, and dropped again when that file comes back.
_ADDED_HEADERS = ("set_aside_line", "set_aside_reason")
_COSTS_SAMPLED = 1000


def content_of(source: Import) -> bytes:
    return bytes(ImportFile.objects.values_list("content", flat=True).get(source=source))


def table_of(content: bytes, sheet: str) -> Table:
    """Raises TableError."""
    table = open_table(content, name="", sheet=sheet or None)
    width = len(table.headers) - len(_ADDED_HEADERS)
    if width < 1 or table.headers[width:] != _ADDED_HEADERS:
        return table
    # Left in, they would hide exact repeats and keep the remembered columns from being found.
    rows = packed_rows(table).with_columns([index < width for index in range(len(table.headers))])
    return replace(table, headers=table.headers[:width], rows=rows)


def read_rows(table: Table, mapping: ImportMapping, plant: Plant) -> OrderFile | LifeFile:
    """Read by a mapping whose columns are settled. Raises RecordError or TableError."""
    layout = Layout(mapping.kind, {role: at for role, at in mapping.columns.items() if isinstance(at, int)})
    if mapping.kind == Import.Kind.LIVES:
        return read_lives(table, layout, decimal_mark=mapping.decimal_mark or None)
    read = read_orders(
        table,
        layout,
        date_order=mapping.date_order or None,
        decimal_mark=mapping.decimal_mark or None,
        default_type=None if mapping.default_type in ("", UNKNOWN_TYPE) else mapping.default_type,
        zone=plant.zone,
    )
    if (at := layout.columns.get("cost")) is not None:
        # The reader has set aside what differs from the rest of the column, so a sample tells for all.
        cells = islice((order.cells[at] for order in read.orders if order.cost), _COSTS_SAMPLED)
        if named := next(
            filter(None, (other_currency(c, table.headers[at], plant.currency) for c in cells)), ""
        ):
            message = _("The costs are in %(named)s, but are shown as %(currency)s. Nothing is converted.")
            return replace(
                read, warnings=(message % {"named": named, "currency": plant.currency}, *read.warnings)
            )
    return read


def set_aside_table(source: Import) -> tuple[list[str], Iterator[list[str | int]]]:
    rows = source.set_aside.values_list("cells", "line", "reason").iterator()
    return [*source.headers, *_ADDED_HEADERS], ([*cells, line, reason] for cells, line, reason in rows)
