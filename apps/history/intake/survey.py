"""A trial reading of a draft's file. It is stored, so that showing the draft does not read the file again."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field, replace
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from apps.accounts.models import Plant
from apps.equipment.services import find_assets
from apps.history.intake.files import read_rows, table_of
from apps.history.intake.mapping import MAX_TYPE_WORDS, ImportMapping
from apps.history.intake.models import RememberedLayout
from apps.records import (
    ROLES,
    LifeFile,
    Order,
    OrderFile,
    RecordError,
    check_layout,
    fold,
    guess_layout,
    order_type_words,
)
from apps.records.order import TASK
from apps.records.order_list import column_of
from apps.tables import AmbiguityError, Table, TableError, find_column

_PREVIEW_ROWS = 8
_SAMPLE_LENGTH = 200
_ANSWERS = ("date_order", "decimal_mark")
_AS_BEFORE = {
    "dmy": gettext_lazy("The dates can be read in two ways. They are read day first, as in the last file."),
    "mdy": gettext_lazy("The dates can be read in two ways. They are read month first, as in the last file."),
    "ymd": gettext_lazy("The dates can be read in two ways. They are read year first, as in the last file."),
    ".": gettext_lazy("The numbers can be read in two ways. The point is decimal, as in the last file."),
    ",": gettext_lazy("The numbers can be read in two ways. The comma is decimal, as in the last file."),
}


@dataclass(kw_only=True)
class Survey:
    headers: list[str] = field(default_factory=list)
    samples: list[str] = field(default_factory=list)  # One value of each column.
    sheets: list[str] = field(default_factory=list)
    rows: int = 0
    remembered: bool = False
    pending: bool = False  # A run is to read the file; nothing else here is known yet.
    # Guesses to be confirmed: {"role", "column", "message"}.
    unsure: list[dict[str, Any]] = field(default_factory=list)
    # What stops the reading: {"field", "message", "choices"}. With choices it is a question.
    obstacle: dict[str, Any] | None = None

    preview: list[dict[str, Any]] = field(default_factory=list)
    set_aside: int = 0
    first_set_aside: list[dict[str, Any]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    totals: dict[str, Any] = field(default_factory=dict)
    types: list[dict[str, Any]] = field(default_factory=list)  # The most frequent words.
    more_types: int = 0
    untyped: int = 0
    assets: list[tuple[str, int]] = field(default_factory=list)  # Number, rows.
    clock: str = ""
    ungrouped: int = 0

    @property
    def needs_default_type(self) -> bool:
        return bool(self.untyped) and not self.types

    def takes_default_type(self, mapping: ImportMapping) -> bool:
        """Also in a list of failures, for the rows whose failure code or date is blank."""
        return self.needs_default_type or bool(self.untyped and mapping.columns.get("type") is None)

    def unknown_assets(self, plant: Plant) -> list[tuple[str, int]]:
        known = find_assets(plant, (number for number, _rows in self.assets))
        return [(number, rows) for number, rows in self.assets if number not in known]


def take_survey(
    content: bytes, mapping: ImportMapping, plant: Plant, *, before: Survey
) -> tuple[ImportMapping, Survey]:
    """Read the file, and return the mapping with its guesses filled in.

    Raises TableError if the file is no table. What another choice can mend is the survey's obstacle.
    """
    survey = Survey(sheets=list(before.sheets))
    try:
        table = table_of(content, mapping.sheet)
    except AmbiguityError as error:
        survey.sheets, survey.obstacle = list(error.choices), _obstacle("sheet", error, error.choices)
        return mapping, survey
    except TableError as error:
        if not mapping.sheet:
            raise
        survey.obstacle = _obstacle("sheet", error)
        return mapping, survey
    survey.headers, survey.sheets, survey.rows = list(table.headers), list(table.sheets), len(table.rows)
    survey.samples = [_sample(table, index) for index in range(len(table.headers))]
    mapping = replace(mapping, sheet=table.sheet or "")

    earlier: dict[str, Any] = {}
    if not mapping.kind and not mapping.columns:
        layouts = RememberedLayout.objects.filter(plant=plant, signature=_signature(table.headers))
        if earlier := layouts.values_list("mapping", flat=True).first() or {}:
            # A role that the last file did not know stays empty, or its orders could get other keys.
            known = dict.fromkeys(ROLES[earlier["kind"]]) | earlier["columns"]
            mapping = replace(mapping, kind=earlier["kind"], columns=known)
            survey.remembered = True
    try:
        layout = guess_layout(table, overrides=_overrides(table, mapping), kind=mapping.kind or None)
        if layout.kind in ROLES:
            columns: dict[str, int | str | None] = {r: layout.columns.get(r) for r in ROLES[layout.kind]}
            mapping = replace(mapping, kind=layout.kind, columns=columns)
        survey.unsure = [
            *(guess for guess in before.unsure if layout.columns.get(guess["role"]) == guess["column"]),
            *({"role": r, "column": layout.columns[r], "message": text} for r, text in layout.unsure.items()),
        ]
        check_layout(table, layout)
        if not table.rows:
            raise RecordError(_("The table has headers but no rows."))
        mapping = _read(table, mapping, plant, survey, earlier)
    except RecordError as error:
        name = "kind" if error.field in ("", "kind") else f"columns.{error.field}"
        survey.obstacle = _obstacle(name, error)
    except TableError as error:  # A column of dates that no answer makes readable.
        survey.obstacle = _obstacle("columns.date", error)
    return mapping, survey


def remember_layout(plant: Plant, headers: Sequence[str], mapping: ImportMapping) -> None:
    """Types and components are left out: files of failures and of PMs often share their headers."""
    kept = {name: getattr(mapping, name) for name in ("kind", "columns", *_ANSWERS)}
    RememberedLayout.objects.update_or_create(
        plant=plant, signature=_signature(headers), defaults={"mapping": kept}
    )


def order_totals(orders: Sequence[Order]) -> dict[str, Any]:
    marks = zip(*(column_of(orders, name) for name in ("repeat", "document", "cost")), strict=True)
    copies = [cost for repeat, document, cost in marks if repeat and document != TASK]
    has_costs = any(cost is not None for cost in column_of(orders, "cost"))
    return {
        "assets": len(set(map(fold, set(column_of(orders, "asset"))))),
        "first_date": min(column_of(orders, "date")).date().isoformat() if orders else None,
        "last_date": max(column_of(orders, "date")).date().isoformat() if orders else None,
        "repeats": len(copies),
        "cost_total": _sum(column_of(orders, "cost")) if has_costs else None,
        "cost_repeats": _sum(copies),
    }


def _sum(costs: Iterable[Decimal | None]) -> str:
    return format(sum(filter(None, costs), Decimal(0)), "f")


def _signature(headers: Sequence[str]) -> str:
    return hashlib.sha256("\0".join(map(fold, headers)).encode()).hexdigest()


def _obstacle(name: str, error: Exception, choices: Sequence[str] = ()) -> dict[str, Any]:
    return {"field": name, "message": str(error), "choices": list(choices)}


def _sample(table: Table, index: int) -> str:
    return next((row.cells[index][:40] for row in table.rows[:200] if row.cells[index]), "")


def _overrides(table: Table, mapping: ImportMapping) -> dict[str, int | None]:
    """A column that is named by its header leaves the role for which it had been guessed."""
    named = {}
    for role, column in mapping.columns.items():
        if isinstance(column, str):
            try:
                named[role] = find_column(table.headers, column)
            except TableError as error:
                raise RecordError(str(error), field=role) from None
    placed = {role: column for role, column in mapping.columns.items() if not isinstance(column, str)}
    return {role: None if at in named.values() else at for role, at in placed.items()} | named


def _read(
    table: Table, mapping: ImportMapping, plant: Plant, survey: Survey, earlier: dict[str, Any]
) -> ImportMapping:
    try:
        read = read_rows(table, replace(mapping, default_type=""), plant)
    except AmbiguityError as error:
        # An earlier answer only settles a doubt; it never overrules a file that shows its own order.
        if earlier.get(error.question) in error.choices and not getattr(mapping, error.question):
            answered = replace(mapping, **{str(error.question): earlier[error.question]})
            answered = _read(table, answered, plant, survey, earlier)
            survey.warnings.insert(0, str(_AS_BEFORE[earlier[error.question]]))
            return answered
        survey.obstacle = _obstacle(error.question, error, error.choices)
        return mapping
    survey.warnings, survey.set_aside = list(read.warnings), len(read.set_aside)
    survey.first_set_aside = [{"line": r.line, "reason": r.reason} for r in read.set_aside[:_PREVIEW_ROWS]]
    if isinstance(read, OrderFile):
        _describe_orders(read, survey)
    else:
        _describe_lives(read, survey)
    return mapping


def _describe_orders(read: OrderFile, survey: Survey) -> None:
    words = order_type_words(read.orders)
    survey.untyped = sum(word.count for word in words if not word.word)
    words = [word for word in words if word.word]
    survey.types = [
        {"word": word.word, "count": word.count, "line": word.line, "sample": word.sample[:_SAMPLE_LENGTH]}
        for word in words[:MAX_TYPE_WORDS]
    ]
    survey.more_types = len(words) - len(survey.types)
    spelling: dict[str, str] = {}
    rows: Counter[str] = Counter()
    for number, count in Counter(column_of(read.orders, "asset")).items():
        rows[spelling.setdefault(fold(number), number)] += count
    survey.assets, survey.totals = sorted(rows.items()), order_totals(read.orders)
    for order in read.orders[:_PREVIEW_ROWS]:
        shown = {"date": str(order.date).removesuffix(" 00:00:00"), "text": order.text[:_SAMPLE_LENGTH]}
        survey.preview.append(asdict(replace(order, cells=())) | shown)


def _describe_lives(read: LifeFile, survey: Survey) -> None:
    survey.clock, survey.ungrouped = read.clock, sum(not life.group for life in read.lives)
    survey.totals = {
        "failures": sum(life.count for life in read.lives if life.failed),
        "suspensions": sum(life.count for life in read.lives if not life.failed),
    }
    names = ("line", "group", "entry", "age", "failed", "count")
    survey.preview = [{name: getattr(life, name) for name in names} for life in read.lives[:_PREVIEW_ROWS]]
