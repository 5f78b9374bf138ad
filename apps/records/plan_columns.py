"""Finds which column of a PM plan holds what, from plain, SAP or Maximo headers."""

import re
from collections.abc import Mapping

from apps.records import measures
from apps.records.errors import RecordError, quoted
from apps.tables import Table, find_column, normal_header, read_table
from apps.tables.errors import listed

MAX_PLAN_ROWS = 50_000
# Each role's header names, best first. Only whole headers count: a cost in the wrong role is wrong advice.
_NAMES = {
    "class": "class, asset class, equipment class, object type, EQART, asset type, equipment type, "
    "machine type, classification, model, Objektart, Klasse",
    "component": "component, component name, part, part name, maintainable item, comp, assembly, BAUTL",
    "asset": "asset, ASSETNUM, asset number, asset id, equipment, EQUNR, equipment number, machine, "
    "machine id, functional loc, functional location, TPLNR, location, Equipmentnummer",
    "text": "maintenance item description, maint item text, maint item description, PSTXT, task, "
    "task description, description, PM description, maintenance plan text, maint plan text, WPTXT, "
    "short text, text, Kurztext",
    "site": "site, SITEID, planning plant, maint plant, maintenance plant, plant, IWERK, WERKS",
    "number": "PM number, PMNUM, PM, PM no, maintenance plan, maint plan, WARPL, plan number, plan, number, "
    "Wartungsplan",
    "status": "status, system status",
    "interval": "interval, PM interval, current interval, replacement interval, frequency, PM frequency, "
    "cycle, maintenance cycle, cycle length, ZYKL1, Zyklus",
    "unit": "unit, interval unit, FREQUNIT, frequency units, frequency unit, cycle unit, ZEIEH, clock, "
    "Einheit",
    "basis": "basis, interval basis, PM basis",
    "fixed_dates": "USETARGETDATE, use target date, use target start",
    "shift_factor": "shift factor, SF late confirmation, shift factor late completion, VSPOS",
    "scheduling": "scheduling indicator, sched indicator, STICH",
    "skip_window": "skip window",
    "limit": "limit, max interval, maximum interval, interval limit, age limit, life limit, max age, "
    "maximum age",
    "legal_limit": "legal limit, statutory limit, regulatory limit, legal interval, statutory interval",
    "safety_limit": "safety limit",
    "warranty_limit": "warranty limit",
    "limit_reason": "limit reason, reason for limit, limit kind, limit type",
    "cost_preventive": "cost preventive, preventive cost, planned cost, PM cost, planned replacement cost",
    "cost_failure": "cost failure, failure cost, cost of failure, breakdown cost, corrective cost, "
    "unplanned cost",
    "cost_uncertainty": "cost uncertainty",
    "stoppage_failure_hours": "stoppage failure, failure stoppage, downtime failure, failure downtime",
    "stoppage_preventive_hours": "stoppage preventive, planned stoppage, downtime preventive, "
    "preventive downtime, PM downtime",
    "shape_low": "shape low",
    "shape_high": "shape high",
    "scale_low": "scale low",
    "scale_high": "scale high",
    "lead_days": "lead time spares, spares lead time",
}
PLAN_ROLES = tuple(_NAMES)
FIGURES = ("cost_preventive", "cost_failure", "stoppage_failure_hours", "stoppage_preventive_hours")
BELIEFS = ("shape_low", "shape_high", "scale_low", "scale_high", "cost_uncertainty", "lead_days")
LIMITS = ("limit", "legal_limit", "safety_limit", "warranty_limit")
SCALES = ("scale_low", "scale_high")
SPANS = ("interval", *LIMITS, "skip_window", *SCALES, "lead_days")
_WITH_UNIT = (*SPANS, *FIGURES[2:])
_SAP_HEADERS = {"maintenanceplan", "maintplan", "warpl", "wartungsplan", "zykl1", "zeieh"}
_LIKE_A_LIMIT = re.compile(r"\b(limits?|max|maximum|legal|statutory|regulatory|mandatory|safety|warranty)\b")
_RATE = re.compile(r"\b(per|times)\b|/\s*(y|mo|w|d)", re.IGNORECASE)


