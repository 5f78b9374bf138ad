"""`maintsite analyze`: from a file of orders or lives to advice. See docs/analyze.md."""

import argparse
import json
import math
import os
import shlex
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

from apps import records
from apps.methods import InputError
from apps.methods.figures import counted
from apps.records import Group, History, Layout, Order, RecordError
from apps.records.errors import quoted
from apps.records.joins import join_documents
from apps.records.recurrent_file import read_recurrent, recurrent_columns
from apps.tables import MAX_BYTES, AmbiguityError, CellError, Table, TableError, parse_date, write_csv
from apps.tables.bulk import without_collection
from maintsite.cli import analyze_plan
from maintsite.cli.analyze_clocks import with_meters
from maintsite.cli.analyze_report import printable, report

_EVENT_HEADERS = ("line", "asset", "date", "component", "position", "kind", "renewed", "event")
_ORDER_FLAGS = ("type", "default_type", "rules", "merge_days", "until", "events", "meters")
_MOST_TYPE_WARNINGS = 30


@dataclass
class _Outcome:
    totals: dict[str, Any]
    set_aside: Sequence[records.SetAside]
    groups: Sequence[Group]
    warnings: list[str]
    events: Iterable[Sequence[Any]] = ()
    classes: Mapping[str, str] = field(default_factory=dict)  # Of each asset.


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "file",
        metavar="FILE",
        help="a table of work orders, lives or repeated events: CSV, XLSX and the like",
    )
    add("--json", action="store_true", help="print the whole result as one JSON object")
    add("--cost-failure", metavar="X", help="whole cost of one failure")
    add("--cost-preventive", metavar="Y", help="whole cost of one planned replacement")
    add("--column", action="append", metavar="ROLE=HEADER", help="override a guessed column; repeatable")
    add("--type", action="append", metavar="WORD=MEANING", help="a type is failure, preventive or other")
    add("--default-type", metavar="MEANING", help="the type of orders in a file with no type column")
    add("--rules", metavar="FILE", help="keyword rules, in place of the starter set")
    add("--merge-days", metavar="N", help="merge a part's orders within N days (default 7 from text, else 0)")
    add("--until", metavar="DATE", help="end of observation (default: each asset's last order)")
    add("--events", metavar="OUT.csv", help="write how each order was read")
    add("--meters", metavar="FILE", help="meter readings, for lives in hours, cycles or km too")
    add("--meter-unit", choices=(*records.METER_CLOCKS, "miles"), help="where the readings name no unit")
    add("--lives", metavar="OUT.csv", help="write the lives, for another program")
    add("--lives-for", choices=tuple(records.LIFE_LAYOUTS), default="r", help="that program (default r)")
    add("--date-order", choices=("dmy", "mdy", "ymd"), help="for dates that can be read two ways")
    add("--decimal-mark", choices=(".", ","), metavar="MARK", help='"." or ",", for numbers such as 1.234')
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--encoding", metavar="NAME", help="the encoding of a text file, such as cp1256")
    analyze_plan.add_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    try:
        with without_collection():
            result = _analyze(arguments)
    except AmbiguityError as error:
        flag = f"--{error.question.replace('_', '-')}"
        return _refuse(f"{error} Add {' or '.join(f'{flag} {shlex.quote(c)}' for c in error.choices[:10])}.")
    except (RecordError, TableError, InputError) as error:
        return _refuse(str(error))
    text = json.dumps(result, allow_nan=False, indent=2) if arguments.json else report(result)
    encoding = sys.stdout.encoding or "utf-8"
    try:
        print(text.encode(encoding, "replace").decode(encoding), flush=True)
    except BrokenPipeError:
        # The reader, such as `head`, has enough. Python would fail again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _refuse(message: str) -> int:
    print(f"maintsite analyze: {printable(message)}", file=sys.stderr)
    return 2


