"""The exported columns of a download."""

import csv
import io

import openpyxl


def columns(response):
    """The first row of a CSV file, or of each sheet of a workbook. None for anything else."""
    kind = response.get("Content-Type", "")
    if kind.startswith("text/csv"):
        return {"columns": csv_columns(response.getvalue())}
    if kind.endswith("spreadsheetml.sheet"):
        book = openpyxl.load_workbook(io.BytesIO(response.getvalue()), read_only=True)
        first_rows = {sheet.title: next(sheet.values, ()) for sheet in book}
        return {name: {"columns": [str(cell) for cell in row if cell]} for name, row in first_rows.items()}
    return None


def csv_columns(content):
    return next(csv.reader(io.StringIO(content.decode("utf-8-sig"))), [])
