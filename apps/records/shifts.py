"""Finds rows whose cells slid sideways yet still number as many as the headers."""

from collections import Counter
from collections.abc import Collection

from apps.records.errors import quoted
from apps.tables import Table
from apps.tables.table import packed_rows

_SAMPLE = 2000


def shifted_rows(table: Table, mapped: Collection[int]) -> dict[int, str]:
    """The reason for each such row, by line.

    The sign is a column of few values that holds a usual value of its neighbour. One may be chance, so a
    row needs three that point the same way, or two if one is in a column that is read.
    """
    rows = packed_rows(table)
    sample = [row.cells for row in rows[:: len(rows) // _SAMPLE + 1] if not row.fault]
    counts = [Counter(column) for column in zip(*sample, strict=True)]
    reasons = {}
    for step, way in ((-1, "right"), (1, "left")):
        strays: dict[int, list[tuple[int, str]]] = {}
        for index, own in enumerate(counts):
            if not 0 <= index + step < len(counts) or len(own) > len(sample) / 2:
                continue
            foreign = {
                value
                for value, count in counts[index + step].items()
                if count >= max(4, 10 * own[value] - 6) and any(map(str.isalpha, value))
            }
            if foreign and not foreign.isdisjoint(column := rows.column(index)):
                for line, cell in zip(rows.lines, column, strict=True):
                    if cell in foreign:
                        strays.setdefault(line, []).append((index, cell))
        for line, cells in strays.items():
            read = [cell for cell in cells if cell[0] in mapped]
            if len(cells) >= (2 if read else 3):
                index, value = (read or cells)[0]
                reasons[line] = (
                    f"its cells have shifted to the {way}: {quoted(value)} stands under "
                    f"{quoted(table.headers[index])} but belongs under {quoted(table.headers[index + step])}"
                )
    return reasons