def _analyze(arguments: argparse.Namespace) -> dict[str, Any]:
    cost_failure = _cost("--cost-failure", arguments.cost_failure)
    cost_preventive = _cost("--cost-preventive", arguments.cost_preventive)
    costs = {"cost_failure": cost_failure, "cost_preventive": cost_preventive}
    settings, plan = analyze_plan.settings_of(arguments), None
    if arguments.plan is not None:
        plan = analyze_plan.plan_of(_content(arguments.plan), Path(arguments.plan).name, arguments)
    table = _open(arguments.file, sheet=arguments.sheet, encoding=arguments.encoding)
    layout = _layout(table, arguments.column, typed=bool(arguments.type or arguments.default_type))
    if not table.rows:
        raise RecordError(f"There are no rows below the header on line {table.header_line}.")
    readers = {"orders": _from_orders, "lives": _from_lives, "recurrent": _from_recurrent}
    outcome = readers[layout.kind](table, layout, arguments)
    outcome.groups = [records.allow_for_merging(group) for group in outcome.groups]
    if (cost_failure is None) != (cost_preventive is None):
        missing = "--cost-failure" if cost_failure is None else "--cost-preventive"
        outcome.warnings.insert(0, f"Advice to replace needs both costs, and none is assumed. Add {missing}.")
    if outcome.set_aside:
        first = outcome.set_aside[0]
        outcome.warnings.append(
            f"{counted(len(outcome.set_aside), 'row')} set aside and in no total, such as line {first.line}: "
            f"{first.reason}."
        )
    groups = [
        records.assess_group(group, cost_failure=cost_failure, cost_preventive=cost_preventive)
        for group in outcome.groups
    ]
    for group in groups:
        for chart in ("plot", "curves", "cost_curve"):
            del group[chart]
    inputs = [arguments.file, arguments.rules, arguments.meters, arguments.plan]
    if arguments.propose_plan:
        proposed = analyze_plan.proposal_rows(outcome.groups, costs)
        _write(
            "--propose-plan", arguments.propose_plan, analyze_plan.PROPOSAL_HEADERS, proposed, inputs=inputs
        )
    review = {}
    if plan:
        review = analyze_plan.reviewed(
            plan,
            list(zip(outcome.groups, groups, strict=True)),
            assets=outcome.classes,
            rules=_rules(arguments.rules),
            settings=settings,
            costs=costs,
            warnings=outcome.warnings,
        )
    if arguments.events and layout.kind == "orders":
        _write("--events", arguments.events, _EVENT_HEADERS, outcome.events, inputs=inputs)
    if arguments.lives and layout.kind != "recurrent":
        lives = [(g.name, g.clock, life) for g in outcome.groups if not g.cannot_fit for life in g.lives]
        _write("--lives", arguments.lives, *records.life_table(arguments.lives_for, lives), inputs=inputs)
        if arguments.lives_for != "r" and (late := sum(life.entry > 0 for _, _, life in lives)):
            outcome.warnings.append(
                f"{late:,} of the lives written were first watched late. A fit that ignores the column Entry "
                "gives too high a shape."
            )
    return {
        "input": {
            "kind": layout.kind,
            "rows": len(table.rows),
            **outcome.totals,
            "columns": {role: table.headers[index] for role, index in layout.columns.items()},
            "set_aside": [{"line": row.line, "reason": row.reason} for row in outcome.set_aside],
        },
        "groups": groups,
        **review,
        "warnings": outcome.warnings,
    }


def _open(name: str, *, sheet: str | None = None, encoding: str | None = None) -> Table:
    return records.open_table(_content(name), name=Path(name).name, sheet=sheet, encoding=encoding)


def _content(name: str) -> bytes:
    try:
        with Path(name).open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except OSError as error:
        raise RecordError(f"Cannot read {name}: {error.strerror}.") from None


def _layout(table: Table, columns: list[str] | None, *, typed: bool) -> Layout:
    overrides: dict[str, str | None] = {}
    for pair in columns or ():
        role, equals, header = pair.partition("=")
        role = role.strip().lower()
        if not equals or not any(role in roles for roles in records.ROLES.values()):
            allowed = "; ".join(f"{kind}: {', '.join(roles)}" for kind, roles in records.ROLES.items())
            raise RecordError(f"--column {quoted(pair)} must be ROLE=HEADER. The roles are, for {allowed}.")
        if overrides.setdefault(role, header.strip() or None) != (header.strip() or None):
            raise RecordError(f"--column gives two columns for {role}.")
    if repeated := recurrent_columns(table, overrides):
        return Layout("recurrent", repeated)
    layout = records.guess_layout(table, overrides=overrides)
    if typed and layout.kind == "lives" and overrides.keys() <= set(records.ROLES["orders"]):
        # Only orders have types, so the flag settles a table that has both dates and hours.
        as_orders = records.guess_layout(table, overrides=overrides, kind="orders")
        layout = as_orders if "date" in as_orders.columns else layout
    try:
        records.check_layout(table, layout)
    except RecordError as error:
        raise RecordError(f"{error} Use --column {error.field or 'failed'}=HEADER.") from None
    return layout


