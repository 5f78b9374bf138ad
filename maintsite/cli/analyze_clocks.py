"""The meter readings that `maintsite analyze --meters` counts lives on."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from apps import records
from apps.methods.figures import counted
from apps.records import Group, RecordError
from apps.records.meter_file import open_meter_table, read_meters
from apps.records.observation import some_of
from apps.tables import AmbiguityError, TableError


def with_meters(
    groups: Sequence[Group], data: bytes, assets: set[str], arguments: argparse.Namespace
) -> tuple[Sequence[Group], list[str]]:
    """The groups on every clock, and the warnings on the readings."""
    try:
        read = read_meters(
            open_meter_table(data, name=Path(arguments.meters).name),
            unit=arguments.meter_unit or "",
            date_order=arguments.date_order,
            decimal_mark=arguments.decimal_mark,
        )
    except AmbiguityError:
        raise
    except (RecordError, TableError) as error:
        hint = " Add --meter-unit." if getattr(error, "field", "") == "unit" else ""
        raise RecordError(f"--meters: {error}{hint}") from None
    spelt = {records.fold(asset): asset for asset in assets}
    known = [replace(r, asset=spelt[key]) for r in read.readings if (key := records.fold(r.asset)) in spelt]
    meters = records.meters_of(known)
    warnings = list(read.warnings)
    if rows := read.set_aside:
        warnings.append(
            f"{counted(len(rows), 'row')} set aside, such as line {rows[0].line}: {rows[0].reason}."
        )
    if strangers := {r.asset for r in read.readings if records.fold(r.asset) not in spelt}:
        warnings.append(f"No order names {some_of(strangers)}.")
    if unusable := {asset for (asset, _), meter in meters.items() if not meter.usable}:
        warnings.append(f"Not used, as they are no rising total: the readings of {some_of(unusable)}.")
    for what, lines in (
        (
            "Ignored, as out of line with their neighbours",
            [r.line for m in meters.values() for r in m.ignored],
        ),
        ("Taken to follow a reset of the meter", [r.line for m in meters.values() for r in m.resets]),
    ):
        if lines:
            warnings.append(f"{what}: {counted(len(lines), 'reading')}, such as line {min(lines)}.")
    return records.on_meters(groups, meters), [f"Meters: {warning}" for warning in warnings]
