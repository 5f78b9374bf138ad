"""Approved changes as the rows that a CMMS planner loads, and as the rows that undo them."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import date
from typing import Any

from apps.changes.models import Change
from apps.changes.selectors import record_key
from apps.equipment.checks import plain

Row = Mapping[str, Any]
Column = tuple[str, Callable[[Row], Any]]

_TIME_UNITS = ("days", "weeks", "months", "years")
_SAP_UNITS = {"days": "DAY", "weeks": "WK", "months": "MON", "years": "YR", "hours": "H", "km": "KM"}


def _key(name: str) -> Callable[[Row], Any]:
    return lambda row: row[name]


def _of(side: str, value: Callable[[Row], Any]) -> Callable[[Row], Any]:
    """A value of the old or the new rule. Running to failure has none."""
    return lambda row: value(row[side]) if row[side] and row[side]["interval"] is not None else None


def _both(header: str, old_header: str, value: Callable[[Row], Any]) -> list[Column]:
    return [(header, _of("new", value)), (old_header, _of("old", value))]


def _by_time(key: str, *, wanted: bool) -> Callable[[Row], Any]:
    def value(rule: Row) -> Any:
        found = rule[key] if (rule["unit"] in _TIME_UNITS) == wanted else None
        return found.upper() if isinstance(found, str) else found

    return value


def _window(rule: Row) -> str | None:
    """With its unit, as it is on the clock where the frequency beside it may be in months."""
    return f"{plain(rule['skip_window'])} {rule['clock']}" if rule["skip_window"] else None


_PLAIN: list[Column] = [
    *((name, _key(name)) for name in ("site", "pm_number", "asset", "class", "component", "action")),
    *(
        column
        for key in ("frequency", "unit", "basis")
        for column in _both(f"new_{key}", f"old_{key}", _key(key))
    ),
    *_both("new_skip_window", "old_skip_window", _window),
    *((name, _key(name)) for name in ("next_due", "change", "reason", "approved_by", "approved_on")),
]
_SAP: list[Column] = [
    ("Planning plant", _key("site")),
    ("MaintenancePlan", _key("pm_number")),
    ("Equipment", _key("asset")),
    ("Description", _key("component")),
    ("Action", _key("action")),
    *_both("Cycle", "Old cycle", _key("frequency")),
    *_both("Unit", "Old unit", lambda rule: _SAP_UNITS.get(rule["unit"], rule["unit"].upper())),
    # At 100% an early or late completion moves the later dates with it; at 0 the calendar stays.
    *_both("Shift factor", "Old shift factor", lambda rule: 0 if rule["basis"] == "calendar" else 100),
    *_both("Skip window", "Old skip window", _window),
    ("Next planned date", _key("next_due")),
    *(
        (name.replace("_", " ").capitalize(), _key(name))
        for name in ("change", "reason", "approved_by", "approved_on")
    ),
]
_MAXIMO: list[Column] = [
    ("SITEID", _key("site")),
    ("PMNUM", _key("pm_number")),
    ("ASSETNUM", _key("asset")),
    ("DESCRIPTION", _key("component")),
    ("ACTION", _key("action")),
    ("STATUS", lambda row: "INACTIVE" if row["action"] == "stop" else "ACTIVE"),
    # A PM's own frequency counts only time; one in running hours belongs to its meter.
    *_both("FREQUENCY", "OLD_FREQUENCY", _by_time("frequency", wanted=True)),
    *_both("FREQUNIT", "OLD_FREQUNIT", _by_time("unit", wanted=True)),
    *_both("PMMETER.FREQUENCY", "OLD_PMMETER.FREQUENCY", _by_time("frequency", wanted=False)),
    *_both("METER_UNIT", "OLD_METER_UNIT", _by_time("unit", wanted=False)),
    *_both("USETARGETDATE", "OLD_USETARGETDATE", lambda rule: int(rule["basis"] == "calendar")),
    *_both("SKIP_WINDOW", "OLD_SKIP_WINDOW", _window),
    ("NEXTDATE", _key("next_due")),
    *((name.upper(), _key(name)) for name in ("change", "reason", "approved_by", "approved_on")),
]
LAYOUTS = {"plain": _PLAIN, "sap": _SAP, "maximo": _MAXIMO}


def load_table(
    changes: Iterable[Change], *, layout: str, rollback: bool, today: date
) -> tuple[list[str], list[list[Any]]]:
    """One row per PM record, from the first change's old rule to the last one's new."""
    records: dict[tuple[Any, ...], dict[str, Any]] = {}
    for row in _rows(sorted(changes, key=lambda change: change.sequence or 0)):
        earlier = records.get(key := record_key(row))
        records[key] = row | {name: (earlier or row)[name] for name in ("old", "old_due")}
        records[key]["numbers"] = [*(earlier["numbers"] if earlier else []), row["change"]]
    rows = [_finished(row, rollback, today) for row in records.values()]
    columns = LAYOUTS[layout]
    return [header for header, _value in columns], [
        [value(row) for _header, value in columns] for row in rows
    ]


def _rows(changes: Iterable[Change]) -> Iterator[dict[str, Any]]:
    for change in changes:
        shared = {
            "change": change.pk,
            "reason": change.case["decision"],
            "approved_by": change.decided_by,
            "approved_on": change.decided_on,
        }
        yield from (record | shared for record in change.records)


def _finished(row: dict[str, Any], rollback: bool, today: date) -> dict[str, Any]:
    if rollback:
        # The old date was reckoned at the approval. Once it has passed, it would only raise a needless PM.
        old_due = row["old_due"] if (row["old_due"] or "") >= str(today) else None
        reason = "Rollback of " + " and ".join(f"change {number}" for number in row["numbers"])
        row = row | {"old": row["new"], "new": row["old"], "new_due": old_due, "reason": reason}
    had, has = (bool(row[side]) and row[side]["interval"] is not None for side in ("old", "new"))
    due = date.fromisoformat(row["new_due"]) if has and row["new_due"] else None
    return row | {"action": "stop" if not has else "change" if had else "start", "next_due": due}