def _from_lives(table: Table, layout: Layout, arguments: argparse.Namespace) -> _Outcome:
    read = records.read_lives(table, layout, decimal_mark=arguments.decimal_mark, intervals=True)
    _need_some(read.lives, read.set_aside)
    warnings = list(read.warnings)
    if found := sum(life.count for life in read.lives if life.last_good is not None):
        warnings.append(f"{counted(found, 'failure')} taken to lie between the last good age and the age.")
    if unused := [f"--{flag.replace('_', '-')}" for flag in _ORDER_FLAGS if getattr(arguments, flag)]:
        warnings.append(f"Not used, as this is a table of lives: {', '.join(unused)}.")
    totals = {
        "assets": len({records.fold(life.asset) for life in read.lives if life.asset}) or None,
        "first_date": None,
        "last_date": None,
        "cost_total": None,
        "lives": sum(life.count for life in read.lives),
    }
    return _Outcome(totals, read.set_aside, records.groups_from_lives(read.lives, clock=read.clock), warnings)


def _from_recurrent(table: Table, layout: Layout, arguments: argparse.Namespace) -> _Outcome:
    types = _types(arguments.type)
    read = read_recurrent(table, layout.columns, types=types, decimal_mark=arguments.decimal_mark)
    warnings = list(read.warnings)
    flags = [flag for flag in (*_ORDER_FLAGS, "lives") if flag != "type" and getattr(arguments, flag)]
    if unused := [f"--{flag.replace('_', '-')}" for flag in flags]:
        warnings.append(f"Not used, as this is a table of repeated events: {', '.join(unused)}.")
    totals = {
        "assets": len(read.group.spells),
        "first_date": None,
        "last_date": None,
        "cost_total": None if read.cost_total is None else float(read.cost_total),
        "events": read.group.repairs,
    }
    return _Outcome(totals, read.set_aside, [read.group], warnings)


def _from_orders(table: Table, layout: Layout, arguments: argparse.Namespace) -> _Outcome:
    types = _types(arguments.type)
    until, merge_days = _until(arguments.until, arguments.date_order), _merge_days(arguments.merge_days)
    read = records.read_orders(
        table,
        layout,
        date_order=arguments.date_order,
        decimal_mark=arguments.decimal_mark,
        default_type=None
        if arguments.default_type is None
        else _meaning("--default-type", arguments.default_type),
    )
    orders = list(read.orders)
    _need_some(orders, read.set_aside)
    rules = _rules(arguments.rules)
    joined = join_documents(orders, rules=rules, types=types)
    history = records.derive(joined, rules=rules, types=types, merge_days=merge_days, until=until)
    totals = {
        "assets": len({reading.asset for reading in history.readings}),
        "first_date": min(order.date for order in orders).date().isoformat(),
        "last_date": max(order.date for order in orders).date().isoformat(),
        "cost_total": float(read.cost_total) if "cost" in layout.columns else None,
        "repeats": sum(order.is_copy for order in orders),
        "events": len(history.events),
        "unmatched": history.unmatched,
    }
    warnings = [
        *_type_warnings(orders, layout, types, arguments.default_type),
        *read.warnings,
        *history.warnings,
    ]
    groups: Sequence[Group] = history.groups
    if arguments.meters:
        assets = {reading.asset for reading in history.readings}
        groups, remarks = with_meters(groups, _content(arguments.meters), assets, arguments)
        warnings += remarks
    classes = analyze_plan.classes_of(orders, history) if arguments.plan else {}
    return _Outcome(totals, read.set_aside, groups, warnings, _event_rows(orders, joined, history), classes)


def _need_some(read: Sequence[object], set_aside: Sequence[records.SetAside]) -> None:
    if not read:
        raise RecordError(f"No row can be read. Line {set_aside[0].line}: {set_aside[0].reason}.")


