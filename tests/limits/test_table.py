"""docs/limits.md states the limits that the code has."""

import re
from pkgutil import resolve_name

from django.conf import settings

from apps.kinds.overhaul import OverhaulInput, Overruns
from apps.kinds.schedule import ScheduleInput
from apps.records import MAX_LENGTHS
from apps.runs.limits import time_limit_seconds
from apps.web.api import Pagination
from maintsite.security import requests_per_minute
from tests.support import ROOT

UNITS = {"MB": 10**6, "MiB": 2**20}


def of(module, *names):
    return [resolve_name(f"{module if '.cli.' in module else f'apps.{module}'}:{name}") for name in names]


def highest(model, key):
    return model.model_json_schema()["properties"][key]["maximum"]


def in_the_code():
    names = {length for name, length in MAX_LENGTHS.items() if name != "text"}
    for module in (
        "equipment.models",
        "records.plan",
        "fmea.document",
        "kinds.schedule",
        "overhauls.columns",
    ):
        names |= {*of(module, "NAME_LENGTH")}
    names |= {*of("runs.models", "TITLE_LENGTH")}
    overhaul = OverhaulInput.model_fields
    return {
        "Request: Whole": of("maintsite.cli.serve", "MAX_REQUEST_BYTES"),
        "Request: A minute": [requests_per_minute({})],
        "Request: A form": [settings.DATA_UPLOAD_MAX_MEMORY_SIZE],
        "Request: Fields": [settings.DATA_UPLOAD_MAX_NUMBER_FIELDS, settings.DATA_UPLOAD_MAX_NUMBER_FILES],
        "API: Values": of("kinds.json_size", "MOST_VALUES"),
        "API: Nesting": of("web.api", "DEEPEST"),
        "API: Keys": of("kinds.json_size", "MOST_KEYS"),
        "API: Rows of a page": [Pagination.max_page_size, *of("web.problems", "MOST_ERRORS")],
        "API: Orders": of("history.intake.mapping", "MAX_BULK_ORDERS"),
        "API: Meter": of("equipment.meter_api", "_MOST_READINGS"),
        "API: Events": of("history.analysis.decisions", "MOST_EVENTS"),
        "compute: Input": of("maintsite.cli.compute", "_MOST_BYTES", "_DEEPEST"),
        "analyze: Input": of("tables", "MAX_BYTES"),
        "Upload: Orders": of("history.intake.mapping", "MAX_FILE_BYTES"),
        "Upload: Assets": of("equipment.imports.rows", "MAX_BYTES", "MAX_ROWS"),
        "Upload: Meter": of("equipment.meter_forms", "MAX_BYTES", "MAX_READINGS"),
        "Upload: PM plan": of("review.plan.importing", "MAX_PLAN_BYTES")
        + of("records.plan_columns", "MAX_PLAN_ROWS"),
        "Upload: Keyword": of("history.analysis.forms", "_LARGEST_RULES_FILE")
        + of("records.rules", "MAX_RULES"),
        "Upload: FMEA": of("fmea.files.reading", "MOST_BYTES", "MOST_MODES"),
        "Upload: Overhaul": of("overhauls.workbook", "MOST_BYTES", "_MOST_ROWS"),
        "Upload: Components": of("schedules.files", "MOST_BYTES", "MOST_COMPONENTS"),
        "Any table: Rows": of("tables.limits", "MAX_ROWS", "MAX_COLUMNS", "MAX_CELLS"),
        "Any table: Characters": of("tables.limits", "MAX_CELL_LENGTH", "MAX_LINE_LENGTH"),
        "Any table: A workbook": of("tables.limits", "MAX_UNPACKED_BYTES"),
        "Any table: Cells": of("tables.limits", "MAX_SHEET_CELLS"),
        "Any table: HTML": of("tables.limits", "MAX_MARKUP_BYTES"),
        "Text: A name": list(names),
        "Text: An order's": [MAX_LENGTHS["text"]],
        "Text: A cell": of("fmea.document", "TEXT_LENGTH"),
        "Text: A comment": of("changes.models", "COMMENT_LENGTH"),
        "Text: A webhook's": of("integrations.models", "URL_LENGTH"),
        "Plant: Webhooks": of("integrations.services", "MOST_WEBHOOKS"),
        "Plant: Phrases": of("records.rules", "MAX_PHRASES", "MAX_PHRASE_WORDS"),
        "Panel: Experts": of("experts.services", "MOST_EXPERTS") + of("experts.invitations", "MOST_DAYS"),
        "Worksheet: Terms": of("fmea.scales", "MOST_TERMS") + of("fmea.files.columns", "MOST_ACTIONS"),
        "fit: Rows": of("kinds.fit", "MOST_ROWS"),
        "interval: Candidates": of("kinds.interval", "MOST_CANDIDATES"),
        "interval: Experts": of("kinds.interval", "MOST_EXPERTS") + of("intervals.inputs", "MOST_EXPERTS"),
        "weights: Criteria": of("kinds.weights", "MOST_CRITERIA", "MOST_EXPERTS"),
        "policies: Intervals": of("kinds.policies", "MOST_VALUES", "MOST_CELLS"),
        "policies: Events": of("kinds.policies", "MOST_EVENTS", "MOST_REPLICATIONS", "MOST_WORK"),
        "fmea: Modes": of("kinds.fmea", "MOST_MODES", "MOST_MEMBERS", "MOST_FACTORS"),
        "fmea: Alpha": of("kinds.fmea", "MOST_STEPS", "MOST_CUTS", "MOST_PROGRAMMES"),
        "overhaul: Machines": of("methods.overhaul.fleet", "MOST_MACHINES", "MOST_PERIODS", "MOST_CELLS"),
        "overhaul: Trade-offs": [
            *of("kinds.overhaul", "MOST_TRADE_OFFS", "MOST_SWEEP_POINTS"),
            highest(Overruns, "trials"),
        ],
        "overhaul: Time": [overhaul["time_limit"].default, overhaul["total_time_limit"].default],
        "schedule: Components": of("kinds.schedule", "MOST_COMPONENTS", "MOST_PERIODS", "MOST_CELLS"),
        "schedule: Effort": [highest(ScheduleInput, "effort"), *of("kinds.schedule", "MOST_FLOORS")],
        "Any run: Time": [time_limit_seconds()],
    }


def test_the_table_states_the_codes_limits(monkeypatch):
    monkeypatch.delenv("MAINTSITE_RUN_TIME_LIMIT_SECONDS", raising=False)
    text = (ROOT / "docs" / "limits.md").read_text().replace("`", "").partition("\n## ")[0]
    code, stated = in_the_code(), {}
    for subject, what, limits in re.findall(r"^\| (.+) \| (.+) \| (\d.*) \|$", text, re.MULTILINE):
        row = f"{subject}: {what}"
        figures = re.findall(r"(\d+(?:,\d{3})*) ?(\w*)", limits)
        key = next((start for start in code if row.startswith(start)), row)
        stated[key] = [int(digits.replace(",", "")) * UNITS.get(unit, 1) for digits, unit in figures]
    assert stated == code