def _key(header: str) -> str:
    return normal_header(header).replace(" ", "")


def _bare(header: str) -> str:
    """The key without a last word that is a unit: "interval_days" gives "interval"."""
    words = re.sub(r" in$", "", " ".join(normal_header(header).split()[:-1]))
    return words.replace(" ", "") if measures.unit_named(normal_header(header).rpartition(" ")[2]) else ""


def _is_lead(header: str) -> bool:
    """Only with a unit: Maximo's bare LEAD is a person."""
    return "lead" in (_key(header), _bare(header)) and bool(measures.header_unit(header))


_KEYS = {role: [_key(name) for name in names.split(", ")] for role, names in _NAMES.items()}
_KNOWN = {key for keys in _KEYS.values() for key in keys}


def open_plan(data: bytes, *, name: str, sheet: str | None = None, encoding: str | None = None) -> Table:
    def is_known(header: str) -> bool:
        return _key(header) in _KNOWN or _bare(header) in _KNOWN or _is_lead(header)

    return read_table(
        data, name=name, sheet=sheet, encoding=encoding, known_headers=is_known, most_rows=MAX_PLAN_ROWS
    )


def plan_columns(
    table: Table, overrides: Mapping[str, str] | None = None, *, strict: bool = True
) -> dict[str, int]:
    """The column of each role. An override names a header, or is blank for none.

    With `strict`, a figure that several columns may hold is refused.
    """
    overrides = overrides or {}
    if unknown := [role for role in overrides if role not in _NAMES]:
        raise RecordError(f"A plan has no role {quoted(unknown[0])}. The roles are {', '.join(_NAMES)}.")
    found = {role: find_column(table.headers, header) for role, header in overrides.items() if header}
    for role in (role for role in _NAMES if role not in overrides):
        keys = [(_key(header), _bare(header) if role in _WITH_UNIT else "") for header in table.headers]
        named = [at for key in _KEYS[role] for at in range(len(keys)) if key in keys[at]]
        if role == "lead_days":
            named += [at for at, header in enumerate(table.headers) if _is_lead(header)]
        named = [at for at in dict.fromkeys(named) if at not in found.values()]
        filled = [at for at in named if any(table.column(at))]
        if strict and role in ("interval", *LIMITS, *FIGURES) and len(filled) > 1:
            twins = listed([table.headers[at] for at in filled])
            raise RecordError(f"Several columns may hold the {role}: {twins}. Say which.", field=role)
        if named:
            found[role] = (filled or named)[0]
    return {role: found[role] for role in _NAMES if role in found}


def is_from_sap(table: Table) -> bool:
    return not _SAP_HEADERS.isdisjoint(map(_key, table.headers))


def is_from_cmms(table: Table) -> bool:
    """Each row of such a list is a PM that exists, so a blank interval does not mean that there is none."""
    return is_from_sap(table) or "pmnum" in map(_key, table.headers)


def place_columns(table: Table, columns: Mapping[str, int]) -> list[int]:
    """The columns that say where a PM is done if its asset is blank: it is then on a location."""
    if "asset" not in columns:
        return []
    keys, places = list(map(_key, table.headers)), _KEYS["asset"]
    return [at for key in places for at in range(len(keys)) if keys[at] == key and at not in columns.values()]


def check_interval_header(header: str) -> None:
    if _RATE.search(header):
        raise RecordError(
            f"The column {quoted(header)} counts PMs in a period. Give the time between two PMs.",
            field="interval",
        )


def unread_warnings(table: Table, columns: Mapping[str, int]) -> list[str]:
    read = {*columns.values(), *place_columns(table, columns)}
    unread = [at for at, header in enumerate(table.headers) if header and at not in read]
    limits = [
        table.headers[at]
        for at in unread
        if _LIKE_A_LIMIT.search(normal_header(table.headers[at])) and any(table.column(at))
    ]
    warnings = []
    if limits:
        warnings.append(
            f"Not read, so no advice is held to it: {listed(limits)}. If that is a limit on a part's age, "
            'choose it as the column of the limit, or head it "limit".'
        )
    if unread:
        warnings.append(
            f"Columns of the plan that are not read: {listed([table.headers[at] for at in unread], 10)}."
        )
    return warnings