def _type_warnings(
    orders: Sequence[Order], layout: Layout, types: dict[str, str], default_type: str | None
) -> Iterator[str]:
    words = records.order_type_words(orders, types)
    unknown = [word for word in words if word.meaning is None]
    for word in unknown[:_MOST_TYPE_WARNINGS]:
        where = f"line {word.line}" + (f": {quoted(word.sample)}" if word.sample else "")
        if word.word or "type" in layout.columns:
            what = f"The type {quoted(word.word)} is not known" if word.word else "The type is blank"
            flag = f"--type {shlex.quote(f'{word.word}=failure')}"
        else:
            what, flag = "There is no type column", "--default-type failure"
        yield (
            f"{what}, so no life comes from {counted(word.count, 'order')} ({where}). "
            f"Add {flag} (or preventive, or other)."
        )
    if len(unknown) > _MOST_TYPE_WARNINGS:
        yield f"{len(unknown) - _MOST_TYPE_WARNINGS:,} more types are not known. Check the type column."
    present = {records.fold(word.word) for word in words}
    if absent := [quoted(word) for word in types if records.fold(word) not in present]:
        yield f"No order has the type {', '.join(absent)}, given with --type."
    if default_type and "type" in layout.columns:
        yield "--default-type is not used, as the file has a type column."


def _types(pairs: list[str] | None) -> dict[str, str]:
    types: dict[str, str] = {}
    for pair in pairs or ():
        word, equals, meaning = pair.rpartition("=")
        if not equals:
            raise RecordError(f"--type {quoted(pair)} must be WORD=MEANING, such as PM01=failure.")
        meaning = _meaning("--type", meaning)
        if any(records.fold(word) == records.fold(other) and meaning != types[other] for other in types):
            raise RecordError(f"--type gives two meanings for {quoted(word)}.")
        types[word.strip()] = meaning
    return types


def _meaning(flag: str, text: str) -> str:
    if (meaning := text.strip().lower()) not in records.MEANINGS:
        raise RecordError(f"{flag}: the meaning must be failure, preventive or other, not {quoted(text)}.")
    return meaning


def _cost(flag: str, text: str | None) -> float | None:
    if text is None:
        return None
    try:
        cost = float(text)
    except ValueError:
        cost = math.nan
    if not 0 <= cost < math.inf:
        raise RecordError(f"{flag} must be a plain number, 0 or more, such as 5000; not {quoted(text)}.")
    return cost


def _merge_days(text: str | None) -> int | None:
    if text is not None and not (text.isdecimal() and len(text) < 9 and int(text) <= records.MAX_MERGE_DAYS):
        raise RecordError(
            f"--merge-days must be a whole number, 0 to {records.MAX_MERGE_DAYS}; not {quoted(text)}."
        )
    return None if text is None else int(text)


def _until(text: str | None, date_order: str | None) -> datetime | None:
    if text is None:
        return None
    try:
        until = parse_date(text, order=date_order)
    except (CellError, TableError) as error:
        raise RecordError(f"--until: {error}") from None
    if until is None:
        raise RecordError(f"--until must be a date such as 2024-12-31, not {quoted(text)}.")
    return until


def _rules(name: str | None) -> records.RuleSet:
    if name is None:
        return records.starter_rules()
    try:
        return records.read_rules(_open(name))
    except (RecordError, TableError) as error:
        raise RecordError(f"--rules: {error}") from None


def _event_rows(
    orders: Sequence[Order], joined: Sequence[Order], history: History
) -> Iterator[Sequence[Any]]:
    """A row per order, and one more for each further event that it makes ("both sides").

    An exact repeat shows the events of the row that it repeats.
    """
    firsts: dict[tuple[str, ...], records.Reading] = {}
    for order, dated, reading in zip(orders, joined, history.readings, strict=True):
        first = firsts.setdefault(tuple(order.cells), reading)
        reading = first if order.is_copy else reading
        start = (order.line, reading.asset, dated.date.date().isoformat())
        named = "+".join(reading.positions)
        if not reading.events:
            yield (*start, reading.component, named, reading.kind, reading.renewed, None)
        for event in (history.events[number - 1] for number in reading.events):
            position = event.position or (named if event.component == reading.component else "")
            yield (*start, event.component, position, reading.kind, reading.renewed, event.number)


def _write(
    flag: str,
    name: str,
    headers: Sequence[str],
    rows: Iterable[Sequence[Any]],
    *,
    inputs: Iterable[str | None],
) -> None:
    path = Path(name)
    try:
        if path.exists() and any(
            path.samefile(source) for source in inputs if source and Path(source).exists()
        ):
            raise RecordError(f"{flag} would overwrite the input {name}. Choose another name.")
        path.write_bytes(write_csv(headers, rows, bom=False))
    except OSError as error:
        raise RecordError(f"{flag}: cannot write {name}: {error.strerror}.") from None
